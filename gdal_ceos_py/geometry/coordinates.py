"""Plain types for positions: points, geotransforms and ground control points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

# (longitude, latitude), (easting, northing) or (column, row).
Point = tuple[float, float]
# In GDAL's order: x of the corner, x per column, x per row, and the same three for y.
Geotransform = tuple[float, float, float, float, float, float]
# (projected CRS as WKT or "EPSG:n", (lon, lat) on its own datum) -> (easting, northing).
# A point that cannot be projected comes back as infinities; a bad CRS is a CeosError.
Project = Callable[[str, Sequence[Point]], list[Point]]


class Gcp(NamedTuple):
    """A ground control point. The centre of the first pixel is at column 0.5, row 0.5."""

    column: float
    row: float
    x: float
    y: float
    z: float
