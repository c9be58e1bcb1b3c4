"""Shortens the end of a Python that one of GDAL's programs started only to run its drivers."""

from __future__ import annotations

import gc
import sys


def skip_last_collections() -> None:
    """To be called at exit. Python would search all its objects for cycles, just before the process ends.

    That takes a twentieth of gdalinfo's time. A script or an application may have cycles with finalizers, so
    its Python is left alone.
    """
    if _has_no_program():
        gc.freeze()


def _has_no_program() -> bool:
    """Whether Python has neither arguments nor a name that was defined in __main__."""
    main = sys.modules.get("__main__")
    has_arguments = getattr(sys, "argv", [""]) != [""]
    return bool(main) and not has_arguments and all(name.startswith("__") for name in vars(main))
