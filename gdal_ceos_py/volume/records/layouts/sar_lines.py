"""The prefixes of SAR image lines."""

from __future__ import annotations

from ..layout_notation import Layout
from .superstructure import LINE_START

_SENSOR = """
record_index                       17  B4
left_fill_pixels                   21  B4
data_pixels                        25  B4
right_fill_pixels                  29  B4
sensor_update_flag                 33  B4
year                               37  B4
day_of_year                        41  B4
millisecond_of_day                 45  B4    ms
channel                            49  B2
frequency_band_code                51  B2
transmit_polarization              53  B2
receive_polarization               55  B2
prf                                57  B4    mHz
scan_number                        61  B4
"""
_ECHO = """
range_compressed_flag              65  B2
chirp_type                         67  B2
chirp_length                       69  B4    ns
chirp_constant_coefficient         73  S4    Hz
chirp_linear_coefficient           77  S4    Hz/us
chirp_quadratic_coefficient        81  S4    Hz/us2
receiver_gain                      93  S4    dB
invalid_line_flag                  97  B4
electronic_elevation_angle        101  S4    1e-6 deg
mechanical_elevation_angle        105  S4    1e-6 deg
electronic_squint_angle           109  S4    1e-6 deg
mechanical_squint_angle           113  S4    1e-6 deg
first_slant_range                 117  B4    m
sample_delay                      121  S4    ns
"""
_PLATFORM = """
platform_update_flag              129  B4
platform_latitude                 133  S4    1e-6 deg
platform_longitude                137  S4    1e-6 deg
platform_altitude                 141  S4    m
ground_speed                      145  S4    cm/s
platform_velocity                 149  3S4   cm/s
platform_acceleration             161  3S4   cm/s2
track_angle                       173  S4    1e-6 deg
true_track_angle                  177  S4    1e-6 deg
pitch                             181  S4    1e-6 deg
roll                              185  S4    1e-6 deg
yaw                               189  S4    1e-6 deg
"""
SIGNAL_START = LINE_START + _SENSOR + _ECHO
SIGNAL_LINE = Layout("signal_line", 0, SIGNAL_START, _PLATFORM)

_PROCESSED = """
first_slant_range                  65  B4    m
middle_slant_range                 69  B4    m
last_slant_range                   73  B4    m
first_doppler_centroid             77  S4    mHz
middle_doppler_centroid            81  S4    mHz
last_doppler_centroid              85  S4    mHz
first_azimuth_fm_rate              89  S4    Hz/ms
middle_azimuth_fm_rate             93  S4    Hz/ms
last_azimuth_fm_rate               97  S4    Hz/ms
look_angle                        101  S4    1e-6 deg
squint_angle                      105  S4    1e-6 deg
geographic_update_flag            129  B4
first_latitude                    133  S4    1e-6 deg
middle_latitude                   137  S4    1e-6 deg
last_latitude                     141  S4    1e-6 deg
first_longitude                   145  S4    1e-6 deg
middle_longitude                  149  S4    1e-6 deg
last_longitude                    153  S4    1e-6 deg
first_northing                    157  S4    m
last_northing                     165  S4    m
first_easting                     169  S4    m
last_easting                      177  S4    m
line_heading                      181  S4    1e-6 deg
"""
PROCESSED_LINE = Layout("processed_line", 192, LINE_START, _SENSOR, _PROCESSED)
