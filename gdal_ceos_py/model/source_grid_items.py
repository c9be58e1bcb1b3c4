"""The metadata items that no longer hold once a raster has other rows and columns than the product's."""

from __future__ import annotations

import re

# What counts the product's rows or columns, or gives its size, or holds at its first or last pixel.
OF_SOURCE_GRID = re.compile(
    r"""(.*_BY_ROW | CALIBRATION_ROWS | FIRST_CCD_COLUMN | GEOREF_SEAM_PIXELS | DEBURSTED_VIEW
    | IMAGE_SIZE | LINE_INTERVAL | NEAR_RANGE | DOPPLER_CENTROID
    | CEOS_(SCENE_(LENGTH|WIDTH)_KM | FACILITY_5_.* | DM_.* | GROUND_TO_SLANT_.* | INC_ANGLE_.*_RANGE
    | .*_(FIRST|MID|LAST)_PIXEL_.*))$""",
    re.VERBOSE,
)
