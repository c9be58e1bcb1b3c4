"""Carries the arguments of `identify` to the open that follows, so that nothing reads GDALOpenInfo."""

from __future__ import annotations

import ctypes
from _thread import get_ident
from typing import Any, Callable, NamedTuple

from .api import decode_name, immortal

_CERTAIN, _UNKNOWN = 1, -1
_METH_VARARGS_KEYWORDS = 3


class OpenRequest(NamedTuple):
    """A name that GDAL asks about, with the first bytes of its file and the flags and options of the open."""

    name: str
    first_bytes: bytes
    flags: int
    options: dict[str, str]
    # GDALIdentifyDriver opens a name that no driver is sure of, only to learn which one can.
    is_identifying: bool = False


# Not thread-local storage: on a thread that Python did not start, that is lost between two callbacks.
_pending: dict[int, OpenRequest] = {}


def take() -> OpenRequest | None:
    """Remove and return the request that GDAL last asked this thread to identify."""
    return _pending.pop(get_ident(), None)


class _MethodDefinition(ctypes.Structure):
    """Python's PyMethodDef."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def identifier(is_certain: Callable[[OpenRequest], bool]) -> Any:
    """The plugin's `identify`. Whatever is not certainly ours is left for the open to settle.

    For a file name that is not UTF-8, GDAL passes a null pointer and leaves a UnicodeDecodeError pending.
    That crashes a Python function, so this is a built-in one, which reads the name from the error.
    """
    pointer, python_object = ctypes.c_void_p, ctypes.py_object
    raise_pending = ctypes.PYFUNCTYPE(pointer)(("PyErr_Occurred", ctypes.pythonapi))
    get_item = ctypes.PYFUNCTYPE(pointer, pointer, ctypes.c_ssize_t)(("PyTuple_GetItem", ctypes.pythonapi))

    def identify(_: int, arguments: int, keywords: dict[str, dict[str, str]]) -> int:
        def argument(index: int) -> Any:
            return ctypes.cast(get_item(arguments, index), python_object).value

        try:
            raise_pending()
            name = argument(0).encode()
        except UnicodeDecodeError as error:
            name = error.object
        request = OpenRequest(decode_name(name), argument(1), argument(2), keywords["open_options"])
        # GDALIdentifyDriver asks twice before it opens, and GDALOpen once. Their flags can be the same.
        earlier = take()
        is_repeated = earlier is not None and earlier._replace(is_identifying=False) == request
        _pending[get_ident()] = request._replace(is_identifying=is_repeated)
        return _CERTAIN if is_certain(request) else _UNKNOWN

    function = immortal(ctypes.PYFUNCTYPE(python_object, pointer, pointer, python_object)(identify))
    definition = _MethodDefinition(b"identify", ctypes.cast(function, pointer), _METH_VARARGS_KEYWORDS, None)
    make = ctypes.PYFUNCTYPE(python_object, pointer, pointer, pointer)(
        ("PyCFunction_NewEx", ctypes.pythonapi)
    )
    return make(ctypes.addressof(immortal(definition)), None, None)
