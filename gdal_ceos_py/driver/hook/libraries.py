"""Finds every copy of libgdal in this process: wheels such as rasterio and pyogrio each bring their own."""

from __future__ import annotations

import ctypes
import os
import sys

from .api import Gdal

# By the address of a function, since GDAL's own plugins lead to the library that they link with.
_known: dict[int, Gdal] = {}


def loaded() -> list[Gdal]:
    """Every GDAL library in this process. The same object stands for the same library on every call."""
    for path in dict.fromkeys(_loaded_paths()):
        if is_gdal_name(path) and all(gdal.path != path for gdal in list(_known.values())):
            try:
                library = ctypes.CDLL(path, mode=getattr(os, "RTLD_NOLOAD", 0))
            except OSError:
                continue
            gdal = Gdal(library, path)
            key = gdal.address("GDALOpenEx")
            if key:
                _known.setdefault(key, gdal)
    return list(_known.values())


def is_gdal_name(path: str) -> bool:
    """Match libgdal.so.32, libgdal-c8c9c467.so.36, libgdal.36.dylib, gdal309.dll and a framework's GDAL."""
    name = path.replace("\\", "/").rpartition("/")[2].lower()
    return name.startswith("libgdal") or name == "gdal" or (name.startswith("gdal") and name.endswith(".dll"))


if sys.platform == "win32":

    def _loaded_paths() -> list[str]:
        kernel = ctypes.WinDLL("kernel32")
        kernel.GetCurrentProcess.restype = ctypes.c_void_p
        modules, needed = (ctypes.c_void_p * 8192)(), ctypes.c_ulong()
        process = ctypes.c_void_p(kernel.GetCurrentProcess())
        kernel.K32EnumProcessModules(process, modules, ctypes.sizeof(modules), ctypes.byref(needed))
        path, paths = ctypes.create_unicode_buffer(32768), []
        for module in modules[: needed.value // ctypes.sizeof(ctypes.c_void_p)]:
            if kernel.GetModuleFileNameW(ctypes.c_void_p(module), path, len(path)):
                paths.append(path.value)
        return paths

elif sys.platform == "darwin":

    def _loaded_paths() -> list[str]:
        system = ctypes.CDLL(None)
        system._dyld_get_image_name.restype = ctypes.c_char_p
        names = (system._dyld_get_image_name(index) for index in range(system._dyld_image_count()))
        return [os.fsdecode(name) for name in names if name]

else:

    def _loaded_paths() -> list[str]:
        # dl_iterate_phdr would wait for the GIL while it holds the loader's lock.
        with open("/proc/self/maps", "rb") as maps:
            lines = [line for line in maps.read().splitlines() if b"gdal" in line]
        return [os.fsdecode(line.split(None, 5)[5]).replace(" (deleted)", "") for line in lines]
