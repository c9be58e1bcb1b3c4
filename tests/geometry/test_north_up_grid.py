import pytest

from gdal_ceos_py.geometry.north_up_grid import utm_zone


@pytest.mark.parametrize(
    ("lon", "zone"), [(-180, 1), (-0.01, 30), (0, 31), (139.7, 54), (179.99, 60), (180, 1), (187, 2)]
)
def test_utm_zone(lon, zone):
    assert utm_zone(lon) == zone
