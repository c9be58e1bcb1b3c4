"""Decides when a read may use numpy, and imports it without disturbing the program that hosts GDAL."""

from __future__ import annotations

import _thread
import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..embedded_python import is_gdals_python
from ..hook.api import Gdal

if TYPE_CHECKING:
    from .numpy_evaluator import BandEvaluator

# GDAL computes about this many pixels in the time that importing numpy takes.
_PIXELS_WORTH_AN_IMPORT = 2**22
_BLAS_THREADS = "OPENBLAS_NUM_THREADS"
_SIGINT = 2

# Held during the import. No thread waits for it, so neither does a child that is forked during the import.
_importing = _thread.allocate_lock()


class NumpyLoader:
    """Loads the numpy evaluator for one GDAL library."""

    def __init__(self, gdal: Gdal) -> None:
        self._gdal = gdal
        self._pixels_asked = 0
        self._has_failed = False
        self._loaded: type[BandEvaluator] | None = None

    def evaluator_class(self, pixels: int) -> type[BandEvaluator] | None:
        """The evaluator for a read of so many pixels, or None if numpy cannot or should not be used yet."""
        if self._loaded or self._has_failed:
            return self._loaded
        self._pixels_asked += pixels
        if "numpy" in sys.modules and not _importing.locked():
            self._load()
        elif self._pixels_asked >= _PIXELS_WORTH_AN_IMPORT and is_gdals_python():
            # A script decides for itself when to import numpy, and with how many threads.
            self._load_first_in_process()
        return self._loaded

    def _load_first_in_process(self) -> None:
        if _importing.acquire(blocking=False):
            try:
                with _one_blas_thread(), _ctrl_c_kept():
                    self._load()
            finally:
                _importing.release()

    def _load(self) -> None:
        try:
            import numpy

            from .numpy_evaluator import BandEvaluator
        except Exception as error:  # A numpy that is built for another Python or processor raises anything.
            self._has_failed = True
            self._gdal.debug(f"numpy is not used, since it cannot be loaded: {error!r}")
        else:
            self._loaded = BandEvaluator
            self._gdal.debug(f"reading with numpy {numpy.__version__}")


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Keep OpenBLAS from starting a thread for each core as it loads. No read uses it."""
    before = os.environ.get(_BLAS_THREADS)
    os.environ[_BLAS_THREADS] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_BLAS_THREADS]
        else:
            os.environ[_BLAS_THREADS] = before


@contextmanager
def _ctrl_c_kept() -> Iterator[None]:
    """Let Ctrl-C go on ending the program. Python takes the signal over if anything imports `signal`."""
    pointer, number = ctypes.c_void_p, ctypes.c_int
    get_handler = ctypes.PYFUNCTYPE(pointer, number)(("PyOS_getsig", ctypes.pythonapi))
    set_handler = ctypes.PYFUNCTYPE(pointer, number, pointer)(("PyOS_setsig", ctypes.pythonapi))
    before = get_handler(_SIGINT)
    try:
        yield
    finally:
        if get_handler(_SIGINT) != before:
            set_handler(_SIGINT, before)
