"""Keeps other drivers from deleting a product's files, as they delete every file that a dataset lists.

GDAL deletes a dataset whenever it overwrites one.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import partial

from ..errors import CeosError, NotOursError
from ..volume.files.file_system import FileSystem
from ..volume.files.volume_search import find_volumes
from .error_messages import explain
from .hook import api, layout
from .hook.api import Gdal
from .hook.requests import OpenRequest

# They count a summary.txt as a file of any dataset in its folder.
_DRIVERS_THAT_LIST_SUMMARIES = (b"GTiff", b"COG", b"JP2OpenJPEG")


def is_open_for_deletion(request: OpenRequest) -> bool:
    """Whether the request seems to come from a driver's Delete, which removes the files that it lists.

    Most drivers' Delete opens the name as any kind of dataset. Hardly anything else does, except osgeo's
    OpenEx when it is given no flags.
    """
    if not request.flags & api.OF_GNM:
        return False
    frame = sys._getframe().f_back
    while frame and frame.f_globals.get("__name__", "").startswith(__package__):
        frame = frame.f_back
    return not (frame and frame.f_code.co_name == "OpenEx")


def protect_summaries(gdal: Gdal, files: FileSystem) -> None:
    """Give GTiff and its like a Delete that spares a product's summary.txt.

    Otherwise `gdaladdo -clean`, or writing out.tif twice in a product's folder, would delete the summary.
    """
    # A new, empty driver has GDAL's default Delete, which serves when no summary is involved.
    delete = api.callback("i s", partial(_delete, gdal, files, gdal.GDALCreateDriver()))
    for name in _DRIVERS_THAT_LIST_SUMMARIES:
        if driver := gdal.GDALGetDriverByName(name):
            with suppress(layout.LayoutError):  # Then the driver cannot attach either, and says so.
                layout.supply_delete(gdal, driver, delete)


def _delete(gdal: Gdal, files: FileSystem, plain_driver: int, name: bytes) -> int:
    try:
        listed = _files_of(gdal, name)
        own = [path for path in listed if not _is_summary_of_product(files, path)]
        if own == listed:
            return int(gdal.GDALDeleteDataset(plain_driver, name))
        for path in own:
            if gdal.VSIUnlink(api.encode_name(path)):
                raise CeosError(f"{path}: cannot be deleted")
        return 0
    except BaseException as error:  # Not even KeyboardInterrupt can pass through GDAL.
        gdal.report(api.CE_FAILURE, api.CPLE_APP_DEFINED, explain(error, api.decode_name(name)))
        return api.CE_FAILURE


def _files_of(gdal: Gdal, name: bytes) -> list[str]:
    with gdal.quiet():
        if not (dataset := gdal.GDALOpenEx(name, api.OF_RASTER | api.OF_GNM, None, None, None)):
            return []
        listed = gdal.GDALGetFileList(dataset)
        paths = list(map(api.decode_name, api.read_string_list(listed)))
        gdal.CSLDestroy(listed)
        gdal.GDALReleaseDataset(dataset)
    return paths


def _is_summary_of_product(files: FileSystem, path: str) -> bool:
    try:
        return os.path.basename(path).lower() == "summary.txt" and bool(find_volumes(files, path))
    except CeosError as error:
        return not isinstance(error, NotOursError)
