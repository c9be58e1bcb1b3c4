"""ALOS-2 PALSAR-2. It follows ASNARO-2's specification but for these rows."""

from __future__ import annotations

from . import jaxa

_LINE = """
burst_number                      217  B4
line_in_burst                     221  B4
"""
_IMAGE_DESCRIPTOR = """
burst_count                       449  I4
lines_per_burst                   453  I4
burst_overlap_lines               457  I4
"""
_TRAILER_DESCRIPTOR = """
thumbnail_count                   491  I6
thumbnails                        497  7G26@thumbnail_count
  length                          497  I8    bytes
  pixels_per_line                 505  I6
  line_count                      511  I6
  bytes_per_pixel                 517  I6
"""

SIGNAL_LINE = jaxa.LONG_SIGNAL_LINE.extended(_LINE)
DIALECT = jaxa.dialect(5, SIGNAL_LINE)
DIALECT.descriptors["image"] = DIALECT.descriptors["image"].extended(_IMAGE_DESCRIPTOR)
DIALECT.descriptors["trailer"] = DIALECT.descriptors["trailer"].extended(_TRAILER_DESCRIPTOR)
