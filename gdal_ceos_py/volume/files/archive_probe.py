"""Looks for signs of a product in the first members of an archive, without listing all of it."""

from __future__ import annotations

import io
import os
import struct
import zlib
from collections.abc import Iterator
from importlib import import_module
from itertools import islice
from typing import IO, NamedTuple

from . import file_names
from .file_system import File, is_in_archive
from .search_budget import LOCAL, SearchBudget, SearchBudgetSpentError
from .signatures import BZIP2, GZIP, HEAD_BYTES, ISO, TAR, XZ, ZIP, archive_kind, is_ceos, packing_of

TAR_BLOCK = 512
# Fields of a tar header.
_TAR_NAME, _TAR_SIZE, _TAR_CHECKSUM = slice(0, 100), slice(124, 136), slice(148, 156)
_ZIP_HEADER = struct.Struct("<4s2xHH8xI4xHH")
_ZIP_SIZES_FOLLOW, _ZIP_DEFLATED = 8, 8
# The names of later members are cheaper to read from the zip's central directory.
_FIRST_ZIP_MEMBERS = 8
_ISO_SECTOR = 2048
# GDAL fetches a remote file in pieces of this size.
_LEAST_READ = 16384
# The standard library's module for each compressor.
_DECOMPRESSORS = {GZIP: "gzip", BZIP2: "bz2", XZ: "lzma"}


class ArchiveMember(NamedTuple):
    """A file in an archive: its name without folders, its first bytes, and the offset of its end."""

    name: str
    head: bytes
    end: int


class Stream(io.RawIOBase):
    """A `File` as a Python stream, for zipfile, gzip and the like. Reads count against a search budget."""

    def __init__(self, file: File, budget: SearchBudget) -> None:
        self._file, self._budget = file, budget
        self._position = self._counted_from = self._counted_to = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins: dict[int, int] = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._file.size}
        if origins[whence] + offset < 0:
            raise OSError("seek before the start of the file")
        self._position = origins[whence] + offset
        return self._position

    def read(self, count: int = -1) -> bytes:
        left = max(self._file.size - self._position, 0)
        count = left if count < 0 else min(count, left)
        self._count_read(self._position, self._position + count)
        data = self._file.read(self._position, count)
        self._position += len(data)
        return data

    def _count_read(self, start: int, end: int) -> None:
        """Charge the budget for the part of this byte range that lies past the range last counted."""
        # What lies between two reads of a compressed member is inflated too.
        if not self._counted_from <= start <= self._counted_to and not is_in_archive(self._file.path):
            self._counted_from = self._counted_to = start
        if end > self._counted_to:
            cost = max(end - self._counted_to, _LEAST_READ)
            self._budget.spend(archive_bytes=cost)
            self._counted_to += cost


def is_sign_of_product(member: ArchiveMember) -> bool:
    """Whether a member's name or first bytes suggest that the archive holds a CEOS product."""
    if is_ceos(member.head) or file_names.suggests_product(member.name):
        return True
    if file_names.original(member.name) in ("UHF", "SHF"):
        return True
    # An archive within the archive begins with the name of its own first member.
    from_name_on = {ZIP: member.head[_ZIP_HEADER.size :], TAR: member.head}.get(
        archive_kind(member.head), b""
    )
    inner_path = from_name_on.partition(b"\0")[0].decode("latin-1")
    return any(map(file_names.suggests_product, inner_path.split("/")))


def starts_with_product(file: File, budget: SearchBudget, is_iso: bool = False) -> bool:
    """Whether an archive's first members show a product. Raises SearchBudgetSpentError if it cannot tell."""
    try:
        return any(map(is_sign_of_product, _members(file, budget, is_iso)))
    except SearchBudgetSpentError:
        raise
    except Exception:  # Each decompressor has its own errors, and this Python may lack one of them.
        return False


def _members(file: File, budget: SearchBudget, is_iso: bool) -> Iterator[ArchiveMember]:
    head = file.read(0, HEAD_BYTES)
    packing = ISO if is_iso else packing_of(head) or archive_kind(head)
    stream: IO[bytes] = Stream(file, budget)  # type: ignore[assignment]
    if packing == ISO:
        yield from _iso_sectors(stream)
    elif packing == ZIP:
        yield from islice(_zip_members(stream), _FIRST_ZIP_MEMBERS)
    elif packing == TAR:
        yield from tar_members(stream)
    elif packing in _DECOMPRESSORS:
        stream = import_module(_DECOMPRESSORS[packing]).open(stream)
        yield ArchiveMember("", stream.read(HEAD_BYTES), 0)
        for member in tar_members(stream):
            yield member
            # Skipping a member means inflating it, so a long one ends the probe before it is fetched.
            if member.end > LOCAL.archive_bytes:
                raise SearchBudgetSpentError


def tar_members(stream: IO[bytes]) -> Iterator[ArchiveMember]:
    offset = 0
    while True:
        stream.seek(offset)
        header = stream.read(TAR_BLOCK)
        size = _tar_size(header)
        if size is None:
            return
        name = header[_TAR_NAME].partition(b"\0")[0].decode("utf-8", "replace").rpartition("/")[2]
        yield ArchiveMember(name, stream.read(min(size, HEAD_BYTES)), offset + TAR_BLOCK + size)
        offset += TAR_BLOCK + size + -size % TAR_BLOCK


def is_tar(head: bytes) -> bool:
    """Whether the bytes begin with a valid tar header, even one of the oldest form, which lacks "ustar"."""
    return _tar_size(head) is not None


def _tar_size(header: bytes) -> int | None:
    """The size in bytes of the member that a tar header describes, or None if the block is no header."""
    size, checksum = header[_TAR_SIZE], header[_TAR_CHECKSUM]
    try:
        # The checksum is summed with its own field taken as blanks.
        computed = sum(header[:TAR_BLOCK]) - sum(checksum) + sum(b" " * 8)
        if int(checksum.strip(b" \0"), 8) != computed:
            return None
        # GNU tar writes sizes from 8 GiB in binary, after a marker byte.
        if size[0] == 0x80:
            return int.from_bytes(size[1:], "big")
        return abs(int(size.strip(b" \0") or b"0", 8))
    except ValueError:
        return None


def _zip_members(stream: IO[bytes]) -> Iterator[ArchiveMember]:
    """The members of a zip, from their local headers, since a truncated zip has no central directory."""
    while len(header := stream.read(_ZIP_HEADER.size)) == _ZIP_HEADER.size:
        mark, flags, method, size, name_length, extra_length = _ZIP_HEADER.unpack(header)
        if archive_kind(mark) != ZIP:
            return
        name = stream.read(name_length).decode("utf-8", "replace").rpartition("/")[2]
        end = stream.seek(extra_length, os.SEEK_CUR) + size
        head = stream.read(2 * HEAD_BYTES)
        try:
            if method == _ZIP_DEFLATED:
                head = zlib.decompressobj(-zlib.MAX_WBITS).decompress(head, HEAD_BYTES)
        except zlib.error:
            head = b""
        yield ArchiveMember(name, head, end)
        if flags & _ZIP_SIZES_FOLLOW and not size:
            return
        stream.seek(end)


def _iso_sectors(stream: IO[bytes]) -> Iterator[ArchiveMember]:
    """Each sector of an ISO image as a nameless member, since every file on a disc begins a sector."""
    while sector := stream.read(_ISO_SECTOR):
        yield ArchiveMember("", sector, stream.tell())
