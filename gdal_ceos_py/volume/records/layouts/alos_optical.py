"""What PRISM and AVNIR-2 share, from JAXA's PRISM format description, revision J."""

from __future__ import annotations

from ..dialects import Dialect, Rule
from ..layout_notation import Layout
from .platform_position import ALOS_PLATFORM_POSITION
from .superstructure import DESCRIPTOR, IMAGE_SHAPE, LINE_START, TEXT_START, inventory

_TEXT = """
scene_id                          117  A40
interleaving                      157  A4
"""

_DESCRIPTOR = (
    DESCRIPTOR
    + """
descriptor_conversion_flag        113  A1
record_conversion_flag            114  A1
descriptor_display_flag           115  A1
record_display_flag               116  A1
"""
)

# Each locator gives the record, first byte, length and type of a field of the scene header.
_LOCATED = "scene_id rsp_id mission_id sensor_id center_time center_position level interleaving bands"
_LOCATORS = "\n".join(
    f"{name}_record {at} I6\n{name}_position {at + 6} I6\n{name}_bytes {at + 12} I3\n{name}_type {at + 15} A1"
    for at, name in zip(range(217, 361, 16), _LOCATED.split())
)

_IMAGE_DESCRIPTOR = """
records_per_line                  273  I4
records_per_multiband_line        277  I4
prefix_bytes                      281  I4
data_bytes                        285  I8
suffix_bytes                      293  I4
prefix_repeat_flag                297  A4
line_number_locator               301  A8
band_number_locator               309  A8
time_locator                      317  A8
left_fill_locator                 325  A8
right_fill_locator                333  A8
data_format                       393  A36
maximum_value                     441  I4
"""

# Levels 1A and 1B1 fill the uncorrected_ fields, and 1B2 the corrected_ ones. The others hold zero.
_SCENE_HEADER = """
record_number                      13  I4
product_id                         21  A16
uncorrected_scene_id               37  A16
uncorrected_center_latitude        53  F16   deg
uncorrected_center_longitude       69  F16   deg
uncorrected_center_line            85  F16
uncorrected_center_pixel          101  F16
scene_center_time                 117  A32
rsp_time_offset                   149  I16   ms
rsp_id                            165  A16
orbits_per_cycle                  181  I16
corrected_scene_id                197  A16
corrected_center_latitude         213  F16   deg
corrected_center_longitude        229  F16   deg
corrected_center_line             245  F16
corrected_center_pixel            261  F16
orientation                       277  F16   deg
incidence_side_and_angle          293  A16   deg
mission_id                        309  A16
sensor_id                         325  A16
orbit_number                      341  I16
orbit_direction                   357  A16
acquisition_date                  401  A8
scene_location                    409  A17
sensor_and_bands                  443  A10
sun_angles                        453  A14   deg
processing_code                   467  A12
agency_and_project                479  A12
scene_id                          491  A16
band_count                       1413  I16
pixels_per_line                  1429  I16
line_count                       1445  I16
quantization_bits                1493  I16
framing_option                   1525  A16
resampling_flags                 1541  A16
projection_flags                 1557  A16
correction_level                 1573  A16
map_projection_count             1589  I16
radiometric_count                1605  I16
effective_bands                  1653  A64
interleaving                     1717  A16
top_left_latitude                1733  F16   deg
top_left_longitude               1749  F16   deg
top_right_latitude               1765  F16   deg
top_right_longitude              1781  F16   deg
bottom_left_latitude             1797  F16   deg
bottom_left_longitude            1813  F16   deg
bottom_right_latitude            1829  F16   deg
bottom_right_longitude           1845  F16   deg
time_system_status               1861  I2
navigation_status                1863  I2
attitude_determination_flag      1865  I2
orbit_accuracy                   1867  I2
attitude_accuracy                1869  I2
"""

# A cubic's terms are 1, x, y, xy, xx, yy, xxy, xyy, xxx, yyy: of pixel and line from 1, or of latitude and
# longitude. Level 1B2 has one set as text, and the other levels a binary set for each CCD or band.
_MAP_PROJECTION = """
uncorrected_pixels_per_line        13  I16
uncorrected_line_count             29  I16
uncorrected_pixel_spacing          45  F16   m
uncorrected_line_spacing           61  F16   m
skew                               77  F16   mrad
southern_hemisphere_flag           93  I4
utm_zone                           97  I12
utm_center_northing               141  F16   km
utm_center_easting                157  F16   km
utm_north_angle                   205  F16   rad
polar_origin_latitude             333  F16   deg
polar_origin_longitude            349  F16   deg
polar_reference_latitude          365  F16   deg
polar_reference_longitude         381  F16   deg
polar_center_x                    429  F16   km
polar_center_y                    445  F16   km
polar_north_angle                 493  F16   rad
pixels_per_line                   509  F16
line_count                        525  F16
pixel_spacing                     541  F16   m
line_spacing                      557  F16   m
north_angle                       621  F16   rad
orbit_inclination                 637  F16   deg
ascending_node_longitude          653  F16   rad
platform_altitude                 669  F16   km
ground_speed                      685  F16   km/s
platform_heading                  701  F16   rad
swath_angle                       733  F16   deg
scan_rate                         749  F16   1/s
ellipsoid                         765  A16
semi_major_axis                   781  F16   m
semi_minor_axis                   797  F16   m
datum                             813  A16
latitude_coefficients             957  10F24
longitude_coefficients           1197  10F24
pixel_coefficients               1437  10F24
line_coefficients                1677  10F24
map_to_image_affine              1917  6R8
polynomials                      1965  8G320
  latitude_coefficients          1965  10R8
  longitude_coefficients         2045  10R8
  pixel_coefficients             2125  10R8
  line_coefficients              2205  10R8
"""

_RADIOMETRIC = """
operation_mode                     13  A4
minimum_value                      17  I4
maximum_value                      21  I4
sensor_gains                       57  A6
"""
RADIANCE = """
calibrations                     2703  {}G16
  gain                           2703  F8    W/m2/sr/um
  offset                         2711  F8    W/m2/sr/um
"""

_HISTOGRAMS = """
record_number                      13  I4
records_per_band                   17  I4
histograms                         21  8G1024
  counts                           21  256B4
"""

_LINE = """
band_number                        17  B4
millisecond_of_day                 21  B4    ms
microsecond                        25  B2    us
left_fill_pixels                   27  B4
right_fill_pixels                  31  B4
"""


def dialect(image_descriptor: str, scene_header: str, radiometric: str, *rules: Rule) -> Dialect:
    """The dialect of PRISM or AVNIR-2, from the rows that the sensor adds to three shared records."""
    leader = inventory(181, 6, "scene_header ancillary")
    return Dialect(
        is_specified=True,
        descriptors={
            "leader": Layout("leader_descriptor", 4680, _DESCRIPTOR, leader, _LOCATORS),
            "image": Layout(
                "image_descriptor", 0, _DESCRIPTOR, IMAGE_SHAPE, _IMAGE_DESCRIPTOR, image_descriptor
            ),
            "trailer": Layout("trailer_descriptor", 8460, _DESCRIPTOR, inventory(181, 6, "trailer")),
            "supplemental": Layout("supplemental_descriptor", 4680, _DESCRIPTOR),
        },
        records=(
            Rule(18, Layout("scene_header", 4680, _SCENE_HEADER, scene_header)),
            Rule(36, Layout("map_projection", 4680, _MAP_PROJECTION), first_subtype=36),
            Rule(36, Layout("radiometric", 4680, _RADIOMETRIC, radiometric), first_subtype=63),
            Rule(30, ALOS_PLATFORM_POSITION),
            Rule(246, Layout("histograms", 8460, _HISTOGRAMS)),
            *rules,
        ),
        lines=(),
        other_line=Layout("image_line", 34, LINE_START, _LINE),
        text=Layout("text", 360, TEXT_START, _TEXT),
    )
