"""DATUM=WGS84 gives an EPSG code, and moves nothing."""

import numpy as np
import pyproj
import pytest
import rasterio
import xarray
from support import commands, hosts
from support.products import DATA, opened, product, refusal

from gdal_ceos_py.geometry import crs
from gdal_ceos_py.geometry.wgs84_crs import on_wgs84

MAPS = ["prism-1b2-geocoded", "prism-1b2-georeferenced", "avnir2-1b2", "alos2-1.5", "palsar-1.5"]


def to_map(system, lon, lat):
    system = pyproj.CRS(system)
    return pyproj.Transformer.from_crs(system.geodetic_crs, system, always_xy=True).transform(lon, lat)


@pytest.mark.parametrize("kind", MAPS)
def test_a_map_gets_a_code_on_the_same_grid(kind):
    with opened(DATA / kind) as stated, opened(DATA / kind, DATUM="WGS84") as coded:
        assert "ITRF97" in stated.crs.to_wkt()
        utm = stated.crs.to_dict()
        code = (32700 if utm.get("south") else 32600) + utm["zone"]
        assert coded.crs.to_wkt().endswith(f'AUTHORITY["EPSG","{code}"]]')
        assert coded.transform == stated.transform
        assert np.array_equal(coded.read(), stated.read())
    before, after = product(DATA / kind), product(DATA / kind, datum="wgs84")
    assert after.lonlat(3, 4) == pytest.approx(before.lonlat(3, 4), abs=1e-8)


def test_a_swath_keeps_its_gcps():
    stated, coded = product(DATA / "prism-1b1"), product(DATA / "prism-1b1", datum="WGS84")
    assert coded.gcps == stated.gcps
    assert coded.crs.to_json_dict()["id"]["code"] == 4326
    assert coded.view("RADIANCE").crs == coded.crs != stated.crs


@pytest.mark.parametrize(
    ("system", "code", "place"),
    [
        (crs.utm(crs.ITRF97, 7, south=True), 32707, (-140, -20)),
        (crs.polar_stereographic(crs.ITRF97, -71.0, 0.0), 3031, (50, -78)),
        (crs.polar_stereographic(crs.ITRF97, 70.0, -45.0), 3413, (50, 78)),
        (crs.polar_stereographic(crs.WGS84, -70.0, 0.0), 3976, (50, -78)),
        (crs.polar_stereographic(crs.ITRF97, 71.0, 0.0), 3995, (50, 78)),
        (crs.polar_stereographic(crs.ITRF97, 90.0, 0.0, 0.994, 2e6), 5041, (50, 85)),
        (crs.polar_stereographic(crs.ITRF97, -90.0, 0.0, 0.994, 2e6), 5042, (50, -85)),
        (crs.polar_stereographic(crs.ITRF97, 71.0, 140.0), None, (50, 78)),
        (crs.mercator(crs.ITRF97, 140.0, 35.0, (0.0, 0.0)), None, (141, 36)),
    ],
    ids=lambda value: str(value)[:12],
)
def test_each_projection_stays_within_a_millimetre(system, code, place):
    renamed = on_wgs84(system)
    assert renamed == f"EPSG:{code}" if code else "ITRF" not in renamed and renamed.startswith("PROJCS")
    assert to_map(renamed, *place) == pytest.approx(to_map(system, *place), abs=1e-3)


def test_another_ellipsoid_is_not_renamed():
    hughes = crs.polar_stereographic(crs.HUGHES, 70.0, -45.0)
    assert on_wgs84(hughes) == hughes


def test_a_product_on_another_ellipsoid_warns(shared):
    folder = shared / "real" / "radarsat1-asf-scansar-geocoded"
    assert product(folder, datum="WGS84", warns="keeps its ellipsoid, Hughes").crs == product(folder).crs


def test_another_datum_is_refused():
    assert 'DATUM must be WGS84, not "NAD27"' in refusal(DATA / "alos2-1.5", DATUM="NAD27")


def test_gdalbuildvrt_takes_it_beside_a_tile_with_the_code(tmp_path):
    scene, tile, mosaic = DATA / "alos2-1.5", tmp_path / "tile.tif", tmp_path / "mosaic.vrt"
    code = product(scene, datum="WGS84").crs.to_epsg()
    hosts.run("gdal_translate", "-a_srs", f"EPSG:{code}", scene, tile)
    assert "heterogeneous projection" in hosts.run("gdalbuildvrt", mosaic, tile, scene).stderr
    assert hosts.run("gdalbuildvrt", "-oo", "DATUM=WGS84", mosaic, scene, tile).stderr.count("heterog") == 0
    assert "alos2-1.5" in mosaic.read_text() and "tile.tif" in mosaic.read_text()


@pytest.mark.parametrize("kind", ["alos2-1.5", "prism-1b1"])
def test_the_flag_of_convert(kind, tmp_path):
    commands.run("convert", DATA / kind, tmp_path / "map.tif", "--datum", "wgs84")
    with rasterio.open(tmp_path / "map.tif") as written:
        assert 'AUTHORITY["EPSG","32' in written.crs.to_wkt()


def test_xarray_and_stac():
    dataset = xarray.open_dataset(DATA / "alos2-1.5", engine="ceos", datum="WGS84")
    code = pyproj.CRS(dataset.spatial_ref.attrs["crs_wkt"]).to_json_dict()["id"]["code"]
    assert code == 32725
    assert commands.run("stac", DATA / "alos2-1.5").json["properties"]["proj:code"] == f"EPSG:{code}"
