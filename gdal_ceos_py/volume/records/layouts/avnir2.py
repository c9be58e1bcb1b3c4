"""ALOS AVNIR-2: what it adds to alos_optical.py, at the positions that ESA's SNAP reads."""

from __future__ import annotations

from . import alos_optical

_IMAGE_DESCRIPTOR = """
dummy_pixel_locator               341  A8
optical_black_locator             349  A8
optical_white_locator             357  A8
calibration_locator               365  A8
auxiliary_locator                 373  A8
quality_locator                   381  A8
"""
_SCENE_HEADER = """
pointing_angle                    373  A16   deg
yaw_steering_flag                1871  I2
"""
_RADIOMETRIC = """
exposure_coefficients              25  4I5
detector_temperatures              79  4F8   deg C
detector_assembly_temperatures    111  4F8   deg C
processor_temperature             143  F8    deg C
"""

DIALECT = alos_optical.dialect(
    _IMAGE_DESCRIPTOR, _SCENE_HEADER, _RADIOMETRIC + alos_optical.RADIANCE.format(4)
)
