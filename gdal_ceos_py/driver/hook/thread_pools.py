"""Keeps GDAL from opening the sources of a mosaic on its own threads, in a process that has rasterio.

rasterio holds the GIL during some calls, such as build_overviews. If such a call waits for a thread that
opens a product, or a missing file, that thread waits for the GIL to ask this driver, and neither goes on.
"""

from __future__ import annotations

import sys

from .api import Gdal

# From GDAL 3.10. Each overrides GDAL_NUM_THREADS, for its driver alone.
OPTIONS = ("VRT_NUM_THREADS", "GTI_NUM_THREADS")


def limit(gdal: Gdal) -> None:
    """A value that the user has set stays."""
    if "rasterio" in sys.modules:
        for option in OPTIONS:
            if not gdal.setting(option):
                gdal.CPLSetConfigOption(option.encode(), b"1")


def risks(gdal: Gdal) -> list[str]:
    """A warning for each of the user's settings with which rasterio can hang."""
    if "rasterio" not in sys.modules or int(gdal.GDALVersionInfo(b"VERSION_NUM")) < 3_100_000:
        return []
    return [
        f"{option} is {gdal.setting(option)}: with CEOS_PY, rasterio's build_overviews can hang "
        "on a mosaic that has a CEOS product or a missing tile. Unset it, or set it to 1."
        for option in OPTIONS
        if gdal.setting(option, "1") not in ("0", "1")
    ]
