"""A product's outline, as GeoJSON that is right across 180 degrees and around the poles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from ..geometry.earth import wrap
from .internal_product import InternalProduct

Array = NDArray[np.float64]
Ring = list[tuple[float, float]]
# Nearer a pole, a straight edge bends in longitude and latitude, and needs more points.
_HIGH_LATITUDE = 75.0


def outline(product: InternalProduct, per_side: int, height: float | None = None) -> tuple[Array, Array]:
    """Longitudes and latitudes along the raster's outer edge. The first point is not repeated."""
    rows, columns = product.shape
    up, low, high = np.arange(per_side) / per_side, np.zeros(per_side), np.ones(per_side)
    x, y = np.concatenate([up, high, 1 - up, low]), np.concatenate([low, up, high, 1 - up])
    return product.lonlat(x * columns, y * rows, product.surface_height if height is None else height)


def continuous(lon: Array) -> tuple[Array, int]:
    """A ring's longitudes with no jump, and how many times it winds eastwards around a pole."""
    closed = np.unwrap(np.append(lon, lon[0]), period=360)
    return closed[:-1], round((closed[-1] - closed[0]) / 360)


def footprint(rasters: Sequence[InternalProduct]) -> tuple[dict[str, Any], list[float]]:
    """The geometry and the bounding box, whose west edge is the greater across 180 degrees (RFC 7946)."""
    per_side = 64 if np.abs(outline(rasters[0], 2)[1]).max() > _HIGH_LATITUDE else 4
    lon, lat = (np.concatenate(axis) for axis in zip(*(outline(raster, per_side) for raster in rasters)))
    if len(rasters) > 1:
        lon, lat = _hull(lon, lat)
    lon, turns = continuous(lon)
    south, north = float(lat.min()), float(lat.max())
    if turns:
        pole = 90.0 if north > 0 else -90.0
        rings, box = (
            [_cap(lon[::turns], lat[::turns], pole)],
            [-180.0, min(south, pole), 180.0, max(north, pole)],
        )
    else:
        lon += wrap(lon.min()) - lon.min()
        ring, east = list(zip(lon.tolist(), lat.tolist())), float(lon.max())
        rings, box = [ring], [float(lon.min()), south, east, north]
        if east > 180:
            rings, box[2] = [_clip(ring, 180, -1), [(x - 360, y) for x, y in _clip(ring, 180, 1)]], east - 360
    polygons = [[_finished(ring)] for ring in rings]
    geometry = (
        {"type": "Polygon", "coordinates": polygons[0]}
        if len(polygons) == 1
        else {"type": "MultiPolygon", "coordinates": polygons}
    )
    return geometry, [round(edge, 7) for edge in box]


def _cap(lon: Array, lat: Array, pole: float) -> Ring:
    """An eastward ring around a pole, opened along 180 degrees."""
    path = [(x + turn, y) for turn in (-720, -360, 0, 360) for x, y in zip(lon.tolist(), lat.tolist())]
    return _clip(_clip([*path, (path[-1][0], pole), (path[0][0], pole)], -180, 1), 180, -1)


def _clip(ring: Ring, meridian: float, side: int) -> Ring:
    """The part east of a meridian, or with a `side` of -1 west of it."""
    kept = []
    for (x, y), (next_x, next_y) in zip(ring, ring[1:] + ring[:1]):
        if (x - meridian) * side >= 0:
            kept.append((x, y))
        if (x - meridian) * (next_x - meridian) < 0:
            kept.append((float(meridian), y + (next_y - y) * (meridian - x) / (next_x - x)))
    return kept


def _finished(ring: Ring) -> list[list[float]]:
    """Closed and anticlockwise."""
    closed = [*ring, ring[0]]
    area = sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in zip(closed, closed[1:]))
    return [[round(x, 7), round(y, 7)] for x, y in (closed if area > 0 else closed[::-1])]


def _hull(lon: Array, lat: Array) -> tuple[Array, Array]:
    """The convex hull, by Andrew's monotone chain on a local map."""
    x, y = pyproj.Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], ellps="WGS84")(lon, lat)
    points, order = x + 1j * y, np.lexsort((y, x)).tolist()
    hull: list[int] = []
    for indices in (order, order[::-1]):
        chain: list[int] = []
        for index in indices:
            while len(chain) > 1 and _turn(*points[[chain[-2], chain[-1], index]]) <= 0:
                chain.pop()
            chain.append(index)
        hull += chain[:-1]
    return lon[hull], lat[hull]


def _turn(first: complex, second: complex, third: complex) -> float:
    return ((second - first).conjugate() * (third - first)).imag
