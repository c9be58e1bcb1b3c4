"""Where a radar's antenna points, and its pattern."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .keplerian_orbit import SPIN, Orbit, dot, unit
from .record_builder import Array


class Antenna(NamedTuple):
    """An unweighted aperture. Angles are in degrees, and a width runs from the peak to the first null."""

    off_nadir: float
    azimuth_width: float
    elevation_width: float
    yaw_steered: bool  # Square to the Earth-fixed velocity; otherwise to the inertial velocity.
    pointing_error: float = 0.0  # Forwards.

    def azimuth(self, orbit: Orbit, seconds: ArrayLike, point: Array) -> Array:
        """Degrees by which a point is ahead of the beam's centre."""
        position, velocity = orbit.state(seconds)
        if not self.yaw_steered:
            velocity = velocity + np.cross(SPIN, position)
        ahead = np.degrees(np.arcsin(dot(unit(point - position), unit(velocity))))
        return np.asarray(ahead - self.pointing_error)

    def crossing(self, orbit: Orbit, point: Array) -> Array:
        """The time at which the beam's centre passes over a point."""
        seconds = np.full(point.shape[:-1], orbit.epoch)
        for _ in range(4):
            now, later = (self.azimuth(orbit, seconds + step, point) for step in (0, 1))
            seconds = seconds + now / (now - later)
        return seconds

    def elevation_gain(self, position: Array, point: Array) -> Array:
        """Two-way, in amplitude."""
        off_nadir = np.degrees(np.arccos(dot(unit(position - point), unit(position))))
        return two_way((off_nadir - self.off_nadir) / self.elevation_width)

    def gain(self, orbit: Orbit, seconds: Array, point: Array) -> Array:
        """Two-way, in amplitude."""
        along = two_way(self.azimuth(orbit, seconds, point) / self.azimuth_width)
        return np.asarray(along * self.elevation_gain(orbit.state(seconds)[0], point))


def two_way(widths: Array) -> Array:
    """The amplitude of an echo from so many widths off the peak."""
    return np.asarray(np.sinc(widths) ** 2)
