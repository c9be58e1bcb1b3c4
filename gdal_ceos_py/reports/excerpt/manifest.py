"""The file in an excerpt that says what it holds. It names no folder of the user's."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata

from ... import __version__
from ...errors import printable
from ...volume.files import gzipped
from ...volume.files.shown_paths import shown_path
from ..stac_hrefs import outermost_archive
from ..validation.findings import FAILED
from ..validation.validate import validate
from .file_parts import FilePart

MANIFEST_NAME = "gdal-ceos-excerpt.json"
_PACKAGES = ("numpy", "pyproj", "rasterio", "gdal")


def manifest(
    path: str, paths: Sequence[str], parts: Sequence[FilePart], error: str, difference: str
) -> bytes:
    """`path` is what the user named, and `paths` are the files behind `parts`."""
    folders = _folder_pattern([path, *paths])

    def without_folders(message: str) -> str:
        return re.sub(folders, "", printable(message))

    checks = [
        {**result._asdict(), "messages": [without_folders(message) for message in result.messages]}
        for result in validate(path)
    ]
    content = {
        "about": "Parts of a CEOS product, from gdal-ceos excerpt. Its first lines open with --partial.",
        "versions": _versions(),
        "named_file": next((part.name for one, part in zip(paths, parts) if one == path), None),
        "open_error": without_folders(error) or None,
        "difference_from_product": difference or None,
        "files": [
            {
                "name": part.name,
                "holds": part.description(),
                "original_size": part.original_size,
                "size": len(part.data),
                "blanked": [{"offset": offset, "length": length} for offset, length in part.blanked],
                "error": without_folders(part.error) or None,
            }
            for part in parts
        ],
        "validation": {"valid": all(check["status"] != FAILED for check in checks), "checks": checks},
    }
    return (json.dumps(content, indent=2) + "\n").encode()


def _folder_pattern(paths: Sequence[str]) -> str:
    """A pattern for the paths' folders and those above them, in any form that a message may have."""
    named = {one for path in paths for one in (path, shown_path(path), outermost_archive(path) or path)}
    named |= {os.path.realpath(path) for path in named if os.path.exists(path)}
    folders = set()
    for path in named:
        folder = path if os.path.isdir(path) else os.path.dirname(path)
        while os.path.dirname(folder) != folder:
            folders.add(printable(os.path.join(folder, "")).rstrip("/" + os.sep))
            folder = os.path.dirname(folder)
    longest_first = "|".join(map(re.escape, sorted(folders, key=len, reverse=True))) or "(?!)"
    return rf"(?:{re.escape(gzipped.inflated(''))})?(?:{longest_first})(?:[/\\]|: |\b)"


def _versions() -> dict[str, str]:
    versions = {"gdal-ceos-py": __version__, "python": platform.python_version(), "system": platform.system()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
