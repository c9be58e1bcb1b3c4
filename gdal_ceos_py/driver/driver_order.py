"""The driver's place in GDAL's list: after the other formats, and before those in hook/stock.py.

Where a compiled plugin lies beside a drivers.ini, each GDALAllRegister sorts the drivers as that file lists
them, and puts those that it does not list first.
"""

from __future__ import annotations

import ctypes
import os

from .hook import api, stock
from .hook.api import Gdal
from .hook.attachment import DRIVER_NAME

_STOCK = [name.encode() for name in stock.DRIVERS]
_OWN_FOLDER = "/vsimem/ceos_py_order"
# As GCC and Clang name it, then as 64-bit MSVC does.
_GET_SEARCH_PATHS = (
    "_ZN17GDALDriverManager14GetSearchPathsEPKc",
    "?GetSearchPaths@GDALDriverManager@@CAPEAPEADPEBD@Z",
)


def drivers_after_ours(gdal: Gdal) -> list[bytes]:
    """The names of the drivers that GDAL tries after CEOS_PY, except those in hook/stock.py."""
    later = []
    for index in reversed(range(gdal.GDALGetDriverCount())):
        driver = gdal.GDALGetDriver(index)
        name = driver and gdal.GDALGetDescription(driver)
        if name == DRIVER_NAME:
            break
        if name and name not in _STOCK:
            later.append(name)
    return later


def move_behind_other_formats(gdal: Gdal) -> None:
    """Move CEOS_PY to the end if it comes before GTiff, where every open of any file would need the GIL."""
    if b"GTiff" in drivers_after_ours(gdal):
        gdal.move_last(DRIVER_NAME)
        move_stock_last(gdal)
        _keep_order(gdal)


def move_stock_last(gdal: Gdal) -> None:
    for name in _STOCK:
        gdal.move_last(name)


def _keep_order(gdal: Gdal) -> None:
    """Save the order in a drivers.ini in memory, at the end of GDAL's search path.

    rasterio calls GDALAllRegister again, which follows the last drivers.ini on that path.
    """
    searched = gdal.setting("GDAL_DRIVER_PATH") or _built_in_search_path(gdal)
    if not searched:
        return
    text = b"\n".join([b"[order]", *gdal.driver_names(), b""])
    file = gdal.VSIFOpenL(f"{_OWN_FOLDER}/drivers.ini".encode(), b"wb")
    gdal.VSIFWriteL(text, 1, len(text), file)
    gdal.VSIFCloseL(file)
    if not searched.endswith(_OWN_FOLDER):
        gdal.CPLSetConfigOption(b"GDAL_DRIVER_PATH", api.encode_name(searched + os.pathsep + _OWN_FOLDER))


def _built_in_search_path(gdal: Gdal) -> str:
    if not (address := gdal.address(*_GET_SEARCH_PATHS)):
        return ""
    listed = ctypes.CFUNCTYPE(ctypes.POINTER(ctypes.c_char_p), ctypes.c_char_p)(address)(None)
    folders = [api.decode_name(folder) for folder in api.read_string_list(listed)]
    gdal.CSLDestroy(listed)
    return os.pathsep.join(folders)
