"""TIFF's tags, and reading those of a file's first image."""

from __future__ import annotations

import struct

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
