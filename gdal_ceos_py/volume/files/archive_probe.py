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
from .search_budget import LOCAL, Allowance, AllowanceSpentError
from .signatures import BZIP2, GZIP, HEAD_BYTES, ISO, TAR, XZ, ZIP, archive_kind, is_ceos, packing_of

TAR_BLOCK = 512
_ZIP_HEADER = struct.Struct("<4s2xHH8xI4xHH")
_ZIP_SIZES_FOLLOW, _ZIP_DEFLATED = 8, 8
# A zip's directory names the rest more cheaply.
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
    """A `File` as Python's libraries take one. What it reads is charged to an allowance."""

    def __init__(self, file: File, allowance: Allowance) -> None:
        self._file, self._allowance = file, allowance
        self._position = self._paid_from = self._paid_to = 0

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
        self._pay(self._position, self._position + count)
        data = self._file.read(self._position, count)
        self._position += len(data)
        return data

    def _pay(self, start: int, end: int) -> None:
        # What lies between two reads of a compressed member is inflated too.
        if not self._paid_from <= start <= self._paid_to and not is_in_archive(self._file.path):
            self._paid_from = self._paid_to = start
        if end > self._paid_to:
            cost = max(end - self._paid_to, _LEAST_READ)
            self._allowance.spend(archive_bytes=cost)
            self._paid_to += cost


def is_sign_of_product(member: ArchiveMember) -> bool:
    if is_ceos(member.head) or file_names.suggests_product(member.name):
        return True
    if file_names.original(member.name) in ("UHF", "SHF"):
        return True
    # An archive within the archive begins with the name of its own first member.
    inner = {ZIP: member.head[_ZIP_HEADER.size :], TAR: member.head}.get(archive_kind(member.head), b"")
    return any(map(file_names.suggests_product, inner.partition(b"\0")[0].decode("latin-1").split("/")))


def starts_with_product(file: File, allowance: Allowance, is_iso: bool = False) -> bool:
    """Raises AllowanceSpentError where there is more to read than is allowed."""
    try:
        return any(map(is_sign_of_product, _members(file, allowance, is_iso)))
    except AllowanceSpentError:
        raise
    except Exception:  # Each decompressor has its own errors, and this Python may lack one of them.
        return False


def _members(file: File, allowance: Allowance, is_iso: bool) -> Iterator[ArchiveMember]:
    head = file.read(0, HEAD_BYTES)
    packing = ISO if is_iso else packing_of(head) or archive_kind(head)
    stream: IO[bytes] = Stream(file, allowance)  # type: ignore[assignment]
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
            # Skipping a member means inflating it, so a long one ends the look before it is fetched.
            if member.end > LOCAL.archive_bytes:
                raise AllowanceSpentError


def tar_members(stream: IO[bytes]) -> Iterator[ArchiveMember]:
    offset = 0
    while True:
        stream.seek(offset)
        header = stream.read(TAR_BLOCK)
        size = _tar_size(header)
        if size is None:
            return
        name = header[:100].partition(b"\0")[0].decode("utf-8", "replace").rpartition("/")[2]
        yield ArchiveMember(name, stream.read(min(size, HEAD_BYTES)), offset + TAR_BLOCK + size)
        offset += TAR_BLOCK + size + -size % TAR_BLOCK


def is_tar(head: bytes) -> bool:
    """Also the oldest form, which has no mark."""
    return _tar_size(head) is not None


def _tar_size(header: bytes) -> int | None:
    """None if the block is no member's header."""
    size, checksum = header[124:136], header[148:156]
    try:
        if int(checksum.strip(b" \0"), 8) != sum(header[:TAR_BLOCK]) - sum(checksum) + sum(b" " * 8):
            return None
        # GNU tar writes sizes from 8 GiB in binary.
        return int.from_bytes(size[1:], "big") if size[0] == 0x80 else abs(int(size.strip(b" \0") or b"0", 8))
    except ValueError:
        return None


def _zip_members(stream: IO[bytes]) -> Iterator[ArchiveMember]:
    """By the headers in front of the members, since half a zip has no directory."""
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
    """Every file of a disc begins a sector."""
    while sector := stream.read(_ISO_SECTOR):
        yield ArchiveMember("", sector, stream.tell())
