"""GDAL's own drivers that would take our files. They must come after ours, and get what we decline."""

from __future__ import annotations

import os
from collections.abc import Sequence

from .api import OF_GNM, OF_INTERNAL, OF_RASTER, OF_UPDATE, OF_VECTOR, Gdal, encode, encode_name, string_list
from .requests import OpenRequest

# In GDAL's order, each with the function that registers it.
DRIVERS = {
    "SAR_CEOS": "GDALRegister_SAR_CEOS",
    "CEOS": "GDALRegister_CEOS",
    "JAXAPALSAR": "GDALRegister_PALSARJaxa",
    # It takes the digits in a tar's first header for a raster's size, and opens about one tar in three.
    "DOQ1": "GDALRegister_DOQ1",
}
# The environment variable in which `gdal-ceos run` lists what it added to GDAL_SKIP.
SKIPPED_BY_RUN = "GDAL_CEOS_PY_SKIPPED"


def split_skip_list(value: str) -> list[str]:
    """Read GDAL_SKIP as GDAL does: it has commas, or else spaces."""
    return [name for name in value.split("," if "," in value else " ") if name]


def restore(gdal: Gdal, skipped: Sequence[str]) -> list[str]:
    """Register after ours the drivers that we put in GDAL_SKIP, and return those that were gone.

    `skipped` is what `gdal-ceos install` put in gdalrc.
    """
    value = gdal.setting("GDAL_SKIP")
    listed = split_skip_list(value)
    if value == os.environ.get("GDAL_SKIP"):
        skipped = split_skip_list(os.environ.get(SKIPPED_BY_RUN, ""))
    ours = [name for name in DRIVERS if name in skipped and name in listed]
    # A driver that this GDAL lacks stays skipped, as must its placeholder.
    ours = [name for name in ours if gdal.address(DRIVERS[name])]
    if not ours:
        return []
    # Take them out of GDAL_SKIP, or the next GDALAllRegister would destroy them, even with datasets open.
    others = encode("".join(f"{name}," for name in listed if name not in ours))
    # Even an empty option would hide a variable that the program sets later.
    gdal.CPLSetConfigOption(b"GDAL_SKIP", others if others or "GDAL_SKIP" in os.environ else None)
    gone = [name for name in ours if not gdal.GDALGetDriverByName(name.encode())]
    for name in gone:
        getattr(gdal, DRIVERS[name])()
    return gone


def open_with(gdal: Gdal, request: OpenRequest, drivers: Sequence[str]) -> int:
    """Open with these stock drivers. The outer open lists the dataset, and shares it if asked."""
    flags = (request.flags & (OF_UPDATE | OF_RASTER | OF_VECTOR | OF_GNM)) | OF_INTERNAL
    allowed = string_list(name.encode() for name in drivers)
    options = string_list(encode(f"{key}={value}") for key, value in request.options.items())
    return gdal.GDALOpenEx(encode_name(request.name), flags, allowed, options, None) or 0
