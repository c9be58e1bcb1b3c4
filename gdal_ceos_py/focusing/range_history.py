"""How the slant range to a target changes as the radar passes it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
_NEWTON_STEPS = 4
# Enough for a polynomial across the swath to follow the azimuth phase within 0.01 radian.
_RANGE_NODES = 7


def range_nodes(near: float, far: float) -> Floats:
    """The closest ranges at which to sample the histories of a swath: Chebyshev nodes, nearest first."""
    nodes: Floats = (near + far) / 2 - (far - near) / 2 * np.cos(np.linspace(0, np.pi, _RANGE_NODES))
    return nodes


class RangeHistories(NamedTuple):
    """The histories of targets across a swath. Times are seconds after a target's closest approach."""

    # Metres, shape (targets,).
    closest_ranges: Floats
    # Of range squared less closest range squared, as a polynomial of time. Shape (terms, targets).
    coefficients: Floats

    @classmethod
    def at_speed(cls, closest_ranges: Floats, speed: float | Floats) -> RangeHistories:
        """Those of a straight flight at an effective speed, in m/s."""
        coefficients = np.zeros((3, len(closest_ranges)))
        coefficients[2] = np.square(speed)
        return cls(closest_ranges, coefficients)

    def _derivative(self, seconds: Floats, order: int) -> Any:
        return polynomial.polyval(seconds, polynomial.polyder(self.coefficients, order), tensor=False)

    def migration(self, seconds: Floats) -> Floats:
        """Metres beyond the closest range. The last axis of `seconds` runs over the targets."""
        excess = self._derivative(seconds, 0)
        metres: Floats = excess / (np.sqrt(self.closest_ranges**2 + excess) + self.closest_ranges)
        return metres

    def rate_and_acceleration(self, seconds: Floats) -> tuple[Floats, Floats]:
        """Of the range, in m/s and m/s²."""
        ranges = self.closest_ranges + self.migration(seconds)
        rate = self._derivative(seconds, 1) / (2 * ranges)
        return rate, (self._derivative(seconds, 2) / 2 - rate**2) / ranges

    def time_of_doppler(self, hertz: Floats, wavelength: float) -> Floats:
        """When each target shows a Doppler frequency. `hertz` broadcasts against the targets."""
        wanted = -hertz * wavelength / 2
        seconds = np.zeros(np.broadcast(wanted, self.closest_ranges).shape)
        for _ in range(_NEWTON_STEPS):
            rate, acceleration = self.rate_and_acceleration(seconds)
            seconds += (wanted - rate) / acceleration
        return seconds
