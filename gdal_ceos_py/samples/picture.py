"""Paints an island on the ground and turns it into stored pixels, a few rows at a time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .keplerian_orbit import cartesian, dot, norm, vertical
from .noise import uniform
from .options import Options, Surface
from .projected_grid import MapGrid
from .record_builder import Array
from .sensors import Geometry, Swath

SEA, LOWLAND, HIGHLAND, BEACH, MARK = TONES = (0.0, 0.35, 0.6, 0.75, 1.0)
_CELLS = 600
_TEXTURE_ROWS = 251


def island(options: Options, geometry: Geometry, shape: tuple[int, int]) -> Surface:
    """An island that fits the image, with an arrow that points north and, east of that, a letter F."""
    if options.ground:
        return options.ground
    rows, cols = shape
    sides = cartesian(*geometry.lonlat(np.array([0, 2, 1, 1]) * cols / 2, np.array([1, 1, 0, 2]) * rows / 2))
    across, along = norm(sides[0] - sides[1]), norm(sides[2] - sides[3])
    radius = round(0.36 * float(max(min(across, along), max(across, along) / 4)), 1)
    lon0, lat0 = options.centre
    origin, east, north = cartesian(lon0, lat0), vertical(lon0 + 90, 0), vertical(lon0, lat0 + 90)

    def brightness(lon: Array, lat: Array) -> Array:
        offset = (cartesian(lon, lat) - origin) / radius
        x, y = dot(offset, east), dot(offset, north)

        def box(west: float, south: float, width: float, height: float) -> Array:
            return np.asarray((x > west) & (x < west + width) & (y > south) & (y < south + height))

        angle = np.arctan2(y, x)
        inland = 1 + 0.09 * np.sin(3 * angle + 1) + 0.06 * np.sin(5 * angle) + 0.03 * np.sin(11 * angle)
        inland = inland - np.hypot(x, y)
        hills = (1 + np.sin(5 * x + 2 * np.sin(3 * y)) * np.cos(4 * y + x)) / 2
        arrow = box(-0.42, -0.55, 0.16, 0.75) | (y > 0.15) & (abs(x + 0.34) < 0.6 * (0.6 - y))
        letter = box(0.08, -0.5, 0.16, 1.0) | box(0.08, 0.33, 0.52, 0.17) | box(0.08, -0.06, 0.4, 0.17)
        return np.select(
            [arrow | letter, inland > 0.07, inland > 0],
            [MARK, LOWLAND + (HIGHLAND - LOWLAND) * hills, BEACH],
            SEA + 0.12 * np.exp(4 * np.minimum(inland, 0)),
        )

    return brightness


class Storage(NamedTuple):
    """How a signal is rounded into a file."""

    dtype: str
    parts: int = 1  # 2 for I and Q.
    bits: int = 0  # Of raw echoes, which swing around mid-scale.

    @property
    def bias(self) -> float:
        return ((1 << self.bits) - 1) / 2

    @property
    def size(self) -> int:
        return np.dtype(self.dtype).itemsize * self.parts

    @property
    def oscillates(self) -> bool:
        return self.parts == 2 or self.bits > 0

    def encode(self, signal: Array) -> Array:
        # Amplitudes round up, so that zero is left for no data.
        if self.oscillates:
            signal += self.bias - 0.5
        np.ceil(signal, out=signal)
        if np.dtype(self.dtype).kind != "f":
            limits = np.iinfo(np.dtype(self.dtype))
            np.clip(signal, limits.min, 2 * self.bias or limits.max, out=signal)
        return signal.astype(self.dtype)

    def decode(self, stored: Array) -> Array:
        """As a reader gives it."""
        if not self.oscillates:
            return stored[..., 0].astype(stored.dtype.newbyteorder("="))
        signal = stored.astype(np.float32) - np.float32(self.bias)
        return np.asarray((signal.view(np.complex64) if self.parts == 2 else signal)[..., 0])


class Picture:
    """What a sensor sees of the ground, on cells of one or more pixels."""

    def __init__(
        self, options: Options, geometry: Geometry, shape: tuple[int, int], ground: Surface | None = None
    ):
        self.options, self.geometry, self.shape = options, geometry, shape
        self.ground = ground or island(options, geometry, shape)
        down = -(-shape[0] // _CELLS)
        self.step = down, -(-shape[1] * max(shape[0] // down, _CELLS // 4) // _CELLS**2)

    @cached_property
    def cells(self) -> Array:
        """Brightness, or NaN where there is no data."""
        (rows, cols), (down, across) = self.shape, self.step
        row, col = np.arange(0, rows, down)[:, None] + down / 2, np.arange(0, cols, across) + across / 2
        lon, lat = self.geometry.lonlat(col, row)
        if self.options.terrain:
            height = np.zeros_like(lon)
            for _ in range(30):
                miss = self.options.terrain(lon, lat) - height
                if abs(miss).max() < 0.05:
                    break
                height = height + 0.7 * miss
                lon, lat = self.geometry.lonlat(col, row, height)
        cells = np.broadcast_to(self.ground(lon, lat), lon.shape)
        if isinstance(self.geometry, MapGrid):
            return np.where(self.geometry.observed(col, row), cells, np.nan)
        return cells

    @cached_property
    def spots(self) -> list[tuple[float, float]]:
        """The targets' columns and rows."""
        if not isinstance(self.geometry, (Swath, MapGrid)):
            return []
        places = [self.geometry.simulate(*target) for target in self.options.targets]
        return [(float(col), float(row)) for col, row in places]


class Raster:
    """One band. `amplitude` turns brightness, and the column, into the signal's root mean square."""

    def __init__(
        self,
        picture: Picture,
        storage: Storage,
        amplitude: Callable[[Array, Array], Array],
        grain: float,
        seed: int,
    ) -> None:
        self.shape, self.storage, self.sparse = picture.shape, storage, picture.options.sparse
        self._picture, self._amplitude, self._seed = picture, amplitude, seed
        self._grain = grain if picture.options.speckle else 0.0

    def stored(self, rows: Array, start: int = 0, stop: int | None = None) -> Array:
        """Rows x columns x parts."""
        cols = np.arange(self.shape[1])[start:stop]
        if self.sparse:
            return np.zeros((len(rows), len(cols), self.storage.parts), self.storage.dtype)
        down, across = self._picture.step
        cells, which = np.unique(rows // down, return_inverse=True)
        level = self._levels[cells].take(cols // across, axis=1)[which]
        for col, row in self._picture.spots:
            near = abs(rows - row) < 6
            squared = (cols + 0.5 - col) ** 2 + (rows[near, None] + 0.5 - row) ** 2
            level[near] += self._amplitude(np.array(MARK), np.array(col)) * np.exp(-squared / 2)
        signal = self._texture[rows % _TEXTURE_ROWS, start:stop]
        signal *= level[..., None]
        return self.storage.encode(signal)

    def pixels(self) -> Array:
        return self.storage.decode(self.stored(np.arange(self.shape[0])))

    @cached_property
    def _levels(self) -> Array:
        cells, across = self._picture.cells, self._picture.step[1]
        levels = self._amplitude(cells, (np.arange(cells.shape[1]) + 0.5) * across)
        return np.asarray(np.nan_to_num(levels), np.float32)

    @cached_property
    def _texture(self) -> Array:
        index = np.arange(min(self.shape[0], _TEXTURE_ROWS) * self.shape[1]).reshape(-1, self.shape[1], 1)
        texture = 1 + self._grain * (uniform(index, 2 * self._seed) * 2 - 1)
        if self.storage.oscillates:
            phase = 2 * np.pi * uniform(index, 2 * self._seed + 1)
            texture = texture * np.concatenate([np.cos(phase), np.sin(phase)][: self.storage.parts], -1)
        return np.asarray(texture, np.float32)


def tone(brightness: Array, values: ArrayLike) -> Array:
    """A band's response, given its value at each of TONES."""
    return np.asarray(np.interp(brightness, TONES, np.asarray(values, float)))
