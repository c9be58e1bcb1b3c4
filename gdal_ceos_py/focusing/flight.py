"""What the orbit says of the echoes: their Doppler centroid, and the range history of each target."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre, polynomial

from ..geometry.earth import SPIN, to_xyz
from ..geometry.orbit import Arc, State
from ..geometry.radar import Radar
from .range_history import Floats, RangeHistories

# A range history is fitted up to this power of time.
_DEGREE = 5
_FIT_POINTS = 33
# These integrate the polynomial of an Arc exactly.
_GAUSS_POINTS = 5


class Flight:
    """An orbit over ground at one ellipsoidal height. Times are on the clock of `states`."""

    def __init__(
        self, states: Sequence[State], span: tuple[float, float], looks_right: bool, height: float
    ) -> None:
        self._arc = Arc(states, *span)
        self._radar = Radar(self._arc, lambda time: time, lambda metres: metres, looks_right).raised(height)
        self._height = height

    def _targets(self, time: float, closest_ranges: Floats) -> Floats:
        """Earth-fixed positions, shape (3, targets)."""
        return np.array(to_xyz(*self._radar.lonlat(closest_ranges, time), self._height))

    def _path(self, time: float, seconds: Floats) -> Floats:
        """The platform's positions some `seconds` after `time`, shape (3, seconds).

        The velocity is integrated, since leaders round positions to as much as a fifth of a wavelength.
        """
        nodes, weights = legendre.leggauss(_GAUSS_POINTS)
        _, velocities = self._arc.at(time + np.outer(seconds, (nodes + 1) / 2))
        start, _ = self._arc.at(time)
        positions: Floats = np.array(start)[:, None] + seconds * (np.array(velocities) @ weights) / 2
        return positions

    def _ranges(self, time: float, closest_ranges: Floats, seconds: Floats) -> Floats:
        """To the targets that are passed at `time`, some `seconds` later. Shape (seconds, targets)."""
        sight = self._targets(time, closest_ranges)[:, None, :] - self._path(time, seconds)[:, :, None]
        ranges: Floats = np.linalg.norm(sight, axis=0)
        return ranges

    def sees_ground(self, time: float, closest_ranges: Floats) -> bool:
        with np.errstate(invalid="ignore"):
            return bool(np.isfinite(self._targets(time, closest_ranges)).all())

    def histories(self, time: float, closest_ranges: Floats, span: tuple[float, float]) -> RangeHistories:
        """Of the targets that are passed at `time`, true over a `span` of seconds from then."""
        seconds = np.linspace(min(span[0], 0), max(span[1], 0), _FIT_POINTS)
        ranges = self._ranges(time, closest_ranges, np.append(seconds, 0))
        excess = ranges[:-1] ** 2 - ranges[-1] ** 2
        return RangeHistories(closest_ranges, polynomial.polyfit(seconds, excess, range(1, _DEGREE + 1)))

    def curvature_drift(self, time: float, closest_ranges: Floats) -> Floats:
        """Near its closest, a range is R + A t². This is how fast A changes along the orbit, in m/s³."""

        def curvature(at: float) -> Floats:
            before, closest, after = self._ranges(at, closest_ranges, np.array([-1.0, 0.0, 1.0]))
            return np.asarray((before + after) / 2 - closest)

        return (curvature(time + 1) - curvature(time - 1)) / 2

    def inertial_doppler(self, time: float, slant_ranges: Floats, wavelength: float) -> Floats:
        """The centroid, in Hz, of a beam square to the inertial velocity. The Earth's spin causes it."""
        platform = np.array(self._arc.at(time)[0])
        sight = (self._targets(time, slant_ranges) - platform[:, None]) / slant_ranges
        hertz: Floats = -2 * np.cross([0, 0, SPIN], platform) @ sight / wavelength
        return hertz
