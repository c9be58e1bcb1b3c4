"""A position from the orbit alone is checked against the rest of the leader."""

import numpy as np
import pytest
from support.editing import binary, each_line, forget_line_positions, rewrite, set_binary, set_text
from support.products import GEOD, MAP, POSITION, SUMMARY, edit, field, image_of, nudge, pixel_error, product

from gdal_ceos_py.geometry import times


def by_orbit_alone(write, kind="alos2-1.1", **options):
    return forget_line_positions(write(kind, polynomials="blank", **options))


def test_a_sound_product_is_neither_warned_of_nor_approximate(write):
    assert "GEOREF_APPROXIMATE" not in product(by_orbit_alone(write).path).metadata


@pytest.mark.parametrize(("constant", "per_kilometre"), [(54.57, 0), (-120, 0), (1100, -1)])
def test_palsar_level_1_1_shows_each_target_at_its_doppler_centroid(write, constant, per_kilometre):
    sample = by_orbit_alone(write, "palsar-1.1")
    edit(sample.leader, SUMMARY, {1735: f"{constant:16}{per_kilometre:16}"})
    columns, rows = np.array([0.5, 40.5, 79.5]), np.array([10.5, 30.5, 60.5])
    for height in (0, 3000):
        lon, lat = product(sample.path).lonlat(columns, rows, height)
        # The sample's own geometry gives the zero-Doppler pixel of each place, and so its range history.
        closest_column, closest_row = sample.simulate(lon, lat, height)
        seconds_ahead = (closest_row - rows) * np.diff(sample.line_seconds).mean()
        slant_range = sample.slant_range(columns, rows)
        migration = slant_range - sample.slant_range(closest_column, closest_row)
        # Range is a parabola in time, so its rate is twice the migration over the time.
        doppler = 2 * (2 * migration / seconds_ahead) / 0.2360571
        assert doppler == pytest.approx(constant + per_kilometre * slant_range / 1e3, rel=0.03)


def test_alos2_is_zero_doppler_whatever_centroid_it_states(write):
    sample = by_orbit_alone(write, full_size=True, sparse=True)
    edit(sample.leader, SUMMARY, {1735: f"{54.57:16}"})
    assert pixel_error(product(sample.path), sample) < 0.1


def test_exchanged_spacings_are_put_right_by_the_sampling_rate(write):
    sample = by_orbit_alone(write)
    line, pixel = (field(sample.leader, SUMMARY, byte, 16) for byte in (1687, 1703))
    edit(sample.leader, SUMMARY, {1687: pixel + line})
    ours = product(sample.path)
    assert pixel_error(ours, sample) < 0.1
    assert float(ours.metadata["PIXEL_SPACING"]) == float(pixel)


def slower_prf(sample):
    nudge(sample.leader, SUMMARY, 935, 16, -0.1 * float(field(sample.leader, SUMMARY, 935, 16)))
    each_line(image_of(sample), lambda row, line: set_binary(line, 57, 0.9 * binary(line, 57)))


def longer_range(sample):
    each_line(image_of(sample), lambda row, line: set_binary(line, 117, binary(line, 117) + 40_000))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda sample: nudge(sample.leader, SUMMARY, 1703, 16, 60), "the range spacing is"),
        (slower_prf, "lines a second, but the PRF gives"),
        (longer_range, "the orbit and the range give an incidence of"),
        (
            lambda sample: edit(sample.leader, SUMMARY, {117: f"{-21.5:16}{-31:16}"}),
            "misses the stated scene centre",
        ),
        (lambda sample: edit(sample.leader, SUMMARY, {477: " " * 8}), "is taken to be the right"),
    ],
)
def test_a_failed_check_or_a_guess_warns_and_marks_the_position(write, fault, words):
    sample = by_orbit_alone(write)
    fault(sample)
    assert product(sample.path, words).metadata["GEOREF_APPROXIMATE"] == "YES"


def test_a_doubt_does_not_count_where_another_source_confirms_the_orbit(write):
    sample = write("alos2-1.1", polynomials="blank")
    slower_prf(sample)
    assert "GEOREF_APPROXIMATE" not in product(sample.path).metadata


def test_palsar_with_no_doppler_centroid_says_that_zero_is_a_guess(write):
    sample = by_orbit_alone(write, "palsar-1.1")
    edit(sample.leader, SUMMARY, {1735: " " * 32})
    assert product(sample.path, "centroid is not stated").metadata["GEOREF_APPROXIMATE"] == "YES"


@pytest.mark.parametrize(
    ("byte", "change", "words"), [(711, 0.02, "range spacing"), (935, 2, "the PRF gives")]
)
def test_esas_orbit_without_corners_is_checked_too(write, byte, change, words):
    sample = write("ers-slc")
    edit(sample.leader, MAP, {1073: " " * 128})
    product(sample.path)
    nudge(sample.leader, SUMMARY, byte, 16, change)
    assert product(sample.path, words).metadata["GEOREF_APPROXIMATE"] == "YES"


@pytest.mark.parametrize(
    ("kind", "fault", "words"),
    [
        ("jers-raw", lambda row, line: set_binary(line, 57, 0.8 * binary(line, 57)), "the PRF gives"),
        ("ers-raw", lambda row, line: set_binary(line, 215, binary(line, 215, 2) - 1200, 2), "stated centre"),
    ],
)
def test_raw_echoes_are_checked_too(write, kind, fault, words):
    sample = write(kind)
    each_line(image_of(sample), fault)
    product(sample.path, words)


def change_vectors(sample, first_byte, factor):
    def change(parts):
        record = next(part for part in parts if part[5] == POSITION)
        for point in range(int(record[140:144])):
            for byte in range(first_byte + 132 * point, first_byte + 132 * point + 66, 22):
                value = float(record[byte - 1 : byte + 21].replace(b"D", b"E"))
                set_text(record, byte, f"{value * factor:22.14E}")

    rewrite(sample.leader, change)


@pytest.mark.parametrize(
    ("kind", "mislabel"),
    [
        ("jers-pri", lambda sample: edit(sample.leader, POSITION, {205: "INERTIAL".ljust(64)})),
        ("jers-raw", lambda sample: edit(sample.leader, POSITION, {205: "INERTIAL".ljust(64)})),
        ("radarsat1-sgf", lambda sample: edit(sample.leader, POSITION, {205: "EARTH FIXED".ljust(64)})),
        ("radarsat1-sgf", lambda sample: nudge(sample.leader, POSITION, 269, 22, -150)),
        ("radarsat1-sgf", lambda sample: change_vectors(sample, 453, 1e3)),
        ("jers-pri", lambda sample: change_vectors(sample, 387, 1e-3)),
        ("jers-pri", lambda sample: edit(sample.leader, POSITION, {145: "  95"})),
    ],
    ids=["fixed", "inertial velocities", "inertial", "hour angle", "mm/s", "km", "two-digit year"],
)
def test_a_mislabelled_orbit_is_read_as_what_it_is(write, kind, mislabel):
    sample = write(kind)
    mislabel(sample)
    ours = product(sample.path)
    # Formulas for sidereal time differ by some hundred metres.
    np.testing.assert_allclose(
        ours.orbit.positions, sample.orbit.positions, atol=600 if "radar" in kind else 0.1
    )
    assert GEOD.inv(*ours.lonlat(9.5, 9.5), *sample.lonlat(9.5, 9.5))[2] < 30


@pytest.mark.parametrize("text", ["980226101739000", "26-FEB-98 10:17:39.000", "980226 10:17:39"])
def test_two_digit_years(text):
    assert times.iso(times.parse(text)) == "1998-02-26T10:17:39.000000Z"
    assert times.from_day_of_year(98, 57, 37059) == times.parse(text)
    assert times.iso(times.from_date(0, 2, 29, 0)).startswith("2000-02-29")
