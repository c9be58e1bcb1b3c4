"""Overrides a C++ method of chosen VRT bands with a Python function, which fails cleanly on Ctrl-C."""

from __future__ import annotations

import atexit
import ctypes
import sys
from _thread import get_ident
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, Callable

from ..error_messages import explain
from ..hook import layout
from ..hook.api import CE_FAILURE, CPLE_FILE_IO, Gdal, callback_type, immortal

_raise_in_thread = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_ulong, ctypes.py_object)(
    ("PyThreadState_SetAsyncExc", ctypes.pythonapi)
)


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
        _collect_early_exceptions()


class _Call(ctypes.c_void_p):
    """The band's address in one call. ctypes makes a new one each time, without running any Python code."""

    result: int | None = None
    error: BaseException | None = None


def _run(method: Callable[..., int], call: _Call, *arguments: Any) -> None:
    try:
        call.result = method(call.value, *arguments)
    except BaseException as error:  # Not even KeyboardInterrupt can pass through GDAL.
        call.error = error.with_traceback(None)


def _c_function(gdal: Gdal, signature: str, method: Callable[..., int]) -> int:
    """The address of a permanent C function that returns what `method` does, or else CE_Failure.

    Python may run a signal's handler at the start of a function, before any `try`. If the handler raises, a
    plain ctypes callback gives GDAL an arbitrary result, which may pass for a successful read. So `_run` only
    notes the result, and `conclude` returns it or a failure, even if `_run` never started.
    """
    _, *argument_types = callback_type(signature)._argtypes_

    def conclude(_result: Any, _function: Any, arguments: tuple[Any, ...]) -> Any:
        call: _Call = arguments[0]
        if call.result is not None and call.error is None:
            return call.result
        error = call.error or InterruptedError("interrupted")
        gdal.report(CE_FAILURE, CPLE_FILE_IO, explain(error, "CEOS_PY"))
        return CE_FAILURE if isinstance(error, Exception) else _failure_that_raises(error)

    inner = ctypes.PYFUNCTYPE(None, ctypes.py_object, *argument_types)(partial(_run, method))
    inner.errcheck = conclude
    outer = immortal(ctypes.CFUNCTYPE(ctypes.c_int, _Call, *argument_types)(inner))
    return ctypes.cast(outer, ctypes.c_void_p).value or 0


def _failure_that_raises(error: BaseException) -> int:
    """CE_Failure, as an object that has Python raise `error` once GDAL has returned to the caller.

    It acts when ctypes drops it, since by then no code of the callback is left to receive the exception.
    """

    class SameError(type(error)):  # type: ignore[misc]
        """Python takes a class to raise in a thread, and calls it to get the exception."""

        def __new__(cls, *_arguments: object) -> Any:
            return error

    class Failure(int):
        """Its finalizer is no Python function, which would itself receive the exception."""

        __del__ = staticmethod(partial(_raise_in_thread, get_ident(), SameError))

    return Failure(CE_FAILURE)


@cache
def _collect_early_exceptions() -> None:
    """Note an exception from the very start of `_run` on its call. ctypes would print it and drop it."""
    for_others = sys.unraisablehook

    def collect(unraisable: Any) -> None:
        traceback = unraisable.exc_traceback
        if traceback and traceback.tb_frame.f_code is _run.__code__:
            traceback.tb_frame.f_locals["call"].error = unraisable.exc_value.with_traceback(None)
        else:
            for_others(unraisable)

    sys.unraisablehook = collect
