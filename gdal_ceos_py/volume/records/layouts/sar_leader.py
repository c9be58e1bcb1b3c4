"""The leader records of the CEOS SAR standard, as far as the families agree on them."""

from __future__ import annotations

from ..layout_notation import Layout
from .superstructure import DESCRIPTOR, PAYLOAD, inventory

_INVENTORY = inventory(
    181,
    6,
    """data_set_summary map_projection platform_position attitude radiometric radiometric_compensation
    data_quality data_histogram range_spectra elevation_model radar_update annotation processing_parameters
    calibration control_point""",
)


def descriptors(facility_rows: str) -> dict[str, Layout]:
    """The layouts of the leader's and the trailer's descriptors, by role."""
    rows = DESCRIPTOR, _INVENTORY, facility_rows
    return {role: Layout(f"{role}_descriptor", 720, *rows) for role in ("leader", "trailer")}


# Polynomials start with their constant term.
SUMMARY = """
record_number                      13  I4
channel                            17  A4
scene_id                           21  A16
scene_reference                    37  A32
scene_center_time                  69  A32
orbit_direction                   101  A16
scene_center_latitude             117  F16   deg
scene_center_longitude            133  F16   deg
scene_center_heading              149  F16   deg
ellipsoid                         165  A16
semi_major_axis                   181  F16   km
semi_minor_axis                   197  F16   km
ellipsoid_j2                      245  F16
ellipsoid_j3                      261  F16
ellipsoid_j4                      277  F16
terrain_height                    309  F16   km
scene_center_line                 325  I8
scene_center_pixel                333  I8
scene_length                      341  F16   km
scene_width                       357  F16   km
channel_count                     389  I4
mission_id                        397  A16
sensor_id                         413  A32
orbit_number                      445  I8
platform_latitude                 453  F8    deg
platform_longitude                461  F8    deg
platform_heading                  469  F8    deg
clock_angle                       477  F8    deg
incidence_angle                   485  F8    deg
radar_frequency                   493  F8    GHz
wavelength                        501  F16   m
motion_compensation               517  A2
pulse_code                        519  A16
chirp_phase_coefficients          615  5F16
chirp_extraction_index            695  I8
sampling_rate                     711  F16   MHz
range_gate_delay                  727  F16   us
pulse_length                      743  F16   us
baseband_flag                     759  A4
range_compressed_flag             763  A4
like_polarized_gain               767  F16   dB
cross_polarized_gain              783  F16   dB
quantization_bits                 799  I8
quantizer                         807  A12
i_bias                            819  F16
q_bias                            835  F16
iq_gain_imbalance                 851  F16
electronic_boresight              899  F16   deg
mechanical_boresight              915  F16   deg
echo_tracker_flag                 931  A4
prf                               935  F16   Hz
elevation_beam_width              951  F16   deg
azimuth_beam_width                967  F16   deg
satellite_binary_time             983  I16
satellite_clock_time              999  A32
satellite_clock_step             1031  I8    ns
processing_facility              1047  A16
processing_system                1063  A8
processing_version               1071  A8
processing_code                  1079  A16
product_level                    1095  A16
product_type                     1111  A32
processing_algorithm             1143  A32
azimuth_looks                    1175  F16
range_looks                      1191  F16
azimuth_look_bandwidth           1207  F16   Hz
range_look_bandwidth             1223  F16   MHz
azimuth_bandwidth                1239  F16   Hz
range_bandwidth                  1255  F16   MHz
azimuth_window                   1271  A32
range_window                     1303  A32
data_source                      1335  A16
range_resolution                 1351  F16   m
azimuth_resolution               1367  F16   m
radiometric_bias                 1383  F16
radiometric_gain                 1399  F16
along_track_doppler              1415  3F16  Hz
cross_track_doppler              1479  3F16  Hz
pixel_time_direction             1527  A8
line_time_direction              1535  A8
along_track_doppler_rate         1543  3F16  Hz/s
cross_track_doppler_rate         1607  3F16  Hz/s
line_content                     1671  A8
clutter_lock_flag                1679  A4
autofocus_flag                   1683  A4
line_spacing                     1687  F16   m
pixel_spacing                    1703  F16   m
range_compression                1719  A16
"""
# Two fields as the standard defines them. JAXA uses these bytes for other things.
STANDARD_SUMMARY = """
earth_gravitational_constant      213  F16
chirp_amplitude_coefficients      535  5F16
"""
JAXA_STYLE_SUMMARY = """
scene_id                           21  A32
scene_reference                    53  A16
earth_mass                        213  F16   1e24 kg
earth_gravitational_constant      229  F16   1e14 m3/s2
chirp_frequency_coefficients      535  5F16  Hz, Hz/s, ...
"""
DATA_SET_SUMMARY = Layout("data_set_summary", 0, SUMMARY, STANDARD_SUMMARY)

# The zone is text because some processors write UT33. Top is the first line and left the first pixel.
_MAP_PROJECTION = """
image_geometry                     29  A32
pixels_per_line                    61  I16
line_count                         77  I16
pixel_spacing                      93  F16   m
line_spacing                      109  F16   m
orientation                       125  F16   deg
orbit_inclination                 141  F16   deg
ascending_node_longitude          157  F16   deg
platform_distance                 173  F16   m
platform_altitude                 189  F16   m
ground_speed                      205  F16   m/s
platform_heading                  221  F16   deg
ellipsoid                         237  A32
semi_major_axis                   269  F16   m
semi_minor_axis                   285  F16   m
datum_shift                       301  3F16  m
datum_rotation                    349  3F16  arcsec
datum_scale                       397  F16
projection                        413  A32
utm_description                   445  A32
utm_zone                          477  A4
utm_false_easting                 481  F16   m
utm_false_northing                497  F16   m
utm_center_longitude              513  F16   deg
utm_center_latitude               529  F16   deg
utm_standard_parallels            545  2F16  deg
utm_scale_factor                  577  F16
polar_description                 593  A32
polar_center_longitude            625  F16   deg
polar_center_latitude             641  F16   deg
polar_scale_factor                657  F16
other_description                 673  A32
other_false_easting               705  F16   m
other_false_northing              721  F16   m
other_center_longitude            737  F16   deg
other_center_latitude             753  F16   deg
standard_parallel_1               769  F16   deg
standard_parallel_2               785  F16   deg
standard_parallel_3               801  F16   deg
standard_parallel_4               817  F16   deg
central_meridian_1                833  F16   deg
central_meridian_2                849  F16   deg
central_meridian_3                865  F16   deg
top_left_northing                 945  F16   km
top_left_easting                  961  F16   km
top_right_northing                977  F16   km
top_right_easting                 993  F16   km
bottom_right_northing            1009  F16   km
bottom_right_easting             1025  F16   km
bottom_left_northing             1041  F16   km
bottom_left_easting              1057  F16   km
top_left_latitude                1073  F16   deg
top_left_longitude               1089  F16   deg
top_right_latitude               1105  F16   deg
top_right_longitude              1121  F16   deg
bottom_right_latitude            1137  F16   deg
bottom_right_longitude           1153  F16   deg
bottom_left_latitude             1169  F16   deg
bottom_left_longitude            1185  F16   deg
top_left_height                  1201  F16   m
top_right_height                 1217  F16   m
bottom_right_height              1233  F16   m
bottom_left_height               1249  F16   m
image_to_map_coefficients        1265  8F20
map_to_image_coefficients        1425  8F20
"""
MAP_PROJECTION = Layout("map_projection", 1620, _MAP_PROJECTION)

_ATTITUDE = """
point_count                        13  I4
points                             17  136G120@point_count
  day_of_year                      17  I4
  millisecond_of_day               21  I8    ms
  pitch_quality_flag               29  I4
  roll_quality_flag                33  I4
  yaw_quality_flag                 37  I4
  pitch                            41  F14   deg
  roll                             55  F14   deg
  yaw                              69  F14   deg
  pitch_rate_quality_flag          83  I4
  roll_rate_quality_flag           87  I4
  yaw_rate_quality_flag            91  I4
  pitch_rate                       95  F14   deg/s
  roll_rate                       109  F14   deg/s
  yaw_rate                        123  F14   deg/s
"""
ATTITUDE = Layout("attitude", 0, _ATTITUDE)

_DATA_QUALITY = """
record_number                      13  I4
channel                            17  A4
calibration_date                   21  A6
channel_count                      27  I4
integrated_side_lobe_ratio         31  F16   dB
peak_side_lobe_ratio               47  F16   dB
azimuth_ambiguity                  63  F16   dB
range_ambiguity                    79  F16   dB
signal_to_noise_ratio              95  F16   dB
bit_error_rate                    111  F16
slant_range_resolution            127  F16   m
azimuth_resolution                143  F16   m
radiometric_resolution            159  F16   dB
dynamic_range                     175  F16   dB
absolute_magnitude_uncertainty    191  F16   dB
absolute_phase_uncertainty        207  F16   deg
relative_uncertainties            223  16G32
  magnitude                       223  F16   dB
  phase                           239  F16   deg
along_track_location_error        735  F16   m
cross_track_location_error        751  F16   m
line_scale_distortion             767  F16
pixel_scale_distortion            783  F16
skew_distortion                   799  F16
orientation_error                 815  F16
misregistrations                  831  16G32
  along_track                     831  F16   m
  cross_track                     847  F16   m
"""
DATA_QUALITY = Layout("data_quality", 1620, _DATA_QUALITY)

_DATA_HISTOGRAM = """
record_number                      13  I4
channel                            17  A4
table_count                        21  I8
table_bytes                        29  I8
tables                             37  4G16632@table_count/table_bytes
  description                      37  A32
  records_per_table                69  I4
  table_number                     73  I4
  total_bin_count                  77  I8
  samples_per_line                 85  I8
  line_count                       93  I8
  group_samples                   101  I8
  group_lines                     109  I8
  group_samples_used              117  I8
  group_lines_used                125  I8
  minimum_sample                  133  F16
  maximum_sample                  149  F16
  mean_sample                     165  F16
  sample_deviation                181  F16
  sample_increment                197  F16
  minimum_count                   213  F16
  maximum_count                   229  F16
  mean_count                      245  F16
  count_deviation                 261  F16
  bin_count                       277  I8
  histogram                       285  2048I8@bin_count
"""
DATA_HISTOGRAM = Layout("data_histogram", 0, _DATA_HISTOGRAM)

_RANGE_SPECTRA = """
record_number                      13  I4
channel                            17  A4
table_count                        21  I8
table_bytes                        29  I8
records_per_table                  37  I4
table_number                       41  I4
sample_count                       45  I8
sample_offset                      53  I8
line_count                         61  I8
first_frequency                    69  F16   Hz
last_frequency                     85  F16   Hz
minimum_power                     101  F16   dB
maximum_power                     117  F16   dB
bin_count                         165  I8
spectrum                          173  2048F16@bin_count  dB
"""
RANGE_SPECTRA = Layout("range_spectra", 0, _RANGE_SPECTRA)

# The standard leaves what these hold to each processor.
OPAQUE = {
    type_code: Layout(name, 0, PAYLOAD)
    for type_code, name in (
        (50, "radiometric"),
        (51, "radiometric_compensation"),
        (120, "processing_parameters"),
        (200, "facility"),
    )
}
