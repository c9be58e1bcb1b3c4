"""Writes a file so that it appears whole or not at all, and never replaces a product's file."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Callable, NamedTuple

from ..errors import CeosError, Warn
from .open_files import is_in_use

# GDAL keeps a file's statistics and overviews beside it, under its name with these endings.
_SIDECARS = (".aux.xml", ".ovr")
_HEAD_BYTES = 1024
_OVERWRITE = "--overwrite"
# Characters that Windows allows in no name, and the names that it keeps for devices.
_NO_WINDOWS_NAME = re.compile(r'[<>:"|?*\x00-\x1f]|^(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9])(\.|$)', re.IGNORECASE)


class Format(NamedTuple):
    """A kind of file that a command writes."""

    # As in "exists and is not a TIFF file".
    name: str
    endings: tuple[str, ...]
    # Whether the file at a path has such content. It must pickle.
    recognises: Callable[[str], bool]
    takes_any_name: bool = False

    def fits_name(self, path: str) -> bool:
        return path.lower().endswith(self.endings)


def _head_matches(pattern: bytes, path: str) -> bool:
    with open(path, "rb") as file:
        return bool(re.match(pattern, file.read(_HEAD_BYTES), re.DOTALL))


TIFF = Format("a TIFF file", (".tif", ".tiff"), partial(_head_matches, rb"II[*+]\0|MM\0[*+]"))
PNG = Format("a PNG file", (".png",), partial(_head_matches, rb"\x89PNG"))
JSON = Format("a JSON file", (".json",), partial(_head_matches, rb"\s*\{"))
VRT = Format("a VRT", (".vrt",), partial(_head_matches, rb".*<VRTDataset"), takes_any_name=True)


def companion_path(path: str, ending: str) -> str:
    """The name of a file that goes with an output: with the ending "_mask", a_mask.tif for a.tif."""
    stem, extension = os.path.splitext(path)
    return stem + ending + extension


def check_target(path: str, kind: Format, overwrite: bool, option: str = _OVERWRITE) -> None:
    """Refuse before the work begins whatever could not be written at its end.

    `option` is how the user sets `overwrite`.
    """
    if not kind.fits_name(path) and not kind.takes_any_name:
        raise CeosError(f"{path}: the name of {kind.name} must end in {' or '.join(kind.endings)}")
    if sys.platform == "win32" and (found := _NO_WINDOWS_NAME.search(os.path.basename(path))):
        raise CeosError(f"{path}: Windows does not allow {found.group()} in the name of a file")
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise CeosError(f"{path}: there is no folder {os.path.dirname(path)}")
    if os.path.lexists(path):
        # By content, which protects the files of every product, under any name and behind any link.
        if not _has_format(path, kind):
            raise CeosError(f"{path}: exists and is not {kind.name}, so it is never overwritten")
        if not overwrite:
            raise _exists_error(path, option)
    _check_replaceable(path)


def _check_replaceable(path: str) -> None:
    """Windows neither replaces nor deletes a file that is open or read-only."""
    for old in filter(os.path.isfile, (path + ending for ending in ("", *_SIDECARS))):
        _check_closed(old)
        if sys.platform == "win32" and not os.access(old, os.W_OK):
            raise CeosError(f"{old}: is read-only, so it cannot be replaced")


def _check_closed(path: str) -> None:
    if is_in_use(path):
        raise CeosError(f"{path}: is open in another program, so it cannot be replaced; close it there first")


def warn_of_summary(tiff: str, warn: Warn) -> None:
    """Warn if a summary.txt lies beside the TIFF. GDAL counts it among that TIFF's own files."""
    summary = os.path.join(os.path.dirname(tiff), "summary.txt")
    if os.path.exists(summary) or os.path.exists(os.path.join(os.path.dirname(tiff), "SUMMARY.TXT")):
        warn(f"{summary}: other GDAL programs delete it when they replace a TIFF beside it; move the output")


def _exists_error(path: str, option: str = _OVERWRITE) -> CeosError:
    return CeosError(f"{path}: exists; {option} replaces it")


def _has_format(path: str, kind: Format) -> bool:
    """Whether an existing file is of this format: by its content, or by its name if it is empty."""
    if not os.path.isfile(path):
        return False
    if not os.path.getsize(path):
        return kind.fits_name(path)
    try:
        return kind.recognises(path)
    except PermissionError:
        # A program on Windows may keep others from even reading its file.
        _check_closed(path)
        raise


def _scratch_root(path: str) -> str:
    """The hidden folder for work on `path`. Its name is fixed, so that any process can remove it."""
    folder, name = os.path.split(os.path.abspath(path))
    return os.path.join(folder, f".gdal-ceos-{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}.part")


def remove_scratch(path: str) -> None:
    """Remove what every attempt to write `path` has left."""
    shutil.rmtree(_scratch_root(path), ignore_errors=True)


@contextmanager
def scratch_for(path: str) -> Iterator[str]:
    """A new folder on the output's own file system, so that a rename can finish the job."""
    root = _scratch_root(path)
    # On Windows, a file made in a folder from `tempfile` would stay closed to other users after the rename.
    folder = os.path.join(root, uuid.uuid4().hex[:12])
    try:
        os.makedirs(folder)
    except OSError as error:
        raise CeosError(f"{path}: cannot be written: {error.strerror}") from error
    try:
        yield folder
        remove_scratch(path)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            os.rmdir(root)


def publish(finished: str, path: str, overwrite: bool) -> None:
    """Give the file `finished` the name `path`, and remove the sidecars of any file that it replaces."""
    with open(finished, "rb+") as file:
        os.fsync(file.fileno())
    if not overwrite and os.path.lexists(path):
        raise _exists_error(path)
    # It may have been opened during the work, and must then keep its sidecars.
    _check_replaceable(path)
    # GDAL would take an old file's statistics and overviews for the new one's.
    for ending in _SIDECARS:
        with suppress(FileNotFoundError):
            os.unlink(path + ending)
    # It is where GDAL puts a CRS that GeoTIFF cannot hold.
    with suppress(FileNotFoundError):
        os.replace(finished + ".aux.xml", path + ".aux.xml")
    os.replace(finished, path)


def write_bytes(path: str, data: bytes, overwrite: bool) -> None:
    """Write an output that was made in memory, and that has passed `check_target`."""
    with scratch_for(path) as scratch:
        finished = os.path.join(scratch, "output")
        with open(finished, "wb") as file:
            file.write(data)
        publish(finished, path, overwrite)
