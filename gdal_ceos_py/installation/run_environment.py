"""The environment variables that give one command the driver, and the start of that command."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, NoReturn

from ..driver.hook import stock
from ..driver.hook.stand_in import OLD_PYTHON
from ..errors import CeosError
from . import gdalrc, installer
from .gdalrc import DRIVER_PATH, SKIP

_STARTUP_FOLDER = Path(__file__).absolute().with_name("startup")
_TRIAL_SECONDS = 60
# GDAL's errors in loading Python have the number 1. A missing file has the number 4.
_PYTHON_ERROR = re.compile(r"^(?:Fatal Python error|ERROR 1): (.*)", re.MULTILINE)


class PythonFault(NamedTuple):
    """Why the Python that GDAL's programs start cannot run the driver."""

    cause: str
    # Whether it also fails commands that read no product, and keeps GDAL's own CEOS drivers away.
    is_harmful: bool


@contextmanager
def environment() -> Iterator[dict[str, str]]:
    """This process's variables, and those that load the driver. They hold until the block ends."""
    added_before = gdalrc.split(SKIP, os.environ.get(stock.SKIPPED_BY_RUN, ""))
    skipped = [name for name in installer.users_skip_list() if name not in ("CEOS_PY", *added_before)]
    added = [name for name in stock.DRIVERS if name not in skipped]
    python_path = [str(_STARTUP_FOLDER), os.environ.get("PYTHONPATH", "")]
    with _plugin_folders() as folders:
        driver_path = [*map(gdalrc.path_entry, folders), *installer.users_driver_path()]
        yield {
            **os.environ,
            DRIVER_PATH: gdalrc.join(DRIVER_PATH, list(dict.fromkeys(driver_path))),
            SKIP: gdalrc.join(SKIP, skipped + added),
            stock.SKIPPED_BY_RUN: gdalrc.join(SKIP, added),
            "PYTHONPATH": os.pathsep.join(filter(None, python_path)),
        }


@contextmanager
def _plugin_folders() -> Iterator[list[Path]]:
    """The folders that hold the plugin file and the placeholders.

    On Windows, GDAL misreads a variable that is not ASCII. The files are then copied to a temporary folder.
    """
    folder = installer.DRIVER_FOLDER / "plugin"
    if sys.platform != "win32" or str(folder).isascii():
        yield [folder, installer.PLACEHOLDER_FOLDER]
        return
    parent = tempfile.gettempdir()
    if not parent.isascii():
        parent = os.path.join(os.environ["SYSTEMROOT"], "Temp")
    with tempfile.TemporaryDirectory(prefix="gdal-ceos-", dir=parent) as copy:
        text = installer.plugin_text(stand_in=installer.DRIVER_FOLDER / "hook", skipped=[])
        Path(copy, installer.PLUGIN_FILE).write_bytes(text.encode())
        for file in installer.placeholders():
            shutil.copy(file, copy)
        yield [Path(copy)]


def run(command: Sequence[str]) -> NoReturn:
    """End with the command's exit code. Except on Windows, the command replaces this process."""
    program = shutil.which(command[0])
    if program is None:
        raise CeosError(f"{command[0]}: no such program")
    with environment() as variables:
        if _is_broken_by_python_home(program, variables):
            del variables["PYTHONHOME"]
        if sys.platform == "win32":
            # The command gets Ctrl-C too, and decides what to do.
            signal.signal(signal.SIGINT, lambda number, frame: None)
            sys.exit(subprocess.call([program, *command[1:]], env=variables))
    # Python ignores these signals, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execve(program, list(command), variables)


def _is_broken_by_python_home(program: str, variables: Mapping[str, str]) -> bool:
    """Whether this is a program of GDAL's that can start Python only if PYTHONHOME is unset."""
    folder, name = os.path.split(program)
    gdalinfo = shutil.which("gdalinfo", path=folder)
    if not ("PYTHONHOME" in variables and gdalinfo and name.lower().startswith(("gdal", "ogr"))):
        return False
    with open(program, "rb") as file:
        is_script = file.read(2) == b"#!" or name.lower().endswith((".bat", ".cmd"))
    without = {key: text for key, text in variables.items() if key != "PYTHONHOME"}
    return not is_script and bool(python_fault(gdalinfo, variables)) and not python_fault(gdalinfo, without)


def python_fault(gdalinfo: str, variables: Mapping[str, str]) -> PythonFault | None:
    """Make gdalinfo start Python, with the variables of `environment`. Return the fault, if any."""
    done = output_of([gdalinfo, "CEOS_PY:"], variables)
    if OLD_PYTHON in done.stderr:
        return PythonFault(done.stderr[done.stderr.index(OLD_PYTHON) :].splitlines()[0], is_harmful=False)
    errors = _PYTHON_ERROR.findall(done.stderr)
    has_crashed = done.returncode not in (0, 1)
    if not errors and not has_crashed:
        return None
    # Ignore errors that also come without the driver, such as those of a broken compiled plugin.
    unrelated = output_of([gdalinfo, "CEOS_PY:"], {**variables, SKIP: f"{variables[SKIP]},CEOS_PY"})
    errors = [error for error in errors if error not in unrelated.stderr]
    if not errors and done.returncode == unrelated.returncode:
        return None
    return PythonFault(errors[0] if errors else f"it ended with code {done.returncode}", is_harmful=True)


def output_of(
    command: Sequence[str], variables: Mapping[str, str], seconds: float = _TRIAL_SECONDS
) -> subprocess.CompletedProcess[str]:
    """Run a command and capture its output.

    A program that cannot start, or does not end in time, has the exit code 1 and the cause in `stderr`.
    """
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            env=variables,
            timeout=seconds,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
