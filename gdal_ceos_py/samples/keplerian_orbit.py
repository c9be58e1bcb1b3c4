"""The ellipsoid, and Keplerian orbits over the rotating Earth. Vectors lie along the last axis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod, Transformer

from .record_builder import Array

SEMI_MAJOR, SEMI_MINOR = 6378137.0, 6356752.3141  # GRS80. WGS 84 differs by 0.1 mm.
LIGHT = 299792458.0
SPIN = np.array([0, 0, 7.292115e-5])
GEOD = Geod(ellps="GRS80")
_GM = 3.986004418e14
_ECCENTRICITY = 0.0011  # With the perigee in the north, as in a frozen orbit.
_CARTESIAN = Transformer.from_pipeline("+proj=cart +ellps=GRS80")

LonLat = tuple[Array, Array]


def convert(function: Callable[..., Any], *values: ArrayLike, **keywords: Any) -> tuple[Array, ...]:
    """Call pyproj on arrays of any shapes that broadcast."""
    arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in values))
    results = function(*(a.item() if a.size == 1 else a.ravel() for a in arrays), **keywords)
    return tuple(np.reshape(result, arrays[0].shape) for result in results)


def cartesian(lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0) -> Array:
    return np.stack(convert(_CARTESIAN.transform, lon, lat, height), axis=-1)


def geodetic(point: Array) -> tuple[Array, ...]:
    """Longitude, latitude and height."""
    return convert(_CARTESIAN.transform, *np.moveaxis(point, -1, 0), direction="INVERSE")


def vertical(lon: ArrayLike, lat: ArrayLike) -> Array:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack(
        np.broadcast_arrays(np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)), -1
    )


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("...i,...i", a, b))


def norm(vector: Array) -> Array:
    return np.asarray(np.sqrt(dot(vector, vector)))


def unit(vector: Array) -> Array:
    return np.asarray(vector / norm(vector)[..., None])


def turn(vector: Array, angle: ArrayLike) -> Array:
    """Rotate eastwards about the Earth's axis."""
    x, y, z = np.moveaxis(vector, -1, 0)
    return np.stack([x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle), z], -1)


def near_longitude(lon: Array, reference: float) -> Array:
    """The same longitudes, continuous around `reference`."""
    return np.asarray(lon - 360 * np.round((lon - reference) / 360))


class StateVectors(NamedTuple):
    """Earth-fixed, in metres. Times are elapsed seconds since the first line, leap seconds included."""

    seconds: Array
    positions: Array
    velocities: Array

    @property
    def inertial_velocities(self) -> Array:
        """Along the Earth-fixed axes of each instant."""
        return np.asarray(self.velocities + np.cross(SPIN, self.positions))

    def inertial(self, sidereal: Callable[[float], float]) -> StateVectors:
        angles = [sidereal(seconds) for seconds in self.seconds]
        turned = (turn(vector, angles).round(6) for vector in (self.positions, self.inertial_velocities))
        return StateVectors(self.seconds, *turned)


@dataclass(frozen=True)
class Orbit:
    """A nearly circular Keplerian orbit. Metres, degrees and seconds."""

    altitude: float  # Mean, above the equator.
    inclination: float
    epoch: float = 0.0
    phase: float = 0.0  # Mean argument of latitude at the epoch, in degrees.
    node: float = 0.0  # Longitude of the ascending node at the epoch.

    @property
    def rate(self) -> float:
        return float(np.sqrt(_GM / (SEMI_MAJOR + self.altitude) ** 3))

    @property
    def ground_speed(self) -> float:
        return self.rate * SEMI_MAJOR

    def state(self, seconds: ArrayLike) -> tuple[Array, Array]:
        """Earth-fixed position and velocity."""
        elapsed = np.asarray(seconds, float) - self.epoch
        anomaly = mean = np.radians(self.phase - 90) + self.rate * elapsed[..., None]
        for _ in range(5):
            anomaly = mean + _ECCENTRICITY * np.sin(anomaly)
        tilt, axis = np.radians(self.inclination), SEMI_MAJOR + self.altitude
        major = axis * np.array([0, np.cos(tilt), np.sin(tilt)])
        minor = axis * np.array([-np.sqrt(1 - _ECCENTRICITY**2), 0, 0])
        cos, sin = np.cos(anomaly), np.sin(anomaly)
        angle = np.radians(self.node) - SPIN[2] * elapsed
        position = turn(major * (cos - _ECCENTRICITY) + minor * sin, angle)
        velocity = turn((minor * cos - major * sin) * self.rate / (1 - _ECCENTRICITY * cos), angle)
        return position, velocity - np.cross(SPIN, position)

    def vectors(self, seconds: Array) -> StateVectors:
        """As a leader stores them: rounded, so that every platform writes the same digits."""
        position, velocity = self.state(seconds)
        return StateVectors(seconds, position.round(4), velocity.round(6))

    def axes(self, seconds: ArrayLike) -> tuple[Array, Array, Array, Array]:
        """The position, then unit vectors forwards, to the right and downwards."""
        position, velocity = self.state(seconds)
        forward, right = unit(velocity), unit(np.cross(velocity, position))
        return position, forward, right, np.cross(forward, right)

    def nadir(self, seconds: float) -> tuple[float, float, float, float]:
        """Longitude, latitude, height and heading."""
        lon, lat, height = geodetic(self.state([seconds, seconds + 0.1])[0])
        return lon[0], lat[0], height[0], GEOD.inv(lon[0], lat[0], lon[1], lat[1])[0]

    def aimed(self, sees: Callable[[Orbit], LonLat], centre: tuple[float, float], ascending: bool) -> Orbit:
        """The orbit from which a sensor `sees` the centre, or comes as near to its latitude as it can."""
        south, north = (-90.0, 90.0) if ascending else (270.0, 90.0)
        for _ in range(34):
            orbit = replace(self, phase=(south + north) / 2, node=0.0)
            lon, lat = sees(orbit)
            south, north = (orbit.phase, north) if lat < centre[1] else (south, orbit.phase)
        return replace(orbit, node=round(centre[0] - float(lon), 8))
