"""Which folders and archives the driver leaves alone, although a product may lie inside."""

from __future__ import annotations

from ..errors import CeosError
from ..volume.dataset_names import has_prefix
from ..volume.files.file_system import FileSystem
from ..volume.files.folder_products import is_shared_folder
from ..volume.files.search_budget import SearchBudget, SearchBudgetSpentError
from ..volume.files.signatures import is_ceos
from ..volume.files.volume_search import absolute
from . import driver_order
from .hook import api
from .hook.api import Gdal
from .hook.requests import OpenRequest

_KINDS = api.OF_RASTER | api.OF_VECTOR


def is_certain(request: OpenRequest) -> bool:
    """Whether the name's prefix or the file's first bytes show CEOS. A folder or an archive never does."""
    return has_prefix(request.name) or is_ceos(request.first_bytes)


def is_left_to_others(gdal: Gdal, files: FileSystem, request: OpenRequest) -> bool:
    """Whether to decline a name without searching it for products."""
    if is_certain(request):
        return False
    if request.is_identifying and _is_folder_of_other_things(files, request):
        return True
    return _is_known_to_a_later_driver(gdal, files, request)


def _is_folder_of_other_things(files: FileSystem, request: OpenRequest) -> bool:
    """Whether it is a folder that holds more than products.

    The driver must not identify one, since `gdalmanage identify -r` enters no folder that a driver claims.
    """
    folder = absolute(request.name)
    if request.first_bytes:
        return False
    try:
        return is_shared_folder(SearchBudget(files, folder), folder)
    except (SearchBudgetSpentError, CeosError):
        return True


def _is_known_to_a_later_driver(gdal: Gdal, files: FileSystem, request: OpenRequest) -> bool:
    """Whether a later driver identifies the name. This matters where a drivers.ini has put CEOS_PY first."""
    later = driver_order.drivers_after_ours(gdal)
    # Other drivers might connect to a database or a service to identify a name that is no file.
    if not later or not (request.first_bytes or files.is_folder(request.name)):
        return False
    name, kinds = api.encode_name(request.name), request.flags & _KINDS
    return bool(gdal.GDALIdentifyDriverEx(name, kinds, api.string_list(later), None))
