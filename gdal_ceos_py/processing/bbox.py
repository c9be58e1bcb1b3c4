"""The box of `--bbox`, and the part of a raster that an area covers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError
from ..geometry.earth import wrap
from .footprint import Array, outline, unwrap_ring
from .input_product import InputProduct

_OUTLINE_POINTS = 64
_LATTICE_POINTS = 33
# In pixels. Keeps rounding from adding a row to a box that ends on a pixel's edge.
_SLACK = 1e-3


class OutsideBox(CeosError):
    """A product has no pixel in the box."""

    def __init__(self, path: str) -> None:
        super().__init__(f"{path}: lies outside --bbox")


class Window(NamedTuple):
    """Some rows and columns of a raster."""

    rows: range
    columns: range

    @classmethod
    def whole(cls, product: InputProduct) -> Window:
        rows, columns = product.shape
        return cls(range(rows), range(columns))


class Bbox(NamedTuple):
    """A box in degrees. Across 180 degrees, `east` is less than `west`, or else greater than 180."""

    west: float
    south: float
    east: float
    north: float

    @property
    def width(self) -> float:
        return self.east - self.west + 360 * (self.east < self.west)

    def holds(self, lon: Array, lat: Array) -> NDArray[np.bool_]:
        return ((lon - self.west) % 360 <= self.width) & (lat >= self.south) & (lat <= self.north)

    def points_over(self, product: InputProduct, heights: tuple[float, ...]) -> tuple[Array, Array]:
        """A lattice of longitudes and latitudes over the box, less what is beyond the scene's own bounds.

        `heights` are the least and the greatest at which the ground may lie, or just one.
        """
        rings = [outline(product, _OUTLINE_POINTS, height) for height in heights]
        scene = _bounds(rings)
        # The scene's longitudes are counted eastwards from the box's western edge, and may enter it twice.
        start = (scene.west - self.west) % 360
        spans = [(max(west, 0), min(west + scene.width, self.width)) for west in (start - 360, start)]
        spans = [(west, east) for west, east in spans if west < east]
        south, north = max(self.south, scene.south), min(self.north, scene.north)
        if not spans or south >= north:
            raise OutsideBox(product.path)
        longitudes = np.concatenate([np.linspace(west, east, _LATTICE_POINTS) for west, east in spans])
        lattice = np.meshgrid(wrap(self.west + longitudes), np.linspace(south, north, _LATTICE_POINTS))
        lon, lat = (axis.ravel() for axis in lattice)
        holds_an_edge = any(self.holds(*ring).any() for ring in rings)
        if not holds_an_edge and not _sees_any(product, lon, lat, heights):
            raise OutsideBox(product.path)
        return lon, lat

    def window(self, product: InputProduct) -> Window:
        """The fewest rows and columns that hold the box."""
        heights = (product.surface_height,)
        window = window_around(product, *self.points_over(product, heights), heights)
        if window is None:
            raise OutsideBox(product.path)
        return window


def _bounds(rings: list[tuple[Array, Array]]) -> Bbox:
    """The box around a scene's outlines."""
    lon, lat = (np.concatenate(axis) for axis in zip(*rings))
    south, north = float(lat.min()), float(lat.max())
    first_lon, _ = rings[0]
    unwrapped, turns = unwrap_ring(first_lon)
    if turns:
        return Bbox(-180, south, 180, 90) if north > 0 else Bbox(-180, -90, 180, north)
    lon = wrap(lon, (unwrapped.min() + unwrapped.max()) / 2)
    return Bbox(float(lon.min()), south, float(lon.max()), north)


def _sees_any(product: InputProduct, lon: Array, lat: Array, heights: tuple[float, ...]) -> bool:
    rows, columns = product.shape
    pixels = (product.pixel(lon, lat, height) for height in heights)
    return any(((column > 0) & (column < columns) & (row > 0) & (row < rows)).any() for column, row in pixels)


def window_around(
    product: InputProduct, lon: Array, lat: Array, heights: tuple[float, ...], margin: float = 0
) -> Window | None:
    """The rows and columns around these places, with `margin` pixels more; None if the raster has none."""
    column, row = np.concatenate([product.pixel(lon, lat, height) for height in heights], axis=1)
    found = np.isfinite(column) & np.isfinite(row)
    if not found.any():
        return None

    def span(positions: Array, size: int) -> range:
        first, last = np.floor(positions.min() - margin + _SLACK), np.ceil(positions.max() + margin - _SLACK)
        return range(max(int(first), 0), min(int(last), size))

    rows, columns = product.shape
    window = Window(span(row[found], rows), span(column[found], columns))
    return window if window.rows and window.columns else None
