"""The platform position and attitude records, which optical and SAR leaders share."""

from __future__ import annotations

import numpy as np

from .clock import Clock
from .keplerian_orbit import StateVectors
from .record_builder import Array, Codes, Record


def put_vectors(
    record: Record, clock: Clock, vectors: StateVectors, at: tuple[int, int], form: str
) -> Record:
    """The first point's date and the interval, from byte `at[0]`, and all points, from `at[1]`."""
    first = clock.at(vectors.seconds[0])
    record.put(at[0], "I4", first.day.year, first.day.month, first.day.day, first.day_of_year)
    record.put(at[0] + 16, form, first.seconds, round(vectors.seconds[1] - vectors.seconds[0], 6))
    return record.put(at[1], form, *np.hstack([vectors.positions, vectors.velocities]).ravel())


def position_record(
    codes: Codes, length: int, clock: Clock, vectors: StateVectors, frame: str, form: str
) -> Record:
    record = Record(codes, length).put(141, "I4", len(vectors.seconds)).put(205, "A64", frame)
    return put_vectors(record, clock, vectors, (145, 387), form)


def jaxa_position_record(length: int, clock: Clock, vectors: StateVectors) -> Record:
    record = position_record((18, 30, 18, 20), length, clock, vectors, "ECR", "E22.15").put(13, "A32", "2")
    record.put(291, "F16.7", 1, 1, 1, 0.01, 0.01, 0.01)
    leap = clock.leaps_between(vectors.seconds[0], vectors.seconds[-1])
    return record.put(4101 if length == 4680 else 16377, "I1", leap)


def attitude(seconds: Array) -> Array:
    """Pitch, roll and yaw in degrees, then their rates. They drift, and do not move a zero-Doppler image."""
    rates = np.array([1e-4, -2e-4, 5e-4])
    angles = np.array([0.01, -0.02, 0.03]) + rates * seconds[:, None]
    return np.hstack([angles, np.broadcast_to(rates, angles.shape)]).round(8)


def attitude_record(length: int, clock: Clock, seconds: Array) -> Record:
    record = Record((18, 40, 18, 20), length).put(13, "I4", len(seconds))
    _, days, micro = clock.fields(seconds)
    for point, values in enumerate(attitude(seconds)):
        record.put(17 + 120 * point, "I4 I8", days[point], micro[point] // 1000)
        record.put(29 + 120 * point, "I4 I4 I4 E14.6 E14.6 E14.6", 0, 0, 0, *values[:3], 0, 0, 0, *values[3:])
    return record
