"""The corner positions that a leader states, and the map grids that they define."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...geometry.affine_grid import Grid, fit_grid
from ...geometry.coordinates import Point
from ...geometry.georeference import TOLERANCE
from ...geometry.locators import Place
from ...volume.records import Record

CORNERS = ("top_left", "top_right", "bottom_left", "bottom_right")


def corner_pixels(width: int, height: int, inset: float = 0.5) -> list[Point]:
    """The pixel coordinates of the corners, in the order of CORNERS, `inset` pixels inside the edges."""
    return [(column, row) for row in (inset, height - inset) for column in (inset, width - inset)]


def corner_pairs(record: Record | None, x: str, y: str) -> list[Point]:
    """Two fields of each corner, in the order of CORNERS; none unless all four are there and apart."""
    if not record:
        return []
    pairs = [(record.real(f"{corner}_{x}"), record.real(f"{corner}_{y}")) for corner in CORNERS]
    whole = [(first, second) for first, second in pairs if first is not None and second is not None]
    return whole if len(set(whole)) == 4 else []


def stated_corners(record: Record | None, width: int, height: int, inset: float = 0.5) -> list[Place]:
    """A record's four corners, in the order of CORNERS; none if any is missing or impossible.

    They are `inset` pixels inside the raster's edges: pixel centres, unless it is 0.
    """
    pairs = corner_pairs(record, "longitude", "latitude")
    if min(width, height) < 2 or any(abs(lat) > 90 or abs(lon) > 360 for lon, lat in pairs):
        return []
    return [Place(*pixel, *pair) for pixel, pair in zip(corner_pixels(width, height, inset), pairs)]


def exact_grid(crs: str, pixels: Sequence[Point], points: Sequence[Point]) -> Grid | None:
    """The affine transform, if one meets every point within the tolerance."""
    if not all(abs(value) < 1e9 for point in points for value in point):
        return None
    grid = fit_grid(crs, pixels, points)
    return grid if grid.miss(pixels, points) <= TOLERANCE else None


def grid_from_corners(
    crs: str, points: Sequence[Point], size: tuple[int, int], spacing: float | None
) -> Grid | None:
    """The grid through the corners' eastings and northings, if one fits.

    The corners are pixel centres, unless the stated spacing shows them to be outer corners.
    """
    width, height = size
    span = math.dist(points[0], points[1]) / spacing if spacing else 0.0
    are_outer_corners = abs(span - width) < TOLERANCE
    return exact_grid(crs, corner_pixels(width, height, inset=0.0 if are_outer_corners else 0.5), points)
