"""The radar geometry of a map-projected SAR image, whose rows and columns are no longer times and ranges."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .arithmetic import Real, Vector, cross, dot, length, minus
from .earth import DEGREE, LonLat, distance, normal, to_xyz
from .locators import Locator
from .orbit import Arc, State
from .radar import Radar, closest_approach
from .relief import Relief

# In m/s: less than the speed of any low orbit's beam over the ground.
_LEAST_GROUND_SPEED = 6000.0
# Each step towards the zero-Doppler time leaves about a hundredth of the error.
_STEPS = 4


class ProjectedRadar(Relief):
    """Zero-Doppler geometry of an image that was projected for level ground at `height` metres.

    A pixel's place on that ground gives its time and range, and those give its place at any other height.
    `centre` and `corners` are the map's. It raises a ValueError if the state vectors do not reach the centre.
    """

    def __init__(
        self,
        surface: Locator,
        height: float,
        states: Sequence[State],
        centre: LonLat,
        corners: Sequence[LonLat],
    ) -> None:
        self.surface, self._height, self.corners = surface, height, corners
        approach = closest_approach(states, centre)
        self._centre_time, self.looks_right = approach.time, approach.is_to_the_right
        # The empty corners of a north-up map may lie beyond vectors that span just the scene.
        reach = max(distance(centre, corner) for corner in corners) / _LEAST_GROUND_SPEED
        start = min(approach.time, max(approach.time - reach, states[0].time))
        end = max(approach.time, min(approach.time + reach, states[-1].time))
        self._arc = Arc(states, start, end)
        # Its rows are times and its columns are slant ranges.
        self._radar = Radar(self._arc, lambda time: time, lambda metres: metres, self.looks_right)

    def _zero_doppler_time(self, target: Vector) -> Real:
        time = self._centre_time
        for _ in range(_STEPS):
            platform, velocity = self._arc.at(time)
            # The platform's speed times that of the beam on the ground.
            speed_squared = dot(velocity, velocity) * dot(target, platform) / dot(platform, platform)
            time = time + dot(minus(target, platform), velocity) / speed_squared
        return time

    def lonlat(self, column: Real, row: Real, height: Real) -> LonLat:
        target = to_xyz(*self.surface.lonlat(column, row), self._height)
        time = self._zero_doppler_time(target)
        platform, _ = self._arc.at(time)
        return self._radar.raised(height).lonlat(length(minus(target, platform)), time)

    def incidence_at(self, place: LonLat) -> float:
        """Degrees between the line of sight and the ellipsoid's normal; negative beyond the nadir."""
        target = to_xyz(*place, self._height)
        platform, velocity = self._arc.at(self._zero_doppler_time(target))
        sight = minus(platform, target)
        angle = math.acos(min(1.0, dot(sight, normal(*place)) / length(sight))) / DEGREE
        is_to_the_right = dot(cross(velocity, platform), sight) < 0
        return angle if is_to_the_right == self.looks_right else -angle

    def incidences(self, columns: Sequence[float], row: float) -> list[float]:
        """The incidence angles along a row, in degrees."""
        line = self.surface.along(row)
        return [abs(self.incidence_at(line(column))) for column in columns]
