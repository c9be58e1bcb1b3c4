"""The map grid of a projected product."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Proj
from pyproj.crs import ProjectedCRS

from .keplerian_orbit import GEOD, LonLat, convert
from .options import Options
from .record_builder import Array


class MapGrid:
    """The projection, and where the pixels lie in it."""

    def __init__(self, options: Options, real_spacing: float, heading: float) -> None:
        self._options = options
        lon, lat = options.centre
        self.pole = 90 if lat >= 0 else -90
        self.meridian = float(round(lon)) if options.meridian is None else options.meridian
        self.zone = int(((lon if options.meridian is None else options.meridian) + 180) // 6) % 60 + 1
        self.true_scale = math.copysign(options.true_scale_latitude, self.pole)
        self.false_origin = (0.0, 0.0)
        if options.projection == "utm":
            self.meridian, self.false_origin = 6.0 * self.zone - 183, (5e5, 0.0 if lat >= 0 else 1e7)
        definition = {
            "utm": f"utm +zone={self.zone}" + " +south" * (lat < 0),
            "ps": f"stere +lat_0={self.pole} +lat_ts={self.true_scale} +lon_0={self.meridian}",
            "mercator": f"merc +lon_0={self.meridian}",
        }[options.projection]
        self._proj = Proj(f"+proj={definition} +ellps={'WGS84' if options.datum == 'WGS84' else 'GRS80'}")
        self.centre: Array = np.round(self._proj(lon, lat), 3)

        pixel = options.pixel_spacing or float(f"{max(options.spacing(real_spacing, real_spacing)):.3g}")
        self.spacing = pixel, options.line_spacing or pixel
        # Radians clockwise from grid north. An image along the track has its northern end up.
        self.north, self._track = self._bearing(0), self._bearing((heading + 90) % 180 - 90)
        self.rotation = {"geocoded": 0.0, "georeferenced": self._track, "true-north": self.north}[
            options.framing
        ]
        cos, sin = math.cos(self.rotation), math.sin(self.rotation)
        self.matrix: Array = np.array([[cos, -sin], [-sin, -cos]]) * self.spacing
        self.origin: Array = self.centre - self.matrix @ (options.width / 2, options.height / 2)

    @property
    def crs(self) -> CRS:
        datum = CRS.from_epsg(4326 if self._options.datum == "WGS84" else 8996)
        return CRS(ProjectedCRS(self._proj.crs.coordinate_operation, geodetic_crs=datum).to_wkt())

    @property
    def transform(self) -> tuple[float, ...] | None:
        if self._options.distortion:
            return None
        return tuple(np.column_stack([self.origin, self.matrix]).ravel().tolist())

    def xy(self, col: ArrayLike, row: ArrayLike) -> tuple[Array, Array]:
        col, row = np.asarray(col, float), np.asarray(row, float)
        col = col + self._bend(row)
        (a, b), (c, d) = self.matrix
        return self.origin[0] + a * col + b * row, self.origin[1] + c * col + d * row

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> LonLat:
        lon, lat = convert(self._proj, *self.xy(col, row), inverse=True)
        return lon, lat

    def simulate(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0) -> tuple[Array, Array]:
        offset = np.stack(convert(self._proj, lon, lat), -1) - self.origin
        col, row = np.moveaxis(offset @ np.linalg.inv(self.matrix).T, -1, 0)
        return col - self._bend(row), row

    def observed(self, col: Array, row: Array) -> Array:
        """Where the frame holds data: a skewed strip, or a rectangle turned to touch each side."""
        x, y = 2 * col / self._options.width - 1, 1 - 2 * row / self._options.height
        if self._options.framing == "georeferenced":
            return np.asarray(abs(x - 0.04 * y) < 0.96)
        cos, sin = math.cos(self._track - self.rotation), math.sin(self._track - self.rotation)
        return np.asarray(
            np.maximum(abs(x * cos - y * sin), abs(x * sin + y * cos)) * (abs(cos) + abs(sin)) < 1
        )

    def _bend(self, row: Array) -> Array:
        # The best straight line misses a parabola by half its height.
        return np.asarray(2 * self._options.distortion * (2 * row / self._options.height - 1) ** 2)

    def _bearing(self, azimuth: float) -> float:
        lon, lat = self._options.centre
        east, north = np.subtract(self._proj(*GEOD.fwd(lon, lat, azimuth, 10)[:2]), self._proj(lon, lat))
        return round(math.atan2(east, north), 7)
