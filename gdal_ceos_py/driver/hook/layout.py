"""Every use of GDAL's private memory layout. No offset is assumed: each is found by the value that it holds.

When a check fails, nothing has been written.
"""

from __future__ import annotations

import ctypes
from typing import Any

from .api import Gdal, immortal

# As GCC and Clang name them, then as 64-bit MSVC does.
VRT_OPEN = (
    "_ZN10VRTDataset4OpenEP12GDALOpenInfo",
    "?Open@VRTDataset@@SAPEAVGDALDataset@@PEAVGDALOpenInfo@@@Z",
)
VRT_IDENTIFY = ("_ZN10VRTDataset8IdentifyEP12GDALOpenInfo", "?Identify@VRTDataset@@SAHPEAVGDALOpenInfo@@@Z")
VRT_DELETE = ("_ZN10VRTDataset6DeleteEPKc", "?Delete@VRTDataset@@SA?AW4CPLErr@@PEBD@Z")
VRT_FILE_LIST = ("_ZN10VRTDataset11GetFileListEv", "?GetFileList@VRTDataset@@UEAAPEAPEADXZ")
BASE_FILE_LIST = ("_ZN11GDALDataset11GetFileListEv", "?GetFileList@GDALDataset@@UEAAPEAPEADXZ")
# These names spell out the types of the arguments, so they are absent from a GDAL that changes those.
VRT_BAND_IO = (
    "_ZN20VRTSourcedRasterBand9IRasterIOE10GDALRWFlagiiiiPvii12GDALDataTypexxP20GDALRasterIOExtraArg",
    "?IRasterIO@VRTSourcedRasterBand@@UEAA?AW4CPLErr@@W4GDALRWFlag@@HHHHPEAXHHW4GDALDataType@@_J3"
    "PEAUGDALRasterIOExtraArg@@@Z",
)
VRT_BAND_STATISTICS = (
    "_ZN20VRTSourcedRasterBand17ComputeStatisticsEiPdS0_S0_S0_PFidPKcPvES3_",
    "?ComputeStatistics@VRTSourcedRasterBand@@UEAA?AW4CPLErr@@HPEAN000P6AHNPEBDPEAX@Z2@Z",
)

_WORD = ctypes.sizeof(ctypes.c_void_p)
_OBJECT_WORDS = 64
# A dataset or band class has about 100 virtual methods. Its type information lies just before them.
_METHOD_WORDS, _TYPE_WORDS = 256, 2
# Marks a driver whose slots another copy of this package has filled.
_HOOKED = b"CEOS_PY_HOOKED"

_method_tables: dict[tuple[int, int], int] = {}


class LayoutError(Exception):
    """A part of GDAL's private layout is not where the checks expect it."""

    def __init__(self, gdal: Gdal, what: str) -> None:
        super().__init__(
            f"CEOS_PY cannot attach to GDAL {gdal.version} ({gdal.path}), whose {what} was not found. "
            "`gdal-ceos vrt PRODUCT OUT.vrt` writes a VRT that GDAL reads without the driver."
        )


def _words(address: int) -> Any:
    """The memory at an address, as an array of pointer-sized numbers."""
    return ctypes.cast(address, ctypes.POINTER(ctypes.c_size_t))


def _find(gdal: Gdal, address: int, values: set[int], what: str, limit: int = _OBJECT_WORDS) -> int:
    """The index of the first word at `address` that holds one of `values`. `what` names it in the error."""
    if address and 0 not in values:
        words = _words(address)
        for index in range(limit):
            if words[index] in values:
                return index
    raise LayoutError(gdal, what)


def set_callbacks(gdal: Gdal, driver: int, opener: int, refusal: int) -> None:
    """Give a Python driver a raster open, and `refusal` for Delete, Rename and CopyFiles."""
    vrt = gdal.GDALGetDriverByName(b"VRT")
    open_slot = _find(gdal, vrt, {gdal.address(*VRT_OPEN)}, "pfnOpen")
    delete_slot = _find(gdal, vrt, {gdal.address(*VRT_DELETE)}, "pfnDelete")
    # Then come pfnIdentifyEx, pfnRename, pfnCopyFiles and pfnOpenWithDriverArg.
    # A Python driver has the first and the last of those.
    identify_slot = _find(gdal, vrt, {gdal.address(*VRT_IDENTIFY)}, "pfnIdentify")
    callbacks = {
        delete_slot: refusal,
        identify_slot + 2: refusal,
        identify_slot + 3: refusal,
        open_slot: opener,
    }
    words = _words(driver)
    vacant = gdal.GDALGetMetadataItem(driver, _HOOKED, None) or not any(words[slot] for slot in callbacks)
    if not (vacant and words[identify_slot + 1] and words[identify_slot + 4]):
        raise LayoutError(gdal, "table of driver functions")
    for slot, address in callbacks.items():
        words[slot] = address
    gdal.GDALSetMetadataItem(driver, _HOOKED, b"YES", None)


def supply_delete(gdal: Gdal, driver: int, delete: int) -> None:
    """Give a driver a Delete, unless it has one."""
    slot = _find(gdal, gdal.GDALGetDriverByName(b"VRT"), {gdal.address(*VRT_DELETE)}, "pfnDelete")
    _words(driver)[slot] = _words(driver)[slot] or delete


def adopt(gdal: Gdal, dataset: int, driver: int, file_list: int) -> None:
    """Make a VRT or MEM dataset report `driver`, and call `file_list` for its files."""
    words, original_driver = _words(dataset), gdal.GDALGetDatasetDriver(dataset)
    driver_slot = _find(gdal, dataset, {original_driver or 0}, "GDALDataset::poDriver")
    originals = {gdal.address(*VRT_FILE_LIST), gdal.address(*BASE_FILE_LIST)}
    methods = _methods_with(gdal, words[0], originals, file_list, "GetFileList")
    words[driver_slot] = driver
    if gdal.GDALGetDatasetDriver(dataset) != driver:
        words[driver_slot] = original_driver
        raise LayoutError(gdal, "GDALDataset::poDriver")
    words[0] = methods


def start_overview_manager(gdal: Gdal, dataset: int, vrt: int) -> None:
    """Make a dataset look for external overviews, by pointing its overview manager to it.

    `vrt` is a VRT that was opened from a file. Its manager already points to it, which shows the slot.
    """
    what = "GDALDataset::oOvManager"
    slot = _find(gdal, vrt, {vrt}, what)
    if _words(dataset)[slot]:
        raise LayoutError(gdal, what)
    _words(dataset)[slot] = dataset


def override_band_method(gdal: Gdal, band: int, original: int, replacement: int) -> None:
    """Make a VRT band call the function at `replacement` in place of its virtual method at `original`."""
    words = _words(band)
    words[0] = _methods_with(gdal, words[0], {original}, replacement, "method of VRT bands")


def restore_band_method(gdal: Gdal, original: int, replacement: int) -> None:
    """Undo `override_band_method` for all bands at once, in the table that they share."""
    for (_, in_table), methods in list(_method_tables.items()):
        if in_table == replacement:
            slot = _find(gdal, methods, {replacement}, "method of VRT bands", _METHOD_WORDS)
            _words(methods)[slot] = original


def _methods_with(gdal: Gdal, methods: int, originals: set[int], replacement: int, what: str) -> int:
    """A copy of a table of virtual methods, with one of `originals` replaced. GDAL's own stays as it is."""
    if (methods, replacement) not in _method_tables:
        slot = _find(gdal, methods, originals, what, _METHOD_WORDS)
        copy = immortal((ctypes.c_size_t * (_TYPE_WORDS + _METHOD_WORDS))())
        ctypes.memmove(copy, methods - _TYPE_WORDS * _WORD, ctypes.sizeof(copy))
        copy[_TYPE_WORDS + slot] = replacement
        _method_tables.setdefault((methods, replacement), ctypes.addressof(copy) + _TYPE_WORDS * _WORD)
    return _method_tables[methods, replacement]
