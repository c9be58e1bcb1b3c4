"""RADARSAT-1 from CSA's processor. Positions are those that ASF's MapReady and GDAL read."""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import sar
from .sar_lines import PROCESSED_LINE

RADIOMETRIC = """
record_number                      13  I4
table_count                        17  I4
table_bytes                        21  I8
channel                            29  A4
table_name                         37  A24
sample_count                       61  I8
sample_type                        69  A16
"""
_CSA_RADIOMETRIC = """
sample_increment                   85  I4    pixels
gains                              89  512F16@sample_count
noise_scale                      8285  F16   dB
offset                           8317  F16
calibration_constant             8333  F16
"""

_CSA_COMPENSATION = """
record_number                      13  I4
channel                            17  A4
table_count                        21  I8
table_bytes                        29  I8
tables                             37  4G4200@table_count
  designator                       37  A8
  description                      45  A32
  records_per_table                77  I4
  table_number                     81  I4
  sample_count                     85  I8
  gains                            93  256F16@sample_count
  beam_type                      4189  A16
  look_angle                     4205  F16   deg
  angle_increment                4221  F16   deg
"""

_CSA_PROCESSING = """
record_number                      13  I4
input_medium                       21  A3
tape_count                         24  I4
tape_ids                           28  10A8
expected_ingest_start             108  A21
expected_ingest_stop              129  A21
ingest_start                      150  A21
ingest_stop                       171  A21
processing_start                  192  A21
processing_stop                   213  A21
mean_signal_levels                234  10F16
source_quality                    394  I4
lost_line_count                   398  I8
rejected_line_count               406  I8
time_gap_count                    414  I8
bit_error_rate                    422  F16
frames_with_crc_errors            438  F16   %
date_error_count                  454  I8
prf_change_count                  462  I8
window_change_count               470  I8
skipped_frame_count               478  I8
early_line_count                  486  I8
short_line_count                  494  I8
long_line_count                   502  I8
master_channel_error_count        510  I8
virtual_channel_error_count       518  I8
recording_type_error_count        526  I8
sensor_configuration              534  A10
sensor_orientation                544  A9
synchronization_marker            553  A8
range_reference_source            561  A12
range_amplitude_coefficients      573  4F16
range_phase_coefficients          637  4F16
error_amplitude_coefficients      701  4F16
error_phase_coefficients          765  4F16
pulse_bandwidth_code              829  I4
sampling_rate_code                833  A5
replica_attenuation               838  F16
gain_correction                   854  F16   dB
replica_energy_correction         870  F16
orbit_source                      886  A11
pulse_counts                      897  2I4
beam_edge_flag                    905  A3
beam_edge_confidence              908  F16
beam_overlap                      924  I4    pixels
beam_count                        928  I4
beams                             932  4G44@beam_count
  beam_type                       932  A3
  look_angle_source               935  A9
  look_angle                      944  F16   deg
  prf                             960  F16   Hz
pixel_update_count               1108  I4
pixel_updates                    1112  20G53@pixel_update_count
  time                           1112  A21
  beam_pixels                    1133  4I8
processing_window_start          2172  F16   s
processing_window_end            2188  F16   s
recording_type                   2204  A9
temperature_interval             2213  F16   s
temperature_count                2229  I4
temperatures                     2233  20G16@temperature_count
  settings                       2233  4I4
image_pixel_count                2553  I8
zero_pixels                      2561  F16   %
saturated_pixels                 2577  F16   %
image_mean                       2593  F16
image_distribution               2609  3F16
gain_before_imaging              2657  F16
gain_after_imaging               2673  F16
doppler_interval                 2689  F16   s
doppler_count                    2705  I4
doppler_estimates                2709  20G96@doppler_count
  confidence                     2709  F16
  reference_time                 2725  F16
  coefficients                   2741  4F16
doppler_ambiguity_error          4629  I4
ambiguity_confidence             4633  F16
ephemeris                        4649  7F16
application_type                 4761  A12
slow_time_coefficients           4773  5F22
ground_to_slant_count            4883  I4
ground_to_slant_sets             4887  20G117@ground_to_slant_count
  time                           4887  A21
  ground_to_slant_coefficients   4908  6F16
pixel_spacing                    7227  F16   m
geocoding_flag                   7243  A3
work_order                       7246  A8
work_order_date                  7254  A20
satellite_id                     7274  A10
user_id                          7284  A20
completion_message_flag          7304  A3
scene_id                         7307  A15
input_density                    7322  A4
medium_id                        7326  A8
first_incidence_angle            7334  F16   deg
last_incidence_angle             7350  F16   deg
geocoded_product_type            7366  A3
map_system                       7369  A16
geocoded_center_latitude         7385  F22   deg
geocoded_center_longitude        7407  F22   deg
geocoded_width                   7429  F22   km
geocoded_height                  7451  F22   km
terrain_correction_flag          7473  A3
output_density                   7476  A4
state_vector_time                7480  A21
state_vector_count               7501  I4
state_vector_interval            7505  F16   s
reference_system                 7521  A12
"""

# As a real line holds them.
_LINE = """
prf                                57  B4    Hz
first_doppler_centroid             77  S4    Hz
middle_doppler_centroid            81  S4    Hz
last_doppler_centroid              85  S4    Hz
first_azimuth_fm_rate              89  S4    Hz/s
middle_azimuth_fm_rate             93  S4    Hz/s
last_azimuth_fm_rate               97  S4    Hz/s
"""

CSA_RULES = (
    Rule(50, Layout("radiometric", 9860, RADIOMETRIC, _CSA_RADIOMETRIC), by_length=True),
    Rule(51, Layout("radiometric_compensation", 16836, _CSA_COMPENSATION), by_length=True),
    Rule(120, Layout("processing_parameters", 7726, _CSA_PROCESSING), by_length=True),
)
LINE_RULE = Rule(11, PROCESSED_LINE.extended(_LINE))
DIALECT = sar.DIALECT.preferring(*CSA_RULES)._replace(lines=(LINE_RULE, *sar.DIALECT.lines))
