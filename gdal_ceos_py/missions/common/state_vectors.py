"""Times and state vectors, from the records that hold them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import product

from ...errors import Diagnostic, Kind, Report
from ...geometry import times
from ...geometry.arithmetic import scaled
from ...geometry.earth import DEGREE, SPIN, apparent_sidereal_angle, wrap
from ...geometry.orbit import State, from_inertial, inconsistency, plane_drift, without_spin
from ...volume.records import Record
from ...volume.records.units import IN_BASE_UNITS

# In m/s. Taking one frame for another, or missing a leap second, makes 50 or more.
_CONSISTENT = 5.0
# In rad/s: a third of the Earth's spin.
_STEADY_PLANE = SPIN / 3
# In degrees. Nutation and UT1 account for under 0.01.
_HOUR_ANGLE_SLACK = 0.1
# What processors have been known to write in place of the units of their format.
_POSITION_UNITS = ("m", "km", "cm", "mm")
_VELOCITY_UNITS = ("m/s", "km/s", "cm/s", "mm/s")


class OrbitFrame(Enum):
    """A frame of reference for state vectors."""

    EARTH_FIXED = "Earth-fixed"
    # JERS-1's level 0, and ASF's ScanSAR processors up to version 2.50.
    INERTIAL_VELOCITIES = "Earth-fixed, with inertial velocities"
    INERTIAL = "inertial"


def line_time(line: Record) -> float | None:
    """The time in a line's prefix, in seconds as in `times`; None if it has no valid date."""
    microseconds = line.integer("microsecond_of_day") or (line.integer("millisecond_of_day") or 0) * 1000
    return times.from_day_of_year(line.integer("year"), line.integer("day_of_year"), microseconds / 1e6)


def is_orbit(states: Sequence[State]) -> bool:
    """Whether there are at least two Earth-fixed vectors, and their velocities fit their positions."""
    return len(states) > 1 and inconsistency(states) < _CONSISTENT


def read_states(record: Record | None, report: Report, hour_angle: float | None = None) -> list[State]:
    """Earth-fixed state vectors in metres, or none.

    The units are those of the record's layout, and the frame is the one that it names. Records misname both,
    so if that makes no orbit, the other possibilities are tried. Only the true one obeys orbital mechanics.
    `hour_angle`, in degrees, is for a format that is always inertial and does not state one.
    """
    entries = list(record.group("state_vectors")) if record else []
    while entries and not any(entries[-1].reals("position") or ()):
        entries.pop()
    if not record or not entries:
        return []
    label = record.text("reference_system").upper()
    is_inertial = hour_angle is not None or "INERTIAL" in label or label.startswith("ECI")
    named = OrbitFrame.INERTIAL if is_inertial else OrbitFrame.EARTH_FIXED
    stored = _stored_states(record, entries)
    stated_units = entries[0].unit("position"), entries[0].unit("velocity")
    for units in _possible_units(stated_units) if stored else ():
        states = [_in_metres(state, *units) for state in stored]
        found = _earth_fixed(states, named, hour_angle or record.real("greenwich_hour_angle"))
        if found:
            frame, states = found
            if units != stated_units:
                report(Diagnostic(Kind.QUIRK, f"{record.path}: the state vectors are not in the usual units"))
            if (frame is OrbitFrame.INERTIAL) != (named is OrbitFrame.INERTIAL):
                message = f"the state vectors are labelled {named.value}, but are {frame.value}"
                report(Diagnostic(Kind.QUIRK, f"{record.path}: {message}"))
            return states
    message = "the state vectors are incomplete or do not make an orbit, and are not used"
    report(Diagnostic(Kind.POSITION, f"{record.path}: {message}"))
    return []


def first_vector_time(record: Record) -> float | None:
    year, month, day = (record.integer(name) for name in ("year", "month", "day"))
    return times.from_date(year, month, day, record.real("second_of_day"))


def _stored_states(record: Record, entries: Sequence[Record]) -> list[State]:
    """In the record's own units and frame; none unless all of them are whole."""
    start, interval = first_vector_time(record), record.real("interval") or 0.0
    states = []
    for index, entry in enumerate(entries):
        position, velocity = entry.reals("position"), entry.reals("velocity")
        if start is None or not 0 < interval < 1000 or not position or not velocity:
            return []
        states.append(State(start + index * interval, scaled(position, 1), scaled(velocity, 1)))
    return states


def _possible_units(stated: tuple[float, float]) -> Iterator[tuple[float, float]]:
    yield stated
    for position, velocity in product(_POSITION_UNITS, _VELOCITY_UNITS):
        yield IN_BASE_UNITS[position], IN_BASE_UNITS[velocity]


def _in_metres(state: State, position_unit: float, velocity_unit: float) -> State:
    return State(state.time, scaled(state.position, position_unit), scaled(state.velocity, velocity_unit))


def _earth_fixed(
    states: list[State], named: OrbitFrame, hour_angle: float | None
) -> tuple[OrbitFrame, list[State]] | None:
    """The frame in which `states` make an orbit, and that orbit."""
    start = states[0].time
    # Some processors count their interval on a clock that passes over a leap second.
    by_the_clock = [state._replace(time=times.by_the_clock(start, state.time - start)) for state in states]
    for timed in (states, by_the_clock):
        readings = {frame: _converted(timed, frame, hour_angle) for frame in (named, *OrbitFrame)}
        orbits = {frame: reading for frame, reading in readings.items() if is_orbit(reading)}
        if orbits:
            steady = [frame for frame, orbit in orbits.items() if plane_drift(orbit) < _STEADY_PLANE]
            frame = min(steady or orbits, key=lambda frame: _rank(frame, named, orbits[frame]))
            return frame, orbits[frame]
    return None


def _rank(frame: OrbitFrame, named: OrbitFrame, orbit: Sequence[State]) -> tuple[bool, float]:
    """Ranks the frames that all make an orbit: the named kind first, then the most consistent."""
    return (frame is OrbitFrame.INERTIAL) != (named is OrbitFrame.INERTIAL), inconsistency(orbit)


def _converted(states: list[State], frame: OrbitFrame, hour_angle: float | None) -> list[State]:
    if frame is OrbitFrame.EARTH_FIXED:
        return states
    if frame is OrbitFrame.INERTIAL_VELOCITIES:
        return [without_spin(state) for state in states]
    start = states[0].time
    day, seconds = times.day_and_seconds(start)
    angle = apparent_sidereal_angle(day + seconds / times.DAY)
    # Some processors state the hour angle of midnight, and not that of the first vector.
    if hour_angle and abs(wrap(hour_angle - math.degrees(angle))) < _HOUR_ANGLE_SLACK:
        angle = hour_angle * DEGREE
    return [from_inertial(state, angle + SPIN * (state.time - start)) for state in states]
