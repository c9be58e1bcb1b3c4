# gdal: DRIVER_NAME = "CEOS_PY"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DMD_LONGNAME = "CEOS satellite products (gdal-ceos-py)"
# gdal: DRIVER_DCAP_RASTER = "YES"
# gdal: DRIVER_DCAP_VIRTUALIO = "YES"
# gdal: DRIVER_DMD_SUBDATASETS = "YES"
# gdal: DRIVER_DMD_CONNECTION_PREFIX = "CEOS_PY:"
# gdal: DRIVER_DMD_OPENOPTIONLIST = "<OpenOptionList><Option name='VIEW' type='string' description='A view that the CEOS_VIEWS metadata domain lists, such as SIGMA0'/><Option name='GEOREF' type='string-select' description='Keep only this georeferencing of a swath'><Value>GCP</Value><Value>RPC</Value><Value>GEOLOC</Value></Option><Option name='PARTIAL' type='boolean' default='NO' description='Open only the whole lines of a truncated image'/><Option name='RAW_RECORDS' type='boolean' default='NO' description='Add the ceos-FFF-n-n-n-n metadata domains of SAR_CEOS'/><Option name='REFERENCE_INCIDENCE' type='float' description='Degrees, for SIGMA0 of products that state no reference angle'/><Option name='CALIBRATION_FACTOR' type='float' description='Decibels, in place of the factor CF for SIGMA0'/><Option name='DATUM' type='string-select' description='Declare WGS 84 in place of ITRF97, on the same grid, so that the CRS has an EPSG code'><Value>WGS84</Value></Option></OpenOptionList>"
# ruff: noqa: E501
"""The plugin file of gdal-ceos-py. GDAL reads the comments above, and runs the rest when an open gets this far.

An installed copy outlives upgrades and even the removal of the package, so it does as little as it can.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module, util
from typing import Any

from gdal_python_driver import BaseDriver

# `gdal-ceos install` fills these in: the package's folder, the stand-in's, and what it added to GDAL_SKIP.
INSTALLED: dict[str, Any] = {"package": "", "stand_in": "", "skipped": []}

# The module whose HOOK serves this process. register() puts its own there, whatever its package is called.
SERVING = "gdal_ceos_py_plugin_v1"


def _import_from(folder: str, package: str, module: str) -> Any:
    """Import this one package, and not the rest of a site-packages that may be another Python's."""
    if util.find_spec(package) is None:
        spec = util.spec_from_file_location(package, os.path.join(folder, "__init__.py"))
        if spec is None or spec.loader is None or not os.path.isfile(spec.origin or ""):
            raise ImportError(f"no package in {folder}")
        sys.modules[package] = util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[package])
    return import_module(f"{package}.{module}")


def _load() -> Any:
    # Under `gdal-ceos run`, this is the file in the package itself.
    driver_folder = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    package = INSTALLED["package"] or os.path.dirname(driver_folder)
    stand_in = INSTALLED["stand_in"] or os.path.join(driver_folder, "hook")
    if sys.hexversion >= 0x03090000:
        try:
            return _import_from(package, "gdal_ceos_py", "driver.entry")
        except Exception as error:
            if os.path.isfile(os.path.join(package, "__init__.py")):
                print(f"Warning: CEOS_PY cannot load: {error!r}. Run `gdal-ceos doctor`.", file=sys.stderr)
    return _import_from(stand_in, "gdal_ceos_py_stand_in", "stand_in")


class Driver(BaseDriver):  # type: ignore[misc]
    """The class that GDAL looks for in a plugin file. It passes every call on to the package's HOOK."""

    def __init__(self) -> None:
        if SERVING not in sys.modules:
            sys.modules.setdefault(SERVING, _load())
        sys.modules[SERVING].HOOK.attach(INSTALLED["skipped"])

    @property
    def identify(self) -> Any:
        return sys.modules[SERVING].HOOK.identify

    def open(self, *arguments: Any, **keywords: Any) -> None:
        sys.modules[SERVING].HOOK.open()
