"""TIFF's tags: reading those of a file's first image, and packing them as a BigTIFF header."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import CeosError
from .file_system import File

WIDTH, HEIGHT, BITS_PER_SAMPLE, COMPRESSION, PHOTOMETRIC = 256, 257, 258, 259, 262
STRIP_OFFSETS, SAMPLES_PER_PIXEL, ROWS_PER_STRIP, STRIP_BYTE_COUNTS = 273, 277, 278, 279
PLANAR_CONFIGURATION, EXTRA_SAMPLES, SAMPLE_FORMAT = 284, 338, 339
TILE_WIDTH, TILE_HEIGHT, TILE_OFFSETS, TILE_BYTE_COUNTS = 322, 323, 324, 325
GDAL_METADATA, GDAL_NODATA, RPC = 42112, 42113, 50844
# Values of those tags.
UNCOMPRESSED, GREY, BAND_AFTER_BAND, COMPLEX_FLOAT = 1, 1, 2, 6
# The types of a tag, and their formats in struct and numpy.
BYTE, ASCII, SHORT, LONG, DOUBLE, LONG8 = 1, 2, 3, 4, 12, 16
FORMATS = {ASCII: "B", SHORT: "H", LONG: "I", DOUBLE: "d", LONG8: "Q"}
_MOST_TAGS, _MOST_TAG_BYTES = 200, 2**26


def is_tiff(head: bytes) -> bool:
    """Only little-endian ones are of interest."""
    return head[:4] in (b"II*\0", b"II+\0")


def read_tags(file: File) -> dict[int, tuple[int, ...]]:
    """The tags that hold whole numbers or text, of a classic TIFF or a BigTIFF."""
    is_big = file.read(2, 1) == b"+"
    pointer, counter = ("<Q", "<Q") if is_big else ("<I", "<H")
    entry = struct.Struct("<HHQ8s" if is_big else "<HHI4s")

    def unpack(form: str, offset: int) -> tuple[int, ...]:
        return struct.unpack(form, file.read(offset, min(struct.calcsize(form), _MOST_TAG_BYTES)))

    try:
        (directory,) = unpack(pointer, 8 if is_big else 4)
        (count,) = unpack(counter, directory)
        entries = file.read(directory + struct.calcsize(counter), min(count, _MOST_TAGS) * entry.size)
        tags = {}
        for tag, kind, length, inline in entry.iter_unpack(entries):
            if kind in FORMATS and kind != DOUBLE:
                form = f"<{length}{FORMATS[kind]}"
                is_inline = struct.calcsize(form) <= len(inline)
                tags[tag] = (
                    struct.unpack_from(form, inline)
                    if is_inline
                    else unpack(form, *struct.unpack(pointer, inline))
                )
    except (struct.error, OverflowError, ValueError):
        raise CeosError(f"{file.path}: its TIFF directory is damaged or cut short") from None
    return tags


class Field(NamedTuple):
    """The content of a tag: its type, its number of values, and their bytes."""

    kind: int
    length: int
    data: bytes


def pack_field(kind: int, values: Sequence[float], order: str = "<") -> Field:
    """`order` is struct's sign for the byte order. Text is given as bytes that end in a zero."""
    return Field(kind, len(values), struct.pack(f"{order}{len(values)}{FORMATS[kind]}", *values))


def pack_header(fields: Mapping[int, Field], order: str = "<") -> bytes:
    """The start of a BigTIFF of one image: its directory, and then the longer fields in the order of tags."""
    # The version, the size of an offset, a zero, the directory's offset, and its number of entries.
    start = (b"MM" if order == ">" else b"II") + struct.pack(f"{order}HHHQQ", 43, 8, 0, 16, len(fields))
    entry, no_next_directory = struct.Struct(f"{order}HHQ8s"), bytes(8)
    entries, tables = [], []
    table_at = len(start) + len(fields) * entry.size + len(no_next_directory)
    for tag, field in sorted(fields.items()):
        # What fits into the entry must lie there.
        content = field.data
        if len(field.data) > 8:
            content = struct.pack(f"{order}Q", table_at)
            tables.append(field.data + bytes(-len(field.data) % 8))
            table_at += len(tables[-1])
        entries.append(entry.pack(tag, field.kind, field.length, content))
    return b"".join([start, *entries, no_next_directory, *tables])
