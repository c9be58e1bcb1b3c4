"""A written product, and the truth about it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS

from .keplerian_orbit import LonLat, StateVectors
from .options import Options
from .picture import Picture
from .projected_grid import MapGrid
from .record_builder import Array
from .sensors import Swath


@dataclass(frozen=True, repr=False)
class Sample:
    """Columns and rows follow GDAL: the first pixel's centre is (0.5, 0.5). Heights are ellipsoidal."""

    path: Path  # The file to open.
    leader: Path
    images: Mapping[str, Path]  # By band, or by CCD.
    scene_id: str
    orbit: StateVectors | None  # Those that the leader holds.
    _picture: Picture
    _bands: Mapping[str, Callable[[], Array]]
    line_seconds: Array | None = None  # Elapsed since `start`, by line, for swaths.
    # Optical: gain and offset, by band. JAXA SAR: factor_db, and extra_db, the -32 of some L1.1.
    # ESA: k. RADARSAT-1: gains, by column, and offset.
    calibration: Mapping[str, Any] = field(default_factory=dict)
    parts: Mapping[str, Sample] = field(default_factory=dict)  # CCD1 to CCD8, or SCAN1 to SCAN5.
    _projected: Swath | None = None  # The swath that a SAR map was made from.

    def __repr__(self) -> str:
        return f"<Sample {self.path}>"

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def options(self) -> Options:
        """All of them, defaults included."""
        return self._picture.options

    @property
    def start(self) -> datetime:
        """UTC of the earliest line."""
        return self.options.start

    @property
    def shape(self) -> tuple[int, int]:
        """Rows, columns."""
        return self._picture.shape

    @property
    def bands(self) -> tuple[str, ...]:
        return tuple(self._bands)

    @property
    def crs(self) -> CRS | None:
        grid = self._picture.geometry
        return grid.crs if isinstance(grid, MapGrid) else None

    @property
    def transform(self) -> tuple[float, ...] | None:
        """The geotransform, in GDAL's order."""
        grid = self._picture.geometry
        return grid.transform if isinstance(grid, MapGrid) else None

    def pixels(self, band: int | str = 1) -> Array:
        """What a reader should give for a band, counted from 1 or named, or for a CCD or beam."""
        if band in self.parts:
            return self.parts[str(band)].pixels()
        return self._bands[band if isinstance(band, str) else dict(enumerate(self._bands, 1))[band]]()

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> LonLat:
        """Longitude, within 180 degrees of Greenwich, and latitude. Map products ignore the height.

        For raw echoes it is the zero-Doppler position at the line's time, wherever the beam looks.
        """
        return self._picture.geometry.lonlat(col, row, height)

    def simulate(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0) -> tuple[Array, Array]:
        """The column and row at which a SAR swath or a map product shows a point."""
        geometry = self._picture.geometry
        if not isinstance(geometry, (Swath, MapGrid)):
            raise TypeError(f"{self.path.name} is neither a SAR swath nor a map")
        return geometry.simulate(lon, lat, height)

    def incidence(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> Array:
        """Degrees from the ellipsoid's normal. For a map, at the height that it was projected for."""
        if self._projected:
            level = self.options.scene_height
            return self._projected.incidence(*self._projected.simulate(*self.lonlat(col, row), level), level)
        return self._swath.incidence(col, row, height)

    def displaced(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> LonLat:
        """Where a SAR map that is not corrected for terrain shows a point."""
        if not self._projected:
            raise TypeError(f"{self.path.name} is not a SAR map")
        return self._projected.lonlat(*self._projected.simulate(lon, lat, height), self.options.scene_height)

    def slant_range(self, col: ArrayLike, row: ArrayLike) -> Array:
        return self._swath.slant(col, row)

    def brightness(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """The ground's picture: below 0.2 at sea, 1 on the arrow and the letter."""
        return self._picture.ground(np.asarray(lon, float), np.asarray(lat, float))

    @property
    def _swath(self) -> Swath:
        if not isinstance(self._picture.geometry, Swath):
            raise TypeError(f"{self.path.name} is not a SAR swath")
        return self._picture.geometry
