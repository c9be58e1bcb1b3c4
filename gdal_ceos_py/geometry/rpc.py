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
_HEIGHT_TERMS = [index for index, (_, _, height_power) in enumerate(_POWERS) if height_power]
# Keeps a denominator near 1 where the numerator can do the work alone.
_DAMPING = 1e-6
LAND_HEIGHTS = (-500.0, 9000.0)


class Tie(NamedTuple):
    """A tie point: pixel coordinates, and their position in degrees and metres above the ellipsoid."""

    column: float
    row: float
    lon: float
    lat: float
    height: float


class Scaling(NamedTuple):
    """The offset and scale that bring one coordinate to about -1 to 1."""

    offset: float
    scale: float

    def normalized(self, value: float) -> float:
        return (value - self.offset) / self.scale


class Scalings(NamedTuple):
    """The scaling of each coordinate of a tie point."""

    column: Scaling
    row: Scaling
    lon: Scaling
    lat: Scaling
    height: Scaling

    def terms(self, lon: float, lat: float, height: float) -> list[float]:
        """The 20 products of powers of a normalized position, in RPC00B order."""
        x = self.lon.normalized(wrap(lon, self.lon.offset))
        y, z = self.lat.normalized(lat), self.height.normalized(height)
        return [x**i * y**j * z**k for i, j, k in _POWERS]


class Ratio(NamedTuple):
    """A ratio of two cubics, each as 20 coefficients in RPC00B order."""

    numerator: Sequence[float]
    denominator: Sequence[float]


class Rpc(NamedTuple):
    """A rational polynomial model from longitude, latitude and height to pixel coordinates."""

    scalings: Scalings
    column: Ratio
    row: Ratio

    def pixel(self, lon: float, lat: float, height: float) -> list[float]:
        """[column, row], where the first pixel's centre is (0.5, 0.5)."""
        terms = self.scalings.terms(lon, lat, height)
        return [
            scaling.offset + scaling.scale * dot(ratio.numerator, terms) / dot(ratio.denominator, terms)
            for scaling, ratio in ((self.scalings.column, self.column), (self.scalings.row, self.row))
        ]

    def miss(self, ties: Sequence[Tie]) -> float:
        """The largest error at `ties`, in pixels."""
        return max(math.dist(self.pixel(tie.lon, tie.lat, tie.height), (tie.column, tie.row)) for tie in ties)

    def items(self) -> dict[str, str]:
        """GDAL's RPC metadata domain."""
        items = {}
        for name, (offset, scale) in zip(("SAMP", "LINE", "LONG", "LAT", "HEIGHT"), self.scalings):
            # An RPC puts the first pixel's centre at 0.
            items[f"{name}_OFF"] = repr(offset - 0.5 if name in ("SAMP", "LINE") else offset)
            items[f"{name}_SCALE"] = repr(scale)
        for name, ratio in (("SAMP", self.column), ("LINE", self.row)):
            items[f"{name}_NUM_COEFF"] = " ".join(map(repr, ratio.numerator))
            items[f"{name}_DEN_COEFF"] = " ".join(map(repr, ratio.denominator))
        return items


def tie_grid(
    locate: Callable[[float, float, float], LonLat],
    width: int,
    height: int,
    count: int,
    heights: Sequence[float],
) -> list[Tie]:
    """`count` by `count` tie points from edge to edge of the raster, at each of `heights` in metres."""
    return [
        Tie(column, row, *locate(column, row, level), level)
        for level in heights
        for row in spread(0, height, count)
        for column in spread(0, width, count)
    ]


def fit_rpc(ties: Sequence[Tie], rational: bool, ground: float) -> Rpc:
    """Fit cubics, or if `rational` ratios of cubics. `ground` is the scene's height in metres.

    Ties at a single height give a model that ignores height.
    """
    ties = [tie._replace(lon=wrap(tie.lon, ties[0].lon)) for tie in ties]
    lon = _scaling([tie.lon for tie in ties])
    scalings = Scalings(
        column=_scaling([tie.column for tie in ties]),
        row=_scaling([tie.row for tie in ties]),
        lon=lon._replace(offset=wrap(lon.offset)),
        lat=_scaling([tie.lat for tie in ties]),
        # With no DEM, QGIS takes the height offset for the ground's height.
        height=Scaling(ground, max(abs(tie.height - ground) for tie in ties) or 1.0),
    )
    terms = list(zip(*(scalings.terms(tie.lon, tie.lat, tie.height) for tie in ties)))
    columns = [scalings.column.normalized(tie.column) for tie in ties]
    rows = [scalings.row.normalized(tie.row) for tie in ties]
    return Rpc(scalings, _fit_ratio(terms, columns, rational), _fit_ratio(terms, rows, rational))


def with_height_terms(flat: Rpc, ties: Sequence[Tie]) -> Rpc:
    """Add the terms in height to cubics that ignore it. At their own height the result is the same model."""
    ground = flat.scalings.height.offset
    scalings = flat.scalings._replace(height=Scaling(ground, max(abs(tie.height - ground) for tie in ties)))
    terms = [scalings.terms(tie.lon, tie.lat, tie.height) for tie in ties]
    design = [[at_tie[index] for at_tie in terms] for index in _HEIGHT_TERMS]

    def extended(ratio: Ratio, scaling: Scaling, pixels: Sequence[float]) -> Ratio:
        left_over = [scaling.normalized(pixel) - dot(ratio.numerator, at) for pixel, at in zip(pixels, terms)]
        added = dict(zip(_HEIGHT_TERMS, least_squares(design, left_over)))
        return ratio._replace(numerator=[added.get(index, own) for index, own in enumerate(ratio.numerator)])

    return Rpc(
        scalings,
        extended(flat.column, scalings.column, [tie.column for tie in ties]),
        extended(flat.row, scalings.row, [tie.row for tie in ties]),
    )


def _scaling(values: Sequence[float]) -> Scaling:
    low, high = min(values), max(values)
    return Scaling((low + high) / 2, (high - low) / 2 or 1.0)


def _fit_ratio(terms: Sequence[Sequence[float]], target: list[float], rational: bool) -> Ratio:
    """Fit one pixel coordinate. `terms[i][j]` is term i at tie j, and `target[j]` is the coordinate there."""
    in_numerator = [index for index, values in enumerate(terms) if any(values)]
    # The denominator's constant term is 1.
    in_denominator = in_numerator[1:] if rational else []
    padding = [0.0] * len(in_denominator)
    design = [[*terms[index], *padding] for index in in_numerator]
    for index in in_denominator:
        damping = [_DAMPING * (other == index) for other in in_denominator]
        design.append([-value * term for value, term in zip(target, terms[index])] + damping)
    solution = least_squares(design, target + padding)
    numerator = dict(zip(in_numerator, solution))
    denominator = {0: 1.0, **dict(zip(in_denominator, solution[len(in_numerator) :]))}
    indices = range(len(_POWERS))
    return Ratio([numerator.get(i, 0.0) for i in indices], [denominator.get(i, 0.0) for i in indices])
