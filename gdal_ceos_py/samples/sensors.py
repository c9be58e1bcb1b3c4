"""Forward models of a radar and a line camera. The first pixel's centre is (0.5, 0.5)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike

from .keplerian_orbit import GEOD, LonLat, Orbit, cartesian, dot, geodetic, norm, unit, vertical
from .record_builder import Array


class Geometry(Protocol):
    """Anything that gives a pixel's longitude and latitude."""

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> LonLat: ...


@dataclass(frozen=True)
class Swath:
    """Zero-Doppler geometry."""

    orbit: Orbit
    side: int  # 1 looks right, -1 left.
    times: Array  # By line.
    near: Array  # Slant range of the first pixel, by line.
    spread: Array  # Polynomial from pixel index to the slant range beyond that.

    def time(self, row: ArrayLike) -> Array:
        return _interpolate(row, np.arange(len(self.times)) + 0.5, self.times)

    def slant(self, col: ArrayLike, row: ArrayLike) -> Array:
        line = np.clip(np.floor(np.asarray(row, float)).astype(int), 0, len(self.near) - 1)
        return np.asarray(self.near[line] + polyval(np.asarray(col, float) - 0.5, self.spread))

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> LonLat:
        position, _, right, down = self.orbit.axes(self.time(row))
        slant, orbit_radius = self.slant(col, row), norm(position)
        earth_radius = orbit_radius - geodetic(position)[2] + np.asarray(height, float)
        cosine = (orbit_radius**2 + slant**2 - earth_radius**2) / (2 * orbit_radius * slant)
        if np.any(cosine >= 1):
            raise ValueError("the swath reaches past nadir: make it narrower")
        angle, slant = self.side * np.arccos(cosine)[..., None], slant[..., None]
        for _ in range(5):
            cos, sin = slant * np.cos(angle), slant * np.sin(angle)
            lon, lat, reached = geodetic(position + cos * down + sin * right)
            angle = (
                angle + ((height - reached) / dot(vertical(lon, lat), cos * right - sin * down))[..., None]
            )
        return lon, lat

    def simulate(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0) -> tuple[Array, Array]:
        point = cartesian(lon, lat, height)
        time = np.full(point.shape[:-1], self.orbit.epoch)
        for _ in range(12):
            position, velocity = self.orbit.state(time)
            time = time + dot(point - position, unit(velocity)) / self.orbit.ground_speed
        order = np.argsort(self.times)
        row = _interpolate(time, self.times[order], order + 0.5)
        col = np.zeros_like(row)
        for _ in range(8):
            col = col + (norm(point - position) - self.slant(col, row)) / polyval(col, polyder(self.spread))
        return col, row

    def incidence(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> Array:
        lon, lat = self.lonlat(col, row, height)
        sight = unit(self.orbit.state(self.time(row))[0] - cartesian(lon, lat, height))
        return np.asarray(np.degrees(np.arccos(dot(sight, vertical(lon, lat)))))


@dataclass(frozen=True)
class Pushbroom:
    """A yaw-steered line of detectors, whose columns run to the left of the flight."""

    orbit: Orbit
    line_interval: float
    pitch: float  # Degrees forwards.
    pixel_angle: float
    axis_col: float
    roll: float = 0.0  # Degrees to the right.

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> LonLat:
        position, forward, right, down = self.orbit.axes((np.asarray(row, float) - 0.5) * self.line_interval)
        cos, sin = np.cos(np.radians(self.roll)), np.sin(np.radians(self.roll))
        down, right = cos * down + sin * right, cos * right - sin * down
        across = (np.asarray(col, float) - self.axis_col)[..., None] * self.pixel_angle
        ray = down + np.tan(np.radians(self.pitch)) * forward - across * right
        reach = np.asarray(self.orbit.altitude / cos)
        for _ in range(5):
            lon, lat, reached = geodetic(position + reach[..., None] * ray)
            reach = reach + (height - reached) / dot(vertical(lon, lat), ray)
        return lon, lat


def require_centre(reached: LonLat, centre: tuple[float, float]) -> None:
    if GEOD.inv(float(reached[0]), float(reached[1]), *centre)[2] > 100:
        raise ValueError(f"this sensor cannot see latitude {centre[1]}; it reaches {float(reached[1]):.2f}")


def corners(shape: tuple[int, int], inset: float = 0.5) -> tuple[Array, Array]:
    """Columns and rows, clockwise from the upper left. By default those of the pixels' centres."""
    bottom, right = shape[0] - inset, shape[1] - inset
    return np.array([inset, right, right, inset]), np.array([inset, inset, bottom, bottom])


def _interpolate(x: ArrayLike, xs: Array, ys: Array) -> Array:
    """Linear between the points, and beyond them."""
    x = np.asarray(x, float)
    i = np.clip(np.searchsorted(xs, x) - 1, 0, len(xs) - 2)
    return np.asarray(ys[i] + (x - xs[i]) * (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]))
