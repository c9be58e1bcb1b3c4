"""SEASAT's raw echoes in MDA's format, from section 3.3 of JSIPF-CEOS-SPEC. They have no record headers."""

from __future__ import annotations

from ..dialects import Dialect
from ..layout_notation import Layout

# The vectors are inertial, true of date.
_ORBIT = """
year                                1  I4
month                               5  I4
day                                 9  I4
day_of_year                        13  I4
second_of_day                      17  F22   s
interval                           39  F22   s
state_vectors                      61  5G132
  position                         61  3F22  1e7 m
  velocity                        127  3F22  1e9 m/day
"""
_ATTITUDE = """
points                              1  49G66
  day_of_year                       1  I4
  millisecond_of_day                5  I8    ms
  pitch_quality_flag               13  I4
  roll_quality_flag                17  I4
  yaw_quality_flag                 21  I4
  pitch                            25  F14   deg
  roll                             39  F14   deg
  yaw                              53  F14   deg
"""
# The specification numbers bits from the least significant, so its bits 4-7 are a byte's first four.
_ECHO = """
record_number                       1  B2
centisecond_of_day                  3  B4    10 ms
frame_number                       71  B2
status                            120  b0+4
day_of_year                       121  B2
clock_drift                       123  B2
bits_per_sample                   126  b5+3
prf_code                          128  b5+3
window_code                       130  d0+2  1/64 pulse interval
formatter_status                  132  b0+4
demodulator_status                132  b4+4
millisecond_of_day                133  B4    ms
"""

DIALECT = Dialect(
    descriptors={},
    records=(),
    lines=(),
    other_line=Layout("signal_line", 180, _ECHO),
    blocks={
        "universal_header": ((0, Layout("universal_header", 3060, "text 1 E3060")),),
        "sar_header": (
            (0, Layout("sar_header", 1440, "text 1 A1440")),
            (1440, Layout("platform_position", 720, _ORBIT)),
            (2160, Layout("attitude", 3234, _ATTITUDE)),
        ),
    },
)
