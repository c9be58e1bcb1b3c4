"""The Earth's shape and spin. GRS80 and WGS 84 differ by 0.1 mm, so one ellipsoid serves both."""

from __future__ import annotations

import math

from .arithmetic import Real, Vector, functions_for, length, minus

SEMI_MAJOR = 6378137.0
SEMI_MINOR = 6356752.314245
ECCENTRICITY_SQUARED = 1 - (SEMI_MINOR / SEMI_MAJOR) ** 2
SPIN = 7.292115e-5  # rad/s
LIGHT_SPEED = 299792458.0
DEGREE = math.pi / 180

# In degrees.
LonLat = tuple[Real, Real]


def wrap(lon: Real, centre: Real = 0.0) -> Real:
    """The same longitude within 180 degrees of `centre`, with no digit lost if it is there already."""
    return lon - 360 * ((lon - centre + 180) // 360)


def normal(lon: Real, lat: Real) -> Vector:
    """The ellipsoid's upward unit normal. Unlike angles, it interpolates well at a pole and across 180."""
    functions = functions_for(lon + lat)
    horizontal = functions.cos(lat * DEGREE)
    return (
        horizontal * functions.cos(lon * DEGREE),
        horizontal * functions.sin(lon * DEGREE),
        functions.sin(lat * DEGREE),
    )


def lonlat_of_normal(up: Vector) -> LonLat:
    """The inverse of `normal`. The vector may have any length."""
    x, y, z = up
    functions = functions_for(x)
    return functions.atan2(y, x) / DEGREE, functions.atan2(z, functions.sqrt(x * x + y * y)) / DEGREE


def to_xyz(lon: Real, lat: Real, height: Real = 0.0) -> Vector:
    """Earth-fixed coordinates in metres, from degrees and an ellipsoidal height in metres."""
    x, y, z = normal(lon, lat)
    radius = SEMI_MAJOR / (1 - ECCENTRICITY_SQUARED * z * z) ** 0.5
    return x * (radius + height), y * (radius + height), z * (radius * (1 - ECCENTRICITY_SQUARED) + height)


def lonlat_at_height(point: Vector, height: Real) -> LonLat:
    """The inverse of `to_xyz`, for a point whose height is known. It errs by under a millimetre on land."""
    x, y, z = point
    # The geocentric latitude is near enough for the radius of curvature.
    radius = SEMI_MAJOR / (1 - ECCENTRICITY_SQUARED * z * z / (x * x + y * y + z * z)) ** 0.5
    return lonlat_of_normal((x, y, z / (1 - ECCENTRICITY_SQUARED * radius / (radius + height))))


def distance(a: LonLat, b: LonLat) -> Real:
    """The chord between two places, in metres."""
    return length(minus(to_xyz(*a), to_xyz(*b)))


def mean_sidereal_angle(days_since_2000: float) -> float:
    """Greenwich mean sidereal time in radians, from UTC days since 2000-01-01 00:00.

    Taking UTC for UT1 costs up to 0.9 s, which is 400 m at the equator.
    """
    days = days_since_2000 - 0.5
    return (280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2) % 360 * DEGREE


def apparent_sidereal_angle(days_since_2000: float) -> float:
    """The mean one with the two largest terms of nutation."""
    days = days_since_2000 - 0.5
    lunar_node, sun = (125.04 - 0.052954 * days) * DEGREE, (280.47 + 0.98565 * days) * DEGREE
    nutation = (-17.2 * math.sin(lunar_node) - 1.32 * math.sin(2 * sun)) / 3600
    return mean_sidereal_angle(days_since_2000) + nutation * math.cos(23.439 * DEGREE) * DEGREE
