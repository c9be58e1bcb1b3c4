"""Raw echoes: their zero, their fill, and what their lines report."""

import numpy as np
import pytest
from support.products import image_of, line_offset, opened, overwrite, pixel_error, product, spline_error


@pytest.mark.parametrize(
    ("kind", "options", "middle"),
    [
        ("palsar-1.0", {}, 15.5),
        ("palsar-1.0", {"bits": 3}, 3.5),
        ("jers-raw", {}, 3.5),
        ("ers-raw", {}, 15.5),
    ],
)
def test_echoes_are_the_stored_bytes_less_the_mid_scale(write, kind, options, middle):
    sample = write(kind, **options)
    image = image_of(sample)
    start = line_offset(image, 7) + 412
    stored = np.frombuffer(image.read_bytes(), "u1", 2 * sample.shape[1], start)
    with opened(sample.path) as signal, opened(sample.path, VIEW="IQ") as parts:
        assert np.array_equal(signal.read(1)[7], stored[::2] - middle + 1j * (stored[1::2] - middle))
        assert parts.dtypes == ("uint8",) * 2 * signal.count
        assert np.array_equal(parts.read((1, 2))[:, 7], [stored[::2], stored[1::2]])


def test_fill_is_zero_signal(write):
    sample = write("palsar-1.0", short_lines={0: 100, 33: 64})
    with opened(sample.path) as dataset:
        values = dataset.read(1)
    assert np.array_equal(values, sample.pixels())
    assert values[0, :100].all() and not values[0, 100:].any() and not values[33, 64:].any()


def test_changes_of_prf_and_range_are_reported_by_line_and_not_undone(write):
    sample = write("palsar-1.0", height=700, prf_change=311, range_change=523)
    warns = ["the PRF changes", "the slant range changes"]
    with opened(sample.path, warns) as dataset:
        assert np.array_equal(dataset.read(2), sample.pixels(2))
        by_row = {
            key: dict(step.split(":") for step in dataset.tags()[f"{key}_BY_ROW"].split())
            for key in ("PRF", "SLANT_RANGE")
        }
    assert list(by_row["PRF"]) == ["0", "311"] and list(by_row["SLANT_RANGE"]) == ["0", "523"]
    assert float(by_row["SLANT_RANGE"]["523"]) == sample.slant_range(0.5, 523.5)
    ours = product(sample.path, warns)
    lines = ours.line_headers()
    assert list(np.flatnonzero(np.diff(lines["prf"])) + 1) == [311]
    assert list(np.flatnonzero(np.diff(lines["first_slant_range"])) + 1) == [523]
    # The positions follow both changes.
    columns, rows = np.full(4, 60.5), np.array([5.5, 400.5, 522.5, 523.5])
    found = sample.simulate(*ours.lonlat(columns, rows))
    assert np.hypot(found[0] - columns, found[1] - rows).max() < 0.2


def test_lost_and_calibration_lines_are_reported_and_kept(write):
    sample = write("palsar-1.0", lost_lines=[0, 17, 18], calibration_lines=(3, 2))
    with opened(sample.path, "rows 0-2 254-255 hold calibration data") as dataset:
        assert dataset.tags()["CALIBRATION_ROWS"] == "0-2 254-255"
        assert np.array_equal(dataset.read(1), sample.pixels())
    lines = product(sample.path, "calibration data").line_headers()
    assert list(np.flatnonzero(lines["invalid_line_flag"])) == [0, 17, 18]


@pytest.mark.parametrize("scans", [3, 5])
def test_scansar_beams_are_subdatasets_of_their_own_widths(write, scans):
    sample = write("palsar-1.0-scansar", scans=scans)
    with opened(sample.path) as dataset:
        assert dataset.count == 0
        names = dataset.subdatasets
    assert [name.rpartition(":")[2] for name in names] == list(sample.parts)
    assert len({part.shape[1] for part in sample.parts.values()}) == scans
    for number, (name, part) in enumerate(zip(names, sample.parts.values()), 1):
        with opened(name) as beam:
            assert np.array_equal(beam.read(1), part.pixels())
            assert beam.tags()["GEOREF_APPROXIMATE"] == "YES"
            for gcp in beam.gcps[0][::17]:
                assert part.lonlat(gcp.col, gcp.row) == pytest.approx((gcp.x, gcp.y), abs=0.01)
        assert set(product(name).line_headers()["scan_number"]) == {number}


def test_seasat_takes_the_first_sample_from_the_high_bits(write):
    sample = write("seasat-raw", lost_lines=[4])
    overwrite(sample.path, 2 * 9360 + 180, (1 << 10 | 2 << 5 | 31).to_bytes(2, "big"))
    with opened(sample.path) as dataset:
        assert list(dataset.read(1)[2, :3]) == [1 - 15.5, 2 - 15.5, 31 - 15.5]
    assert list(np.flatnonzero(product(sample.path).line_headers()["status"])) == [4]


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw", "ers-raw", "seasat-raw"])
@pytest.mark.parametrize("centre", [(20, 60), (-70, -35)])
def test_echoes_are_placed_approximately(write, kind, centre):
    sample = write(kind, centre=centre, sparse=True, full_size=True)
    with opened(sample.path) as dataset:
        assert (dataset.tags()["GEOREF_SOURCE"], dataset.tags()["GEOREF_APPROXIMATE"]) == ("ORBIT", "YES")
        assert spline_error(dataset, sample) < 4
    assert pixel_error(product(sample.path), sample) < 4


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw", "seasat-raw", "radarsat1-sgf", "prism-1b1"])
def test_the_orbit_is_earth_fixed_metres_whatever_is_stored(write, kind):
    sample = write(kind)
    orbit = product(sample.path).orbit
    # SEASAT's vectors are turned by sidereal time, whose formulas differ by some metres.
    np.testing.assert_allclose(
        orbit.positions, sample.orbit.positions, atol=20 if kind == "seasat-raw" else 0.01
    )
    np.testing.assert_allclose(orbit.velocities, sample.orbit.velocities, atol=0.02)
    seconds = (orbit.times - np.datetime64(sample.start)) / np.timedelta64(1, "s")
    np.testing.assert_allclose(seconds, sample.orbit.seconds, atol=1e-5)


@pytest.mark.parametrize(("polarizations", "pulses"), [(["HH", "HV"], 1), (["HH", "HV", "VH", "VV"], 2)])
def test_each_band_has_its_line_rate_which_in_polarimetry_is_half_the_prf(write, polarizations, pulses):
    sample = write("palsar-1.0", polarizations=polarizations)
    with opened(sample.path) as dataset:
        prf = float(dataset.tags()["PRF_BY_ROW"].removeprefix("0:"))
        rates = [float(dataset.tags(band)["LINE_RATE_BY_ROW"].removeprefix("0:")) for band in dataset.indexes]
    assert rates == [prf / pulses] * len(polarizations)
    assert rates[0] == pytest.approx(1 / np.diff(sample.line_seconds).mean(), rel=1e-3)
