"""A polynomial that takes the place of PROJ's formulas between degrees and one map grid.

A warp with a DEM transforms every pixel, and the formulas of a projection would take half of its time. GDAL
can interpolate that step alone, by REPROJECTION_APPROX_ERROR, but it then fails on more than one thread.
"""

from __future__ import annotations

import numpy as np
import pyproj

from ..geometry.crs import Datum
from ..geometry.earth import wrap
from ..geometry.north_up_grid import NorthUpGrid
from .footprint import Array
from .gdal_programs import Programs
from .input_product import ground_distance
from .map_grid import cell_centres

_POLYNOMIAL_DEGREES = range(2, 9)
# Along each side of the grid. The checks include the points of the fit, and three more between each two.
_FITTED_POINTS, _CHECKED_POINTS = 17, 65
# gdalwarp orders the axes by these two CRSs, and makes no other use of them when it is given an operation.
_LONGITUDE_FIRST, _EASTING_FIRST = "+proj=longlat +datum=WGS84", "+proj=eqc +datum=WGS84"


def polynomial_reprojection(
    gdal: Programs, grid: NorthUpGrid, datum: Datum, meridian: float, tolerance: float
) -> list[object] | None:
    """gdalwarp's arguments for the simplest polynomial that errs by at most `tolerance` metres on the grid.

    They replace -s_srs and -t_srs. Longitudes are on `datum`, within 180 degrees of `meridian`.
    The result is None if no polynomial fits, as near a pole or where a datum is shifted by a grid.
    """

    def points(count: int) -> tuple[Array, Array]:
        """Points from edge to edge, in degrees and on the map. Each array has the shape (2, points)."""
        columns, rows = (np.linspace(-0.5, size - 0.5, count) for size in (grid.width, grid.height))
        x, y = (axis.ravel() for axis in cell_centres(grid, columns, rows))
        lon, lat = gdal.transform(grid.crs, datum.wkt(), x, y)
        return np.array([wrap(lon, meridian), lat]), np.array([x, y])

    lonlat, on_map = points(_FITTED_POINTS)
    (true_lon, true_lat), (x, y) = points(_CHECKED_POINTS)
    if not np.isfinite([true_lon, true_lat]).all():
        return None
    for degree in _POLYNOMIAL_DEGREES:
        directions = _fit("fwd", lonlat, on_map, degree), _fit("inv", on_map, lonlat, degree)
        operation = f"+proj=horner +ellps=WGS84 +range=1e9 +deg={degree} {' '.join(directions)}"
        lon, lat = pyproj.Transformer.from_pipeline(operation).transform(x, y, direction="INVERSE")
        if ground_distance(lon, lat, true_lon, true_lat).max() <= tolerance:
            return ["-s_srs", _LONGITUDE_FIRST, "-t_srs", _EASTING_FIRST, "-ct", operation]
    return None


def _fit(direction: str, inputs: Array, outputs: Array, degree: int) -> str:
    """The parameters of PROJ's operation `horner` for one direction, by least squares."""
    origin, scale = inputs.mean(axis=1), np.ptp(inputs, axis=1)
    normalized = (inputs.T - origin) / scale
    # PROJ lists the terms of each output with the power of its own axis changing fastest.
    own_first = np.array([(own, other) for other in range(degree + 1) for own in range(degree + 1 - other)])
    parameters = {"origin": origin}
    for axis, powers, values in zip("uv", (own_first, np.fliplr(own_first)), outputs):
        terms = np.prod(normalized[:, np.newaxis] ** powers, axis=2)
        coefficients, *_ = np.linalg.lstsq(terms, values, rcond=None)
        parameters[axis] = coefficients / np.prod(scale**powers, axis=1)
    return " ".join(
        f"+{direction}_{name}={','.join(map(repr, numbers.tolist()))}" for name, numbers in parameters.items()
    )
