"""The bytes of a sample agree with what it says of itself. Offsets are the specifications' own."""

import struct
from datetime import datetime

import numpy as np
import pytest
from pyproj import Geod, Transformer

from gdal_ceos_py import samples

LIGHT = 299792458
TO_CARTESIAN = Transformer.from_crs(4979, 4978, always_xy=True)
PLACES = [(142.0, 34.0), (-70.0, -45.0), (179.99, -17.0), (20.0, 75.0)]


def records(path):
    data, found = path.read_bytes(), []
    while data:
        length = int.from_bytes(data[8:12], "big")
        assert 12 <= length <= len(data)
        found.append(data[:length])
        data = data[length:]
    return found


def record(sample, kind, index=0):
    return [found for found in records(sample.leader) if found[5] == kind][index]


def numbers(data, byte, width, count=1):
    starts = range(byte - 1, byte - 1 + width * count, width)
    return np.array([float(data[start : start + width].replace(b"D", b"E")) for start in starts])


def by_line(path, byte, dtype):
    return np.array([np.frombuffer(line, dtype, 1, byte - 1)[0] for line in records(path)[1:]])


def metres_apart(a, b):
    return np.max(Geod(ellps="WGS84").inv(*a, *b)[2])


def spread_over(sample):
    rows, cols = sample.shape
    return np.array([0.02, 0.97, 0.4, 0.1, 0.9]) * cols, np.array([0.03, 0.1, 0.55, 0.95, 0.9]) * rows


def cubic(c, x, y):
    return c @ np.array([x**0, x, y, x * y, x * x, y * y, x * x * y, x * y * y, x**3, y**3])


def assert_zero_doppler(sample, col, row, seconds, slant, height=0):
    """From the stored state vectors, whose times are given as seconds of the day."""
    position = record(sample, 30)
    count = int(position[140:144])
    first, interval = numbers(position, 161, 22, 2)
    times = first + interval * np.arange(count) - seconds.mean()
    nearest = np.argsort(abs(times))[:7]
    states = numbers(position, 387, 22, 6 * count).reshape(count, 6)[nearest]
    curve = np.polynomial.polynomial.polyfit(times[nearest] / interval, states, len(nearest) - 1)
    state = np.polynomial.polynomial.polyval((seconds - seconds.mean()) / interval, curve)
    sight = np.array(TO_CARTESIAN.transform(*sample.lonlat(col, row, height), 0 * col + height)) - state[:3]
    assert np.linalg.norm(sight, axis=0) == pytest.approx(slant, abs=0.1)
    assert (sight * state[3:]).sum(0) / np.linalg.norm(state[3:], axis=0) == pytest.approx(0, abs=0.1)
    to_the_right = (np.cross(state[3:], state[:3], axis=0) * sight).sum(0) > 0
    assert (to_the_right == (sample.options.look == "right")).all()
    assert ((state[5] > 0) == sample.options.ascending).all()


@pytest.mark.parametrize("centre", PLACES)
@pytest.mark.parametrize(("look", "ascending"), [("right", False), ("left", True)])
def test_asnaro2_orbit_prefixes_and_polynomials_agree(tmp_path, centre, look, ascending):
    options = {"centre": centre, "look": look, "ascending": ascending, "sparse": True}
    sample = samples.write("asnaro2-1.1", tmp_path, **options)
    image, (col, row) = sample.images["HH"], np.floor(spread_over(sample))
    seconds = by_line(image, 85, ">u8")[row.astype(int)] / 1e6
    rate = numbers(record(sample, 10), 711, 16) * 1e6
    slant = by_line(image, 117, ">u4")[0] / 1000 + col * LIGHT / 2 / rate
    assert_zero_doppler(sample, col + 0.5, row + 0.5, seconds, slant, height=1500)

    facility = record(sample, 200, -1)
    p0, l0 = numbers(facility, 2025, 20, 2)
    terms = np.array([(col - p0) ** i * (row - l0) ** j for i in range(4, -1, -1) for j in range(4, -1, -1)])
    lat, lon = numbers(facility, 1025, 20, 50).reshape(2, 25) @ terms
    assert metres_apart((lon, lat), sample.lonlat(col + 0.5, row + 0.5)) < 0.01
    assert metres_apart(centre, sample.lonlat(sample.shape[1] / 2, sample.shape[0] / 2)) < 0.01
    angle = np.polynomial.polynomial.polyval(slant / 1000, numbers(record(sample, 10), 1887, 20, 6))
    assert np.degrees(angle) == pytest.approx(sample.incidence(col + 0.5, row + 0.5), abs=0.01)


@pytest.mark.parametrize("kind", ["jers-pri", "jers-imm", "jers-slc", "seasat-pri", "ers-slc"])
def test_esa_times_and_ranges_agree_with_the_orbit(tmp_path, kind):
    sample = samples.write(kind, tmp_path, sparse=True)
    summary, (col, row) = record(sample, 10), spread_over(sample)
    first, last = (
        np.array(summary[at + 12 : at + 24].split(b":"), float) @ (3600, 60, 1) for at in (1814, 1862)
    )
    count = col - 0.5
    if not kind.endswith("slc"):
        ground = count * numbers(summary, 1703, 16)
        count = np.polynomial.polynomial.polyval(ground, numbers(record(sample, 200), 1855, 20, 4))
    slant = LIGHT / 2 * (count / numbers(summary, 711, 16) / 1e6 + numbers(summary, 1767, 16) / 1e3)
    assert_zero_doppler(sample, col, row, first + (last - first) * (row - 0.5) / (sample.shape[0] - 1), slant)


def test_velocities_are_the_rate_of_the_positions(tmp_path):
    seconds, positions, velocities = samples.write("ers-slc", tmp_path, sparse=True).orbit
    rate = np.array([1, -8, 0, 8, -1]) @ positions / (12 * (seconds[1] - seconds[0]))
    assert rate == pytest.approx(velocities[2], abs=1e-3)


def test_jers_raw_stores_inertial_velocities(tmp_path):
    sample = samples.write("jers-raw", tmp_path, sparse=True)
    stored = numbers(record(sample, 30), 387, 22, 6)
    assert stored[3:] - np.cross([0, 0, 7.292115e-5], stored[:3]) == pytest.approx(sample.orbit.velocities[0])


@pytest.mark.parametrize("kind", ["asnaro2-1.1", "jers-pri", "radarsat1-sgf", "asnaro2-1.5"])
def test_a_target_on_a_mountain_shows_where_it_is_simulated(tmp_path, kind):
    target = (10.01, 45.02, 1800.0)
    options = {"centre": (10, 45), "ground": lambda lon, lat: 0 * lon, "speckle": False}
    sample = samples.write(kind, tmp_path, targets=[target], **options)
    col, row = sample.simulate(*target)
    assert metres_apart(sample.lonlat(col, row, target[2]), target[:2]) < 0.001
    assert np.unravel_index(abs(sample.pixels()).argmax(), sample.shape) == (int(row), int(col))


def test_terrain_moves_the_picture(tmp_path):
    sample = samples.write("asnaro2-1.1", tmp_path, terrain=lambda lon, lat: 0 * lon + 900, speckle=False)
    row, col = np.indices(sample.shape) + 0.5
    marks = abs(sample.pixels()) > 0.9 * abs(sample.pixels()).max()
    assert np.mean(sample.brightness(*sample.lonlat(col, row, 900))[marks]) > 0.99
    assert np.mean(sample.brightness(*sample.lonlat(col, row))[marks]) < 0.8


@pytest.mark.parametrize(
    ("options", "epsg"),
    [
        ({}, 32654),
        ({"centre": (179.99, -17), "framing": "georeferenced"}, 32760),
        ({"centre": (10, -88), "projection": "ps", "meridian": 0, "true_scale_latitude": 71}, 3031),
        ({"centre": (100, 5), "projection": "mercator", "meridian": 0}, 3395),
    ],
)
def test_map_corners_are_the_pixel_centres(tmp_path, options, epsg):
    sample = samples.write("asnaro2-1.5", tmp_path, sparse=True, **options)
    rows, cols = sample.shape
    col, row = np.array([0.5, cols - 0.5, cols - 0.5, 0.5]), np.array([0.5, 0.5, rows - 0.5, rows - 0.5])
    x, y = np.reshape(sample.transform, (2, 3)) @ [col**0, col, row]
    assert numbers(record(sample, 20), 945, 16, 8) * 1000 == pytest.approx(np.ravel([y, x], "F"), abs=1e-3)
    assert Transformer.from_crs(sample.crs, epsg).transform(x, y) == pytest.approx(np.array([x, y]), abs=1e-3)
    lat, lon = numbers(record(sample, 20), 1073, 16, 8).reshape(4, 2).T
    assert metres_apart((lon, lat), Transformer.from_crs(epsg, 4326, always_xy=True).transform(x, y)) < 0.02


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"centre": (-65, -39), "framing": "true-north"},
        {"centre": (-50, 72), "projection": "ps"},
        {"distortion": 2},
    ],
)
def test_prism_1b2_cubics(tmp_path, options):
    sample = samples.write("prism-1b2-georeferenced", tmp_path, sparse=True, **options)
    col, row = spread_over(sample)
    lat, lon, pixel, line = numbers(record(sample, 36), 957, 24, 40).reshape(4, 10)
    truth = sample.lonlat(col, row)
    assert metres_apart([cubic(c, col + 0.5, row + 0.5) for c in (lon, lat)], truth) < 0.05
    assert cubic(pixel, *truth[::-1]) == pytest.approx(col + 0.5, abs=0.01)
    assert cubic(line, *truth[::-1]) == pytest.approx(row + 0.5, abs=0.01)
    assert (sample.transform is None) == ("distortion" in options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"view": "forward"},
        {"view": "backward", "first_ccd": 4, "ccds": 5, "extraction_shift": -300},
        {"view": "70km"},
    ],
)
def test_prism_ccds_join_into_the_whole(tmp_path, options):
    sample = samples.write("prism-1b1", tmp_path, height=6, **options)
    histograms = np.frombuffer(records(next(tmp_path.glob("TRL-*")))[1], ">u4", 2048, 20).reshape(8, 256)
    strips = []
    for name, part in sample.parts.items():
        number = int(name[3:])
        strips.append(np.array([np.frombuffer(line[34:-64], "u1") for line in records(part.path)[1:]]))
        assert np.array_equal(strips[-1], sample.pixels(name))
        assert np.array_equal(np.bincount(strips[-1].ravel(), minlength=256), histograms[number - 1])
        dummies = by_line(part.path, 27, ">u4") + by_line(part.path, 31, ">u4")
        assert np.array_equal(dummies, (strips[-1] == 0).sum(1))
        lat, lon = np.frombuffer(record(sample, 36), ">f8", 20, 1644 + 320 * number).reshape(2, 10)
        col, row = spread_over(part)
        assert (
            metres_apart([cubic(c, col + 0.5, row + 0.5) for c in (lon, lat)], part.lonlat(col, row)) < 0.02
        )
    joined = np.hstack([strips[0][:, :16], *(strip[:, 16:-16] for strip in strips), strips[-1][:, -16:]])
    used = np.flatnonzero(joined.any(0))
    assert np.array_equal(joined[:, used[0] : used[-1] + 1], sample.pixels())
    assert metres_apart(next(iter(sample.parts.values())).lonlat(used[0], 1), sample.lonlat(0, 1)) < 1e-6


def test_palsar_lines_tell_of_their_changes(tmp_path):
    changes = {"prf_change": 30, "range_change": 50, "lost_lines": [7], "short_lines": {9: 100}}
    sample = samples.write("palsar-1.0", tmp_path, bits=3, calibration_lines=(2, 1), **changes)
    image = sample.images["HV"]
    assert np.flatnonzero(np.diff(by_line(image, 57, ">i4"))).tolist() == [29]
    assert np.flatnonzero(np.diff(by_line(image, 117, ">i4"))).tolist() == [49]
    assert np.flatnonzero(by_line(image, 97, ">i4")).tolist() == [7]
    assert np.flatnonzero(by_line(image, 301, "u1") >> 3 & 7 == 4).tolist() == [0, 1, 255]
    line = records(image)[10]
    assert struct.unpack(">2i", line[24:32]) == (100, (len(line) - 412) // 2 - 100)
    assert not any(line[612:])
    echo = (np.frombuffer(line[412:612], "u1") - 3.5).view(complex)
    assert np.array_equal(sample.pixels("HV")[9], np.pad(echo, (0, 188)))


def test_scansar_beams_are_the_lines_of_each_scan(tmp_path):
    sample = samples.write("palsar-1.0-scansar", tmp_path)
    lines = records(sample.images["HH"])[1:]
    assert len({part.shape for part in sample.parts.values()}) == 5
    for name, part in sample.parts.items():
        stored = [
            np.frombuffer(line, "u1", 2 * part.shape[1], 412) for line in lines if line[63] == int(name[4])
        ]
        assert np.array_equal((np.array(stored) - 15.5).view(complex), part.pixels())


def test_seasat_packs_the_first_sample_highest(tmp_path):
    sample = samples.write("seasat-raw", tmp_path, height=3)
    words = np.fromfile(sample.path, ">u2").reshape(3, 4680)[:, 90:4650, None]
    assert np.array_equal((words >> np.array([10, 5, 0]) & 31).reshape(3, -1) - 15.5, sample.pixels())


@pytest.mark.parametrize(("year", "day_length"), [(2016, 86401), (2019, 86400)])
def test_lines_run_through_the_new_year(tmp_path, year, day_length):
    sample = samples.write("alos2-1.1", tmp_path, start=datetime(year, 12, 31, 23, 59, 56), sparse=True)
    image = sample.images["HH"]
    late = by_line(image, 37, ">i4") == year + 1
    assert late.any() and set(by_line(image, 41, ">i4")[late]) == {1}
    elapsed = by_line(image, 85, ">u8") / 1e6 + day_length * late - 86396
    assert elapsed == pytest.approx(sample.line_seconds, abs=1e-6)
    assert int(record(sample, 30)[4100:4101]) == day_length - 86400


@pytest.mark.parametrize("kind", samples.KINDS)
def test_the_directory_counts_the_files(tmp_path, kind):
    sample = samples.write(kind, tmp_path, sparse=True)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert b"SYNTHETIC" in files[sample.path] + files[sample.leader]
    if kind == "seasat-raw":
        assert sorted(map(len, files.values())) == [3060, 24660, 9360 * sample.shape[0]]
        return
    head, *pointers, _ = records(sample.path)
    assert int(head[160:164]) == len(pointers)
    stated = [(pointer[20:36], *numbers(pointer, 101, 8, 3)) for pointer in pointers]
    chains = [records(path) for path, data in files.items() if data[64:68] == b"FSEQ"]
    assert sorted(stated) == sorted((c[0][48:64], len(c), len(c[0]), max(map(len, c))) for c in chains)
    for chain in chains:
        assert [int.from_bytes(found[:4], "big") for found in chain] == list(range(1, len(chain) + 1))


def test_true_records_have_the_specified_lengths(tmp_path):
    assert samples.write("palsar-1.0", tmp_path, true_records=True).leader.stat().st_size == 12506972


def test_products_share_a_folder_but_never_a_name(tmp_path):
    first = samples.write("palsar-1.5", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert samples.write("palsar-1.5", tmp_path, orbit_number=5).scene_id != first.scene_id
    with pytest.raises(FileExistsError):
        samples.write("palsar-1.5", tmp_path, width=50)
    assert before == {path: path.read_bytes() for path in before}


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("landsat", {}, "not a kind"),
        ("jers-pri", {"projection": "ps"}, "does not take projection"),
        ("asnaro2-1.5", {"projection": "lcc"}, "not one of"),
        ("seasat-pri", {"centre": (0, 85)}, "cannot see latitude"),
        ("prism-1b1", {"first_ccd": 5}, "CCDs 1 to 6"),
    ],
)
def test_impossible_requests_are_refused(tmp_path, kind, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        samples.write(kind, tmp_path, **options)
    assert not any(tmp_path.iterdir())
