"""Range-Doppler geometry: a pixel lies at its range and Doppler from the platform, at its row's time."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import Callable, NamedTuple

from .arithmetic import Real, Vector, blend, cross, dot, functions_for, horner, length, minus, scaled
from .earth import DEGREE, ECCENTRICITY_SQUARED, SEMI_MAJOR, SEMI_MINOR, LonLat, distance, normal, to_xyz
from .locators import Line, Locator, Place
from .orbit import Arc, State

# Pixel coordinate -> seconds or metres.
Axis = Callable[[Real], Real]


def linear(first: float, step: float) -> Axis:
    """An axis whose first pixel centre is at `first`."""
    return lambda coordinate: first + (coordinate - 0.5) * step


def piecewise(knots: Sequence[tuple[float, float]]) -> Axis:
    """Straight lines through (coordinate, value) knots, continued at both ends."""
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in zip(knots, knots[1:])] or [0.0]
    bends = [(at, late - early) for (at, _), early, late in zip(knots[1:], slopes, slopes[1:])]
    start, start_value = knots[0]

    def axis(x: Real) -> Real:
        change = slopes[0] * (x - start) + sum(bend * (x - at) * (x > at) for at, bend in bends)
        return start_value + change

    return axis


def staircase(steps: Sequence[tuple[float, float]]) -> Axis:
    """Zero, and then each (coordinate, rise) added from that coordinate on."""
    return lambda x: sum(rise * (x >= at) for at, rise in steps)


def even_ground_steps(near: float, far: float, width: int, platform: Vector) -> Axis:
    """Slant ranges of a ground-range image, from those of its first and last pixels."""
    orbit_radius = length(platform)
    earth_radius = SEMI_MAJOR + (SEMI_MINOR - SEMI_MAJOR) * (platform[2] / orbit_radius) ** 2
    squares, product = orbit_radius**2 + earth_radius**2, 2 * orbit_radius * earth_radius
    first, last = (math.acos((squares - slant**2) / product) for slant in (near, far))
    angle = linear(first, (last - first) / (width - 1))
    return lambda column: (squares - product * functions_for(column).cos(angle(column))) ** 0.5


def ground_from_slant(line: Sequence[Place], spacing_per_range: float) -> Axis:
    """Something proportional to ground distance in a slant-range line, from three places on it and no orbit.

    Ground distance goes as the root of (range - altitude) * (range + altitude). The altitude, counted as
    columns before the first one, is chosen so that the middle place lands where it is stated.
    """
    near, middle, far = line
    before, after = distance(near.lonlat, middle.lonlat), distance(middle.lonlat, far.lonlat)

    def axis(nadir: float) -> Axis:
        return lambda column: ((column + nadir) * (2 + (column - nadir) * spacing_per_range)) ** 0.5

    low, high = 1.0, 1 / spacing_per_range if spacing_per_range else 1e8
    for _ in range(50):
        nadir = math.sqrt(low * high)
        a, b, c = (axis(nadir)(place.column) for place in line)
        low, high = (nadir, high) if (b - a) * after > (c - b) * before else (low, nadir)
    return axis(low)


class Approach(NamedTuple):
    """Where an orbit passes a place: its zero-Doppler time and slant range."""

    time: float
    slant_range: float
    is_to_the_right: bool


def closest_approach(states: Sequence[State], place: LonLat) -> Approach:
    """Where the orbit passes a place on the ellipsoid. A ValueError if the vectors do not reach it."""
    target = to_xyz(*place)
    nearest = min(states, key=lambda state: length(minus(target, state.position)))
    time = (
        nearest.time + dot(minus(target, nearest.position), nearest.velocity) / length(nearest.velocity) ** 2
    )
    arc = Arc(states, time, time)
    for _ in range(12):
        position, velocity = arc.at(time)
        sight = minus(target, position)
        time += dot(sight, velocity) / dot(velocity, velocity)
    return Approach(time, length(sight), dot(cross(velocity, position), sight) > 0)


class DopplerCentroid(NamedTuple):
    """The Doppler frequency at which an image shows its targets. It is positive ahead of the platform."""

    wavelength: float
    # Hz, as a polynomial of slant range in metres. The constant term comes first.
    coefficients: Sequence[float]

    def distance_ahead(self, slant_range: Real, speed: Real) -> Real:
        """Metres from the platform to a target, along the platform's velocity."""
        return slant_range * self.wavelength * horner(self.coefficients, slant_range) / (2 * speed)


class Radar(Locator):
    """The geometry of a SAR image. `time` takes a row, and `slant_range` a column.

    `window` gives, by row, how far the range window has moved from where `slant_range` puts it.
    With no `centroid`, the image is in zero-Doppler geometry.
    """

    def __init__(
        self,
        arc: Arc,
        time: Axis,
        slant_range: Axis,
        looks_right: bool,
        window: Axis | None = None,
        centroid: DopplerCentroid | None = None,
    ) -> None:
        self.arc, self.time, self.slant_range, self.looks_right = arc, time, slant_range, looks_right
        self._window, self._centroid = window, centroid
        self._height: Real = 0.0

    def raised(self, height: Real) -> Radar:
        """The same geometry, for targets at this ellipsoidal height."""
        radar = copy.copy(self)
        radar._height = height
        return radar

    def shifted(self, columns: float) -> Radar:
        """The same geometry, for a raster with that many more columns on its left."""
        radar = copy.copy(self)
        radar.slant_range = lambda column: self.slant_range(column - columns)
        return radar

    def _down_and_side(self, platform: Vector, velocity: Vector) -> tuple[Vector, Vector]:
        """Unit vectors square to the velocity: towards the Earth, and to the side that the radar looks to."""
        right = cross(velocity, platform)
        right = scaled(right, 1 / length(right))
        down = scaled(cross(velocity, right), 1 / length(velocity))
        return down, right if self.looks_right else scaled(right, -1)

    def along(self, row: Real) -> Line:
        platform, velocity = self.arc.at(self.time(row))
        moved = self._window(row) if self._window else 0.0
        speed = length(velocity)
        down, side = self._down_and_side(platform, velocity)
        slant_range, centroid, height = self.slant_range, self._centroid, self._height

        if centroid is None:
            on_ground = _circle_on_ellipsoid(platform, down, side, height)
            return lambda column: on_ground((slant_range(column) + moved) ** 2)

        def squinted(column: Real) -> LonLat:
            distance = slant_range(column) + moved
            ahead = centroid.distance_ahead(distance, speed)
            centre = blend((1, ahead / speed), (platform, velocity))
            return _circle_on_ellipsoid(centre, down, side, height)(distance**2 - ahead**2)

        return squinted

    def incidences(self, columns: Sequence[float], row: float) -> list[float]:
        """Degrees between the line of sight and the ellipsoid's normal."""
        platform, line = self.arc.at(self.time(row))[0], self.along(row)
        angles = []
        for place in map(line, columns):
            sight = minus(platform, to_xyz(*place, self._height))
            angles.append(math.acos(dot(sight, normal(*place)) / length(sight)) / DEGREE)
        return angles


class RefocusedRadar(Radar):
    """Zero-Doppler geometry of an image that was focused from squinted echoes, for ground at one height.

    The echoes tell only a target's range and Doppler while the beam was on it. A target at another height
    lies on the circle that has those, and so moves along the track too: by a line a kilometre for JERS-1.
    """

    def focused_with(self, height: float, wavelength: float, centroid: Axis) -> Radar:
        """`centroid` gives the Doppler centroid in Hz, by column."""
        self._focus_height, self._wavelength, self._focus_centroid = height, wavelength, centroid
        return self.raised(height)

    def along(self, row: Real) -> Line:
        in_focus, time, height = (
            Radar.along(self.raised(self._focus_height), row),
            self.time(row),
            self._height,
        )
        if isinstance(height, (int, float)) and height == self._focus_height:
            return in_focus
        platform, velocity = self.arc.at(time)

        def line(column: Real) -> LonLat:
            target = to_xyz(*in_focus(column), self._focus_height)
            # The square of the effective speed is the platform's speed times that of the beam on the ground.
            speed_squared = dot(velocity, velocity) * dot(target, platform) / dot(platform, platform)
            lead = (
                self._focus_centroid(column)
                * self._wavelength
                * self.slant_range(column)
                / (2 * speed_squared)
            )
            position, heading = self.arc.at(time - lead)
            ahead = dot(minus(target, position), heading) / dot(heading, heading)
            centre = blend((1, ahead), (position, heading))
            radius = minus(target, centre)
            return _circle_on_ellipsoid(centre, *self._down_and_side(position, heading), height)(
                dot(radius, radius)
            )

        return line


def _circle_on_ellipsoid(
    centre: Vector, down: Vector, side: Vector, height: Real
) -> Callable[[Real], LonLat]:
    """Where a circle in the plane of two unit vectors meets the raised ellipsoid, by its radius squared."""
    (px, py, pz), (dx, dy, dz), (sx, sy, sz) = centre, down, side
    # The target is centre + d * down + s * side. On the raised ellipsoid, with d² + s² = radius²:
    # k0 + kd * d + ks * s + radius² + flattening * (d * dz + s * sz)² = 0.
    major = SEMI_MAJOR + height
    flattening = (major / (SEMI_MINOR + height)) ** 2 - 1
    stretched = (px, py, pz * (1 + flattening))
    k0 = dot(stretched, centre) - major**2
    kd, ks = 2 * dot(stretched, down), 2 * dot(stretched, side)

    def place(square: Real) -> LonLat:
        d = -(k0 + square) / kd
        functions = functions_for(d)
        sqrt = functions.sqrt
        for _ in (0, 1, 2):
            s = sqrt(square - d * d)
            z = d * dz + s * sz
            d = d - (k0 + kd * d + ks * s + square + flattening * z * z) / (kd - ks * d / s)
        s = sqrt(square - d * d)
        x, y, z = px + d * dx + s * sx, py + d * dy + s * sy, pz + d * dz + s * sz
        level = sqrt(x * x + y * y) * (1 - ECCENTRICITY_SQUARED * SEMI_MAJOR / major)
        return functions.atan2(y, x) / DEGREE, functions.atan2(z, level) / DEGREE

    return place


def radar_through(
    states: Sequence[State], corners: Sequence[Place], width: int, slant: bool, curve: Axis | None = None
) -> Radar:
    """The geometry whose times and ranges are those of the corners, given first row first, left to right.

    `curve`, where a ground-range product states it, gives slant range by pixels from the nearest one.
    """
    top_left, top_right, bottom_left, bottom_right = (
        closest_approach(states, corner.lonlat) for corner in corners
    )
    first, last = (top_left.time + top_right.time) / 2, (bottom_left.time + bottom_right.time) / 2
    left = (top_left.slant_range + bottom_left.slant_range) / 2
    right = (top_right.slant_range + bottom_right.slant_range) / 2
    looks_right = top_left.is_to_the_right
    arc = Arc(states, min(first, last), max(first, last))
    time = piecewise([(corners[0].row, first), (corners[2].row, last)])
    if slant:
        return Radar(arc, time, linear(left, (right - left) / (width - 1)), looks_right)
    if curve:
        from_near = linear(0, 1) if left < right else linear(width - 1, -1)
        return Radar(arc, time, lambda column: curve(from_near(column)), looks_right)
    platform, _ = arc.at((first + last) / 2)
    return Radar(arc, time, even_ground_steps(left, right, width, platform), looks_right)
