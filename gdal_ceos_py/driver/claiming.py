"""Which folders and archives the driver leaves alone, although a product may lie inside."""

from __future__ import annotations

from ..errors import CeosError
from ..files.allowance import Allowance, AllowanceSpentError
from ..files.content import is_ceos
from ..files.folder import volumes_in
from ..files.search import absolute
from ..files.system import FileSystem, join
from ..names import has_prefix
from . import order
from .hook import api
from .hook.api import Gdal
from .hook.requests import Request

_KINDS = api.OF_RASTER | api.OF_VECTOR


def is_certain(request: Request) -> bool:
    """Judge by content alone: any folder or archive might be ours, but most belong to other drivers."""
    return has_prefix(request.name) or is_ceos(request.first_bytes)


def is_left_to_others(gdal: Gdal, files: FileSystem, request: Request) -> bool:
    if is_certain(request):
        return False
    if request.is_identifying and _is_folder_of_other_things(files, request):
        return True
    return _is_known_to_a_later_driver(gdal, files, request)


def _is_folder_of_other_things(files: FileSystem, request: Request) -> bool:
    """`gdalmanage identify -r` enters no folder that a driver claims, so only a product's own is ours."""
    folder = absolute(request.name)
    if request.first_bytes or not files.is_folder(folder):
        return False
    bounded = Allowance(files, folder)
    try:
        names = [name for name in bounded.names(folder) if not name.startswith(".")]
        has_product = bool(volumes_in(bounded, folder, names))
        return not has_product or any(bounded.is_folder(join(folder, name)) for name in names)
    except (AllowanceSpentError, CeosError):
        return True


def _is_known_to_a_later_driver(gdal: Gdal, files: FileSystem, request: Request) -> bool:
    """Where drivers.ini has put this driver first, the others still get what they would get before it."""
    later = order.drivers_after_ours(gdal)
    # Other drivers might connect to a database or a service to identify a name that is no file.
    if not later or not (request.first_bytes or files.is_folder(request.name)):
        return False
    name, kinds = api.encode_name(request.name), request.flags & _KINDS
    return bool(gdal.GDALIdentifyDriverEx(name, kinds, api.string_list(later), None))
