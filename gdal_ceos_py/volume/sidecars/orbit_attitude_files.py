"""ASNARO-2's ORB and POS files, from chapter 9 of its product guide."""

from __future__ import annotations

from typing import NamedTuple

from ...errors import Diagnostic, Kind, Report
from ..records import Header, Layout, Record
from ..records.header import NO_CODES
from ..records.metadata_domains import record_items

_HEADER_BYTES = 256
_STATE_VECTOR_BYTES, _ATTITUDE_POINT_BYTES = 56, 88
# The reference time is the UTC midnight before the first point, written in TAI.
_HEADER = """
header_length                       1  B8    bytes
id                                  9  B8
point_length                       17  B8    bytes
point_count                        25  B8
year                               33  B8
month                              41  B8
day                                49  B8
tai_hour                           57  B8
tai_minute                         65  B8
tai_second                         73  R8    s
source_code                        81  B8
reference_system_code              89  B8
"""
_STATE_VECTORS = """
state_vectors                     257  1500G56@point_count
  second_of_day                   257  R8    s
  position                        265  3R8   m
  velocity                        289  3R8   m/s
"""
_ATTITUDE_POINTS = """
points                            257  5000G88@point_count
  second_of_day                   257  R8    s
  quaternion_1                    265  R8
  quaternion_2                    273  R8
  quaternion_3                    281  R8
  quaternion_4                    289  R8
  x_rate                          297  R8
  y_rate                          305  R8
  z_rate                          313  R8
  roll                            321  R8    deg
  pitch                           329  R8    deg
  yaw                             337  R8    deg
"""
ORBIT_FILE = Layout("orbit_file", 0, _HEADER, _STATE_VECTORS)
ATTITUDE_FILE = Layout("attitude_file", 0, _HEADER, _ATTITUDE_POINTS)
_EARTH_FIXED = 10


class StateVector(NamedTuple):
    """An Earth-fixed position in metres and velocity in metres a second, at one time.

    `date` is (year, month, day). The seconds count from that date's UTC midnight, even past the next.
    """

    date: tuple[int, int, int]
    second_of_day: float
    position: tuple[float, ...]
    velocity: tuple[float, ...]


def orbit_items(data: bytes, path: str, warn: Report) -> dict[str, str]:
    record = _decode(ORBIT_FILE, _STATE_VECTOR_BYTES, data, path, warn)
    return record_items(record) if record else {}


def attitude_items(data: bytes, path: str, warn: Report) -> dict[str, str]:
    record = _decode(ATTITUDE_FILE, _ATTITUDE_POINT_BYTES, data, path, warn)
    return record_items(record) if record else {}


def state_vectors(data: bytes, path: str, warn: Report) -> list[StateVector]:
    """The state vectors of an ORB file. One with a blank or unreadable field is left out."""
    record = _decode(ORBIT_FILE, _STATE_VECTOR_BYTES, data, path, warn)
    if record is None:
        return []
    system = record.integer("reference_system_code")
    if system != _EARTH_FIXED:
        warn(
            Diagnostic(
                Kind.FILE, f"{path}: coordinate system {system} is not the Earth-fixed one, {_EARTH_FIXED}"
            )
        )
        return []
    year, month, day = (record.integer(name) or 0 for name in ("year", "month", "day"))
    vectors = []
    for point in record.group("state_vectors"):
        second = point.real("second_of_day")
        position, velocity = point.reals("position"), point.reals("velocity")
        if second is not None and position and velocity:
            vectors.append(StateVector((year, month, day), second, position, velocity))
    return vectors


def _decode(layout: Layout, point_bytes: int, data: bytes, path: str, warn: Report) -> Record | None:
    # The guide does not give the byte order, so take the one in which the two fixed lengths are right.
    for byte_order in "<>":
        record = Record(layout, data, path, warn, header=Header(0, NO_CODES, len(data), byte_order))
        lengths = record.get("header_length"), record.get("point_length")
        if len(data) >= _HEADER_BYTES and lengths == (_HEADER_BYTES, point_bytes):
            return record
    warn(
        Diagnostic(
            Kind.FILE,
            f"{path}: left unread: it lacks a {_HEADER_BYTES}-byte header for points of {point_bytes} bytes",
        )
    )
    return None
