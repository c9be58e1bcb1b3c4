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
    """A map grid: a CRS, as WKT or "EPSG:n", and GDAL's geotransform from pixel coordinates to it."""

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
    middle_column, middle_row = ((min(axis) + max(axis)) / 2 for axis in (columns, rows))
    half_width, half_height = ((max(axis) - min(axis)) / 2 for axis in (columns, rows))
    design = [
        [1.0] * len(pixels),
        [column - middle_column for column in columns],
        [row - middle_row for row in rows],
    ]
    # From the middle: easting = x + a * column + b * row, and northing = y + c * column + d * row.
    (x, a, b), (y, c, d) = (least_squares(design, axis) for axis in zip(*points))
    slack = _SNAP * math.hypot(a, c)

    def rounded(step: float, pixel_count: float) -> float:
        return round(step, 3) if abs(step - round(step, 3)) * pixel_count < slack else step

    is_north_up = abs(b) * half_height < slack and abs(c) * half_width < slack
    if is_north_up:
        b = c = 0.0
        a, d = rounded(a, half_width), rounded(d, half_height)
    corner_x = x - a * middle_column - b * middle_row
    corner_y = y - c * middle_column - d * middle_row
    return Grid(crs, (corner_x, a, b, corner_y, c, d))
