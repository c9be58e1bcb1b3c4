"""ESA's JERS-1 and SEASAT products (JSIPF-CEOS-SPEC 1.3), and the ERS products that they were modelled on."""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import sar, sar_leader
from .sar_lines import SIGNAL_START

# The clock step is in us for JERS-1 and in ns for ERS.
_SUMMARY = """
satellite_clock_step             1031  I8
interference_level               1655  F16   %
first_range_time                 1767  F16   ms
center_range_time                1783  F16   ms
last_range_time                  1799  F16   ms
first_line_time                  1815  A24
center_line_time                 1839  A24
last_line_time                   1863  A24
"""
_JERS_RAW_SUMMARY = """
earth_mass                        213  F16   kg
earth_gravitational_constant      229  F16   m3/s2
"""

# What the JERS-1 specification marks as not used, ERS products fill.
_FACILITY_GENERAL = """
record_name                            13  A64
quality_software_date                  77  A6
calibration_date                       85  A6
quality_summary_flag                   91  I4
prf_change_flag                        95  I4
window_change_flag                     99  I4
gain_change_flag                      103  I4
replica_quality_flag                  107  I4
input_statistics_flag                 111  I4
doppler_confidence_flag               115  I4
doppler_value_flag                    119  I4
ambiguity_confidence_flag             123  I4
output_mean_flag                      127  I4
onboard_range_compression_flag        131  I4
prf_change_count                      135  I4
window_change_count                   139  I4
calibration_gain_change_count         143  I4
lost_line_count                       147  I4
receiver_gain_change_count            151  I4
first_replica_width                   155  F16   samples
first_replica_side_lobe               171  F16   dB
first_replica_islr                    187  F16   dB
doppler_confidence                    203  F16
ambiguity_confidence                  219  F16
i_mean                                235  F16
q_mean                                251  F16
i_deviation                           267  F16
q_deviation                           283  F16
first_calibration_gain                299  F16
first_receiver_gain                   315  F16   dB
doppler_ambiguity                     331  F16
i_saturation                          347  F8    %
q_saturation                          355  F8    %
i_bias_correction                     363  F16
q_bias_correction                     379  F16
i_gain_correction                     395  F16
q_gain_correction                     411  F16
iq_correlation                        427  F16
noise_power                           459  F16
calibration_pulse_delay               475  I16
calibration_pulse_count               491  I4
noise_pulse_count                     495  I4
replica_pulse_count                   499  I4
first_replica_sample                  503  F16
calibration_pulse_power               519  F16
noise_pulse_power                     535  F16
range_compression_factor              551  F16
replica_power                         567  F16
first_incidence_angle                 583  F16   deg
center_incidence_angle                599  F16   deg
last_incidence_angle                  615  F16   deg
reference_slant_range                 631  F16   km
antenna_pattern_flag                  659  I4
calibration_constant                  663  F16
calibration_constant_upper            679  F16
calibration_constant_lower            695  F16
noise_equivalent_sigma0               711  F16   dB
calibration_constant_date             727  A6
calibration_constant_version          733  A4
duplicated_line_count                 737  I4
bit_error_rate                        741  F16
image_mean                            769  F16
image_deviation                       785  F16
image_maximum                         801  F16
first_raw_line_time                   817  A24
ascending_node_time                   841  A24
ascending_node_position               865  3F22  m
ascending_node_velocity               931  3F22  m/s
output_pixel_bits                     997  I4
processor_gains                      1001  3F16
first_replica_peak                   1049  I4
last_replica_width                   1053  F16   samples
last_replica_side_lobe               1069  F16   dB
last_replica_islr                    1085  F16   dB
last_replica_peak                    1101  I4
roll_tilt_flag                       1105  I4
raw_correction_flag                  1109  I4
look_detection_flag                  1113  I4
ambiguity_estimation_flag            1117  I4
azimuth_baseband_flag                1121  I4
analysis_samples_per_line            1125  I4
analysis_line_skip                   1129  I4
state_vector_time                    1133  A24
position                             1157  3F22  m
velocity                             1223  3F22  m/s
state_vector_type                    1289  I4
range_window_coefficient             1293  F16
azimuth_window_coefficient           1309  F16
range_filter_update_period           1325  I4    chirps
look_gains                           1329  8F16
window_start_bias                    1457  I4    ns
doppler_cubic_coefficient            1461  F22   Hz/s3
first_prf_code                       1483  I4
last_prf_code                        1487  I4
first_window_code                    1491  I4
last_window_code                     1495  I4
last_calibration_gain                1499  I4
last_receiver_gain                   1503  I4
first_range_sample                   1507  I4
azimuth_fft_ratio                    1511  I4
azimuth_block_count                  1515  I4
raw_line_count                       1519  I8
initial_doppler_ambiguity            1527  I4
replica_quality_thresholds           1531  3F16
input_statistics_thresholds          1579  4F16
doppler_confidence_thresholds        1643  2F16
output_statistics_thresholds         1675  2F16
satellite_binary_time                1707  I16
valid_pixels_per_line                1723  I4
discarded_range_samples              1727  I4
iq_gain_imbalance_bounds             1731  2F16
iq_quadrature_bounds                 1763  2F16  deg
azimuth_look_bandwidth               1795  F16   Hz
azimuth_bandwidth                    1811  F16   Hz
range_spreading_flag                 1827  I4
datation_flag                        1831  I1
line_timing_error                    1832  I7
timing_line_number                   1839  I7
look_gain_flag                       1846  I1
maximum_look_gain                    1847  I4
replica_normalization_flag           1851  I4
ground_to_slant_coefficients         1855  4F20
antenna_pattern_coefficients         1935  5F20
antenna_pattern_origin               2035  F16
"""
_FACILITY_QUALITY = """
record_name                            13  A64
payload                                77  X*
"""

# Table 4-15 gives the initial start time bits 12-17, but bit 17 starts the next field.
_JERS_LINE = """
prf                                57  B4     uHz
chirp_constant_coefficient         73  S4     kHz
synchronization_flag              285  B1
ground_day                        286  d1+3
ground_hour                       286  d4+2
ground_minute                     286  d6+2
ground_second                     286  d8+2
ground_millisecond                286  d10+3
satellite_day                     293  d1+3
satellite_hour                    293  d4+2
satellite_minute                  293  d6+2
satellite_second                  293  d8+2
satellite_millisecond             293  d10+3
time_quality_flag                 300  B1
prf_on                            301  t0+1
prf_code                          301  t1+3
calibration_on                    301  t4+1
observation_on                    301  t5+1
stc_pattern                       301  t6+5
initial_window_code               301  t11+5
window_code                       301  t16+5
stc_offset                        301  t21+3  10 us
agc_on                            301  t24+1
agc_time_constant_code            301  t25+1
agc_attenuation                   301  t26+5  dB
manual_attenuation                301  t31+5  dB
other_housekeeping                301  t36+33
frame_number                      324  t0+24
"""

_JAXA_STYLE = sar_leader.SUMMARY, sar_leader.JAXA_STYLE_SUMMARY, _JERS_RAW_SUMMARY
FACILITY_RULES = (
    Rule(200, Layout("facility_general", 12288, _FACILITY_GENERAL), holds=b"GENERAL"),
    Rule(200, Layout("facility_quality", 12288, _FACILITY_QUALITY), holds=b"PCS"),
)
DIALECT = sar.DIALECT.preferring(
    Rule(10, Layout("data_set_summary", 4096, *_JAXA_STYLE), first_subtype=18),
    Rule(10, sar_leader.DATA_SET_SUMMARY.extended(_SUMMARY)),
    *FACILITY_RULES,
)._replace(
    lines=(Rule(10, Layout("signal_line", 412, SIGNAL_START, _JERS_LINE)), *sar.DIALECT.lines),
    # ASF's level 0 calls its bytes signed.
    unsigned_echo_codes=("CIS2",),
)
