"""What `gdal-ceos install` can do to work that has nothing to do with CEOS, in words for the user."""

from __future__ import annotations

import shutil
import sys

from ..errors import CeosError
from . import run_environment

_STARTUP_MODULE = "_gdal_ceos_py_startup"
PYTHON_ADVICE = (
    "GDAL starts the first python3 on PATH, which must be 3.9 or later and have a shared libpython. "
    "Set PYTHONSO to such a library, and unset a PYTHONHOME that is meant for another Python."
)


def check_python(force: bool) -> list[str]:
    """Try the Python that GDAL's programs start. Return warnings, or raise if installing would break them."""
    if not (gdalinfo := shutil.which("gdalinfo")):
        return []
    with run_environment.environment() as variables:
        fault = run_environment.python_fault(gdalinfo, variables)
    if fault is None:
        return []
    if not fault.is_harmful:
        return [f"{gdalinfo} will open CEOS files with GDAL's own drivers only. {fault.cause}"]
    message = (
        f"{gdalinfo} cannot start Python ({fault.cause}). With the driver installed, GDAL's programs would "
        f"fail even to write a GeoTIFF, or lose their own CEOS drivers. {PYTHON_ADVICE}"
    )
    if not force:
        raise CeosError(f"{message} Nothing was changed; --force installs all the same.")
    return [message]


def order_advice() -> str:
    """What to do if a drivers.ini puts the driver first in GDAL's programs, or else nothing."""
    if not (gdalinfo := shutil.which("gdalinfo")):
        return ""
    with run_environment.environment() as variables:
        listed = run_environment.output_of([gdalinfo, "--formats"], variables).stdout
    if not 0 <= listed.find(" CEOS_PY ") < listed.find(" GTiff "):
        return ""
    return (
        f"{gdalinfo} asks CEOS_PY before its other drivers, so opening any raster starts Python. To avoid "
        "that, add the lines CEOS_PY, SAR_CEOS, CEOS, JAXAPALSAR and DOQ1 to the end of the drivers.ini in "
        "GDAL's plugin folder, and remove the last four from higher up."
    )


def notes() -> list[str]:
    """The side effects that every installation has. GDAL offers no way to avoid them."""
    if _STARTUP_MODULE in sys.modules:
        unsafe = f"any Python environment other than {sys.prefix}"
    else:
        unsafe = "any Python environment where pip has not installed gdal-ceos-py, including this one"
    return [
        f"Threaded rasterio scripts can now hang in {unsafe}, even if they read no CEOS product. To avoid "
        "that, pip install gdal-ceos-py there too, or start the script with `gdal-ceos run`.",
        "GDAL's programs now start Python whenever they write a file, and a PYTHONHOME that is meant for "
        "another Python ends them. They read VRT and GTI mosaics on one thread, unless you set otherwise.",
        "GDAL_SKIP=CEOS_PY in the environment turns the driver off. `gdal-ceos run COMMAND` needs no "
        "installation and affects no other command.",
    ]
