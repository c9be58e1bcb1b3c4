"""Positions that a leader states, and the checks that every map of pixels must pass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable, TypeVar

from ...geometry.affine_grid import Grid, fit_grid
from ...geometry.arithmetic import cross, dot, length, minus, spread
from ...geometry.coordinates import Point
from ...geometry.earth import to_xyz
from ...geometry.georeference import TOLERANCE
from ...geometry.locators import Locator, Place
from ...volume.records import Record

CORNERS = ("top_left", "top_right", "bottom_left", "bottom_right")
# What arithmetic on a damaged field can raise. A root of a negative number comes out complex.
BAD_NUMBERS = (ArithmeticError, ValueError, TypeError)
_L = TypeVar("_L", bound=Locator)


def corner_pixels(width: int, height: int, inset: float = 0.5) -> list[Point]:
    return [(column, row) for row in (inset, height - inset) for column in (inset, width - inset)]


def corner_pairs(record: Record | None, x: str, y: str) -> list[Point]:
    """Two fields of each corner, in the order of CORNERS; none unless all four are there and apart."""
    pairs = (
        [(record.real(f"{corner}_{x}"), record.real(f"{corner}_{y}")) for corner in CORNERS] if record else []
    )
    whole = [(first, second) for first, second in pairs if first is not None and second is not None]
    return whole if len(set(whole)) == 4 else []


def stated_corners(record: Record | None, width: int, height: int, inset: float = 0.5) -> list[Place]:
    """The corners are `inset` pixels inside the raster's edges: pixel centres, unless it is 0."""
    pairs = corner_pairs(record, "longitude", "latitude")
    if min(width, height) < 2 or any(abs(lat) > 90 or abs(lon) > 360 for lon, lat in pairs):
        return []
    return [Place(*pixel, *pair) for pixel, pair in zip(corner_pixels(width, height, inset), pairs)]


def usable(build: Callable[[], _L | None], width: int, height: int) -> _L | None:
    """The map, if it can be built and lays the raster on the Earth unfolded, with pixels of a sane size."""
    try:
        locator = build()
        if locator is None:
            return None
        places = locator.places(spread(0, width, 3), spread(0, height, 3))
        if not all(abs(place.lat) <= 90 and abs(place.lon) <= 720 for place in places):
            return None
        xyz = [to_xyz(*place[2:]) for place in places]
        cells = [(minus(xyz[at + 1], xyz[at]), minus(xyz[at + 3], xyz[at])) for at in (0, 1, 3, 4)]
        areas = [dot(cross(*cell), xyz[4]) / length(xyz[4]) * 4 / (width * height) for cell in cells]
        sane = all(1e-3 < abs(area) < 1e9 and 0.2 < area / areas[0] < 5 for area in areas)
    except BAD_NUMBERS:
        return None
    return locator if sane else None


def miss(locator: Locator, places: Sequence[Place]) -> float:
    """The largest disagreement in pixels; zero when there is nothing to disagree with."""
    try:
        return locator.miss(places) if places else 0.0
    except BAD_NUMBERS:
        return math.inf


def exact_grid(crs: str, pixels: Sequence[Point], points: Sequence[Point]) -> Grid | None:
    """The affine transform, if one meets every point within the tolerance."""
    if not all(abs(value) < 1e9 for point in points for value in point):
        return None
    grid = fit_grid(crs, pixels, points)
    return grid if grid.miss(pixels, points) <= TOLERANCE else None


def grid_from_corners(
    crs: str, points: Sequence[Point], size: tuple[int, int], spacing: float | None
) -> Grid | None:
    """The corners are pixel centres, unless the stated spacing shows them to be outer corners."""
    span = math.dist(points[0], points[1]) / spacing if spacing else 0.0
    return exact_grid(
        crs, corner_pixels(*size, inset=0.0 if abs(span - size[0]) < TOLERANCE else 0.5), points
    )
