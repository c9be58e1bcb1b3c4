"""Recipes as numpy arrays, for the Python API."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..volume.files.file_system import FileSystem, is_virtual
from .band_recipes import (
    BYTES_PER_PIXEL,
    Calibrated,
    Decoded,
    Interpolated,
    Mosaic,
    Recipe,
    Stored,
    Table,
    Unbiased,
)
from .echo_decoding import missing_line

# numpy has no complex integers, so CInt16 widens, as it does in rasterio.
DTYPES = {
    "Byte": "uint8",
    "UInt16": "uint16",
    "Int16": "int16",
    "Float32": "float32",
    "Float64": "float64",
    "CInt16": "complex64",
    "CFloat32": "complex64",
}
# Small enough to stay in the processor's cache between the read and the conversion.
_BLOCK_BYTES = 2**19
_THREADED_BYTES, _MOST_THREADS, _PARTS_PER_THREAD = 2**24, 4, 8


def read(pixels: Recipe, files: FileSystem, rows: range, columns: range) -> NDArray[Any]:
    """The window, which must lie within the raster, in native byte order."""
    out = np.empty((len(rows), len(columns)), DTYPES[pixels.data_type])
    workers = min(os.cpu_count() or 1, _MOST_THREADS)
    if out.nbytes >= _THREADED_BYTES and _is_in_plain_files(pixels):
        step = -(-len(rows) // (_PARTS_PER_THREAD * workers))

        def fill_part(row: int) -> None:
            _fill(out[row : row + step], pixels, files, rows[row : row + step], columns)

        # A pool for this read alone, since one that lived on would not survive a fork.
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(fill_part, range(0, len(rows), step)))
    elif out.size:
        _fill(out, pixels, files, rows, columns)
    return out


def _is_in_plain_files(pixels: Recipe) -> bool:
    """Then threads gain. In an archive, each would unpack all that comes before its part."""
    if isinstance(pixels, Mosaic):
        return all(_is_in_plain_files(piece.source) for piece in pixels.pieces)
    if isinstance(pixels, Calibrated):
        return _is_in_plain_files(pixels.source)
    return isinstance(pixels, Stored) and not is_virtual(pixels.path)


def _part(pixels: Recipe, files: FileSystem, rows: range, columns: range) -> NDArray[Any]:
    out = np.empty((len(rows), len(columns)), DTYPES[pixels.data_type])
    _fill(out, pixels, files, rows, columns)
    return out


def _fill(out: NDArray[Any], pixels: Recipe, files: FileSystem, rows: range, columns: range) -> None:
    if isinstance(pixels, Stored):
        _stored(out, pixels, files, rows, columns)
    elif isinstance(pixels, Decoded):
        _decoded(out, pixels, files, rows, columns)
    elif isinstance(pixels, Mosaic):
        _mosaic(out, pixels, files, rows, columns)
    elif isinstance(pixels, Unbiased):
        out.real, out.imag = (
            _part(part, files, rows, columns) - pixels.bias for part in (pixels.i, pixels.q)
        )
    elif isinstance(pixels, Table):
        out[:] = _table(pixels)[rows.start : rows.stop, columns.start : columns.stop]
    elif isinstance(pixels, Interpolated):
        _interpolated(out, pixels, rows, columns)
    else:
        _calibrated(out, pixels, files, rows, columns)


def _blocks(out: NDArray[Any], rows: range, line_bytes: int) -> Iterator[tuple[int, NDArray[Any]]]:
    step = max(1, _BLOCK_BYTES // line_bytes)
    return ((rows.start + row, out[row : row + step]) for row in range(0, len(rows), step))


def _stored(out: NDArray[Any], pixels: Stored, files: FileSystem, rows: range, columns: range) -> None:
    if rows.stop > pixels.lines_present:
        raise missing_line(pixels.path, pixels.lines_present)
    item = np.dtype("int16" if pixels.data_type == "CInt16" else out.dtype)
    strides: tuple[int, ...] = (pixels.line_stride, pixels.pixel_stride)
    if pixels.data_type == "CInt16":
        out, strides = out[..., None].view("float32"), (*strides, 2)
    item = item.newbyteorder(">" if pixels.big_endian else "<")
    span = (len(columns) - 1) * pixels.pixel_stride + BYTES_PER_PIXEL[pixels.data_type]
    # A narrow window of long lines costs less line by line.
    line_bytes = _BLOCK_BYTES if pixels.line_stride - span > 32768 else pixels.line_stride
    with files.open(pixels.path) as file:
        for row, block in _blocks(out, rows, line_bytes):
            size = (len(block) - 1) * pixels.line_stride + span
            data = file.read(
                pixels.offset + row * pixels.line_stride + columns.start * pixels.pixel_stride, size
            )
            if len(data) < size:
                raise missing_line(pixels.path, row + len(data) // pixels.line_stride)
            block[...] = np.ndarray(block.shape, item, data, 0, strides)


def _decoded(out: NDArray[Any], pixels: Decoded, files: FileSystem, rows: range, columns: range) -> None:
    with files.open(pixels.path) as file:
        for row, block in _blocks(out, rows, pixels.width * out.itemsize):
            lines = np.frombuffer(pixels.decode(file, row, len(block)), out.dtype.newbyteorder("<"))
            block[:] = lines.reshape(-1, pixels.width)[:, columns.start : columns.stop]


def _mosaic(out: NDArray[Any], pixels: Mosaic, files: FileSystem, rows: range, columns: range) -> None:
    out[:] = 0
    for piece in pixels.pieces:
        top, bottom = max(rows.start, piece.row), min(rows.stop, piece.row + piece.height)
        left, right = max(columns.start, piece.column), min(columns.stop, piece.column + piece.width)
        if top < bottom and left < right:
            part = out[top - rows.start : bottom - rows.start, left - columns.start : right - columns.start]
            down, across = piece.source_row - piece.row, piece.source_column - piece.column
            _fill(
                part,
                piece.source,
                files,
                range(top + down, bottom + down),
                range(left + across, right + across),
            )


def _table(pixels: Table) -> NDArray[Any]:
    return np.array(pixels.values(), "float64").reshape(pixels.height, pixels.width)


def _interpolated(out: NDArray[Any], pixels: Interpolated, rows: range, columns: range) -> None:
    nodes = _table(pixels.nodes)
    x = (np.array(columns) + 0.5) / pixels.column_step
    across = np.array([np.interp(x, np.arange(len(line)), line) for line in nodes])
    for first, block in _blocks(out, rows, 8 * len(columns)):
        above, part = np.divmod((first + np.arange(len(block)) + 0.5) / pixels.row_step, 1)
        upper, lower = across[above.astype(int)], across[above.astype(int) + 1]
        block[:] = upper + part[:, None] * (lower - upper)


def _calibrated(
    out: NDArray[Any], pixels: Calibrated, files: FileSystem, rows: range, columns: range
) -> None:
    values = _part(pixels.source, files, rows, columns)
    gain, offset = (
        _part(part, files, rows, columns) if isinstance(part, Interpolated) else np.float32(part)
        for part in (pixels.gain, pixels.offset)
    )
    out[:] = values if pixels.term == "value" else np.abs(values)
    if pixels.term == "power":
        out *= out
    out *= gain
    out += offset
    if pixels.zero_is_void:
        out[values == 0] = np.nan
    if pixels.decibels:
        out[~(out > 0)] = np.nan
        np.log10(out, out=out)
        out *= 10
