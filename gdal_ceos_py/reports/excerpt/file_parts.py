"""The part of one file that goes into an excerpt. Every byte that is kept stays at its own offset."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...errors import CeosError, printable
from ...missions.seasat_mda import RECORD_BYTES as MDA_RECORD_BYTES
from ...volume import limits
from ...volume.files import file_names, gzipped
from ...volume.files.file_system import File, FileSystem
from ...volume.files.shown_paths import shown_path
from ...volume.files.signatures import HEAD_BYTES, ceos_role
from ...volume.records import HEADER_BYTES, read_header

# Of a long record, or of bytes that are not records. The reader's fields all lie within it.
_START_BYTES = 64 * 1024
# A file that is not an image is kept whole if it compresses to this.
_WHOLE_COMPRESSED_BYTES = 512 * 1024
_MOST_RECORD_STARTS_BYTES = 2 * 2**20
_MOST_BYTES = 64 * 2**20


class FilePart(NamedTuple):
    """What an excerpt holds of one file."""

    name: str
    original_size: int = 0
    # The start of the file, with zeros in the `blanked` ranges.
    data: bytes = b""
    # Each is an offset and a length.
    blanked: tuple[tuple[int, int], ...] = ()
    # How many records follow an image's descriptor. None for any other file.
    lines: int | None = None
    # Why the file could not be read, if it could not.
    error: str = ""

    def description(self) -> str:
        if self.error:
            return "could not be read"
        if len(self.data) == self.original_size and not self.blanked:
            return "whole"
        if self.lines:
            return f"the first {self.lines} lines"
        if self.blanked:
            return "the start of each record; the rest is zeros"
        return f"the first {len(self.data)} bytes"


def read_part(files: FileSystem, path: str, lines: int) -> FilePart:
    """The descriptor and first lines of an image, or as much of another file as is small."""
    name = printable(os.path.basename(shown_path(path))).replace("\\", "_")
    readable = gzipped.readable(files, path) if not file_names.is_archive_name(name) else path
    if readable != path and name.lower().endswith(".gz"):
        name = name[: -len(".gz")]
    member = file_names.parse(name)
    named_role = member.role if member else ""
    try:
        with files.open(readable) as file:
            part = FilePart(name, file.size)
            role = ceos_role(file.read(0, HEAD_BYTES), named_role)
            if role == file_names.IMAGE:
                return _first_lines(file, part, lines)
            if role:
                return _whole_if_small(file, part) or _record_starts(file, part)
            if member and member.key.scheme == file_names.MDA and named_role == file_names.IMAGE:
                data = file.read(0, lines * MDA_RECORD_BYTES)
                return part._replace(data=data, lines=len(data) // MDA_RECORD_BYTES)
            is_header = file_names.is_summary(name) or named_role not in ("", file_names.IMAGE)
            whole = _whole_if_small(file, part) if is_header else None
            return whole or part._replace(data=file.read(0, _START_BYTES))
    except CeosError as error:
        return FilePart(name, error=str(error))


def _records(file: File) -> Iterator[tuple[int, int]]:
    """The offset and the length of each record, as far as their lengths lead from one to the next."""
    offset, byte_order = 0, ""
    while header := read_header(file.read(offset, HEADER_BYTES), byte_order):
        if not HEADER_BYTES <= header.length <= min(file.size - offset, limits.RECORD_BYTES):
            return
        yield offset, header.length
        offset, byte_order = offset + header.length, header.byte_order


def _first_lines(file: File, part: FilePart, lines: int) -> FilePart:
    records = list(islice(_records(file), 1 + lines))
    lengths = [length for _, length in records]
    # One wrong length must not bring in a large part of the image.
    most = (1 + lines) * max(sorted(lengths[1:])[(len(lengths) - 2) // 2] if lengths[2:] else 0, _START_BYTES)
    if len(records) > lines and sum(lengths) <= most:
        return part._replace(data=file.read(0, sum(lengths)), lines=lines)
    # The file ends here or is damaged here, so what follows is of interest.
    return part._replace(data=file.read(0, min(sum(lengths), most) + _START_BYTES))


def _whole_if_small(file: File, part: FilePart) -> FilePart | None:
    if file.size > _MOST_BYTES:
        return None
    data = file.read(0, file.size)
    return part._replace(data=data) if len(zlib.compress(data)) <= _WHOLE_COMPRESSED_BYTES else None


def _record_starts(file: File, part: FilePart) -> FilePart:
    """Zeros take the place of the rest of a long record, so that the records after it can still be read."""
    data, blanked, kept = bytearray(), [], 0
    for offset, length in _records(file):
        if kept > _MOST_RECORD_STARTS_BYTES or offset + length > _MOST_BYTES:
            break
        start = file.read(offset, min(length, _START_BYTES))
        data += start.ljust(length, b"\0")
        kept += len(start)
        if length > len(start):
            blanked.append((offset + len(start), length - len(start)))
    data += file.read(len(data), _START_BYTES)
    return part._replace(data=bytes(data), blanked=tuple(blanked))
