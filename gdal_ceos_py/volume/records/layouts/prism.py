"""ALOS PRISM: what it adds to alos_optical.py."""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import alos_optical
from .superstructure import inventory

_IMAGE_DESCRIPTOR = """
auxiliary_locator                 341  A8
quality_locator                   349  A8
extraction_start_locator          357  A8
"""
_SCENE_HEADER = """
compression_mode                  389  A1
extraction_start                 1871  I5
yaw_steering_flag                1876  I2
"""
_RADIOMETRIC = """
compression_mode                   63  A1
detector_temperature               79  F8    deg C
processor_temperature              87  F8    deg C
"""

# Six downlink channels. The specification names the faults that a quality word marks, but not their bits.
_LINE_SUFFIX = """
auxiliary                           1  X48
quality_flags                      49  6B2
extraction_start_ccd               61  B2
extraction_start_pixel             63  B2
"""

# The rest is the supplemental file, whose packets and embedded files follow other documents.
_SYSTEM_TELEMETRY = """
packet_bytes                       13  I4
packets                            25  3001G512
  primary_header                   25  X6
  secondary_header                 31  X6
  payload                          37  X500
"""
# The table's ranges and lengths disagree on where the time ends in the payload correction data.
_MISSION_TELEMETRY = """
packet_bytes                       13  I4
packets                            25  3009G108
  primary_header                   25  X6
  time                             31  X4
  electrical_unit_status           35  X2
  forward_test_level               37  X1
  nadir_test_level                 38  X1
  backward_test_level              39  X1
  forward_optical_black            40  X8
  nadir_optical_black              48  X8
  backward_optical_black           56  X8
  payload_correction_data          64  X50
  forward_ccd_status              114  X1
  nadir_ccd_status                115  X1
  backward_ccd_status             116  X1
  temperatures                    117  X15
  calibration                     132  X1
"""
_ATTITUDE_TELEMETRY = """
packet_bytes                       13  I4
packets                            25  3002G366
  primary_header                   25  X6
  secondary_header                 31  X6
  id                               37  X2
  payload                          39  X350
  check_word                      389  X2
"""
_GPS_TELEMETRY = """
packet_bytes                       13  I4
packets                            25  3000G1072
  primary_header_1                 25  X6
  secondary_header_1               31  X6
  id_1                             37  X2
  payload_1                        39  X496
  check_word_1                    535  X2
  primary_header_2                537  X6
  secondary_header_2              543  X6
  id_2                            549  X2
  payload_2                       551  X496
  check_word_2                   1047  X2
  primary_header_3               1049  X6
  secondary_header_3             1055  X6
  id_3                           1061  X2
  payload_3                      1063  X32
  check_word_3                   1095  X2
"""
_PRECISION_ORBIT = """
inertial                           25  X264476
earth_fixed                    264501  X*
"""
_CONVENTIONAL_ORBIT = """
predicted_inertial_1               25  X147851
predicted_inertial_2           147876  X147875
predicted_earth_fixed_1        295751  X147875
predicted_earth_fixed_2        443626  X147875
determined_inertial_1          591501  X147875
determined_inertial_2          739376  X147875
determined_earth_fixed_1       887251  X147875
determined_earth_fixed_2      1035126  X*
"""
_TIME_DIFFERENCE = """
day_1                              25  X24976
day_2                           25001  X*
"""
_EMBEDDED_FILE = "payload 25 X*"
# Ancillary records 4 to 14. They share their codes, so their lengths tell them apart, or else their numbers.
_SUPPLEMENTS = (
    Layout("system_telemetry", 1537000, _SYSTEM_TELEMETRY),
    Layout("mission_telemetry", 325000, _MISSION_TELEMETRY),
    Layout("attitude_telemetry", 1099000, _ATTITUDE_TELEMETRY),
    Layout("gps_telemetry", 3217000, _GPS_TELEMETRY),
    Layout("precision_orbit", 529000, _PRECISION_ORBIT),
    Layout("conventional_orbit", 1183000, _CONVENTIONAL_ORBIT),
    Layout("coordinate_conversion", 698000, _EMBEDDED_FILE),
    Layout("time_difference", 50000, _TIME_DIFFERENCE),
    Layout("precision_attitude", 4370000, _EMBEDDED_FILE),
    Layout("geometric_parameters", 63000, _EMBEDDED_FILE),
    Layout("order_parameters", 67000, _EMBEDDED_FILE),
)

DIALECT = alos_optical.dialect(
    _IMAGE_DESCRIPTOR,
    _SCENE_HEADER,
    _RADIOMETRIC + alos_optical.RADIANCE.format(1),
    *(Rule(36, layout, by_length=True) for layout in _SUPPLEMENTS),
    *(Rule(36, layout, sequence=number) for number, layout in enumerate(_SUPPLEMENTS, 2)),
)._replace(line_suffix=Layout("line_suffix", 64, _LINE_SUFFIX))
DIALECT.descriptors["supplemental"] = DIALECT.descriptors["supplemental"].extended(
    inventory(181, 8, " ".join(layout.name for layout in _SUPPLEMENTS))
)
