"""Swaths lie within 0.1 pixel of a forward simulation that shares no code with the reader."""

import numpy as np
import pytest
from rasterio.transform import RPCTransformer
from support.products import (
    FACILITY,
    GEOD,
    MAP,
    POSITION,
    SUMMARY,
    cut,
    edit,
    image_of,
    nudge,
    opened,
    pixel_error,
    probes,
    product,
    spline_error,
)

REAL_SIZE = {"full_size": True, "sparse": True}
ACROSS_180 = "crosses 180 degrees"
SOURCES = {
    "asnaro2-1.1": "POLYNOMIAL",
    "asnaro2-1.1-scansar": "POLYNOMIAL",
    "palsar-1.1": "POLYNOMIAL",
    "alos2-1.1": "POLYNOMIAL",
    "jers-pri": "ORBIT",
    "jers-imm": "ORBIT",
    "jers-slc": "ORBIT",
    "seasat-pri": "ORBIT",
    "seasat-slc": "ORBIT",
    "ers-pri": "ORBIT",
    "ers-slc": "ORBIT",
    "radarsat1-sgf": "LINE_POSITIONS_AND_ORBIT",
    "avnir2-1b1": "POLYNOMIAL",
    "prism-1b1": "POLYNOMIAL",
}


def assert_placed(sample, source, warns=(), tolerance=0.1, name=None):
    with opened(name or sample.path, warns) as dataset:
        assert dataset.tags()["GEOREF_SOURCE"] == source
        assert dataset.transform.is_identity
        assert spline_error(dataset, sample) < tolerance
    assert pixel_error(product(name or sample.path, None), sample) < tolerance


def rpc_error(rpcs, sample, height):
    columns, rows = probes(sample.shape, 11)
    lon, lat = sample.lonlat(columns, rows, height)
    with RPCTransformer(rpcs) as transformer:
        found = transformer.rowcol(lon, lat, zs=np.full_like(lon, height), op=lambda value: value)
    return np.hypot(found[1] - columns, found[0] - rows).max()


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize(("centre", "ascending"), [((20, 68), True), ((-71, -33), False)])
def test_at_real_size(write, kind, centre, ascending):
    assert_placed(write(kind, centre=centre, ascending=ascending, **REAL_SIZE), SOURCES[kind])


@pytest.mark.parametrize(("kind", "latitude"), [("seasat-pri", 73), ("ers-slc", 74), ("avnir2-1b1", 79)])
def test_where_degrees_are_far_from_square(write, kind, latitude):
    assert_placed(write(kind, centre=(20, latitude), ascending=True, **REAL_SIZE), SOURCES[kind])


@pytest.mark.parametrize("kind", ["asnaro2-1.1", "alos2-1.1"])
@pytest.mark.parametrize("centre", [(140, 36), (150, -34)])
@pytest.mark.parametrize("polynomials", ["fitted", "blank"])
def test_looking_left(write, kind, centre, polynomials):
    sample = write(kind, centre=centre, look="left", polynomials=polynomials)
    assert_placed(sample, "POLYNOMIAL" if polynomials == "fitted" else "ORBIT")


@pytest.mark.parametrize("kind", ["asnaro2-1.1", "jers-pri", "ers-slc", "radarsat1-sgf"])
@pytest.mark.parametrize("longitude", [179.99, -179.99])
def test_longitudes_are_continuous_across_180(write, kind, longitude):
    sample = write(kind, centre=(longitude, -17))
    assert_placed(sample, SOURCES[kind], ACROSS_180)
    ours = product(sample.path)
    longitudes = [gcp.x for gcp in ours.gcps]
    assert 178 < min(longitudes) < 180 < max(longitudes) < 182
    assert abs(ours.lonlat(*probes(sample.shape))[0]).max() <= 180


@pytest.mark.parametrize(("kind", "centre"), [("jers-pri", (30, 83)), ("asnaro2-1.1", (-120, 84))])
def test_near_a_pole_the_gcps_are_on_a_polar_map(write, kind, centre):
    sample = write(kind, centre=centre, **REAL_SIZE)
    assert_placed(sample, SOURCES[kind])
    assert product(sample.path).crs.is_projected


@pytest.mark.parametrize(
    ("start", "end_date"),
    [
        ("1995-03-31T23:59:59", "1995-04-01"),
        ("1996-12-31T23:59:59", "1997-01-01"),
        # This day had a leap second.
        ("1995-12-31T23:59:59.5", "1996-01-01"),
    ],
)
@pytest.mark.parametrize("kind", ["jers-pri", "jers-slc", "asnaro2-1.1"])
def test_through_midnight(write, kind, start, end_date):
    sample = write(kind, start=start, **({"polynomials": "blank"} if kind == "asnaro2-1.1" else {}))
    assert_placed(sample, "ORBIT")
    facts = product(sample.path).metadata
    assert facts["START_TIME"].startswith(start) and facts["END_TIME"].startswith(end_date)


@pytest.mark.parametrize(
    ("options", "source"),
    [
        ({"polynomials": "zero"}, "ORBIT"),
        ({"polynomials": "blank", "scene_height": 1200}, "ORBIT"),
        ({"polynomials": "blank", "state_vectors": False}, "LINE_POSITIONS"),
    ],
)
def test_asnaro2_falls_back_to_the_orbit_then_to_the_lines(write, options, source):
    sample = write("asnaro2-1.1", **options)
    ours = product(sample.path)
    assert ours.metadata["GEOREF_SOURCE"] == source
    assert pixel_error(ours, sample, options.get("scene_height", 0)) < 0.1


def test_asnaro2_without_state_vectors_has_those_of_its_orb_file(write):
    sample = write("asnaro2-1.1", polynomials="blank")
    edit(sample.leader, POSITION, {141: "   0"})
    assert_placed(sample, "ORBIT")


def test_positions_at_the_processors_height_say_so(write):
    sample = write("asnaro2-1.1", scene_height=800)
    ours = product(sample.path)
    assert {gcp.z for gcp in ours.gcps} == {800}
    assert max(pixel_error(ours, sample, height) for height in (0, 800, 3000)) < 0.1


def test_a_wrong_polynomial_gives_way_to_the_orbit(write):
    sample = write("asnaro2-1.1")
    nudge(sample.leader, FACILITY, 1505, 20, 0.02, index=-1)
    assert_placed(sample, "ORBIT", "the polynomials miss the line positions")


def test_esa_without_an_orbit_falls_back_to_the_corners(write):
    sample = write("jers-pri", state_vectors=False)
    with opened(sample.path, "positions come from the four corners") as dataset:
        assert dataset.tags()["GEOREF_SOURCE"] == "CORNERS" and len(dataset.gcps[0]) == 4
        for gcp in dataset.gcps[0]:
            assert sample.lonlat(gcp.col, gcp.row) == pytest.approx((gcp.x, gcp.y), abs=1e-6)


def test_esa_with_a_wrong_time_is_caught_by_the_corners(write):
    sample = write("jers-pri")
    nudge(sample.leader, POSITION, 161, 22, 3.0)
    assert_placed(sample, "CORNERS_AND_ORBIT", "the corners, which are used, and the orbit differ")


def test_esa_without_its_range_polynomial_warns_and_takes_even_ground_steps(write):
    sample = write("jers-pri", polynomials="blank")
    assert_placed(sample, "ORBIT", "no ground-to-slant polynomial", tolerance=0.5)
    lon, lat = product(sample.path, None).lonlat(np.linspace(0, 220, 7), 90)
    steps = GEOD.inv(lon[1:], lat[1:], lon[:-1], lat[:-1])[2]
    assert steps == pytest.approx(steps.mean(), rel=1e-4)


def test_a_product_that_states_no_position_is_given_none(write):
    sample = write("jers-pri", state_vectors=False)
    edit(sample.leader, MAP, {1073: " " * 128})
    with opened(sample.path, "not georeferenced") as dataset:
        assert dataset.tags()["GEOREF_SOURCE"] == "NONE"
        assert not dataset.gcps[0] and not dataset.rpcs and dataset.crs is None


def test_palsar_with_a_blank_centre_is_placed(write):
    sample = write("palsar-1.1")
    edit(sample.leader, SUMMARY, {117: " " * 48})
    assert_placed(sample, "POLYNOMIAL")


def test_an_alos2_image_alone_is_placed_by_its_544_byte_prefixes(write):
    sample = write("alos2-1.1")
    lone = image_of(sample).rename(sample.folder.parent / image_of(sample).name)
    assert_placed(sample, "LINE_POSITIONS", "no leader", tolerance=0.5, name=lone)


@pytest.mark.parametrize("view", ["nadir", "backward"])
def test_each_prism_ccd_has_gcps_and_its_inverse_cubic(write, view):
    sample = write("prism-1b1", view=view, **REAL_SIZE)
    for name, part in sample.parts.items():
        with opened(sample.path, VIEW=name) as dataset:
            assert spline_error(dataset, part) < 0.1
            assert rpc_error(dataset.rpcs, part, 0) < 0.1


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("asnaro2-1.1", {"look": "left", "mode": "spotlight"}),
        ("asnaro2-1.1-scansar", {"centre": (179.99, 60)}),
        ("palsar-1.1", {"centre": (-70, -40)}),
        ("jers-pri", {}),
        ("seasat-slc", {}),
        ("radarsat1-sgf", {}),
    ],
)
def test_the_fitted_rpc_holds_at_every_height(write, kind, options):
    sample = write(kind, **options, **REAL_SIZE)
    with opened(sample.path, GEOREF="RPC") as dataset:
        assert dataset.rpcs.height_off == 0
        assert max(rpc_error(dataset.rpcs, sample, height) for height in (-400, 0, 3300, 8800)) < 0.1
    assert pixel_error(product(sample.path), sample, 3300) < 0.1


@pytest.mark.parametrize("choice", ["GCP", "RPC", "GEOLOC"])
def test_georef_leaves_only_the_one_asked_for(write, choice):
    with opened(write("prism-1b1", height=8).path, VIEW="CCD3", GEOREF=choice) as dataset:
        present = {"GCP": dataset.gcps[0], "RPC": dataset.rpcs, "GEOLOC": dataset.tags(ns="GEOLOCATION")}
    assert [name for name, found in present.items() if found] == [choice]


@pytest.mark.parametrize("kind", ["seasat-pri", "asnaro2-1.1-scansar", "prism-1b1"])
def test_geolocation_arrays_interpolate_to_the_truth(write, kind):
    sample = write(kind, **REAL_SIZE)
    with opened(sample.path) as dataset:
        items = dataset.tags(ns="GEOLOCATION")
    with opened(items["X_DATASET"]) as arrays:
        nodes = arrays.read()
    middles = (nodes[:, 1:, 1:] + nodes[:, :-1, 1:] + nodes[:, 1:, :-1] + nodes[:, :-1, :-1]) / 4
    rows, columns = np.indices(middles.shape[1:]) + 0.5
    columns, rows = columns * float(items["PIXEL_STEP"]), rows * float(items["LINE_STEP"])
    truth = sample.lonlat(columns, rows)
    pixel = min(GEOD.inv(*truth, *sample.lonlat(columns + x, rows + y))[2].min() for x, y in np.eye(2))
    assert GEOD.inv(*middles, *truth)[2].max() < 0.1 * pixel


@pytest.mark.parametrize("fate", ["missing", "empty"])
@pytest.mark.parametrize(
    "kind", ["jers-pri", "asnaro2-1.1", "asnaro2-1.5", "prism-1b2-geocoded", "prism-1b1"]
)
def test_a_leader_without_its_image_still_gives_geometry(write, kind, fate):
    sample = write(kind)
    for path in sample.images.values():
        path.unlink() if fate == "missing" else cut(path, 0)
    ours = product(sample.leader)
    assert (ours.shape, ours.bands) == (sample.shape, ())
    assert ours.metadata["ACQUISITION_DATE"] == sample.start.date().isoformat()
    assert pixel_error(ours, sample) < 0.1
