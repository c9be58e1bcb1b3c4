"""Files that were gzipped one by one. GDAL's /vsigzip/ reads them."""

from __future__ import annotations

import os
import zlib

from ...errors import CeosError
from . import file_names
from .file_system import FileSystem
from .signatures import GZIP, HEAD_BYTES, archive_kind

_PREFIX = "/vsigzip/"
# Room for a gzip header with a long name, and for the first block's code tables.
_OVERHEAD_BYTES = 4096
_GZIP_WINDOW = 16 + zlib.MAX_WBITS


def on_disk(path: str) -> str:
    """The compressed file itself."""
    return path.removeprefix(_PREFIX)


def inflated(path: str) -> str:
    """The path through which GDAL reads a gzipped file's content."""
    return _PREFIX + path


def head_of(files: FileSystem, path: str) -> bytes:
    with files.open(path) as file:
        return file.read(0, HEAD_BYTES)


def inflated_head(files: FileSystem, path: str, count: int = HEAD_BYTES) -> bytes:
    """The first bytes, inflated if the file is gzipped. Opening it through /vsigzip/ would inflate it all."""
    with files.open(on_disk(path)) as file:
        head = file.read(0, count)
        if archive_kind(head) != GZIP:
            return head
        try:
            return zlib.decompressobj(_GZIP_WINDOW).decompress(file.read(0, count + _OVERHEAD_BYTES), count)
        except zlib.error:
            return head


def readable(files: FileSystem, path: str) -> str:
    """The path that gives a file's uncompressed bytes."""
    try:
        return inflated(path) if archive_kind(head_of(files, path)) == GZIP else path
    except CeosError:
        return path


def readable_by_name(files: FileSystem, path: str) -> str:
    """Like `readable`, but it opens the file only if its name has a compressor's ending."""
    return readable(files, path) if file_names.is_packed_name(os.path.basename(path)) else path
