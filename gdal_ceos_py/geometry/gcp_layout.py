"""Where to sample a swath so that GDAL's interpolation between the samples stays within 0.1 pixel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable, NamedTuple

from .coordinates import Point

# The constants below were tuned on simulated swaths of real size; benchmarks/accuracy.py measures the result.
# Cell size squared times curvature, in pixels, at which a thin-plate spline errs by about 0.06 pixel.
_SPLINE_BUDGET = 30.0
# With few cells the error is higher than the budget predicts.
_SPARE_CELLS = 2
_MOST_GCPS = 1800
# A spline flattens towards its edge, so the GCPs there come in rings: (cells from the edge, points per cell).
_RINGS = ((0.0, 4), (1 / 16, 4), (1 / 4, 2))
_CORNER = (0.0, 1 / 16, 1 / 8, 1 / 4)
_BILINEAR_ERROR = 0.02
_MOST_NODES = 400


class Curvature(NamedTuple):
    """How far a swath's mapping is from affine: its second derivatives, in pixels per pixel squared."""

    across: float
    down: float
    mixed: float
    # The length of a column step over that of a row step, in the map's own units.
    aspect: float
    # One over the sine of the angle between them.
    skew: float


def curvature(to_map: Callable[[Sequence[Point]], list[Point]], width: int, height: int) -> Curvature:
    """The largest curvature near the corners, where a swath has most."""
    dx, dy = width / 16, height / 16
    stencil = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    corners = [(column, row) for column in (dx, width - dx) for row in (dy, height - dy)]
    points = iter(to_map([(column + i * dx, row + j * dy) for column, row in corners for i, j in stencil]))
    found = []
    for _ in corners:
        z = {step: complex(*next(points)) for step in stencil}
        right, below = (z[1, 0] - z[-1, 0]) / (2 * dx), (z[0, 1] - z[0, -1]) / (2 * dy)
        area = abs((right.conjugate() * below).imag)
        bends = (
            (z[1, 0] + z[-1, 0] - 2 * z[0, 0]) / dx**2,
            (z[0, 1] + z[0, -1] - 2 * z[0, 0]) / dy**2,
            (z[1, 1] + z[-1, -1] - z[1, -1] - z[-1, 1]) / (4 * dx * dy),
        )
        sizes = [
            math.hypot((bend * below.conjugate()).imag, (bend * right.conjugate()).imag) for bend in bends
        ]
        found.append((*(size / area for size in sizes), abs(right) / abs(below), abs(right * below) / area))
    return Curvature(*(max(values) for values in zip(*found)))


def gcp_layout(bend: Curvature, width: int, height: int, coarser: float = 1.0) -> dict[float, list[float]]:
    """The columns to sample in each row, all of them pixel centres.

    `coarser` multiplies the error that is allowed.
    """
    density = math.sqrt(max(bend.across, bend.down, bend.mixed) * bend.skew / (_SPLINE_BUDGET * coarser))
    # GDAL fits the inverse spline in map units, where the cells have another shape.
    across = width * density * max(1.0, bend.aspect) ** 0.25
    down = height * density * max(1.0, 1 / bend.aspect) ** 0.6
    while True:
        nx, ny = math.ceil(across + _SPARE_CELLS), math.ceil(down + _SPARE_CELLS)
        if nx * ny + 21 * (nx + ny) <= _MOST_GCPS:
            break
        across, down = across * 0.95, down * 0.95

    def both_ends(depths: tuple[float, ...], cells: int) -> list[float]:
        return [end for depth in depths for end in (depth / cells, 1 - depth / cells)]

    def steps(count: int) -> list[float]:
        return [index / count for index in range(count + 1)]

    blocks = [(steps(nx), steps(ny)), (both_ends(_CORNER, nx), both_ends(_CORNER, ny))]
    for depth, per_cell in _RINGS:
        blocks += [
            (both_ends((depth,), nx), steps(ny * per_cell)),
            (steps(nx * per_cell), both_ends((depth,), ny)),
        ]
    layout: dict[float, set[float]] = {}
    for xs, ys in blocks:
        columns = [_centre(x, width) for x in xs]
        for y in ys:
            layout.setdefault(_centre(y, height), set()).update(columns)
    return {row: sorted(layout[row]) for row in sorted(layout)}


def _centre(fraction: float, size: int) -> float:
    # One row or column has a single centre, and points on a line fix no plane.
    return round(fraction * (size - 1) + 1e-6) + 0.5 if size > 1 else float(round(fraction))


def bilinear_cells(bend: Curvature, width: int, height: int) -> tuple[int, int]:
    """How many cells across and down make bilinear interpolation exact enough."""
    across, down = (
        max(8, size * math.sqrt(max(value, bend.mixed) / (8 * _BILINEAR_ERROR)))
        for size, value in ((width, bend.across), (height, bend.down))
    )
    # GDAL 3.6 fails to invert the arrays here and there if their cells are long and thin.
    shape = width * bend.aspect / height
    across, down = max(across, down * shape / 2), max(down, across / shape / 2)
    return min(math.ceil(across), _MOST_NODES, width), min(math.ceil(down), _MOST_NODES, height)
