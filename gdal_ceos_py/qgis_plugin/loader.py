"""The __init__.py of the plugin's folder.

The package lies in a folder of lib/ whose name is made from its content, and is imported through that name.
So it clashes with no other copy, not even the one that it upgrades, and QGIS does not unload it from under
the layers that use its driver. Processing's GDAL tools import it from that folder under its own name.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module, invalidate_caches
from typing import Any

# `gdal-ceos qgis-plugin` adds the digest.
PACKAGE = "gdal_ceos_py_DIGEST"


def classFactory(iface: Any) -> Any:
    if sys.hexversion < 0x03090000:
        raise RuntimeError("The CEOS plugin needs a QGIS with Python 3.9 or later")
    library = os.path.join(os.path.dirname(__file__), "lib")
    if library not in sys.path:
        sys.path.append(library)
    invalidate_caches()
    return import_module(f"{PACKAGE}.gdal_ceos_py.qgis_plugin.plugin").Plugin(iface)
