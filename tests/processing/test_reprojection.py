"""The polynomial that stands for a projection in a warp with a DEM."""

import numpy as np
import pyproj
import pytest
from support.products import GEOD

from gdal_ceos_py.geometry.crs import WGS84
from gdal_ceos_py.geometry.north_up_grid import NorthUpGrid
from gdal_ceos_py.processing.gdal_programs import programs
from gdal_ceos_py.processing.reprojection import polynomial_reprojection

# In metres.
TOLERANCE = 0.001
PIXELS = 10_000


def grid_around(epsg, lon, lat, side):
    x, y = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(lon, lat)
    return NorthUpGrid(pyproj.CRS(epsg).to_wkt(), side / PIXELS, x - side / 2, y + side / 2, PIXELS, PIXELS)


def arguments(grid, meridian):
    with programs("grid", pytest.fail) as gdal:
        return polynomial_reprojection(gdal, grid, WGS84, meridian, TOLERANCE)


@pytest.mark.parametrize(
    ("epsg", "lon", "lat", "side"),
    [
        (32654, 139.0, 35.0, 90e3),
        (32633, 16.0, 64.0, 400e3),
        (32760, 179.97, -17.0, 90e3),
        (3031, 60.0, -80.0, 90e3),
        # Its northing comes first.
        (3035, 3.0, 56.0, 90e3),
        (4326, 3.0, 56.0, 1.0),
    ],
)
def test_it_holds_between_the_points_that_were_checked(epsg, lon, lat, side):
    grid = grid_around(epsg, lon, lat, side)
    operation = pyproj.Transformer.from_pipeline(arguments(grid, lon)[-1])
    across, down = np.random.default_rng(1).uniform(0, side, (2, 5000))
    x, y = grid.left + across, grid.top - down
    true = pyproj.Transformer.from_crs(epsg, 4326, always_xy=True).transform(x, y)
    fitted = operation.transform(x, y, direction="INVERSE")
    assert GEOD.inv(*true, *fitted)[2].max() < TOLERANCE
    assert np.abs(fitted[0] - lon).max() < 10
    assert np.abs(np.subtract(operation.transform(*fitted), (x, y))).max() < grid.step / 100


@pytest.mark.parametrize(
    ("grid", "meridian"),
    [
        (grid_around(3413, 10.0, 89.9, 90e3), 10.0),
        (grid_around(32760, 179.97, -17.0, 90e3), 0.0),
        (grid_around(3035, 10.0, 52.0, 4e7), 10.0),
    ],
    ids=["around a pole", "where the DEM's longitudes jump", "beyond the map's edge"],
)
def test_there_is_none_where_longitudes_are_not_smooth(grid, meridian):
    assert arguments(grid, meridian) is None
