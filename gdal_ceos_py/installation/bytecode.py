"""Compiles the package ahead of time, for this Python and for the one that GDAL's programs start."""

from __future__ import annotations

import compileall
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

_SECONDS = 60


def write(package: Path) -> None:
    """Without bytecode, and with PYTHONDONTWRITEBYTECODE set, every gdalinfo would compile the package anew.

    pip compiles it for the installing Python only, and not in a checkout. A failure here only costs time.
    """
    compileall.compile_dir(package, quiet=2)
    # GDAL's programs start the first Python on PATH. On Windows, this name may only lead to the Store.
    other = None if sys.platform == "win32" else shutil.which("python3")
    if other and os.path.realpath(other) != os.path.realpath(sys.executable):
        with suppress(OSError, subprocess.TimeoutExpired):
            command = [other, "-I", "-m", "compileall", "-qq", str(package)]
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS)
