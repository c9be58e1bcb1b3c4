"""Overrides a C++ method of chosen VRT bands with a Python function, which fails cleanly on Ctrl-C."""

from __future__ import annotations

import _thread
import atexit
import ctypes
from collections.abc import Sequence
from typing import Any, Callable

from ..error_messages import explain
from ..hook import layout
from ..hook.api import CE_FAILURE, CPLE_FILE_IO, Gdal, callback_type, immortal


class BandMethod:
    """A virtual method that returns a CPLErr, by its names in layout.py and its signature as in api.py.

    `replacement` gets the band's address and the arguments. By default it is GDAL's own method, which then
    runs with the GIL released.
    """

    def __init__(
        self, gdal: Gdal, names: Sequence[str], signature: str, replacement: Callable[..., int] | None = None
    ) -> None:
        self._gdal = gdal
        original = gdal.address(*names)
        self.call_original: Callable[..., int] = callback_type(signature)(original)
        self._addresses = original, _c_function(gdal, signature, replacement or self.call_original)
        # GDAL may still use a band while Python shuts down, or afterwards.
        atexit.register(layout.restore_band_method, gdal, *self._addresses)

    def override_in(self, band: int) -> None:
        """Raises LayoutError, and changes nothing, if the band does not have GDAL's method."""
        layout.override_band_method(self._gdal, band, *self._addresses)


class _Call(ctypes.c_void_p):
    """The band's address in one call. ctypes makes a new one each time, without running any Python code."""

    result: int | None = None
    error: BaseException | None = None


class _InterruptedResult(int):
    """A result that raises Ctrl-C again when ctypes drops it. By then no code of the callback is running."""

    __del__ = staticmethod(_thread.interrupt_main)


def _c_function(gdal: Gdal, signature: str, method: Callable[..., int]) -> int:
    """The address of a permanent C function that returns what `method` does, or else CE_Failure.

    Python may run a signal's handler at the start of a function, before any `try`. A plain ctypes callback
    then prints the handler's exception and gives GDAL an arbitrary result, which may pass for a successful
    read. So `run` only notes the result, and `conclude` returns it, even if `run` never started.
    """
    _, *argument_types = callback_type(signature)._argtypes_

    def run(call: _Call, *arguments: Any) -> None:
        try:
            call.result = method(call.value, *arguments)
        except BaseException as error:  # Not even KeyboardInterrupt can pass through GDAL.
            call.error = error.with_traceback(None)

    def conclude(_result: Any, _function: Any, arguments: tuple[Any, ...]) -> Any:
        call: _Call = arguments[0]
        if call.result is not None:
            return call.result
        error = call.error or _lost_exception()
        gdal.report(CE_FAILURE, CPLE_FILE_IO, explain(error, "CEOS_PY"))
        return CE_FAILURE if isinstance(error, Exception) else _InterruptedResult(CE_FAILURE)

    inner = ctypes.PYFUNCTYPE(None, ctypes.py_object, *argument_types)(run)
    inner.errcheck = conclude
    outer = immortal(ctypes.CFUNCTYPE(ctypes.c_int, _Call, *argument_types)(inner))
    return ctypes.cast(outer, ctypes.c_void_p).value or 0


def _lost_exception() -> BaseException:
    """Stands for the exception that ctypes has printed and dropped."""
    # Not at the top: importing it takes Ctrl-C away from a program in which GDAL started Python.
    import signal

    handled = [number for number in signal.valid_signals() if callable(signal.getsignal(number))]
    return KeyboardInterrupt() if handled == [signal.SIGINT] else InterruptedError("interrupted by a signal")
