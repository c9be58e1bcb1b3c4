"""Builds the plugin's zip. This module runs outside QGIS."""

from __future__ import annotations

import hashlib
import io
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from .. import __version__
from ..errors import CeosError

# QGIS keeps its settings under this name, and upgrades the plugin that has it.
FOLDER = "gdal_ceos_qgis"
_HERE = Path(__file__).parent
_LEFT_OUT = ("cli", "reports", "samples")


def build() -> bytes:
    """The zip's bytes. The same package always gives the same ones."""
    package = _package()
    digest = hashlib.sha256(repr(package).encode()).hexdigest()[:12]
    files = {
        "__init__.py": (_HERE / "loader.py").read_bytes().replace(b"DIGEST", digest.encode()),
        "metadata.txt": (_HERE / "metadata.txt").read_bytes().replace(b"VERSION", __version__.encode()),
        "icon.svg": (_HERE / "icon.svg").read_bytes(),
        "LICENSE": _licence().encode(),
        **{f"lib/gdal_ceos_py_{digest}/gdal_ceos_py/{name}": data for name, data in package.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(f"{FOLDER}/{name}")
            # Unix, whose permissions follow. The default depends on the platform.
            member.create_system = 3
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def is_plugin(path: str) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{FOLDER}/metadata.txt" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _licence() -> str:
    """From the checkout, or else from the installed distribution."""
    checkout = _HERE.parents[1]
    if (checkout / "pyproject.toml").is_file() and (checkout / "LICENSE").is_file():
        return (checkout / "LICENSE").read_text("utf-8")
    with suppress(metadata.PackageNotFoundError):
        if text := metadata.distribution("gdal-ceos-py").read_text("licenses/LICENSE"):
            return text
    raise CeosError(f"{_HERE.parent}: its LICENSE is missing; install gdal-ceos-py again with pip")


def _package() -> dict[str, bytes]:
    """The content of each of the package's files that the plugin carries, by relative path."""
    root = _HERE.parent
    paths = [path.relative_to(root) for path in root.rglob("*") if path.suffix in (".py", ".svg")]
    # As text, since paths sort without regard to case on Windows.
    names = sorted(path.as_posix() for path in paths if path.parts[0] not in _LEFT_OUT)
    return {name: (root / name).read_bytes() for name in names}
