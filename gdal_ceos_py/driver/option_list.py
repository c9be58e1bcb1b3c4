"""Tells GDAL this release's open options, which a plugin file from an earlier release does not list."""

from __future__ import annotations

import os

from .hook.api import Gdal
from .hook.attachment import DRIVER_NAME

_PLUGIN_FILE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "plugin", "gdal_CEOS_PY.py")
_KEY = b"DMD_OPENOPTIONLIST"


def renew(gdal: Gdal) -> None:
    """Without this, GDAL would warn that the driver does not support a new option."""
    with open(_PLUGIN_FILE, "rb") as file:
        line = next(line for line in file if _KEY in line)
    _, options, _ = line.split(b'"')
    driver = gdal.GDALGetDriverByName(DRIVER_NAME)
    if gdal.GDALGetMetadataItem(driver, _KEY, None) != options:
        gdal.GDALSetMetadataItem(driver, _KEY, options, None)
