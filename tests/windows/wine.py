"""Windows programs under Wine, each run in a temporary home folder.

    wine.gdal_ceos("info", hosts.SAMPLES / "jers-pri").stdout
    wine.result("import rasterio; result = rasterio.open(sys.argv[1]).count", path, home=home)
    wine.gdal_host(path, home=wine.installed_home()).stdout

A `Path` among the arguments or variables is given by its Windows name. Options: `home=` is USERPROFILE, by
default one where GDAL is stock; `env={...}` adds variables; `cwd=`; `check=False` lets a program fail. A
crash always fails the test, even one at exit, which Wine hides from the exit code.

CEOS_WINDOWS names a folder with `run`, which starts a program under Wine, and `wine/drive_c/Python`, which
has rasterio and the package's dependencies. Without it a test is skipped, or fails if CEOS_REQUIRE_HOSTS is
set. A program takes seconds to start, so let each do much.
"""

import atexit
import functools
import json
import os
import re
import shutil
import signal
import subprocess
import textwrap
from pathlib import Path

from support import hosts

_HERE = Path(__file__).parent
_COMPILER = "x86_64-w64-mingw32-gcc"
_WINE_LOG_LINE = re.compile(r"[0-9a-f]{4}:(?:trace|warn|err|fixme):.*\n")
# An access violation, a stack overflow, a corrupt heap, and abort().
_CRASH = re.compile(r".*code=(?:c0000005|c00000fd|c0000374|c0000409).*")


def name(path):
    """The Windows name of a path. Drive Z: is the root."""
    return "Z:" + os.path.abspath(path).replace("/", "\\")


def _text(value):
    return name(value) if isinstance(value, Path) else str(value)


def folder():
    """That of CEOS_WINDOWS. Call it first in a test whose set-up is slow, so that it is skipped at once."""
    path = os.environ.get("CEOS_WINDOWS") or hosts.absent("windows (CEOS_WINDOWS is not set)")
    assert (Path(path) / "run").is_file(), f"CEOS_WINDOWS={path} has no `run`"
    return Path(path).resolve()


def site_packages():
    return folder() / "wine/drive_c/Python/Lib/site-packages"


@functools.cache
def stock_home():
    home = hosts.stock_home() / "windows-stock"
    home.mkdir(exist_ok=True)
    return home


@functools.cache
def installed_home():
    home = hosts.stock_home() / "windows-installed"
    home.mkdir(exist_ok=True)
    gdal_ceos("install", home=home)
    return home


@functools.cache
def compiled(stem):
    """The program that one of this folder's C files gives."""
    folder()
    program = hosts.stock_home() / f"{stem}.exe"
    flags = "-municode", "-Wall", "-Werror", "-lshlwapi"
    hosts.run(_COMPILER, _HERE / f"{stem}.c", "-o", program, *flags, home=hosts.stock_home())
    return program


@functools.cache
def _launcher():
    """With randomised addresses, Debian's Wine 8 fails about one start in several thousand.

    It then says "failed to map the shared user data". Some containers forbid turning randomisation off.
    """
    fixed_addresses = ["setarch", "--addr-no-randomize"]
    is_allowed = shutil.which("setarch") and subprocess.run([*fixed_addresses, "true"]).returncode == 0
    return [*fixed_addresses, folder() / "run"] if is_allowed else [folder() / "run"]


@functools.cache
def _keep_wine_running():
    """Otherwise each program starts Wine's services, which hold its pipes for as long as any other runs."""
    idle = subprocess.Popen(
        [*_launcher(), "python", "-c", "import sys; print('ready', flush=True); sys.stdin.read()"],
        env=hosts.environment(hosts.stock_home()),
        cwd=folder(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    atexit.register(idle.stdin.close)
    assert idle.stdout.readline().strip() == b"ready", f"{folder()}/run cannot start Python"


def run(program, *arguments, home=None, env=None, cwd=None, check=True, timeout=600):
    """Run a Windows program. Its output comes with Unix line ends, and without Wine's own log."""
    _keep_wine_running()
    command = [*_launcher(), *map(_text, (compiled("with_home"), program, *arguments))]
    variables = {"CEOS_TEST_HOME": home or stock_home(), "WINEDEBUG": "-all,+seh", **(env or {})}
    with subprocess.Popen(
        command,
        env=hosts.environment(hosts.stock_home(), **{key: _text(one) for key, one in variables.items()}),
        cwd=cwd or hosts.stock_home(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="surrogateescape",
        start_new_session=True,
    ) as process:
        try:
            out, log = process.communicate(timeout=timeout)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    err = _WINE_LOG_LINE.sub("", log)
    crash = _CRASH.search(log)
    assert not crash, f"{program} crashed: {crash and crash.group()}\n{out}{err}"
    assert not (check and process.returncode), f"{program} ended with {process.returncode}:\n{out}{err}"
    return subprocess.CompletedProcess(command, process.returncode, out, err)


def _python(*arguments, env=None, importable=True, **options):
    paths = {"PYTHONPATH": f"{name(hosts.ROOT)};{name(hosts.ROOT / 'tests')}"} if importable else {}
    return run("python", *arguments, env={"PYTHONIOENCODING": "utf-8", **paths, **(env or {})}, **options)


def python(code, *arguments, **options):
    """Run a snippet, with `sys` imported. Unless `importable=False`, it can import gdal_ceos_py."""
    return _python("-c", "import sys\n" + textwrap.dedent(code), *arguments, **options)


def result(code, *arguments, **options):
    """Run a snippet, and return the value that it leaves in `result`, by way of JSON."""
    code = textwrap.dedent(code) + "\nimport json\nprint()\nprint(json.dumps(result), flush=True)"
    return json.loads(python(code, *arguments, **options).stdout.splitlines()[-1])


def gdal_ceos(*arguments, **options):
    return _python("-m", "gdal_ceos_py", *arguments, **options)


def gdal_host_command():
    """The C host's command line, less the datasets, and the variables that rasterio's GDAL needs."""
    (library,) = site_packages().glob("rasterio.libs/gdal*.dll")
    data = site_packages() / "rasterio"
    return [compiled("gdal_host"), library], {
        "PROJ_DATA": data / "proj_data",
        "GDAL_DATA": data / "gdal_data",
    }


def gdal_host(*datasets, env=None, **options):
    """Open datasets in the C host, which prints "DRIVER WIDTH HEIGHT CHECKSUM..." or "none" for each."""
    command, variables = gdal_host_command()
    return run(*command, *datasets, env={**variables, **(env or {})}, **options)
