"""PRISM and AVNIR-2 over terrain, against a forward simulation that shares no code with the reader."""

import numpy as np
import pytest
from rasterio.transform import RPCTransformer
from support.editing import binary, each_line, set_binary
from support.products import GEOD, cut, line_offset, opened, pixel_error, probes, product

from gdal_ceos_py import CeosWarning

REAL_SIZE = {"full_size": True, "sparse": True}
HEIGHTS = (-400.0, 0.0, 2000.0, 6500.0, 9000.0)
FLAT = "the RPC ignores height"


def through_rpc(rpcs, lon, lat, height):
    """The columns and rows that GDAL's own transformer gives."""
    lon, lat, height = np.broadcast_arrays(*np.atleast_1d(lon, lat, height))
    with RPCTransformer(rpcs) as transformer:
        rows, columns = transformer.rowcol(lon, lat, zs=height, op=lambda value: value)
    return np.array([columns, rows])


def rpc_error(rpcs, sample, height):
    pixels = probes(sample.shape, 11)
    return np.hypot(*(through_rpc(rpcs, *sample.lonlat(*pixels, height), height) - pixels)).max()


def assert_follows_height(path, truth, **options):
    with opened(path, **options) as dataset:
        assert max(rpc_error(dataset.rpcs, truth, height) for height in HEIGHTS) < 0.05
    assert max(pixel_error(product(path), truth, height) for height in HEIGHTS) < 0.05


@pytest.mark.filterwarnings("error::gdal_ceos_py.CeosWarning")
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("prism-1b1", REAL_SIZE),
        ("prism-1a", {"centre": (20, 72), "ascending": True, **REAL_SIZE}),
        ("prism-1b1", {"view": "backward", "centre": (-71, -33), **REAL_SIZE}),
        ("prism-1b1", {"view": "70km"}),
        ("prism-1b1", {"view": "forward", "line_spacing": 2.5}),
        ("prism-1b1", {"view": "forward", "start": "2008-05-17T23:59:58"}),
    ],
    ids=str,
)
def test_prism_joined_and_by_ccd(write, kind, options):
    sample = write(kind, **options)
    assert_follows_height(sample.path, sample, GEOREF="RPC")
    for ccd in sample.parts.values():
        # A CCD has an RPC without being asked.
        assert_follows_height(ccd.path, ccd)


@pytest.mark.filterwarnings("error::gdal_ceos_py.CeosWarning")
@pytest.mark.parametrize("options", [REAL_SIZE, {"centre": (20, 68), "ascending": True}], ids=str)
def test_avnir2_stacked_and_by_band(write, options):
    sample = write("avnir2-1b1", **options)
    for path in (sample.path, *sample.images.values()):
        assert_follows_height(path, sample, GEOREF="RPC")


@pytest.mark.parametrize("pointing", [21.5, -44.0])
def test_avnir2_pointing_to_the_side(write, pointing):
    """There the product's cubic may itself miss by 0.3 pixel. Height must add nothing to that."""
    sample = write("avnir2-1b1", pointing=pointing, **REAL_SIZE)
    with opened(sample.path, GEOREF="RPC") as dataset:
        errors = [rpc_error(dataset.rpcs, sample, height) for height in HEIGHTS]
    assert max(errors) < pixel_error(product(sample.path), sample) + 0.05 < 0.5


def test_lonlat_takes_a_height_for_each_pixel(write):
    sample = write("prism-1b1", view="forward", centre=(179.99, -17.0))
    columns, rows = probes(sample.shape, 7)
    heights = np.linspace(-400, 9000, len(rows))
    found = product(sample.path).lonlat(columns, rows, heights)
    assert GEOD.inv(*found, *sample.lonlat(columns, rows, heights))[2].max() < 0.1


def test_a_forward_and_a_backward_rpc_intersect_at_the_true_height(write):
    summit = 142.03, 34.02, 3776.0
    rpcs, seen = [], []
    for view in ("forward", "backward"):
        sample = write("prism-1b1", view=view, **REAL_SIZE)
        with opened(sample.path, GEOREF="RPC") as dataset:
            rpcs.append(dataset.rpcs)
        pixel = solve(
            lambda at, sample=sample: np.subtract(sample.lonlat(*at, summit[2]), summit[:2]), [0, 0], 1
        )
        assert np.all((pixel > 0) & (pixel < sample.shape[::-1]))
        seen.append(pixel)

    def misses(point):
        return np.concatenate([through_rpc(one, *point)[:, 0] - pixel for one, pixel in zip(rpcs, seen)])

    lon, lat, height = solve(misses, [142.0, 34.0, 0.0], [1e-5, 1e-5, 1])
    assert height == pytest.approx(summit[2], abs=0.1) and GEOD.inv(lon, lat, *summit[:2])[2] < 0.1


def solve(misses, start, steps):
    """Gauss-Newton, with derivatives over `steps`."""
    point, steps = np.array(start, float), np.diag(np.broadcast_to(steps, len(start)))
    for _ in range(6):
        here = misses(point)
        slopes = np.column_stack([misses(point + step) - here for step in steps])
        point -= steps @ np.linalg.lstsq(slopes, here, rcond=None)[0]
    return point


def retimed(sample, milliseconds):
    """`milliseconds` takes a row and its milliseconds of the day."""

    def change(row, line):
        new = milliseconds(row, binary(line, 21))
        set_binary(line, 21, new)
        if not new:
            set_binary(line, 25, 0, 2)

    for image in sample.images.values():
        each_line(image, change)
    return sample


def test_nothing_changes_at_height_zero(write):
    timed, untimed = write("prism-1a"), retimed(write("prism-1a"), lambda *_: 0)
    pixels = probes(timed.shape)
    np.testing.assert_array_equal(product(timed.path).lonlat(*pixels), product(untimed.path).lonlat(*pixels))
    ccd = timed.parts["CCD3"]
    places = ccd.lonlat(*probes(ccd.shape))
    with opened(timed.path, VIEW="CCD3") as one, opened(untimed.path, VIEW="CCD3") as other:
        np.testing.assert_allclose(
            through_rpc(one.rpcs, *places, 0.0), through_rpc(other.rpcs, *places, 0.0), atol=1e-6
        )


@pytest.mark.parametrize("kind", ["prism-1a", "avnir2-1b1"])
@pytest.mark.parametrize(
    ("milliseconds", "cause"),
    [
        (lambda row, time: 0, "line times are missing"),
        (lambda row, time: time + 500 * (row == 0), "missing or uneven"),
        (lambda row, time: time + 14_000, "orbit does not see the scene"),
        (lambda row, time: time + 7_200_000, "orbit does not see the scene"),
    ],
    ids=["missing", "uneven", "GPS time", "beyond the vectors"],
)
def test_without_lines_of_sight_the_rpc_stays_flat_and_says_so(write, kind, milliseconds, cause):
    sample = retimed(write(kind), milliseconds)
    with opened(sample.path):
        pass
    with opened(sample.path, [cause, FLAT], GEOREF="RPC") as dataset:
        assert rpc_error(dataset.rpcs, sample, 0.0) < 0.05
        level, raised = (through_rpc(dataset.rpcs, *sample.options.centre, height) for height in (0.0, 5e3))
        np.testing.assert_array_equal(level, raised)
    flat = product(sample.path)
    with pytest.warns(CeosWarning, match=f"{cause}.*the height is ignored"):
        assert flat.lonlat(1, 1, 5000) == flat.lonlat(1, 1)


def test_a_line_without_a_time_and_a_cut_file_leave_the_model(write):
    sample = retimed(write("prism-1a"), lambda row, time: time * (row != 0))
    ccd = sample.parts["CCD3"]
    assert_follows_height(ccd.path, ccd)
    cut(ccd.path, line_offset(ccd.path, 9))
    assert pixel_error(product(ccd.path, "cut short"), ccd, 9000.0) < 0.05


def test_level_1b2_says_that_its_rpc_is_flat(write):
    with opened(write("prism-1b2-geocoded").path, ["level 1B2", FLAT], GEOREF="RPC") as dataset:
        assert dataset.rpcs


def test_another_writers_prism_has_no_line_times(shared):
    folder = shared / "conformance/products/prism-1b1-nadir"
    with opened(folder, ["line times are missing", FLAT], GEOREF="RPC") as dataset:
        assert dataset.rpcs
