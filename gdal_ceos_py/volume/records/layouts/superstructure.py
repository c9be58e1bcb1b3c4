"""The records that every CEOS product shares."""

from __future__ import annotations

from ..layout_notation import Layout

_FORMAT = """
character_set                   13  A2
format_document                 17  A12
format_document_revision        29  A2
record_format_revision          31  A2
software_version                33  A12
"""

# At 165 some processors count every record of the directory, and others only its text records.
_VOLUME = """
physical_volume_id              45  A16
logical_volume_id               61  A16
volume_set_id                   77  A16
physical_volume_count           93  I2
first_physical_volume           95  I2
last_physical_volume            97  I2
this_physical_volume            99  I2
first_file_number              101  I4
logical_volume_in_set          105  I4
logical_volume_in_physical     109  I4
creation_date                  113  A8
creation_time                  121  A8
processing_country             129  A12
processing_agency              141  A8
processing_facility            149  A12
file_pointer_count             161  I4
record_count                   165  I4
logical_volume_count           169  I4
local_use                      261  A100
"""
VOLUME_DESCRIPTOR = Layout("volume_descriptor", 360, _FORMAT, _VOLUME)
NULL_VOLUME_DESCRIPTOR = Layout("null_volume_descriptor", 360, _FORMAT, _VOLUME)

_FILE_POINTER = """
character_set                   13  A2
file_number                     17  I4
file_id                         21  A16
file_class                      37  A28
file_class_code                 65  A4
data_type                       69  A28
data_type_code                  97  A4
record_count                   101  I8
first_record_length            109  I8   bytes
maximum_record_length          117  I8   bytes
record_length_type             125  A12
record_length_type_code        137  A4
first_physical_volume          141  I2
last_physical_volume           143  I2
first_record_number            145  I8
last_record_number             153  I8
local_use                      261  A100
"""
FILE_POINTER = Layout("file_pointer", 360, _FILE_POINTER)

TEXT_START = """
character_set                   13  A2
continuation_flag               15  A2
product_id                      17  A40
creation                        57  A60
"""
_TEXT_END = """
physical_volume_id             117  A40
scene_id                       157  A40
scene_location                 197  A40
"""
TEXT = Layout("text", 360, TEXT_START, _TEXT_END)

# Bytes 65-112 only restate the record header. They are read as text because ASF leaves stray bytes there.
DESCRIPTOR = (
    _FORMAT
    + """
file_number                     45  I4
file_id                         49  A16
sequence_number_flag            65  A4
sequence_number_position        69  A8
sequence_number_bytes           77  A4
record_code_flag                81  A4
record_code_position            85  A8
record_code_bytes               93  A4
record_length_flag              97  A4
record_length_position         101  A8
record_length_bytes            109  A4
"""
)

IMAGE_SHAPE = """
record_count                   181  I6
record_length                  187  I6   bytes
bits_per_sample                217  I4
samples_per_pixel              221  I4
bytes_per_pixel                225  I4
justification                  229  A4
band_count                     233  I4
line_count                     237  I8
left_border_pixels             245  I4
pixels_per_line                249  I8
right_border_pixels            257  I4
top_border_lines               261  I4
bottom_border_lines            265  I4
interleaving                   269  A4
data_format_code               429  A4
left_fill_bits                 433  I4
right_fill_bits                437  I4
"""
_IMAGE_RECORDS = """
records_per_line               273  I2
records_per_multiband_line     275  I2
prefix_bytes                   277  I4
data_bytes                     281  I8
suffix_bytes                   289  I4
prefix_repeat_flag             293  A4
line_number_locator            297  A8
band_number_locator            305  A8
time_locator                   313  A8
left_fill_locator              321  A8
right_fill_locator             329  A8
pad_pixels_flag                337  A4
quality_locator                369  A8
calibration_locator            377  A8
gain_locator                   385  A8
bias_locator                   393  A8
data_format                    401  A28
maximum_value                  441  I8
"""
IMAGE_DESCRIPTOR = Layout("image_descriptor", 0, DESCRIPTOR, IMAGE_SHAPE, _IMAGE_RECORDS)

LINE_START = """
sequence_number                  1  B4
record_length                    9  B4   bytes
line_number                     13  B4
"""
LINE = Layout("image_line", 0, LINE_START)

PAYLOAD = "payload 13 X*"
UNKNOWN = Layout("unknown", 0, PAYLOAD)


def plain_descriptor(role: str) -> Layout:
    return Layout(f"{role}_descriptor", 0, DESCRIPTOR)


def inventory(first: int, length_width: int, kinds: str) -> str:
    """The rows in which a descriptor gives the count and the length of each kind of record in turn."""
    starts = ((kind, first + index * (6 + length_width)) for index, kind in enumerate(kinds.split()))
    return "\n".join(
        f"{kind}_count {at} I6\n{kind}_length {at + 6} I{length_width} bytes" for kind, at in starts
    )
