"""Attaches a function that opens rasters to the CEOS_PY driver of each GDAL in the process."""

from __future__ import annotations

import atexit
import sys
from _thread import get_ident
from collections.abc import Sequence
from typing import Callable

from . import layout, libraries, requests, stock, thread_pools
from .api import CE_FAILURE, CPLE_NOT_SUPPORTED, CPLE_OPEN_FAILED, Gdal, callback
from .requests import OpenRequest

DRIVER_NAME = b"CEOS_PY"

# Returns a dataset, or 0 after reporting an error, or None to decline.
Opener = Callable[[OpenRequest], "int | None"]


def missing_driver(gdal: Gdal, *names: str) -> str:
    """What to tell the user if GDAL lacks one of these drivers, or else nothing."""
    for name in names:
        if not gdal.GDALGetDriverByName(name.encode()):
            return (
                f"CEOS_PY needs GDAL's {name} driver, which is not registered. Take {name} out of GDAL_SKIP."
            )
    return ""


class _LibraryCallbacks:
    """The C functions that one GDAL library calls to open, delete, rename or copy a dataset of CEOS_PY."""

    def __init__(self, gdal: Gdal, opener: Opener) -> None:
        self._gdal = gdal
        self.opener = opener
        self.restored: list[str] = []
        self._seen_threads: set[int] = set()
        # Delete passes one name, and Rename and CopyFiles two. Neither is read.
        self.callbacks = callback("p p", self._open), callback("i ", self._refuse)
        if sys.platform == "win32":
            atexit.register(self._deregister)

    def _deregister(self) -> None:
        """The DLL destroys its drivers as the process ends, and a Python driver then needs a live Python."""
        driver = self._gdal.GDALGetDriverByName(DRIVER_NAME)
        if driver:
            self._gdal.GDALDeregisterDriver(driver)

    def _open(self, _open_info: int) -> int:
        try:
            request = requests.take()
            # GDAL counts its drivers before an open, so one that was under way misses those restored since.
            began_earlier = self.restored and get_ident() not in self._seen_threads
            self._seen_threads.add(get_ident())
            if request is None:
                return 0
            dataset = self.opener(request)
            if dataset is None and began_earlier and request.first_bytes:
                return stock.open_with(self._gdal, request, self.restored)
            return dataset or 0
        except BaseException as error:  # Not even KeyboardInterrupt can pass through GDAL.
            self._gdal.report(CE_FAILURE, CPLE_OPEN_FAILED, f"CEOS_PY: {error!r}")
            return 0

    def _refuse(self) -> int:
        message = "CEOS_PY is read-only: it does not delete, rename or copy the files of a product"
        self._gdal.report(CE_FAILURE, CPLE_NOT_SUPPORTED, message)
        return CE_FAILURE


class Hook:
    """What the plugin file calls. Installed copies of that file rely on `attach`, `identify` and `open`."""

    def __init__(
        self, is_certain: Callable[[OpenRequest], bool], opener_for: Callable[[Gdal], Opener]
    ) -> None:
        self.identify = requests.identifier(is_certain)
        self.failures: dict[Gdal, str] = {}
        self._is_certain = is_certain
        self._opener_for = opener_for
        self._attached: dict[Gdal, _LibraryCallbacks] = {}

    def attach(self, skipped: Sequence[str] = ()) -> None:
        """Attach to every library that has the driver, since a plugin is not told which one loaded it."""
        for gdal in libraries.loaded():
            driver = gdal.GDALGetDriverByName(DRIVER_NAME)
            if not driver:
                continue
            if gdal not in self._attached:
                self._attached.setdefault(gdal, _LibraryCallbacks(gdal, self._opener_for(gdal)))
            attached = self._attached[gdal]
            attached.restored += stock.restore(gdal, skipped)
            thread_pools.limit(gdal)
            try:
                layout.set_callbacks(gdal, driver, *attached.callbacks)
                self.failures.pop(gdal, None)
            except layout.LayoutError as error:
                self.failures[gdal] = missing_driver(gdal, "VRT") or str(error)

    def open(self) -> None:
        """GDAL's vector open, which it reaches only where the hook could not be set."""
        request = requests.take()
        if request is None:
            return
        for gdal, failure in self.failures.items():
            if missing_driver(gdal, "VRT"):
                # The opener tells a product from other folders and archives, and reports the same cause.
                self._attached[gdal].opener(request)
            elif self._is_certain(request):
                gdal.report(CE_FAILURE, CPLE_OPEN_FAILED, f"{request.name}: {failure}")
