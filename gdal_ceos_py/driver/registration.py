"""Registers the driver in a running process."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import sys
import threading
import warnings
from contextlib import suppress
from ctypes.util import find_library
from functools import lru_cache
from importlib import import_module

from ..errors import CeosError, CeosWarning
from ..installation.startup._gdal_ceos_py_startup import watch
from ..volume.files.file_system import FileSystem
from . import driver_order, entry
from .gdal_host import SeveralGdalFiles
from .hook import libraries, thread_pools
from .hook.api import OF_RASTER, Gdal, encode_name, string_list
from .hook.attachment import DRIVER_NAME

PLUGIN_FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "plugin")
# As in the plugin file, which cannot be imported outside GDAL.
_SERVING = "gdal_ceos_py_plugin_v1"

_lock = threading.RLock()
# The driver that each library had when the hook was last attached to it.
_attached: dict[Gdal, int] = {}
_loaded_early: set[Gdal] = set()


def register() -> None:
    """Make CEOS_PY a driver of every GDAL in this process, ahead of GDAL's own CEOS drivers.

    It also covers a rasterio or osgeo that is imported later, and workers that `multiprocessing` starts.
    It is safe to repeat, from any thread, and changes no file and no environment variable.

    Raises:
        CeosError: The process has a GDAL and the driver can attach to none.
    """
    with _lock:
        watch(_attach_after_import)
        # Each new Process takes a copy of these settings, and is pickled with them.
        getattr(multiprocessing.current_process(), "_config", {})["gdal_ceos_py"] = _RegisterOnUnpickling()
        failures = _attach_all()
        if failures and not _attached:
            raise CeosError(failures[0])
        risks = _limit_thread_pools()
    _warn(failures + risks)


def load_if_configured() -> None:
    """Run the plugin file now, in each GDAL whose gdalrc or environment names it."""
    with _lock:
        for gdal in libraries.loaded():
            if gdal in _loaded_early or gdal in _attached:
                continue
            _loaded_early.add(gdal)
            with gdal.quiet():
                if not gdal.GDALGetDriverByName(DRIVER_NAME):
                    gdal.GDALAllRegister()
            if gdal.GDALGetDriverByName(DRIVER_NAME):
                _run_plugin_file(gdal)
        risks = _limit_thread_pools()
    _warn(risks)


def gdal_files() -> FileSystem:
    """Archives and /vsi paths, through a GDAL that this process has or can load."""
    return _cached_files(len(sys.modules))


@lru_cache(maxsize=1)
def _cached_files(_module_count: int) -> FileSystem:
    """The file system, cached until another module is imported.

    Looking for libraries is slow, and it takes an import to bring a new one.
    """
    if not libraries.loaded():
        _load_some_gdal()
    if not (found := libraries.loaded()):
        raise CeosError(
            "archives and /vsi paths are read through GDAL, and none was found: pip install rasterio"
        )
    return SeveralGdalFiles(found)


class _RegisterOnUnpickling:
    """Registers the driver in the process that unpickles it."""

    def __reduce__(self) -> tuple[object, tuple[()]]:
        return _register_worker, ()


def _register_worker() -> _RegisterOnUnpickling:
    register()
    return _RegisterOnUnpickling()


def _load_some_gdal() -> None:
    for module in ("rasterio", "osgeo.gdal"):
        with suppress(ImportError):
            import_module(module)
            return
    if path := find_library("gdal"):
        with suppress(OSError):
            ctypes.CDLL(path)


def _attach_after_import() -> None:
    with _lock:
        failures = _attach_all()
        risks = _limit_thread_pools()
    _warn(failures + risks)


def _limit_thread_pools() -> list[str]:
    """Limit GDAL's thread pools again, as rasterio may have been imported since. Return warnings."""
    with_driver = [gdal for gdal in libraries.loaded() if gdal.GDALGetDriverByName(DRIVER_NAME)]
    for gdal in with_driver:
        thread_pools.limit(gdal)
    return list(dict.fromkeys(risk for gdal in with_driver for risk in thread_pools.risks(gdal)))


def _warn(failures: list[str]) -> None:
    for failure in failures:
        warnings.warn(failure, CeosWarning, stacklevel=3)


def _attach_all() -> list[str]:
    sys.modules[_SERVING] = entry
    unattached = [
        gdal for gdal in libraries.loaded() if _attached.get(gdal, 0) != gdal.GDALGetDriverByName(DRIVER_NAME)
    ]
    return [failure for gdal in unattached if (failure := _attach(gdal))]


def _attach(gdal: Gdal) -> str | None:
    """Register the driver in one library, and attach the hook. Return what went wrong, if anything."""
    if not gdal.GDALGetDriverByName(DRIVER_NAME):
        # With the user's settings first, so that an installed plugin file can undo its GDAL_SKIP.
        gdal.GDALAllRegister()
    if not gdal.GDALGetDriverByName(DRIVER_NAME):
        # The quotes keep a folder whole that has the path separator in its name.
        folder = PLUGIN_FOLDER.replace("\\", "/").replace('"', '\\"')
        with gdal.quiet(), gdal.configured(GDAL_PYTHON_DRIVER_PATH=encode_name(f'"{folder}"')):
            gdal.GDALAllRegister()
    driver = gdal.GDALGetDriverByName(DRIVER_NAME)
    if not driver:
        return f"GDAL {gdal.version} ({gdal.path}) does not load Python drivers, or GDAL_SKIP lists CEOS_PY"
    if failure := _run_plugin_file(gdal):
        return failure
    # The file may have run before, for another copy of this package.
    entry.HOOK.attach()
    if gdal in entry.HOOK.failures:
        return entry.HOOK.failures[gdal]
    driver_order.move_stock_last(gdal)
    _attached[gdal] = driver
    return None


def _run_plugin_file(gdal: Gdal) -> str | None:
    """Make GDAL run the plugin file now. Return what went wrong, if anything.

    If it first ran among threads, GDAL's lock and the GIL could deadlock.
    """
    with gdal.quiet():
        if not gdal.GDALIdentifyDriverEx(DRIVER_NAME + b":", OF_RASTER, string_list([DRIVER_NAME]), None):
            return (
                f"GDAL {gdal.version} ({gdal.path}) cannot run the CEOS_PY plugin file: {gdal.last_error()}"
            )
    driver_order.move_behind_other_formats(gdal)
    return None


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_lock)
