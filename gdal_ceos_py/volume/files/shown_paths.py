"""Paths as they are shown to a user, such as scenes.zip/first/VDF_DAT.001, and the way back to GDAL's."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ...errors import CeosError
from ...member_names import gdal_spellings, readable_names
from . import file_names
from .archives import Archive
from .file_system import is_in_archive, join
from .search_budget import SearchBudget


def shown_path(path: str) -> str:
    """The path with each archive written as a folder, and with its members' names decoded."""
    path = readable_names(path)
    while is_in_archive(path):
        _, _, path = path.split("/", 2)
        if path.startswith("{"):
            archive, brace, member = path[1:].rpartition("}/")
            path = f"{archive}/{member}" if brace else path[1:].removesuffix("}")
    return path


def short_names(products: Sequence[str], folder: str) -> list[str]:
    """For each product's file, a short path from `folder` that opens the product.

    It is the product's archive or folder if that holds none of the other products, and otherwise the file.
    """
    start = shown_path(folder).rstrip("/" + os.sep)
    relative = [_parts_below(shown_path(product), start) for product in products]
    counts: dict[tuple[str, ...], int] = {}
    for parts in relative:
        for depth in range(1, len(parts)):
            counts[parts[:depth]] = counts.get(parts[:depth], 0) + 1

    def shortest(parts: tuple[str, ...]) -> str:
        archives = [
            parts[: index + 1] for index, part in enumerate(parts) if file_names.is_archive_name(part)
        ]
        return "/".join(next((one for one in (*archives, parts[:-1]) if counts.get(one) == 1), parts))

    return [shortest(parts) for parts in relative]


def _parts_below(path: str, folder: str) -> tuple[str, ...]:
    """The names that lead from a folder to a path. A path that is not below it keeps all of its own."""
    separator = f"[/{re.escape(os.sep)}]"
    below = re.sub(f"^{re.escape(folder)}{separator}", "", path) if folder else path
    return tuple(re.split(separator, os.path.basename(path) if path == folder else below))


def gdal_path(files: SearchBudget, shown: str) -> str | None:
    """GDAL's path for a file or folder in the form that `shown_path` gives. None if there is no such one."""

    def exists(path: str) -> bool:
        return files.is_file(path) or files.is_folder(path)

    if exists(shown):
        return shown
    parent, name = os.path.split(shown.rstrip("/" + os.sep))
    folder = gdal_path(files, parent) if name and parent else None
    if folder and files.is_file(folder):
        try:
            archive = Archive(files, folder)
        except CeosError:
            return None
        folder = archive.root if archive.kind else None
    if not folder or not is_in_archive(folder):
        return None
    return next(filter(exists, (join(folder, spelling) for spelling in gdal_spellings(name))), None)
