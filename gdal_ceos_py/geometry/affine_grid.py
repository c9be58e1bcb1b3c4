"""Map grids: a CRS and an affine transform."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .arithmetic import Real, least_squares
from .coordinates import Geotransform, Point

# What a grid may be moved, in pixels, to make it north-up with round steps.
_SNAP = 0.01


class Grid(NamedTuple):
    crs: str
    transform: Geotransform

    def to_map(self, column: Real, row: Real) -> tuple[Real, Real]:
        x, a, b, y, c, d = self.transform
        return x + a * column + b * row, y + c * column + d * row

    def to_pixel(self, easting: Real, northing: Real) -> tuple[Real, Real]:
        x, a, b, y, c, d = self.transform
        east, north, area = easting - x, northing - y, a * d - b * c
        return (d * east - b * north) / area, (a * north - c * east) / area

    def miss(self, pixels: Sequence[Point], points: Sequence[Point]) -> float:
        """The largest distance, in pixels, between where `points` fall and where they should."""
        _, a, b, _, c, d = self.transform
        if not abs(a * d - b * c) > 1e-12:
            return math.inf
        misses = [math.dist(self.to_pixel(*point), pixel) for pixel, point in zip(pixels, points)]
        return max(misses) if all(map(math.isfinite, misses)) else math.inf


def fit_grid(crs: str, pixels: Sequence[Point], points: Sequence[Point]) -> Grid:
    """The affine transform that best carries `pixels` to `points`.

    Rounding in the stated coordinates leaves a north-up product a trace of rotation, for which
    gdalbuildvrt and gdal_translate -projwin would refuse it. Such traces are removed.
    """
    columns, rows = zip(*pixels)
    middle = [(min(axis) + max(axis)) / 2 for axis in (columns, rows)]
    reach = [(max(axis) - min(axis)) / 2 for axis in (columns, rows)]
    design = [[1.0] * len(pixels), [c - middle[0] for c in columns], [r - middle[1] for r in rows]]
    (x, a, b), (y, c, d) = (least_squares(design, axis) for axis in zip(*points))
    slack = _SNAP * math.hypot(a, c)
    if abs(b) * reach[1] < slack and abs(c) * reach[0] < slack:
        b = c = 0.0
        a, d = (
            round(step, 3) if abs(step - round(step, 3)) * r < slack else step
            for step, r in zip((a, d), reach)
        )
    return Grid(crs, (x - a * middle[0] - b * middle[1], a, b, y - c * middle[0] - d * middle[1], c, d))
