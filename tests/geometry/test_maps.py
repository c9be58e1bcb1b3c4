"""Map-projected products: a CRS and a geotransform, from sources that are checked against each other."""

import struct

import numpy as np
import pyproj
import pytest
from support.products import FACILITY, GEOD, MAP, edit, nudge, opened, probes, product, refusal, spline_error

PRISM_MAP, PRISM_HEADER = (36, 36), (18, 18)
PLACES = {
    "utm-north": {"centre": (138.3, 35.2)},
    "utm-south": {"centre": (-63.0, -10.7), "ascending": True},
    "equator": {"centre": (32.0, -0.02)},
    "180": {"centre": (179.98, -17.0)},
    "arctic": {"centre": (15.0, 79.0), "projection": "ps"},
    "antarctic": {"centre": (-100.0, -76.0), "projection": "ps", "true_scale_latitude": 71},
}
MERCATOR = {
    "mercator": {"centre": (104.0, 1.3), "projection": "mercator"},
    "mercator-180": {"centre": (179.99, 52.0), "projection": "mercator", "meridian": 0},
}


def assert_on_grid(sample, warns=(), tolerance=0.01):
    """Takes GDAL's CRS and geotransform to longitude and latitude with pyproj."""
    columns, rows = probes(sample.shape, 5)
    with opened(sample.path, warns) as dataset:
        assert not dataset.gcps[0] and "GEOLOCATION" not in dataset.tag_namespaces()
        crs, transform = pyproj.CRS(dataset.crs.to_wkt()), dataset.transform
    to_lonlat = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    ours, truth = product(sample.path, warns), sample.lonlat(columns, rows)
    x, y = to_lonlat.transform(*truth, direction="INVERSE")
    found = np.linalg.solve(np.reshape(transform, (3, 3)), [x, y, np.ones_like(x)])
    assert np.hypot(found[0] - columns, found[1] - rows).max() < tolerance
    assert transform.to_gdal() == pytest.approx(sample.transform, abs=tolerance * sample.transform[1])
    assert (
        GEOD.inv(*ours.lonlat(columns, rows), *truth)[2].max() < tolerance * abs(transform.determinant) ** 0.5
    )
    np.testing.assert_allclose(ours.pixel(*truth), (columns, rows), atol=tolerance)
    return crs, transform


@pytest.mark.parametrize("framing", ["geocoded", "georeferenced", "true-north"])
@pytest.mark.parametrize("place", PLACES)
def test_prism(write, place, framing):
    sample = write("prism-1b2-geocoded", framing=framing, full_size=True, sparse=True, **PLACES[place])
    crs, transform = assert_on_grid(sample, tolerance=0.1)
    assert crs.ellipsoid.name == "GRS 1980" and "ITRF97" in crs.name
    assert transform.is_rectilinear == (abs(sample.transform[2]) < 1e-9)


@pytest.mark.parametrize("framing", ["geocoded", "georeferenced"])
@pytest.mark.parametrize("datum", ["WGS84", "ITRF97"])
@pytest.mark.parametrize("place", [*PLACES, *MERCATOR])
def test_asnaro2(write, place, datum, framing):
    options = {**PLACES, **MERCATOR}[place]
    sample = write("asnaro2-1.5", datum=datum, framing=framing, full_size=True, sparse=True, **options)
    crs, _ = assert_on_grid(sample)
    assert crs.ellipsoid.name == {"WGS84": "WGS 84", "ITRF97": "GRS 1980"}[datum]


@pytest.mark.parametrize("kind", ["palsar-1.5", "alos2-1.5", "alos2-2.1", "avnir2-1b2"])
@pytest.mark.parametrize("place", ["utm-north", "utm-south", "arctic"])
def test_sister_missions(write, kind, place):
    assert_on_grid(write(kind, **PLACES[place]))


def test_lambert_conformal_conic(write):
    sample = write("alos2-1.5", polynomials="blank")
    wanted = pyproj.Proj("+proj=lcc +lon_0=139 +lat_0=36 +lat_1=33 +lat_2=39 +ellps=GRS80")
    x = 1000 + 50 * np.array([0.5, 127.5, 127.5, 0.5])
    y = 7000 - 50 * np.array([0.5, 0.5, 119.5, 119.5])
    lon, lat = wanted(x, y, inverse=True)
    numbers = {93: [50, 50], 705: [0, 0, 139, 36, 33, 39], 945: np.c_[y, x] / 1000, 1073: np.c_[lat, lon]}
    fields = {byte: "".join(f"{value:16.7f}" for value in np.ravel(row)) for byte, row in numbers.items()}
    edit(sample.leader, MAP, {413: "LCC-PROJECTION", **fields})
    with opened(sample.path) as dataset:
        assert dataset.transform.to_gdal() == pytest.approx((1000, 50, 0, 7000, 0, -50))
        np.testing.assert_allclose(pyproj.Proj(dataset.crs.to_wkt())(lon, lat), (x, y), atol=0.01)


def test_an_epsg_code_is_given_only_for_the_same_crs(write):
    with opened(write("asnaro2-1.5", **PLACES["utm-south"]).path) as dataset:
        assert dataset.crs.to_epsg(100) == 32720
    with opened(write("asnaro2-1.5", datum="ITRF97").path) as dataset:
        assert dataset.crs.to_epsg(100) is None


def test_prism_that_no_affine_fits_gets_gcps_and_a_warning(write):
    sample = write("prism-1b2-geocoded", distortion=0.6)
    with opened(sample.path, "no affine transform fits") as dataset:
        assert dataset.transform.is_identity and dataset.crs is None
        assert spline_error(dataset, sample) < 0.1


def test_prism_f4_is_only_a_cross_check(write):
    sample = write("prism-1b2-georeferenced")
    edit(sample.leader, PRISM_MAP, {1917 + 32: struct.pack(">d", 12345.0)})
    assert_on_grid(sample, "map-to-image affine differ")


def test_prism_with_the_wrong_zone_is_not_given_that_grid(write):
    sample = write("prism-1b2-geocoded")
    edit(sample.leader, PRISM_MAP, {97: f"{12:12d}"})
    with opened(sample.path, "contradicts its scene centre") as dataset:
        assert dataset.crs is None and spline_error(dataset, sample) < 0.1


def test_prism_without_its_cubic_falls_back_to_the_corners(write):
    sample = write("prism-1b2-geocoded")
    edit(sample.leader, PRISM_MAP, {957: " " * 960})
    assert_on_grid(sample, "only the four corners place it", tolerance=0.1)


def test_a_polynomial_that_disagrees_with_the_map_record_is_warned_of(write):
    sample = write("asnaro2-1.5")
    nudge(sample.leader, FACILITY, 1505, 20, 0.01, index=-1)
    assert_on_grid(sample, "the map projection record, which is used, and the polynomials differ")


@pytest.mark.parametrize("polynomials", ["blank", "zero"])
def test_the_map_record_alone_is_enough(write, polynomials):
    assert_on_grid(write("asnaro2-1.5", polynomials=polynomials))


def test_a_damaged_easting_gives_way_to_the_longitudes_and_latitudes(write):
    sample = write("alos2-1.5")
    nudge(sample.leader, MAP, 961, 16, 40)
    assert_on_grid(sample, "eastings and northings disagree")


def test_an_unknown_projection_gives_gcps(write):
    sample = write("alos2-1.5")
    edit(sample.leader, MAP, {413: "ALBERS-PROJECTION"})
    with opened(sample.path, 'cannot use the projection "ALBERS-PROJECTION"') as dataset:
        assert dataset.crs is None and spline_error(dataset, sample) < 0.1


def test_georef_on_a_map_without_a_polynomial_says_why_not(write):
    sample = write("asnaro2-1.5", polynomials="blank", state_vectors=False)
    assert "has only a geotransform" in refusal(sample.path, GEOREF="RPC")
