"""Tries the driver on a synthetic product in each host that this machine has.

A host is a program that loads GDAL: gdalinfo, rasterio, osgeo or QGIS.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from .. import samples
from . import installer, run_environment, side_effects

_ABSENT_EXIT = 86
_SECONDS = 120
_IMPORT = f"""import sys
try:
    {{}}
except ImportError:
    sys.exit({_ABSENT_EXIT})
"""


class _HostScript(NamedTuple):
    """Python code that imports a host, and code that then prints GDAL's version and the file's driver."""

    imports: str
    check: str


_RASTERIO = _HostScript(
    "import rasterio", "print(rasterio.__gdal_version__, rasterio.open(sys.argv[1]).driver)"
)
_OSGEO = _HostScript(
    "from osgeo import gdal",
    "gdal.UseExceptions(); print(gdal.__version__, gdal.Open(sys.argv[1]).GetDriver().ShortName)",
)
_QGIS = _HostScript(
    "from qgis.core import QgsApplication, QgsRasterLayer; from osgeo import gdal",
    "app = QgsApplication([], False); app.initQgis(); layer = QgsRasterLayer(sys.argv[1])\n"
    "driver = gdal.Open(sys.argv[1]).GetDriver().ShortName if layer.isValid() else 'no driver'\n"
    "print(gdal.__version__, driver, flush=True); import os; os._exit(0)",
)
_REGISTER = "import gdal_ceos_py; gdal_ceos_py.register()\n"


class Finding(NamedTuple):
    """The result of one check. A note is about something that works, but could work better."""

    host: str
    state: Literal["ok", "note", "absent", "failed"]
    detail: str
    fix: str = ""


def diagnose() -> Iterator[Finding]:
    """Check the installation, and then each host in turn."""
    setup = _installation()
    yield setup
    skip_fix = installer.skip_advice()
    python_fix = skip_fix or (
        f"GDAL must be 3.6 or later. {side_effects.PYTHON_ADVICE} "
        "Run the program with CPL_DEBUG=ON to see more. Without the driver, use `gdal-ceos vrt`."
    )
    fix = skip_fix or setup.fix or python_fix
    with tempfile.TemporaryDirectory() as folder:
        # GDAL's own driver reads this file too, wrongly, so it also shows which comes first.
        image = str(next(iter(samples.write("prism-1b2-geocoded", folder).images.values())))
        yield _gdalinfo("gdalinfo", image, os.environ, fix)
        if shutil.which("gdalinfo"):
            with run_environment.environment() as variables:
                yield _gdalinfo("gdalinfo, with `gdal-ceos run`", image, variables, python_fix)
        if advice := side_effects.order_advice():
            yield Finding("order of drivers", "note", advice)
        for name, (imports, code) in (("rasterio", _RASTERIO), ("osgeo", _OSGEO)):
            script = _IMPORT.format(imports) + _REGISTER + code
            advice = skip_fix or "Use GDAL 3.6 or later, or do without the driver by `gdal-ceos vrt`."
            found = _python(f"{name}, after register()", sys.executable, script, image, advice)
            yield found
            if setup.state != "absent" and found.state != "absent":
                script = _IMPORT.format(imports) + code
                yield _python(f"{name}, without register()", sys.executable, script, image, fix)
        for python in _pythons_beside("gdalinfo"):
            script = _IMPORT.format(_OSGEO.imports) + _OSGEO.check
            found = _python(f"osgeo in {python}", python, script, image, fix)
            if found.state != "absent":
                yield found
        yield _qgis(image, fix)


def _installation() -> Finding:
    plugin = installer.plugin_folder() / installer.PLUGIN_FILE
    if not plugin.exists():
        fix = "Run `gdal-ceos install`, or put `gdal-ceos run` before each command."
        return Finding("installation", "absent", "not installed", fix)
    if advice := installer.overridden():
        return Finding("installation", "failed", "defeated by a setting", " ".join(advice))
    if outdated := installer.outdated_files():
        detail = f"{list(outdated)[-1]} does not match this gdal-ceos-py"
        return Finding("installation", "failed", detail, "Run `gdal-ceos install` again.")
    return Finding("installation", "ok", str(installer.gdalrc_path()))


def _gdalinfo(host: str, image: str, variables: Mapping[str, str], fix: str) -> Finding:
    if not (program := shutil.which("gdalinfo")):
        return Finding(host, "absent", "not on PATH")
    done = run_environment.output_of([program, "-json", "-nomd", image], variables, _SECONDS)
    if done.returncode == 0:
        version = _run(program, "--version").stdout.removeprefix("GDAL ").partition(",")[0]
        done.stdout = f"{version} {json.loads(done.stdout)['driverShortName']}"
    return _judge(host, done, fix)


def _qgis(image: str, fix: str) -> Finding:
    script = _IMPORT.format(_QGIS.imports) + _QGIS.check
    for python in [*_pythons_beside("qgis"), sys.executable]:
        found = _python(
            "QGIS", python, script, image, f"{fix} Or use the QGIS plugin: `gdal-ceos qgis-plugin`."
        )
        if found.state != "absent":
            return found
    return Finding("QGIS", "absent", "no Python on PATH imports it")


def _pythons_beside(program: str) -> list[str]:
    path = shutil.which(program)
    python = path and shutil.which("python3", path=os.path.dirname(path))
    return [python] if python else []


def _python(host: str, python: str, script: str, image: str, fix: str) -> Finding:
    done = _run(python, "-c", script, image)
    if done.returncode == _ABSENT_EXIT:
        return Finding(host, "absent", f"not in {python}")
    return _judge(host, done, fix)


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as profile:
        # So that QGIS leaves the user's profile alone.
        places = dict.fromkeys(("QGIS_CUSTOM_CONFIG_PATH", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"), profile)
        variables = {**os.environ, **places, "QT_QPA_PLATFORM": "offscreen"}
        return run_environment.output_of(command, variables, _SECONDS)


def _judge(host: str, done: subprocess.CompletedProcess[str], fix: str) -> Finding:
    """The finding for a process that was to print "<GDAL version> <driver>" as its last line."""
    if done.returncode:
        lines = done.stderr.strip().splitlines() or [f"ended with code {done.returncode}"]
        # GDAL's first error is the cause, as is the last line of a traceback.
        cause = next((line for line in lines if line.startswith(("ERROR", "Fatal Python"))), lines[-1])
        return Finding(host, "failed", cause, fix)
    version, _, driver = done.stdout.strip().rpartition("\n")[2].partition(" ")
    if driver != "CEOS_PY":
        return Finding(host, "failed", f"GDAL {version} opened the sample with {driver}, not CEOS_PY", fix)
    return Finding(host, "ok", f"GDAL {version}")
