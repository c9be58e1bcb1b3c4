"""State vectors: putting them in the Earth's frame, and interpolating them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from .arithmetic import Real, Vector, blend, cross, lagrange_weights, length, minus, scaled
from .earth import SPIN

_NODES = 5
# Between closer vectors, the rounding of the positions would show in their derivative.
_LEAST_STEP_TO_DIFFERENTIATE = 20.0


class State(NamedTuple):
    """A state vector: its time as in `times`, its position in metres and its velocity in m/s."""

    time: float
    position: Vector
    velocity: Vector


def without_spin(state: State) -> State:
    """Turn an inertial velocity that is given along Earth-fixed axes into an Earth-fixed one."""
    (x, y, _), (vx, vy, vz) = state.position, state.velocity
    return state._replace(velocity=(vx + SPIN * y, vy - SPIN * x, vz))


def from_inertial(state: State, greenwich_angle: float) -> State:
    """The Earth-fixed form of an inertial state vector, given Greenwich's hour angle in radians."""
    cos, sin = math.cos(greenwich_angle), math.sin(greenwich_angle)
    position, velocity = (
        (cos * x + sin * y, cos * y - sin * x, z) for x, y, z in (state.position, state.velocity)
    )
    return without_spin(State(state.time, position, velocity))


def inconsistency(states: Sequence[State]) -> float:
    """How far the velocities are from explaining the positions, in m/s. A true orbit gives under 2."""
    worst = 0.0
    for early, late in zip(states, states[1:]):
        step, radius = late.time - early.time, length(early.position)
        if not (0 < step < 1000 and 6.5e6 < radius < 9e6 and 5e3 < length(early.velocity) < 1e4):
            return math.inf
        # On a circle the chord is longer than the mean of the two velocities, by tan(a) / a.
        half_turn = length(early.velocity) / radius * step / 2
        stretch = math.tan(half_turn) / half_turn / 2
        expected = blend((stretch, stretch), (early.velocity, late.velocity))
        miss = length(minus(scaled(minus(late.position, early.position), 1 / step), expected))
        # The Earth's spin bends the path further, and more so over long steps.
        worst = max(worst, miss / (1 + (step / 100) ** 2))
    return worst


def plane_drift(states: Sequence[State]) -> float:
    """How fast the plane of an Earth-fixed orbit turns in inertial space, in rad/s.

    A true orbit gives under 2e-6. Inertial vectors that are taken for Earth-fixed ones, or the reverse, give
    about the Earth's spin, though their velocities explain their positions.
    """
    poles = []
    for state in states[:2]:
        (x, y, _), (vx, vy, vz) = state.position, state.velocity
        px, py, pz = cross(state.position, (vx - SPIN * y, vy + SPIN * x, vz))
        angle = SPIN * (state.time - states[0].time)
        cos, sin = math.cos(angle), math.sin(angle)
        poles.append((cos * px - sin * py, sin * px + cos * py, pz))
    return float(length(minus(*poles)) / length(poles[0]) / (states[1].time - states[0].time))


def _hermite(states: Sequence[State], origin: float, axis: int) -> list[tuple[float, float]]:
    """The Newton form, innermost term first, that meets every position and velocity."""
    times = [state.time - origin for state in states for _ in range(2)]
    table = [state.position[axis] for state in states for _ in range(2)]
    for order in range(1, len(times)):
        for index in range(len(times) - 1, order - 1, -1):
            step = times[index] - times[index - order]
            table[index] = (
                (table[index] - table[index - 1]) / step if step else states[index // 2].velocity[axis]
            )
    return list(zip(times, table))[::-1]


class Arc:
    """The orbit from `start` to `end`, as one polynomial through the vectors around them."""

    def __init__(self, states: Sequence[State], start: float, end: float) -> None:
        times = [state.time for state in states]
        margin = min(times[1] - times[0], 10.0)
        if not times[0] - margin <= start <= end <= times[-1] + margin:
            raise ValueError("the state vectors do not cover the scene's time")
        first = max(bisect_right(times, start) - 1, 0)
        last = min(bisect_right(times, end), len(times) - 1)
        while last - first < min(_NODES, len(times)) - 1:
            if first > 0 and (last == len(times) - 1 or start - times[first] < times[last] - end):
                first -= 1
            else:
                last += 1
        picks = {first + round((last - first) * index / (_NODES - 1)) for index in range(_NODES)}
        nodes = [states[index] for index in sorted(picks)]
        self._origin = start
        self._axes = [_hermite(nodes, start, axis) for axis in range(3)]
        self._times = [node.time - start for node in nodes]
        self._velocities = [node.velocity for node in nodes]
        self._differentiate = self._times[1] - self._times[0] >= _LEAST_STEP_TO_DIFFERENTIATE

    def at(self, time: Real) -> tuple[Vector, Vector]:
        """The Earth-fixed position in metres and the velocity in m/s."""
        time = time - self._origin
        values, slopes = [], []
        for terms in self._axes:
            value = slope = 0.0
            for node, coefficient in terms:
                slope = slope * (time - node) + value
                value = value * (time - node) + coefficient
            values.append(value)
            slopes.append(slope)
        if not self._differentiate:
            return scaled(values, 1.0), blend(lagrange_weights(self._times, time), self._velocities)
        return scaled(values, 1.0), scaled(slopes, 1.0)
