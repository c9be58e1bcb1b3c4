"""Opens values that lie in a file at fixed strides, as a TIFF: a header in memory, then the file itself.

A raw VRT band would be simpler. But it takes a failed read for zeros, opens the file for writing, and shares
that handle among datasets, even across a fork.
"""

from __future__ import annotations

import ctypes
import itertools
import math
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from ...errors import CeosError
from ...model.band_recipes import BYTES_PER_PIXEL, Stored
from ...volume.files import tiff
from ...volume.files.volume_search import absolute
from ..hook.api import Gdal, encode_name
from .vrt_xml import element, value

# Opening reads this many bytes from the start of the file.
PROBE_BYTES = 16
# GDAL copies whole lines fastest, so only the widest are split into several tiles for small windows.
_TILE_BYTES = 32768
# One read of several lines saves the system calls and the cache entries of each.
_TALL_TILE_BYTES = 2**17
_SAMPLE_FORMATS = {"Byte": 1, "UInt16": 1, "Int16": 2, "Float32": 3, "Float64": 3, "CInt16": 5, "CFloat32": 6}
# A private tag, whose value is the file's first bytes. So /vsisparse/ opens the file at once, not at a read.
_PROBE_TAG = 65000

_serial = itertools.count()


@contextmanager
def memory_file(gdal: Gdal, content: bytes) -> Iterator[str]:
    """A /vsimem/ file. Handles that are open at the end keep its content, and free it when they close."""
    path = f"/vsimem/ceos_py_{id(_serial):x}_{next(_serial)}"
    handle = gdal.VSIFOpenL(path.encode(), b"wb")
    if not handle:
        raise MemoryError(gdal.last_error())
    try:
        written = gdal.VSIFWriteL(content, 1, len(content), handle)
        gdal.VSIFCloseL(handle)
        if written != len(content):
            raise MemoryError(gdal.last_error())
        yield path
    finally:
        gdal.VSIUnlink(path.encode())


def open_tiff(
    gdal: Gdal,
    stored: Stored,
    nodata: float | None,
    *,
    split: bool,
    tall: bool = False,
    direct: bool = False,
    shown_as: str = "",
) -> int:
    """Open stored values as a GTiff dataset, and return its handle.

    `split` divides wide lines into several tiles. `tall` joins narrow lines into one tile, which speeds up
    windows and slows down thumbnails. `direct` reads bypass GDAL's block cache. `shown_as` is the name in
    GDAL's read errors, if that is not the file's path.
    """
    size = BYTES_PER_PIXEL[stored.data_type]
    if stored.pixel_stride % size:
        raise CeosError(f"{stored.path}: pixels of {size} bytes cannot lie {stored.pixel_stride} bytes apart")
    tiles_across = -(-stored.width * stored.pixel_stride // _TILE_BYTES) if split else 1
    tile_size = -(-stored.width // tiles_across), 1
    if tall and tiles_across == 1 and _lines_adjoin(stored):
        tile_size = stored.line_stride // stored.pixel_stride, _TALL_TILE_BYTES // stored.line_stride
    header = _header(stored, *tile_size, nodata)
    settings = gdal.configured(GTIFF_DIRECT_IO=b"YES" if direct else b"NO", GDAL_PAM_ENABLED=b"NO")
    with (
        memory_file(gdal, header) as header_path,
        _sparse_file(gdal, stored, header_path, len(header)) as path,
        settings,
    ):
        if not (dataset := gdal.open(path.encode(), b"GTiff")):
            raise CeosError(f"{stored.path}: GDAL cannot read its pixels: {gdal.last_error()}")
        # GDAL loads these on first use. Doing so here skips any .aux.xml, and hides libtiff's warnings.
        gdal.GDALGetMetadata(dataset, None)
        gdal.GDALGetOverviewCount(gdal.GDALGetRasterBand(dataset, 1))
    # For GDAL's read errors.
    gdal.GDALSetDescription(dataset, encode_name(shown_as or stored.path))
    return dataset


def _lines_adjoin(stored: Stored) -> bool:
    """Whether the bytes between two lines are few, and can pass for pixels beyond the end of the first."""
    line_bytes = stored.width * stored.pixel_stride
    gap = stored.line_stride - line_bytes
    return 0 <= gap <= line_bytes / 4 and gap % stored.pixel_stride == 0


@contextmanager
def _sparse_file(gdal: Gdal, stored: Stored, header_path: str, header_bytes: int) -> Iterator[str]:
    """Name a read-only file: the header, then the stored file up to its last pixel."""
    last_line = stored.offset + max(0, (stored.height - 1) * stored.line_stride)
    used = last_line + (stored.width - 1) * stored.pixel_stride + BYTES_PER_PIXEL[stored.data_type]
    # The last tile may run past the last pixel. /vsisparse/ gives zeros there, and only there.
    padding = max(stored.width * stored.pixel_stride + PROBE_BYTES, _TALL_TILE_BYTES)
    length = value("Length", header_bytes + used + padding)
    regions = _region(header_path, 0, header_bytes), _region(absolute(stored.path), header_bytes, used)
    # /vsisparse/ enters each new thread in a table that has no lock. This fails at once, but under the GIL.
    ctypes.PYFUNCTYPE(*[ctypes.c_char_p] * 3)(gdal.address("VSIFOpenL"))(b"/vsisparse//vsimem/?", b"rb")
    with memory_file(gdal, encode_name(element("VSISparseFile", length, *regions))) as path:
        yield f"/vsisparse/{path}"


def _region(path: str, start: int, length: int) -> str:
    fields = value("Filename", path), value("DestinationOffset", start), value("RegionLength", length)
    return element("SubfileRegion", *fields)


def _header(stored: Stored, tile_width: int, tile_height: int, nodata: float | None) -> bytes:
    """A BigTIFF header whose tiles lie in the stored file, which is to follow at once."""
    order = ">" if stored.big_endian else "<"
    size = BYTES_PER_PIXEL[stored.data_type]
    tiles_across, tiles_down = -(-stored.width // tile_width), -(-stored.height // tile_height)
    tiles, tile_bytes = tiles_across * tiles_down, tile_width * tile_height * stored.pixel_stride
    # Use the narrowest integers that will do: these tables are the only cost that grows with the image.
    count_kind = tiff.SHORT if tile_bytes < 2**16 else tiff.LONG
    offset_kind = (
        tiff.LONG if stored.offset + stored.height * stored.line_stride + 8 * tiles < 2**31 else tiff.LONG8
    )
    count_code, offset_code = tiff.FORMATS[count_kind], tiff.FORMATS[offset_kind]

    def single(kind: int, number: int) -> tiff.Field:
        return tiff.pack_field(kind, [number], order)

    fields = {
        tiff.WIDTH: single(tiff.LONG, stored.width),
        tiff.HEIGHT: single(tiff.LONG, stored.height),
        tiff.BITS_PER_SAMPLE: single(tiff.SHORT, 8 * size),
        tiff.COMPRESSION: single(tiff.SHORT, tiff.UNCOMPRESSED),
        tiff.PHOTOMETRIC: single(tiff.SHORT, tiff.GREY),
        tiff.SAMPLES_PER_PIXEL: single(tiff.SHORT, stored.pixel_stride // size),
        tiff.TILE_WIDTH: single(tiff.LONG, tile_width),
        tiff.TILE_HEIGHT: single(tiff.LONG, tile_height),
        tiff.TILE_OFFSETS: tiff.Field(offset_kind, tiles, struct.pack(order + offset_code, 0) * tiles),
        tiff.TILE_BYTE_COUNTS: tiff.Field(
            count_kind, tiles, struct.pack(order + count_code, tile_bytes) * tiles
        ),
        tiff.SAMPLE_FORMAT: single(tiff.SHORT, _SAMPLE_FORMATS[stored.data_type]),
        _PROBE_TAG: tiff.Field(tiff.BYTE, PROBE_BYTES, bytes(PROBE_BYTES)),
    }
    if nodata is not None:
        fields[tiff.GDAL_NODATA] = tiff.pack_field(tiff.ASCII, f"{nodata!r}\0".encode())
    # The probe's value comes last, and the file takes its place.
    file_at = len(tiff.pack_header(fields, order)) - PROBE_BYTES
    first_line = [file_at + stored.offset + column * tile_bytes for column in range(tiles_across)]
    offsets = _pack_offsets(order, offset_code, first_line, tile_height * stored.line_stride, tiles_down)
    fields[tiff.TILE_OFFSETS] = tiff.Field(offset_kind, tiles, offsets)
    return tiff.pack_header(fields, order)[:file_at]


def _pack_offsets(order: str, code: str, line: Sequence[int], step: int, lines: int) -> bytes:
    """The packed tile offsets of all lines: those in `line`, then the same `step` higher, and so on.

    One sum of big integers moves many lines on at once, several times faster than packing each number.
    """
    batch = math.isqrt(lines)
    endian: Literal["big", "little"] = "big" if order == ">" else "little"
    numbers = [number + row * step for row in range(batch) for number in line]
    first = struct.pack(f"{order}{len(numbers)}{code}", *numbers)
    start = int.from_bytes(first, endian)
    rise = int.from_bytes(struct.pack(order + code, batch * step) * len(numbers), endian)
    batches = [(start + turn * rise).to_bytes(len(first), endian) for turn in range(-(-lines // batch))]
    return b"".join(batches)[: len(first) // batch * lines]
