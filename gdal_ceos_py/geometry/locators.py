"""Locators: mappings from pixel coordinates to longitude and latitude, in degrees.

The first pixel's centre is (0.5, 0.5).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Callable, NamedTuple

from .arithmetic import Real, Vector, blend, cross, dot, horner, lagrange_weights, minus
from .earth import LonLat, lonlat_of_normal, normal, to_xyz, wrap

# Column -> (longitude, latitude), within one row.
Line = Callable[[Real], LonLat]
# terms[i][j] multiplies x**i * y**j.
Terms = Sequence[Sequence[float]]


class Place(NamedTuple):
    """Pixel coordinates, and where they lie in degrees."""

    column: float
    row: float
    lon: float
    lat: float

    @property
    def pixel(self) -> tuple[float, float]:
        return self.column, self.row

    @property
    def lonlat(self) -> tuple[float, float]:
        return self.lon, self.lat


class Locator(ABC):
    """A mapping from pixel coordinates to longitude and latitude. It takes floats or numpy arrays."""

    @abstractmethod
    def along(self, row: Real) -> Line:
        """The mapping of one row. Its columns share most of the work, so grids are made row by row."""

    def lonlat(self, column: Real, row: Real) -> LonLat:
        return self.along(row)(column)

    def offset(self, column: Real, row: Real, target: LonLat) -> tuple[Real, Real]:
        """How many columns and rows lie between a pixel and a place near it."""
        line = self.along(row)
        here = to_xyz(*line(column))
        across = minus(to_xyz(*line(column + 0.01)), here)
        down = minus(to_xyz(*self.lonlat(column, row + 0.01)), here)
        miss, up = minus(to_xyz(*target), here), cross(across, down)
        area = dot(up, up) * 100
        return dot(cross(miss, down), up) / area, dot(cross(across, miss), up) / area

    def miss(self, places: Iterable[Place]) -> float:
        """The largest disagreement with `places`, in pixels."""
        return max(abs(complex(*self.offset(place.column, place.row, place.lonlat))) for place in places)

    def places(self, columns: Sequence[float], rows: Sequence[float]) -> list[Place]:
        """Every combination of `columns` and `rows`, located, row by row."""
        lines = ((row, self.along(row)) for row in rows)
        return [Place(column, row, *line(column)) for row, line in lines for column in columns]


def cubic_terms(c: Sequence[float]) -> Terms:
    """The terms of a cubic, from ALOS's order: 1, x, y, xy, x², y², x²y, xy², x³, y³."""
    return (c[0], c[2], c[5], c[9]), (c[1], c[3], c[7]), (c[4], c[6]), (c[8],)


def quartic_terms(c: Sequence[float]) -> Terms:
    """The terms from JAXA's 25, which run from x⁴y⁴ down to 1, with the power of y varying fastest."""
    return [c[start : start + 5][::-1] for start in range(20, -1, -5)]


def evaluate(terms: Terms, x: Real, y: Real) -> Real:
    return horner([horner(by_y, y) for by_y in terms], x)


class Polynomial(Locator):
    """A locator by two polynomials in the columns (x) and rows (y) from the pixel coordinates `origin`."""

    def __init__(self, lon: Terms, lat: Terms, origin: tuple[float, float]) -> None:
        self._terms, self._origin = (lon, lat), origin

    def along(self, row: Real) -> Line:
        x0, y0 = self._origin
        lon, lat = ([horner(by_y, row - y0) for by_y in terms] for terms in self._terms)
        return lambda column: (horner(lon, column - x0), horner(lat, column - x0))


class Shifted(Locator):
    """Another locator, for a raster that has `columns` more columns on its left."""

    def __init__(self, inner: Locator, columns: float) -> None:
        self._inner, self._columns = inner, columns

    def along(self, row: Real) -> Line:
        line = self._inner.along(row)
        return lambda column: line(column - self._columns)


class Strips(Locator):
    """Locators side by side, as for PRISM's CCDs. Each but the first takes over at a seam's column."""

    def __init__(self, strips: Sequence[Locator], seams: Sequence[float]) -> None:
        self.strips, self.seams = strips, seams

    def along(self, row: Real) -> Line:
        first, *others = (strip.along(row) for strip in self.strips)

        def line(column: Real) -> LonLat:
            lon, lat = first(column)
            for seam, other in zip(self.seams, others):
                next_lon, next_lat = other(column)
                beyond = column >= seam
                lon, lat = lon + beyond * wrap(next_lon - lon), lat + beyond * (next_lat - lat)
            return lon, lat

        return line


class Lattice(Locator):
    """The smoothest locator through stated places, which fill a few rows and columns.

    `shape`, where known, supplies the curvature between them. Failing that, `ground` may turn a column into
    something proportional to distance on the ground.
    """

    def __init__(
        self,
        places: Sequence[Place],
        shape: Locator | None = None,
        ground: Callable[[Real], Real] = lambda column: column,
    ) -> None:
        self._shape, self._ground = shape, ground
        columns = sorted({place.column for place in places})
        self._columns = [ground(column) for column in columns]
        self._rows = sorted({place.row for place in places})
        residuals = {place.pixel: self._residual(place) for place in places}
        self._by_column = [[residuals[column, row] for row in self._rows] for column in columns]

    def _residual(self, place: Place) -> Vector:
        """The place's normal, less the one that `shape` gives for its pixel."""
        up = normal(place.lon, place.lat)
        return minus(up, normal(*self._shape.lonlat(*place.pixel))) if self._shape else up

    def along(self, row: Real) -> Line:
        weights = lagrange_weights(self._rows, row)
        nodes = [blend(weights, column) for column in self._by_column]
        shape = self._shape.along(row) if self._shape else None

        def line(column: Real) -> LonLat:
            up = blend(lagrange_weights(self._columns, self._ground(column)), nodes)
            return lonlat_of_normal(blend((1, 1), (up, normal(*shape(column)))) if shape else up)

        return line
