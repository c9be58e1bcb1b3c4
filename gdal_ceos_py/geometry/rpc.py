"""Rational polynomial coefficients, as GDAL's RPC domain holds them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable, NamedTuple

from .arithmetic import dot, least_squares, spread
from .earth import LonLat, wrap

# Powers of longitude, latitude and height, in RPC00B order.
_POWERS = [
    tuple(map(int, powers))
    for powers in "000 100 010 001 110 101 011 200 020 002 111 300 120 102 210 030 012 201 021 003".split()  # noqa: SIM905
]
# Keeps a denominator near 1 where the numerator can do the work alone.
_DAMPING = 1e-6
LAND_HEIGHTS = (-500.0, 9000.0)


class Tie(NamedTuple):
    column: float
    row: float
    lon: float
    lat: float
    height: float


class Rpc(NamedTuple):
    # (offset, scale) for each field of a Tie.
    ranges: Sequence[tuple[float, float]]
    # (numerator, denominator) for the column and for the row.
    ratios: Sequence[tuple[Sequence[float], Sequence[float]]]

    def pixel(self, lon: float, lat: float, height: float) -> list[float]:
        terms = _terms(self.ranges, lon, lat, height)
        return [
            offset + scale * dot(above, terms) / dot(below, terms)
            for (offset, scale), (above, below) in zip(self.ranges, self.ratios)
        ]

    def miss(self, ties: Sequence[Tie]) -> float:
        return max(math.dist(self.pixel(*tie[2:]), tie[:2]) for tie in ties)

    def items(self) -> dict[str, str]:
        items = {}
        for name, (offset, scale) in zip(("SAMP", "LINE", "LONG", "LAT", "HEIGHT"), self.ranges):
            # An RPC puts the first pixel's centre at 0.
            items[f"{name}_OFF"] = repr(offset - 0.5 if name in ("SAMP", "LINE") else offset)
            items[f"{name}_SCALE"] = repr(scale)
        for name, ratio in zip(("SAMP", "LINE"), self.ratios):
            for part, coefficients in zip(("NUM", "DEN"), ratio):
                items[f"{name}_{part}_COEFF"] = " ".join(map(repr, coefficients))
        return items


def _terms(ranges: Sequence[tuple[float, float]], lon: float, lat: float, height: float) -> list[float]:
    values = wrap(lon, ranges[2][0]), lat, height
    x, y, z = ((value - offset) / scale for value, (offset, scale) in zip(values, ranges[2:]))
    return [x**i * y**j * z**k for i, j, k in _POWERS]


def tie_grid(
    locate: Callable[[float, float, float], LonLat],
    width: int,
    height: int,
    count: int,
    heights: Sequence[float],
) -> list[Tie]:
    return [
        Tie(column, row, *locate(column, row, level), level)
        for level in heights
        for row in spread(0, height, count)
        for column in spread(0, width, count)
    ]


def fit_rpc(ties: Sequence[Tie], rational: bool, ground: float) -> Rpc:
    """Fit cubics, or ratios of cubics. Ties at a single height give a model that ignores height."""
    ties = [tie._replace(lon=wrap(tie.lon, ties[0].lon)) for tie in ties]
    ranges = [((min(axis) + max(axis)) / 2, (max(axis) - min(axis)) / 2 or 1.0) for axis in zip(*ties)]
    ranges[2] = wrap(ranges[2][0]), ranges[2][1]
    # With no DEM, QGIS takes the height offset for the ground's height.
    ranges[4] = ground, max(abs(tie.height - ground) for tie in ties) or 1.0
    columns = list(zip(*(_terms(ranges, *tie[2:]) for tie in ties)))
    used = [index for index, column in enumerate(columns) if any(column)]
    below = used[1:] if rational else []
    ratios = []
    for axis, (offset, scale) in enumerate(ranges[:2]):
        target = [(tie[axis] - offset) / scale for tie in ties]
        padding = [0.0] * len(below)
        design = [[*columns[index], *padding] for index in used]
        for index in below:
            damping = [_DAMPING * (other == index) for other in below]
            design.append([-value * term for value, term in zip(target, columns[index])] + damping)
        solution = least_squares(design, target + padding)
        numerator, denominator = (
            dict(zip(used, solution)),
            {0: 1.0, **dict(zip(below, solution[len(used) :]))},
        )
        ratios.append(
            ([numerator.get(i, 0.0) for i in range(20)], [denominator.get(i, 0.0) for i in range(20)])
        )
    return Rpc(ranges, ratios)
