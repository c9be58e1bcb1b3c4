"""ASNARO-2, from chapter 5 of NEC's product guide."""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import jaxa
from .platform_position import platform_position

_SUMMARY = """
terrain_height                    309  F16   m
data_compression                  703  A8
range_look_bandwidth             1223  F16   kHz
"""

_FACILITY_ONBOARD = """
record_number                      13  I4
orbit_point_count                  17  I4
state_vectors                      21  121G200@orbit_point_count
  year                             21  I4
  day_of_year                      25  I4
  second_of_day                    29  F22   s
  position                         51  3F22  m
  velocity                        117  3F22  m/s
  status                          183  I4
attitude_point_count            25021  I4
attitude_points                 25025  121G200@attitude_point_count
  year                          25025  I4
  day_of_year                   25029  I4
  second_of_day                 25033  F22   s
  quaternion                    25055  4F22
  rate                          25143  3F22  rad/s
  status                        25209  I4
"""

_LINE = """
electronic_elevation_angle        101  S4    deg
mechanical_elevation_angle        105  S4    deg
electronic_squint_angle           109  S4    deg
mechanical_squint_angle           113  S4    deg
first_slant_range                 117  B4    mm
"""

DIALECT = jaxa.dialect(
    3,
    jaxa.LONG_SIGNAL_LINE.extended(_LINE),
    Rule(10, jaxa.DATA_SET_SUMMARY.extended(_SUMMARY)),
    Rule(20, jaxa.MAP_PROJECTION.extended("projection_height 1585 F16 m")),
    Rule(30, platform_position(16384, 121, "leap_second_flag 16377 I1"), by_length=True),
    Rule(200, Layout("facility_onboard", 50000, _FACILITY_ONBOARD), by_length=True),
)
