"""`gdal_ceos_py.open`, where it does more than mirror the driver."""

import inspect
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import hosts
from support.products import DATA, opened

import gdal_ceos_py
from gdal_ceos_py import CeosError, CeosWarning


def test_plain_files_need_no_gdal():
    code = """
        import gdal_ceos_py
        product = gdal_ceos_py.open(sys.argv[1], "SIGMA0")
        product.read(), product.lonlat(1, 1), product.crs, product.orbit, product.line_headers()
        result = "libgdal" in open("/proc/self/maps").read()
    """
    assert hosts.WHEEL.result(code, DATA / "alos2-1.5") is False


def test_repr():
    assert repr(gdal_ceos_py.open(DATA / "alos2-1.5", "sigma0")) == (
        "<Product ALOS-2 PALSAR-2 1.5 ALOS2200016750-180209 SIGMA0: 120 rows x 128 columns, float32 [HH, HV]>"
    )
    assert repr(gdal_ceos_py.open(DATA)) == "<Product data_samples: 27 subdatasets>"


def test_everything_public_has_a_docstring():
    members = [item for name, item in vars(gdal_ceos_py.Product).items() if not name.startswith("_")]
    members += [getattr(gdal_ceos_py, name) for name in gdal_ceos_py.__all__]
    assert len(members) > 20 and all(map(inspect.getdoc, members))


@pytest.mark.parametrize("kind", ["prism-1b1", "jers-slc", "palsar-1.0", "seasat-raw"])
def test_windows_are_in_native_byte_order(kind):
    product = gdal_ceos_py.open(DATA / kind)
    part = product.read(window=((3, 9), (50, 101)))
    assert np.array_equal(part, product.read()[3:9, 50:101])
    assert part.dtype == product.dtype and part.dtype.isnative and part.flags.writeable
    assert product.read(window=((3, 3), (0, 5))).shape == (0, 5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"band": 3}, r"has no band 3; its bands are 1 \(HH\), 2 \(HV\)"),
        ({"band": 0}, "has no band 0"),
        ({"band": "VV"}, "has no band VV"),
        ({"window": ((0, 121), (0, 1))}, "not within 120 rows x 128 columns"),
        ({"window": ((-1, 1), (0, 1))}, "not within"),
    ],
)
def test_reading_what_is_not_there(arguments, cause):
    with pytest.raises(CeosError, match=cause):
        gdal_ceos_py.open(DATA / "alos2-1.5").read(**arguments)


@pytest.mark.parametrize("kind", ["alos2-1.5", "jers-pri", "prism-1b1", "radarsat1-sgf"])
def test_coordinates_broadcast(kind):
    product = gdal_ceos_py.open(DATA / kind)
    columns, rows = np.arange(3.0) * 20, np.arange(2.0)[:, None] * 9
    lon, lat = product.lonlat(columns, rows)
    assert lon.shape == lat.shape == (2, 3)
    np.testing.assert_allclose(product.pixel(lon, lat), np.broadcast_arrays(columns, rows), atol=1e-4)
    assert all(
        isinstance(value, float) for value in (*product.lonlat(1, 2), *product.pixel(lon[0, 0], lat[0, 0]))
    )
    assert np.isnan(product.lonlat(np.nan, 1)).all() and product.lonlat([], [])[0].shape == (0,)


@pytest.mark.parametrize("kind", ["jers-pri", "asnaro2-1.1", "prism-1b1"])
def test_a_place_on_the_other_side_of_the_earth_has_no_pixel(kind):
    product = gdal_ceos_py.open(DATA / kind)
    lon, lat = product.lonlat(5, 5)
    assert np.isnan(product.pixel(lon - 180, -lat)).all()


@pytest.mark.filterwarnings("error")
def test_a_place_that_a_map_cannot_project_has_no_pixel():
    assert np.isnan(gdal_ceos_py.open(DATA / "asnaro2-1.5").pixel(51, 0)).all()


def test_a_height_that_cannot_be_used_is_warned_of():
    with pytest.warns(CeosWarning, match="the height is ignored"):
        gdal_ceos_py.open(DATA / "prism-1b2-geocoded").lonlat(1, 1, height=500)


def test_a_warning_points_at_the_caller(write):
    sample = write("jers-pri")
    sample.leader.unlink()
    with pytest.warns(CeosWarning) as caught:
        gdal_ceos_py.open(sample.path)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("kind", ["prism-1b2-georeferenced", "ers-pri"])
def test_it_agrees_with_the_driver(kind):
    product = gdal_ceos_py.open(DATA / kind)
    with opened(DATA / kind) as dataset:
        assert product.metadata.items() <= dataset.tags().items()
        assert product.crs.equals((dataset.crs or dataset.gcps[1]).to_wkt(), ignore_axis_order=True)
        assert (product.transform or (0, 1, 0, 0, 0, 1)) == pytest.approx(dataset.transform.to_gdal())
        assert [gcp[:4] for gcp in product.gcps] == [(g.col, g.row, g.x, g.y) for g in dataset.gcps[0]]


def test_it_is_pickled_and_shared_between_threads():
    product = gdal_ceos_py.open(DATA / "jers-pri", "SIGMA0", reference_incidence=35)
    wanted = product.read()
    assert np.array_equal(pickle.loads(pickle.dumps(product)).read(), wanted, equal_nan=True)
    with ThreadPoolExecutor(8) as pool:
        rows = pool.map(lambda row: product.read(1, ((row, row + 1), (0, 220))), range(180))
        assert np.array_equal(np.vstack(list(rows)), wanted, equal_nan=True)


def test_a_skipped_payload_comes_as_bytes(write):
    sample = write("palsar-1.0", true_records=True)
    largest = max(gdal_ceos_py.open(sample.path).records.values(), key=lambda record: record.length)
    assert len(largest.raw()) > 4e6 and largest.raw() in sample.leader.read_bytes()


def test_opening_reads_headers_and_a_few_lines(write):
    code = """
        import re, gdal_ceos_py
        def read_so_far():
            return int(re.search(r"rchar: (\\d+)", open("/proc/self/io").read())[1])
        result = []
        for path in sys.argv[1:]:
            gdal_ceos_py.open(path).metadata
            before = read_so_far()
            gdal_ceos_py.open(path).metadata
            result.append(read_so_far() - before)
    """
    kinds = ["palsar-1.0", "asnaro2-1.1", "prism-1b1", "jers-pri", "seasat-raw", "prism-1b2-geocoded"]
    paths = [write(kind, full_size=True, sparse=True, true_records=True).path for kind in kinds]
    assert max(hosts.WHEEL.result(code, *paths)) < 2e6
