"""Recipes as numpy arrays, for the Python API."""

from __future__ import annotations

import math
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
# A narrow window is read line by line if that skips more than this in each line.
_SKIPPED_BYTES = 2**15
_THREADED_BYTES, _MOST_THREADS, _PARTS_PER_THREAD = 2**24, 4, 8


def read(recipe: Recipe, files: FileSystem, rows: range, columns: range) -> NDArray[Any]:
    """The values in a window, shape (rows, columns), in native byte order. It must lie within the raster."""
    out = np.empty((len(rows), len(columns)), DTYPES[recipe.data_type])
    workers = min(os.cpu_count() or 1, _MOST_THREADS)
    if out.nbytes >= _THREADED_BYTES and _is_in_plain_files(recipe):
        step = math.ceil(len(rows) / (_PARTS_PER_THREAD * workers))

        def fill_part(row: int) -> None:
            _fill(out[row : row + step], recipe, files, rows[row : row + step], columns)

        # A pool for this read alone, since one that lived on would not survive a fork.
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(fill_part, range(0, len(rows), step)))
    elif out.size:
        _fill(out, recipe, files, rows, columns)
    return out


def _is_in_plain_files(recipe: Recipe) -> bool:
    """Whether threads speed up the read. In an archive, each would unpack all that precedes its part."""
    if isinstance(recipe, Mosaic):
        return all(_is_in_plain_files(piece.source) for piece in recipe.pieces)
    if isinstance(recipe, Calibrated):
        return _is_in_plain_files(recipe.source)
    return isinstance(recipe, Stored) and not is_virtual(recipe.path)


def _new_window(recipe: Recipe, files: FileSystem, rows: range, columns: range) -> NDArray[Any]:
    out = np.empty((len(rows), len(columns)), DTYPES[recipe.data_type])
    _fill(out, recipe, files, rows, columns)
    return out


def _fill(out: NDArray[Any], recipe: Recipe, files: FileSystem, rows: range, columns: range) -> None:
    """Write the window's values into `out`, which has the window's shape."""
    if isinstance(recipe, Stored):
        _stored(out, recipe, files, rows, columns)
    elif isinstance(recipe, Decoded):
        _decoded(out, recipe, files, rows, columns)
    elif isinstance(recipe, Mosaic):
        _mosaic(out, recipe, files, rows, columns)
    elif isinstance(recipe, Unbiased):
        out.real, out.imag = (
            _new_window(part, files, rows, columns) - recipe.bias for part in (recipe.i, recipe.q)
        )
    elif isinstance(recipe, Table):
        out[:] = _table(recipe)[rows.start : rows.stop, columns.start : columns.stop]
    elif isinstance(recipe, Interpolated):
        _interpolated(out, recipe, rows, columns)
    else:
        _calibrated(out, recipe, files, rows, columns)


def _blocks(out: NDArray[Any], rows: range, line_bytes: int) -> Iterator[tuple[int, NDArray[Any]]]:
    """Split `out` into blocks of whole rows. Yields each block's first row in the raster, and the block."""
    step = max(1, _BLOCK_BYTES // line_bytes)
    return ((rows.start + row, out[row : row + step]) for row in range(0, len(rows), step))


def _stored(out: NDArray[Any], recipe: Stored, files: FileSystem, rows: range, columns: range) -> None:
    if rows.stop > recipe.lines_present:
        raise missing_line(recipe.path, recipe.lines_present)
    item = np.dtype("int16" if recipe.data_type == "CInt16" else out.dtype)
    strides: tuple[int, ...] = (recipe.line_stride, recipe.pixel_stride)
    if recipe.data_type == "CInt16":
        out, strides = out[..., None].view("float32"), (*strides, 2)
    item = item.newbyteorder(">" if recipe.big_endian else "<")
    span = (len(columns) - 1) * recipe.pixel_stride + BYTES_PER_PIXEL[recipe.data_type]
    line_bytes = _BLOCK_BYTES if recipe.line_stride - span > _SKIPPED_BYTES else recipe.line_stride
    with files.open(recipe.path) as file:
        for row, block in _blocks(out, rows, line_bytes):
            size = (len(block) - 1) * recipe.line_stride + span
            data = file.read(
                recipe.offset + row * recipe.line_stride + columns.start * recipe.pixel_stride, size
            )
            if len(data) < size:
                raise missing_line(recipe.path, row + len(data) // recipe.line_stride)
            block[...] = np.ndarray(block.shape, item, data, 0, strides)


def _decoded(out: NDArray[Any], recipe: Decoded, files: FileSystem, rows: range, columns: range) -> None:
    with files.open(recipe.path) as file:
        for row, block in _blocks(out, rows, recipe.width * out.itemsize):
            lines = np.frombuffer(recipe.decode(file, row, len(block)), out.dtype.newbyteorder("<"))
            block[:] = lines.reshape(-1, recipe.width)[:, columns.start : columns.stop]


def _mosaic(out: NDArray[Any], recipe: Mosaic, files: FileSystem, rows: range, columns: range) -> None:
    out[:] = 0
    for piece in recipe.pieces:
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


def _table(recipe: Table) -> NDArray[Any]:
    return np.array(recipe.values(), "float64").reshape(recipe.height, recipe.width)


def _interpolated(out: NDArray[Any], recipe: Interpolated, rows: range, columns: range) -> None:
    nodes = _table(recipe.nodes)
    x = (np.array(columns) + 0.5) / recipe.column_step
    across = np.array([np.interp(x, np.arange(len(line)), line) for line in nodes])
    for first, block in _blocks(out, rows, 8 * len(columns)):
        above, fraction = np.divmod((first + np.arange(len(block)) + 0.5) / recipe.row_step, 1)
        upper, lower = across[above.astype(int)], across[above.astype(int) + 1]
        block[:] = upper + fraction[:, None] * (lower - upper)


def _calibrated(
    out: NDArray[Any], recipe: Calibrated, files: FileSystem, rows: range, columns: range
) -> None:
    values = _new_window(recipe.source, files, rows, columns)
    gain, offset = (
        _new_window(part, files, rows, columns) if isinstance(part, Interpolated) else np.float32(part)
        for part in (recipe.gain, recipe.offset)
    )
    out[:] = values if recipe.term == "value" else np.abs(values)
    if recipe.term == "power":
        out *= out
    out *= gain
    out += offset
    if recipe.zero_is_void:
        out[values == 0] = np.nan
    if recipe.decibels:
        out[~(out > 0)] = np.nan
        np.log10(out, out=out)
        out *= 10
