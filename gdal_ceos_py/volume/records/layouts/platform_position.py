"""The orbit record, which SAR and optical products share."""

from __future__ import annotations

from ..layout_notation import Layout

_PRELUDE = """
orbital_elements_type              13  A32
orbital_elements                   45  6F16
point_count                       141  I4
year                              145  I4
month                             149  I4
day                               153  I4
day_of_year                       157  I4
second_of_day                     161  F22   s
interval                          183  F22   s
reference_system                  205  A64
greenwich_hour_angle              269  F22   deg
along_track_position_error        291  F16   m
cross_track_position_error        307  F16   m
radial_position_error             323  F16   m
along_track_velocity_error        339  F16   m/s
cross_track_velocity_error        355  F16   m/s
radial_velocity_error             371  F16   m/s
"""
_STATE_VECTORS = """
state_vectors                     387  {}G132@point_count
  position                        387  3F22  m
  velocity                        453  3F22  m/s
"""


def platform_position(length: int, points: int, *tables: str) -> Layout:
    """The layout of a record of `length` bytes (0 if that varies), with at most `points` state vectors."""
    return Layout("platform_position", length, _PRELUDE, _STATE_VECTORS.format(points), *tables)


PLATFORM_POSITION = platform_position(0, 512)
ALOS_PLATFORM_POSITION = platform_position(4680, 28, "leap_second_flag 4101 I1")
