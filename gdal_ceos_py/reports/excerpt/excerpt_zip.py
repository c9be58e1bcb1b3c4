"""Makes an excerpt with as few lines as place it, and packs it as a zip."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from typing import NamedTuple

from ...driver.error_messages import explain
from ...output import safe_writing
from ...processing.input_product import InputProduct
from ...python_host import AnyFiles
from ...volume.files.file_system import FileSystem
from .file_parts import FilePart, read_part
from .manifest import MANIFEST_NAME, manifest
from .position_check import difference, open_rasters

_FEWEST_LINES = 16
# More lines are tried only while those of all the images stay within this.
_MOST_IMAGE_BYTES = 20 * 2**20
_PLAIN_FILE_MODE = 0o100644


def _is_excerpt(path: str) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST_NAME in archive.namelist()
    except zipfile.BadZipFile:
        return False


# No other zip counts as the same format, since it may be a product.
EXCERPT = safe_writing.Format("an excerpt", (".zip",), _is_excerpt)


class Excerpt(NamedTuple):
    """An excerpt, ready to be written."""

    zipped: bytes
    parts: Sequence[FilePart]
    # Why the product does not open, if it does not.
    open_error: str
    # How the excerpt differs from a product that opens, if it does.
    difference: str


def make_excerpt(path: str, paths: Sequence[str], lines: int | None) -> Excerpt:
    """`paths` are the files of the product at `path`. By default it keeps the lines that place it."""
    files = AnyFiles()
    parts = [read_part(files, one, _FEWEST_LINES if lines is None else lines) for one in paths]
    error = fault = ""
    try:
        originals = open_rasters(path, {})
        entry = next(
            (part.name for one, part in zip(paths, parts) if one == originals[0].path), parts[0].name
        )
        fault = difference(originals, parts, entry)
        if fault and lines is None and (longer := _with_more_lines(files, paths, parts, originals, entry)):
            parts, fault = longer, ""
    except Exception as cause:
        # A product that fails in any way is what an excerpt is for.
        error = explain(cause, path)
    members = {MANIFEST_NAME: manifest(path, paths, parts, error, fault)}
    members.update({part.name: part.data for part in parts if not part.error})
    return Excerpt(_zipped(members), parts, error, fault)


def _with_more_lines(
    files: FileSystem,
    paths: Sequence[str],
    parts: list[FilePart],
    originals: Sequence[InputProduct],
    entry: str,
) -> list[FilePart] | None:
    """ScanSAR needs a burst of every beam, and some swaths need many lines to show the line interval."""
    lines = _FEWEST_LINES
    while True:
        unfinished = [part for part in parts if part.lines and len(part.data) < part.original_size]
        size = sum(len(part.data) for part in unfinished)
        lines = min(lines * 3 // 2, lines * _MOST_IMAGE_BYTES // size) if size else 0
        if not any(part.lines and part.lines < lines for part in unfinished):
            return None
        parts = [read_part(files, path, lines) if part.lines else part for path, part in zip(paths, parts)]
        if not difference(originals, parts, entry):
            return parts


def _zipped(members: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = _PLAIN_FILE_MODE << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
