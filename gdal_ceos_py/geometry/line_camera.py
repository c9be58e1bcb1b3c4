"""The lines of sight of a pushbroom camera, such as PRISM or AVNIR-2."""

from __future__ import annotations

import math
from typing import NamedTuple

from .arithmetic import Real, Vector, blend, cross, dot, functions_for, length, minus
from .earth import DEGREE, SEMI_MAJOR, SEMI_MINOR, LonLat, lonlat_at_height, normal, to_xyz, wrap
from .locators import Locator
from .orbit import Arc
from .radar import Axis
from .relief import Relief


class LookAngles(NamedTuple):
    """The direction of a line of sight, in degrees."""

    # From straight down, at the platform: towards its velocity, and to the right of that.
    pitch: float
    roll: float
    # From the ellipsoid's normal, on the ground. Past 90 the platform is below the horizon.
    incidence: float


class LineCamera(Relief):
    """A pixel's line of sight runs from its place on the ellipsoid to the platform at its row's time.

    The camera's attitude is not needed, since `surface` already holds its effect.
    """

    def __init__(self, surface: Locator, arc: Arc, time: Axis) -> None:
        self.surface, self._arc, self._time = surface, arc, time

    def lonlat(self, column: Real, row: Real, height: Real) -> LonLat:
        lon, lat = self.surface.lonlat(column, row)
        ground = to_xyz(lon, lat)
        platform, _ = self._arc.at(self._time(row))
        raised_lon, raised_lat = lonlat_at_height(_at_height(ground, minus(platform, ground), height), height)
        # At height 0 the product's own position is kept to its last digit.
        is_raised = height != 0
        return lon + is_raised * wrap(raised_lon - lon), lat + is_raised * (raised_lat - lat)

    def look_angles(self, column: float, row: float) -> LookAngles:
        place = self.surface.lonlat(column, row)
        platform, velocity = self._arc.at(self._time(row))
        sight = minus(to_xyz(*place), platform)
        right = cross(velocity, platform)
        ahead, aside, up = (
            dot(sight, axis) / length(axis) for axis in (cross(platform, right), right, platform)
        )
        cosine = -dot(sight, normal(*place)) / length(sight)
        return LookAngles(
            pitch=math.atan2(ahead, -up) / DEGREE,
            roll=math.atan2(aside, -up) / DEGREE,
            incidence=math.acos(max(-1.0, min(cosine, 1.0))) / DEGREE,
        )


def _at_height(ground: Vector, upwards: Vector, height: Real) -> Vector:
    """Where the line from `ground` along `upwards` meets the ellipsoid that is raised by `height`."""
    radii = SEMI_MAJOR + height, SEMI_MAJOR + height, SEMI_MINOR + height
    # In units of the radii the ellipsoid is a unit sphere: |start + reach * direction| = 1.
    start, direction = ([part / radius for part, radius in zip(one, radii)] for one in (ground, upwards))
    square, half_linear, constant = dot(direction, direction), dot(start, direction), dot(start, start) - 1
    discriminant = half_linear**2 - square * constant
    reach = -constant / (half_linear + functions_for(discriminant).sqrt(discriminant))
    return blend((1, reach), (ground, upwards))
