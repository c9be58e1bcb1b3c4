"""Fills GDAL's buffer with the numpy evaluator. This is the one module of the driver that imports numpy."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import numpy_bands
from ...model.band_recipes import BYTES_PER_PIXEL, Decoded, Recipe, Stored
from ...volume.files.file_system import is_virtual
from ..hook.api import CE_FAILURE, CE_NONE, GF_READ, Gdal
from .numpy_reads import OpenImage, ReadRequest

# A read is evaluated in stripes of this many pixels, which stay in the processor's cache between the steps.
_STRIPE_PIXELS = 2**19
_CPLE_USER_INTERRUPT = 9
# A ctypes array would do too, but ctypes makes a class for each length.
_memory_at = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_int)(
    ("PyMemoryView_FromMemory", ctypes.pythonapi)
)
_WRITABLE = 0x200


class _GdalReadError(Exception):
    """GDAL could not read an image file, and has reported why."""


class BandEvaluator(numpy_bands.Evaluator):
    """Evaluates one band. It reads through the files that the open dataset holds, and opens none."""

    def __init__(self, gdal: Gdal, recipe: Recipe, images: Mapping[Stored | Decoded, OpenImage]) -> None:
        super().__init__()
        self._gdal = gdal
        self._recipe = recipe
        self._images = images
        self._dtype = np.dtype(numpy_bands.DTYPES[recipe.data_type])
        self._array_type = self._gdal_type("CFloat32" if self._dtype.kind == "c" else recipe.data_type)
        self._bypasses_cache = False

    def read(self, request: ReadRequest) -> int:
        """Fill the buffer of a plain request, and return a CPLErr."""
        rows = range(request.row, request.row + request.height)
        columns = range(request.column, request.column + request.width)
        self._bypasses_cache = request.bypasses_cache(self._recipe.width)
        step = max(1, _STRIPE_PIXELS // request.width)
        for first in range(0, len(rows), step):
            stripe = rows[first : first + step]
            try:
                with np.errstate(all="ignore"):
                    self._put_stripe(request, request.buffer + first * request.line_spacing, stripe, columns)
            except _GdalReadError:
                return CE_FAILURE
            if not request.report_progress((first + len(stripe)) / len(rows)):
                self._gdal.report(CE_FAILURE, _CPLE_USER_INTERRUPT, "User terminated")
                return CE_FAILURE
        return CE_NONE

    def _put_stripe(self, request: ReadRequest, address: int, rows: range, columns: range) -> None:
        size, pixel_spacing, line_spacing = self._dtype.itemsize, request.pixel_spacing, request.line_spacing
        if request.buffer_type == self._array_type and pixel_spacing == size:
            extent = (len(rows) - 1) * line_spacing + len(columns) * size
            memory = _memory_at(address, extent, _WRITABLE)
            out = np.ndarray((len(rows), len(columns)), self._dtype, memory, 0, (line_spacing, size))
            self.fill(out, self._recipe, rows, columns)
            return
        # GDAL converts to another type, so that values are rounded and clamped as in any other read.
        values = self.window(self._recipe, rows, columns)
        has_no_gaps = line_spacing == len(columns) * pixel_spacing
        for row, line in enumerate(values.reshape(1, -1) if has_no_gaps else values):
            source = line.ctypes.data, self._array_type, size
            target = address + row * line_spacing, request.buffer_type, pixel_spacing
            self._gdal.GDALCopyWords64(*source, *target, len(line))

    def fill_stored(self, out: NDArray[Any], recipe: Stored, rows: range, columns: range) -> None:
        image = self._images[recipe]
        size = BYTES_PER_PIXEL[recipe.data_type]
        packed = recipe._replace(
            pixel_stride=size,
            line_stride=size * len(columns),
            big_endian=recipe.big_endian if image.is_unswapped else sys.byteorder == "big",
        )
        numpy_bands.unpack(out, packed, self._read_image(recipe, rows, columns).data)
        if self._bypasses_cache and not is_virtual(recipe.path):
            # The next stripe then reuses the memory of these blocks. Fresh memory costs more than the read.
            self._gdal.GDALFlushCache(image.dataset)

    def fill_decoded(self, out: NDArray[Any], recipe: Decoded, rows: range, columns: range) -> None:
        file = self._images[recipe].file
        if file and self._bypasses_cache:
            numpy_bands.decode(out, recipe, file, rows, columns)
        else:
            out[:] = self._read_image(recipe, rows, columns).view(out.dtype)

    def _read_image(self, recipe: Stored | Decoded, rows: range, columns: range) -> NDArray[np.uint8]:
        """The bytes of a window of the recipe's GTiff dataset, with a row for each line."""
        data = np.empty((len(rows), len(columns) * BYTES_PER_PIXEL[recipe.data_type]), np.uint8)
        band = self._gdal.GDALGetRasterBand(self._images[recipe].dataset, 1)
        size = len(columns), len(rows)
        buffer = data.ctypes.data, *size, self._gdal_type(recipe.data_type)
        if self._gdal.GDALRasterIO(band, GF_READ, columns.start, rows.start, *size, *buffer, 0, 0):
            raise _GdalReadError
        return data

    def _gdal_type(self, name: str) -> int:
        return int(self._gdal.GDALGetDataTypeByName(name.encode()))
