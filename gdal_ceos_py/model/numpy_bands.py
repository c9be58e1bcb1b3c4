"""Evaluates recipes as numpy arrays, for the Python API and for the driver's numpy reads."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from ..volume.files.file_system import File, FileSystem, is_virtual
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
    evaluator = _FileEvaluator(files)
    workers = min(os.cpu_count() or 1, _MOST_THREADS)
    if out.nbytes >= _THREADED_BYTES and _is_in_plain_files(recipe):
        step = math.ceil(len(rows) / (_PARTS_PER_THREAD * workers))

        def fill_part(row: int) -> None:
            evaluator.fill(out[row : row + step], recipe, rows[row : row + step], columns)

        # A pool for this read alone, since one that lived on would not survive a fork.
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(fill_part, range(0, len(rows), step)))
    elif out.size:
        evaluator.fill(out, recipe, rows, columns)
    return out


def _is_in_plain_files(recipe: Recipe) -> bool:
    """Whether threads speed up the read. In an archive, each would unpack all that precedes its part."""
    if isinstance(recipe, Mosaic):
        return all(_is_in_plain_files(piece.source) for piece in recipe.pieces)
    if isinstance(recipe, Calibrated):
        return _is_in_plain_files(recipe.source)
    return isinstance(recipe, Stored) and not is_virtual(recipe.path)


class Evaluator(ABC):
    """Computes windows of any recipe. A subclass says how the values in files are read.

    Each `out` has the window's shape, (rows, columns), and the recipe's type in `DTYPES`.
    """

    def __init__(self) -> None:
        self._tables: dict[Table, NDArray[Any]] = {}

    @abstractmethod
    def fill_stored(self, out: NDArray[Any], recipe: Stored, rows: range, columns: range) -> None:
        """Write a window of stored values into `out`. The file has all of its lines."""

    @abstractmethod
    def fill_decoded(self, out: NDArray[Any], recipe: Decoded, rows: range, columns: range) -> None:
        """Write a window of decoded values into `out`."""

    def fill(self, out: NDArray[Any], recipe: Recipe, rows: range, columns: range) -> None:
        """Write the window's values into `out`."""
        if isinstance(recipe, Stored):
            if rows.stop > recipe.lines_present:
                raise missing_line(recipe.path, recipe.lines_present)
            self.fill_stored(out, recipe, rows, columns)
        elif isinstance(recipe, Decoded):
            self.fill_decoded(out, recipe, rows, columns)
        elif isinstance(recipe, Mosaic):
            self._fill_mosaic(out, recipe, rows, columns)
        elif isinstance(recipe, Unbiased):
            out.real = self.window(recipe.i, rows, columns) - recipe.bias
            out.imag = self.window(recipe.q, rows, columns) - recipe.bias
        elif isinstance(recipe, Table):
            out[:] = self._table(recipe)[rows.start : rows.stop, columns.start : columns.stop]
        elif isinstance(recipe, Interpolated):
            self._fill_interpolated(out, recipe, rows, columns)
        else:
            self._fill_calibrated(out, recipe, rows, columns)

    def window(self, recipe: Recipe, rows: range, columns: range) -> NDArray[Any]:
        """The window's values, in a new array."""
        out = np.empty((len(rows), len(columns)), DTYPES[recipe.data_type])
        self.fill(out, recipe, rows, columns)
        return out

    def _fill_mosaic(self, out: NDArray[Any], recipe: Mosaic, rows: range, columns: range) -> None:
        out[:] = 0
        for piece in recipe.pieces:
            top, bottom = max(rows.start, piece.row), min(rows.stop, piece.row + piece.height)
            left, right = max(columns.start, piece.column), min(columns.stop, piece.column + piece.width)
            if top < bottom and left < right:
                part = out[
                    top - rows.start : bottom - rows.start, left - columns.start : right - columns.start
                ]
                down, across = piece.source_row - piece.row, piece.source_column - piece.column
                source_rows = range(top + down, bottom + down)
                self.fill(part, piece.source, source_rows, range(left + across, right + across))

    def _table(self, recipe: Table) -> NDArray[Any]:
        if recipe not in self._tables:
            self._tables[recipe] = np.array(recipe.values(), "float64").reshape(recipe.height, recipe.width)
        return self._tables[recipe]

    def _fill_interpolated(
        self, out: NDArray[Any], recipe: Interpolated, rows: range, columns: range
    ) -> None:
        nodes, step = self._table(recipe.nodes), recipe.row_step
        x = (np.arange(columns.start, columns.stop) + 0.5) / recipe.column_step
        for node_row in range(rows.start // step, (rows.stop - 1) // step + 1):
            upper, lower = (
                np.interp(x, np.arange(len(line)), line) for line in nodes[node_row : node_row + 2]
            )
            top, bottom = max(rows.start, node_row * step), min(rows.stop, (node_row + 1) * step)
            fraction = (np.arange(top, bottom) + 0.5) / step - node_row
            between = out[top - rows.start : bottom - rows.start]
            np.multiply(fraction[:, None].astype(out.dtype), (lower - upper).astype(out.dtype), out=between)
            between += upper.astype(out.dtype)

    def _fill_calibrated(self, out: NDArray[Any], recipe: Calibrated, rows: range, columns: range) -> None:
        values = self.window(recipe.source, rows, columns)
        gain, offset = (
            self.window(part, rows, columns) if isinstance(part, Interpolated) else part
            for part in (recipe.gain, recipe.offset)
        )
        for block in _row_blocks(len(rows), 8 * len(columns)):
            _calibrate(out[block], recipe, values[block], _rows_of(gain, block), _rows_of(offset, block))


class _FileEvaluator(Evaluator):
    """An evaluator that opens the files itself."""

    def __init__(self, files: FileSystem) -> None:
        super().__init__()
        self._files = files

    def fill_stored(self, out: NDArray[Any], recipe: Stored, rows: range, columns: range) -> None:
        span = (len(columns) - 1) * recipe.pixel_stride + BYTES_PER_PIXEL[recipe.data_type]
        line_bytes = _BLOCK_BYTES if recipe.line_stride - span > _SKIPPED_BYTES else recipe.line_stride
        first_column_at = recipe.offset + columns.start * recipe.pixel_stride
        with self._files.open(recipe.path) as file:
            for block in _row_blocks(len(rows), line_bytes):
                lines = rows[block]
                size = (len(lines) - 1) * recipe.line_stride + span
                data = file.read(first_column_at + lines.start * recipe.line_stride, size)
                if len(data) < size:
                    raise missing_line(recipe.path, lines.start + len(data) // recipe.line_stride)
                unpack(out[block], recipe, data)

    def fill_decoded(self, out: NDArray[Any], recipe: Decoded, rows: range, columns: range) -> None:
        with self._files.open(recipe.path) as file:
            decode(out, recipe, file, rows, columns)


def unpack(out: NDArray[Any], recipe: Stored, data: bytes | memoryview) -> None:
    """Copy values into `out` from `data`, which has the recipe's type, byte order and strides."""
    strides: tuple[int, ...] = (recipe.line_stride, recipe.pixel_stride)
    item = out.dtype
    if out.dtype.kind == "c":
        # Part by part, since numpy has no complex integers, and swaps complex floats slowly.
        item = np.dtype("int16" if recipe.data_type == "CInt16" else "float32")
        out = as_strided(out.real, (*out.shape, 2), (*out.strides, out.real.itemsize))
        strides = (*strides, item.itemsize)
    out[...] = np.ndarray(out.shape, item.newbyteorder(">" if recipe.big_endian else "<"), data, 0, strides)


def decode(out: NDArray[Any], recipe: Decoded, file: File, rows: range, columns: range) -> None:
    """Decode the window's lines from the recipe's open file, and write its columns into `out`."""
    packed_type = out.dtype.newbyteorder("<")
    is_in_place = len(columns) == recipe.width and out.flags.c_contiguous and out.dtype == packed_type
    for block in _row_blocks(len(rows), recipe.width * out.itemsize):
        lines = rows[block]
        values = out[block] if is_in_place else np.empty((len(lines), recipe.width), packed_type)
        recipe.decode(file, lines.start, len(lines), values.view(np.uint8).reshape(-1).data)
        if not is_in_place:
            out[block] = values[:, columns.start : columns.stop]


def _row_blocks(height: int, line_bytes: int) -> Iterator[slice]:
    """Split the rows of a window into blocks."""
    step = max(1, _BLOCK_BYTES // line_bytes)
    return (slice(row, row + step) for row in range(0, height, step))


def _rows_of(coefficient: NDArray[Any] | float, block: slice) -> NDArray[Any] | float:
    return coefficient[block] if isinstance(coefficient, np.ndarray) else coefficient


def _calibrate(
    out: NDArray[Any],
    recipe: Calibrated,
    values: NDArray[Any],
    gain: NDArray[Any] | float,
    offset: NDArray[Any] | float,
) -> None:
    """Apply the recipe's formula to a block of its source's values."""
    if values.dtype.kind == "c":
        np.abs(values, out=out)
    else:
        out[:] = values
        if recipe.term == "amplitude":
            np.abs(out, out=out)
    is_void = out == 0 if recipe.zero_is_void else None
    if recipe.term == "power":
        out *= out
    # GDAL scales in double precision. Doing the same gives the same bits, if the term and the gain are exact.
    is_exact = values.dtype.kind != "c" and not isinstance(gain, np.ndarray)
    if recipe.offset:
        out[:] = np.multiply(out, gain, dtype="float64") + offset
    elif recipe.gain != 1:
        np.multiply(out, gain, out=out, dtype="float64" if is_exact else "float32")
    if is_void is not None:
        out[is_void] = np.nan
    if recipe.decibels:
        out[out <= 0] = np.nan
        np.log10(out, out=out)
        out *= 10
