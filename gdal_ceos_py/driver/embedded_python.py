"""The Python that one of GDAL's programs starts only to run its drivers."""

from __future__ import annotations

import gc
import sys


def is_gdals_python() -> bool:
    """Whether GDAL started this Python: it has neither arguments nor a name that was defined in __main__."""
    main = sys.modules.get("__main__")
    has_arguments = getattr(sys, "argv", [""]) != [""]
    return bool(main) and not has_arguments and all(name.startswith("__") for name in vars(main))


def skip_last_collections() -> None:
    """To be called at exit. Python would search all its objects for cycles, just before the process ends.

    That takes a twentieth of gdalinfo's time. A script or an application may have cycles with finalizers, so
    its Python is left alone.
    """
    if is_gdals_python():
        gc.freeze()
