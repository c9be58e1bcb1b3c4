"""The real programs that host the driver, each run in a temporary HOME where it is installed.

    hosts.run("gdalinfo", "-json", path).stdout
    hosts.OSGEO.run("from osgeo import gdal; print(gdal.Open(sys.argv[1]).RasterCount)", path).stdout

    @pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
    def test_count(host):
        assert host.result("import rasterio; result = rasterio.open(sys.argv[1]).count", path) == 1

Options: `home=hosts.stock_home()` leaves GDAL stock; `env={...}` adds variables; `cwd=`; `check=False` lets a
program fail. A host that is absent skips the test, or fails it if CEOS_REQUIRE_HOSTS is set.
"""

import atexit
import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "data_samples"
SYSTEM_PYTHON = "/usr/bin/python3"
_INHERITED_SETTINGS = ("GDAL_", "CPL_", "OGR_", "PROJ_", "PYTHON", "XDG_", "QGIS_", "VIRTUAL_ENV")


@functools.cache
def stock_home():
    home = Path(tempfile.mkdtemp(prefix="ceos-home-"))
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    return home


@functools.cache
def installed_home():
    home = stock_home() / "installed"
    home.mkdir()
    gdal_ceos("install", home=home)
    return home


def environment(home=None, **variables):
    """This process's environment, less whatever could steer GDAL or Python."""
    kept = {key: text for key, text in os.environ.items() if not key.startswith(_INHERITED_SETTINGS)}
    home = str(home or installed_home())
    # GDAL's programs run the first Python on PATH.
    path = os.defpath + os.pathsep + os.environ["PATH"]
    fixed = {"HOME": home, "USERPROFILE": home, "PATH": path, "QT_QPA_PLATFORM": "offscreen"}
    return {**kept, **fixed, **{key: str(text) for key, text in variables.items()}}


def absent(name, optional=False):
    if os.environ.get("CEOS_REQUIRE_HOSTS") and not optional:
        pytest.fail(f"host absent: {name}", pytrace=False)
    pytest.skip(f"host absent: {name}")


def run(program, *arguments, home=None, env=None, cwd=None, check=True, timeout=300):
    """Run a program such as gdalinfo, by default outside the checkout."""
    command = [shutil.which(program) or absent(program), *map(str, arguments)]
    done = subprocess.run(
        command,
        env=environment(home, **(env or {})),
        cwd=cwd or stock_home(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="surrogateescape",
        timeout=timeout,
    )
    assert done.returncode >= 0, f"{program} crashed with signal {-done.returncode}:\n{done.stderr}"
    assert not (check and done.returncode), (
        f"{program} ended with {done.returncode}:\n{done.stdout}{done.stderr}"
    )
    return done


def gdal_ceos(*arguments, **options):
    return run(sys.executable, "-m", "gdal_ceos_py", *arguments, **options)


class Python(NamedTuple):
    name: str
    executable: str
    module: str
    # Only some machines have its interpreter.
    optional: bool = False

    def __str__(self):
        return self.name

    def require(self):
        if not _has_module(self.executable, self.module):
            absent(self.name, self.optional and not Path(self.executable).exists())

    def run(self, code, *arguments, env=None, importable=True, **options):
        """Run a snippet, with `sys` imported. With `importable`, it can import gdal_ceos_py and `support`."""
        self.require()
        paths = {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])} if importable else {}
        code = "import sys\n" + textwrap.dedent(code)
        return run(self.executable, "-c", code, *arguments, env={**paths, **(env or {})}, **options)

    def result(self, code, *arguments, **options):
        """Run a snippet, and return the value that it leaves in `result`, by way of JSON."""
        code = textwrap.dedent(code) + "\nimport json\nprint()\nprint(json.dumps(result), flush=True)"
        return json.loads(self.run(code, *arguments, **options).stdout.splitlines()[-1])


@functools.cache
def _has_module(executable, module):
    probe = f"import importlib.util, sys; sys.exit(not importlib.util.find_spec({module!r}))"
    if not Path(executable).exists():
        return False
    return run(executable, "-c", probe, home=stock_home(), check=False).returncode == 0


OSGEO = Python("osgeo", SYSTEM_PYTHON, "osgeo")
SYSTEM_RASTERIO = Python("system-rasterio", SYSTEM_PYTHON, "rasterio")
QGIS = Python("qgis", SYSTEM_PYTHON, "qgis")
WHEEL = Python("rasterio-wheel", sys.executable, "rasterio")
# `make test` makes these venvs where it finds the interpreters. On 3.12, rasterio brings GDAL 3.12 or later.
NEWEST = Python("rasterio-python3.12", str(ROOT / ".venv-3.12/bin/python"), "rasterio", optional=True)
OLDEST = Python("rasterio-python3.9", str(ROOT / ".venv-3.9/bin/python"), "rasterio", optional=True)
# The osgeo bindings of the gdal-wheel package, with GDAL 3.13.
OSGEO_WHEEL = Python("osgeo-wheel", str(ROOT / ".venv-gdal-wheel/bin/python"), "osgeo")
RASTERIOS = (SYSTEM_RASTERIO, WHEEL, NEWEST, OLDEST)
