"""The records of the Alaska Satellite Facility's processors, for any mission.

Positions are those that ASF's MapReady reads. They were checked against leaders of 1991, 1998 and 2010.
"""

from __future__ import annotations

from ..dialects import Dialect, Rule
from ..layout_notation import Layout
from . import esa, radarsat, sar_leader
from .platform_position import platform_position
from .superstructure import PAYLOAD

_SUMMARY = """
surface_gravity                   229  F16   m/s2
beam_count                       1767  I2
beam_types                       1769  4A4
beam_prfs                        1785  4F8   Hz
beam_range_gate_delays           1817  4F8   us
burst_pulse_count                1849  I4
valid_burst_pulse_count          1853  I4
next_image_azimuth_overlap       1857  I8
next_image_range_offset          1865  I8
calibration_file                 1873  A32
scan_results_file                1905  A32
scanner_version                  1937  A16
decoder_version                  1953  A16
"""
_STATE_VECTORS = """
state_vectors                     387  64G132@point_count
  position                        387  3F22  km
  velocity                        453  3F22  m/s
"""
_DATA_QUALITY = """
noise_equivalent_sigma0          1343  F16
equivalent_looks                 1359  F16
table_update_date                1375  A8
calibration_status               1383  A16
calibration_comment              1421  A200
"""

_NOISE = """
noise_scale                        85  F16
linear_scale                      101  F16
offset                            117  F16
noise                             137  256F16@sample_count
"""

# ASF calls the corners near start, near end, far start and far end.
_FACILITY = """
record_number                      13  I4
data_take_id                       21  A14
image_id                           35  A11
processing_year                    46  A5
processing_time                    51  A17
site_name                          68  A33
scene_center_year                 101  A5
scene_center_day_and_time         106  A17
scene_center_latitude             123  F17   deg
scene_center_longitude            140  F17   deg
top_left_latitude                 157  F17   deg
top_left_longitude                174  F17   deg
bottom_left_latitude              191  F17   deg
bottom_left_longitude             208  F17   deg
top_right_latitude                225  F17   deg
top_right_longitude               242  F17   deg
bottom_right_latitude             259  F17   deg
bottom_right_longitude            276  F17   deg
scene_length                      293  F17   km
scene_width                       310  F17   km
valid_pixels_per_line             327  I9
valid_line_count                  336  I9
pixels_per_line                   345  I9
line_count                        354  I9
medium_id                         363  A7
first_block                       370  A17
last_block                        387  A17
mission_id                        404  A17
sensor_id                         421  A33
prf                               454  F17   Hz
look_angle                        471  F17   deg
data_rate                         488  F17   Mbit/s
window_position                   505  F17   us
range_gate_delay                  522  F17   us
track_angle                       539  F17   deg
orbit_direction                   556  A2
platform_altitude                 558  F17   km
position                          575  3F23  km
velocity                          644  3F23  m/s
roll                              713  F15   deg
yaw                               728  F15   deg
pitch                             743  F15   deg
roll_quality_flag                 758  I5
yaw_quality_flag                  763  I5
pitch_quality_flag                768  I5
roll_rate                         773  F15   deg/s
yaw_rate                          788  F15   deg/s
pitch_rate                        803  F15   deg/s
roll_rate_quality_flag            818  I5
yaw_rate_quality_flag             823  I5
pitch_rate_quality_flag           828  I5
nadir_earth_radius                833  F17   km
center_earth_radius               850  F17   km
center_incidence_angle            867  F17   deg
processing_version                884  A8
processing_type                   892  A3
orbit_source                      895  A2
azimuth_looks                     897  F17
range_looks                       914  F17
azimuth_window_coefficient        931  F17
range_window_coefficient          948  F17
look_normalization_flag           965  A4
azimuth_distortion                969  F17
range_distortion                  986  F17
receiver_gain                    1003  F17   dB
swath_velocity                   1020  F17   m/s
squint_angle                     1037  F17   deg
terrain_height                   1054  F17
processor_gain                   1071  A4
deskew_flag                      1075  A4
image_geometry                   1079  A7
first_slant_range                1086  F17   km
last_slant_range                 1103  F17   km
first_range_sample               1120  I9
clutter_lock_flag                1129  A4
cross_track_doppler              1133  3F17  Hz
autofocus_flag                   1184  A4
cross_track_doppler_rate         1188  3F17  Hz/s
azimuth_resolution               1239  F17   m
range_resolution                 1256  F17   m
line_spacing                     1273  F17   m
pixel_spacing                    1290  F17   m
range_compressed_flag            1307  A4
quantization_bits                1311  I5
calibrator_estimate              1316  F17
bit_error_rate                   1333  F17
signal_to_noise_ratio            1350  F17   dB
noise_floor                      1367  F17   dB
radiometric_resolution           1384  F17   dB
saturated_point_count            1401  I9
within_specification_flag        1410  A4
replica_gain                     1414  F17
amplifier_temperature            1431  F17
receiver_temperature             1448  F17
protector_temperature            1465  F17
calibrator_temperature           1482  F17
receiver_automatic_gain          1499  F17
calibration_powers_before        1516  2F17
calibration_powers_after         1550  2F17
replica_power                    1584  F17
scansar_roll                     1601  F17   deg
comment                          1618  A100
"""

_CORNERS = "\n".join(
    f"{corner}_{axis} {945 + 32 * index + offset} F16 m"
    for index, corner in enumerate(("top_left", "top_right", "bottom_right", "bottom_left"))
    for axis, offset in (("northing", 0), ("easting", 16))
)

_FACILITY_RECORD = Layout("facility_general", 1717, _FACILITY)
# The first subtype of ASF's own leader records. JAXA's and CSA's have 18.
_OWN = 10
_RULES = (
    Rule(10, sar_leader.DATA_SET_SUMMARY.extended(_SUMMARY), _OWN, second_subtype=18),
    Rule(20, sar_leader.MAP_PROJECTION.extended(_CORNERS), _OWN),
    Rule(30, platform_position(0, 64, _STATE_VECTORS), _OWN, second_subtype=18),
    Rule(50, Layout("radiometric", 4232, radarsat.RADIOMETRIC, _NOISE), by_length=True),
    Rule(60, sar_leader.DATA_QUALITY.extended(_DATA_QUALITY), _OWN),
    Rule(210, _FACILITY_RECORD),
    # The processor of 1991, whose facility record is in the trailer.
    Rule(30, platform_position(782, 3, _STATE_VECTORS.replace("64G", "3G")), _OWN, by_length=True),
    Rule(200, _FACILITY_RECORD.up_to(1413, length=1513), by_length=True),
    Rule(130, Layout("calibration", 0, PAYLOAD)),
)


def adapt(dialect: Dialect) -> Dialect:
    """A mission's dialect with ASF's layouts tried first."""
    if dialect.is_specified:
        # ASF makes PALSAR products with JAXA's own processor.
        return dialect
    # Its FOCUS processor writes ESA's facility record and CSA's radiometric one.
    dialect = dialect.preferring(*_RULES, *esa.FACILITY_RULES, *radarsat.CSA_RULES)
    return dialect._replace(lines=(radarsat.LINE_RULE, *dialect.lines))
