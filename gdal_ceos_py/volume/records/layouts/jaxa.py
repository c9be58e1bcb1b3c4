"""What PALSAR, ALOS-2, ALOS-4, StriX and ASNARO-2 share."""

from __future__ import annotations

from ..dialects import Dialect, Rule
from ..layout_notation import Layout
from . import sar, sar_leader
from .platform_position import ALOS_PLATFORM_POSITION
from .sar_lines import SIGNAL_LINE
from .superstructure import IMAGE_DESCRIPTOR, inventory

# The Doppler and incidence polynomials take slant range in km. ALOS-2 fills range_look_bandwidth in Hz.
_SUMMARY = """
prf                               935  F16   mHz
satellite_clock_step             1031  I16   ns
range_look_bandwidth             1223  F16   Hz
range_bandwidth                  1255  F16   kHz
doppler_center_coefficients      1735  2F16  Hz
calibration_location_flag        1767  I4
top_calibration_first_line       1771  I8
top_calibration_last_line        1779  I8
bottom_calibration_first_line    1787  I8
bottom_calibration_last_line     1795  I8
prf_change_flag                  1803  I4
prf_change_line                  1807  I8
beam_center_direction            1815  F16   deg
yaw_steering_flag                1831  I4
parameter_table_number           1835  I4
off_nadir_angle                  1839  F16   deg
beam_number                      1855  I4
incidence_coefficients           1887  6F20  rad
annotation_count                 2007  I8
annotations                      2023  64G32@annotation_count
  line                           2023  I8
  pixel                          2031  I8
  text                           2039  A16
"""
DATA_SET_SUMMARY = Layout(
    "data_set_summary", 4096, sar_leader.SUMMARY, sar_leader.JAXA_STYLE_SUMMARY, _SUMMARY
)

# The two spacings come in the other order than the standard's.
MAP_PROJECTION = sar_leader.MAP_PROJECTION.extended("""
line_spacing                       93  F16   m
pixel_spacing                     109  F16   m
""")

# Each matrix is (1,1), (1,2), (2,1), (2,2), as real and imaginary parts.
_RADIOMETRIC = """
record_number                      13  I4
table_count                        17  I4
calibration_factor                 21  F16   dB
transmit_distortion                37  8F16
receive_distortion                165  8F16
"""

_FACILITY = """
record_number                      13  I4
payload                            67  X*
"""

# The 25-term polynomials start with the highest powers, and count from the origin fields.
FACILITY_GEOLOCATION = """
record_number                      13  I4
cubic_pixel_coefficients           17  10F20
cubic_line_coefficients           217  10F20
calibration_location_flag         417  I4
top_calibration_first_line        421  I8
top_calibration_last_line         429  I8
bottom_calibration_first_line     437  I8
bottom_calibration_last_line      445  I8
prf_change_flag                   453  I4
prf_change_line                   457  I8
raw_lost_line_count               473  I8
lost_line_count                   481  I8
latitude_coefficients            1025  25F20
longitude_coefficients           1525  25F20
origin_pixel                     2025  F20
origin_line                      2045  F20
pixel_coefficients               2065  25F20
line_coefficients                2565  25F20
origin_latitude                  3065  F20   deg
origin_longitude                 3085  F20   deg
"""

LOCATED_SIGNAL_LINE = SIGNAL_LINE.extended("""
first_latitude                    193  S4    1e-6 deg
middle_latitude                   197  S4    1e-6 deg
last_latitude                     201  S4    1e-6 deg
first_longitude                   205  S4    1e-6 deg
middle_longitude                  209  S4    1e-6 deg
last_longitude                    213  S4    1e-6 deg
frame_number                      285  B4
""")
# The 544-byte prefix of ALOS-2 and ASNARO-2.
LONG_SIGNAL_LINE = LOCATED_SIGNAL_LINE.extended("""
microsecond_of_day                 85  B8    us
auxiliary                         289  X256
""")


def dialect(facility_records: int, signal_line: Layout, *rules: Rule) -> Dialect:
    """A JAXA SAR dialect whose descriptor lists that many facility records. `rules` are tried first."""
    facilities = " ".join(f"facility_{number + 1}" for number in range(facility_records))
    return Dialect(
        descriptors={**sar_leader.descriptors(inventory(421, 8, facilities)), "image": IMAGE_DESCRIPTOR},
        records=(
            *rules,
            Rule(10, DATA_SET_SUMMARY),
            Rule(20, MAP_PROJECTION),
            Rule(30, ALOS_PLATFORM_POSITION, by_length=True),
            Rule(50, Layout("radiometric", 9860, _RADIOMETRIC)),
            # It is number 3 in ASNARO-2, 5 in ALOS-2 and 11 in PALSAR, and always the only one of its length.
            Rule(200, Layout("facility_geolocation", 5000, FACILITY_GEOLOCATION), by_length=True),
            Rule(200, Layout("facility", 0, _FACILITY)),
            *sar.DIALECT.records,
        ),
        lines=(Rule(10, signal_line), *sar.DIALECT.lines),
        # After the descriptor comes nothing, or a small image with no record header.
        trailer_has_records=False,
        is_specified=True,
    )
