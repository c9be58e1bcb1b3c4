"""A product's outline, as GeoJSON that is right across 180 degrees and around the poles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from ..geometry.earth import wrap
from .input_product import InputProduct

Array = NDArray[np.float64]
Ring = list[tuple[float, float]]
# Nearer a pole, a straight edge bends in longitude and latitude, and needs more points.
_HIGH_LATITUDE = 75.0
_WEST, _EAST = -1, 1


def outline(product: InputProduct, per_side: int, height: float | None = None) -> tuple[Array, Array]:
    """Longitudes and latitudes along the raster's outer edge. The first point is not repeated."""
    rows, columns = product.shape
    up, low, high = np.arange(per_side) / per_side, np.zeros(per_side), np.ones(per_side)
    x, y = np.concatenate([up, high, 1 - up, low]), np.concatenate([low, up, high, 1 - up])
    return product.lonlat(x * columns, y * rows, product.surface_height if height is None else height)


def unwrap_ring(lon: Array) -> tuple[Array, int]:
    """A ring's longitudes with no jump, and how many times it winds eastwards around a pole."""
    closed = np.unwrap(np.append(lon, lon[0]), period=360)
    return closed[:-1], round((closed[-1] - closed[0]) / 360)


def footprint(rasters: Sequence[InputProduct]) -> tuple[dict[str, Any], list[float]]:
    """The GeoJSON geometry around the rasters, and its bounding box as [west, south, east, north].

    Across 180 degrees, the geometry is cut in two and west is greater than east, as RFC 7946 asks.
    """
    _, first_latitudes = outline(rasters[0], 2)
    per_side = 64 if np.abs(first_latitudes).max() > _HIGH_LATITUDE else 4
    lon, lat = (np.concatenate(axis) for axis in zip(*(outline(raster, per_side) for raster in rasters)))
    if len(rasters) > 1:
        lon, lat = _convex_hull(lon, lat)
    lon, turns = unwrap_ring(lon)
    south, north = float(lat.min()), float(lat.max())
    if turns:
        pole = 90.0 if north > 0 else -90.0
        # A step of -1 reverses a ring that runs westwards.
        rings = [_polar_cap(lon[::turns], lat[::turns], pole)]
        west, east = -180.0, 180.0
        south, north = min(south, pole), max(north, pole)
    else:
        lon += wrap(lon.min()) - lon.min()
        west, east = float(lon.min()), float(lon.max())
        ring = list(zip(lon.tolist(), lat.tolist()))
        rings = [ring]
        if east > 180:
            beyond = [(x - 360, y) for x, y in _clip(ring, 180, _EAST)]
            rings = [_clip(ring, 180, _WEST), beyond]
            east -= 360
    polygons = [[_geojson_ring(ring)] for ring in rings]
    box = [round(edge, 7) for edge in (west, south, east, north)]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}, box
    return {"type": "MultiPolygon", "coordinates": polygons}, box


def _polar_cap(lon: Array, lat: Array, pole: float) -> Ring:
    """An eastward ring around a pole, opened along 180 degrees."""
    path = [(x + turn, y) for turn in (-720, -360, 0, 360) for x, y in zip(lon.tolist(), lat.tolist())]
    (first_lon, _), *_, (last_lon, _) = path
    ring = [*path, (last_lon, pole), (first_lon, pole)]
    return _clip(_clip(ring, -180, _EAST), 180, _WEST)


def _clip(ring: Ring, meridian: float, side: int) -> Ring:
    """The part of a ring on one side of a meridian: `_WEST` or `_EAST`."""
    kept = []
    for (x, y), (next_x, next_y) in zip(ring, ring[1:] + ring[:1]):
        if (x - meridian) * side >= 0:
            kept.append((x, y))
        if (x - meridian) * (next_x - meridian) < 0:
            kept.append((float(meridian), y + (next_y - y) * (meridian - x) / (next_x - x)))
    return kept


def _geojson_ring(ring: Ring) -> list[list[float]]:
    """The ring as GeoJSON wants it: closed and anticlockwise."""
    closed = [*ring, ring[0]]
    area = sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in zip(closed, closed[1:]))
    return [[round(x, 7), round(y, 7)] for x, y in (closed if area > 0 else closed[::-1])]


def _convex_hull(lon: Array, lat: Array) -> tuple[Array, Array]:
    """The convex hull, by Andrew's monotone chain on a local map."""
    x, y = pyproj.Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], ellps="WGS84")(lon, lat)
    points, order = x + 1j * y, np.lexsort((y, x)).tolist()
    hull: list[int] = []
    for indices in (order, order[::-1]):
        chain: list[int] = []
        for index in indices:
            while len(chain) > 1 and _cross_product(*points[[chain[-2], chain[-1], index]]) <= 0:
                chain.pop()
            chain.append(index)
        hull += chain[:-1]
    return lon[hull], lat[hull]


def _cross_product(first: complex, second: complex, third: complex) -> float:
    """Positive if the path through three points, each x + yj, turns left."""
    return ((second - first).conjugate() * (third - first)).imag
