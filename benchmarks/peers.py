"""The same work in numpy, on a memory map. Only where the pixels lie comes from the package."""

import numpy as np

from gdal_ceos_py.model.band_recipes import Interpolated, Mosaic
from gdal_ceos_py.model.numpy_bands import DTYPES
from gdal_ceos_py.python_host import python_host
from gdal_ceos_py.reader.scene_opener import open_scene


def recipe(path, view=""):
    return open_scene(path, {"VIEW": view}, python_host()).raster.bands[0].recipe


def _mapped(path, dtype, shape, offset, strides):
    return np.ndarray(shape, dtype, np.memmap(path, "u1", "r"), offset, strides)


def _stored(it):
    dtype = np.dtype(DTYPES[it.data_type]).newbyteorder(">")
    return _mapped(it.path, dtype, (it.height, it.width), it.offset, (it.line_stride, it.pixel_stride))


class MemoryMap:
    """An image of one file, or of CCDs side by side. Each read is a copy in native byte order."""

    def __init__(self, pixels):
        self.height, self.width = pixels.height, pixels.width
        self._dtype = DTYPES[pixels.data_type]
        if isinstance(pixels, Mosaic):
            self._strips = [
                (it.column, _stored(it.source)[:, it.source_column : it.source_column + it.width])
                for it in pixels.pieces
            ]
        else:
            self._strips = [(0, _stored(pixels))]

    def window(self, row, column, height, width):
        out = np.empty((height, width), self._dtype)
        for start, strip in self._strips:
            left, right = max(column, start), min(column + width, start + strip.shape[1])
            if left < right:
                out[:, left - column : right - column] = strip[
                    row : row + height, left - start : right - start
                ]
        return out

    def whole(self):
        return self.window(0, 0, self.height, self.width)

    def thumbnail(self, side):
        rows, columns = ((2 * np.arange(side) + 1) * size // (2 * side) for size in (self.height, self.width))
        parts = [
            strip[np.ix_(rows, columns[(start <= columns) & (columns < start + strip.shape[1])] - start)]
            for start, strip in self._strips
        ]
        return np.hstack(parts).astype(self._dtype)


def field(it):
    """An `Interpolated` recipe: across along each row of nodes, and then down between those rows."""
    nodes = np.reshape(it.nodes.values(), (it.nodes.height, it.nodes.width))
    x = (np.arange(it.width) + 0.5) / it.column_step
    across = np.array([np.interp(x, np.arange(len(line)), line) for line in nodes], "f4")
    fraction = ((np.arange(it.row_step, dtype="f4") + 0.5) / it.row_step)[:, None]
    out = np.empty((it.height, it.width), "f4")
    for top, upper, lower in zip(range(0, it.height, it.row_step), across, across[1:]):
        cell = out[top : top + it.row_step]
        np.multiply(fraction[: len(cell)], lower - upper, out=cell)
        cell += upper
    return out


def calibrated(it):
    """A `Calibrated` recipe, in single precision and in place."""
    values = _stored(it.source)
    out = np.abs(values) if values.dtype.kind == "c" else values.astype("f4")
    void = out == 0 if it.zero_is_void else None
    if it.term == "power":
        out *= out
    if it.gain != 1:
        out *= field(it.gain) if isinstance(it.gain, Interpolated) else np.float32(it.gain)
    if it.offset:
        out += np.float32(it.offset)
    if void is not None:
        out[void] = np.nan
    if it.decibels:
        np.log10(out, out=out)
        out *= 10
    return out


def iq_echoes(i):
    """`i` is the first band of the IQ view."""
    levels = _mapped(i.path, "u1", (i.height, 2 * i.width), i.offset, (i.line_stride, 1))
    return np.subtract(levels, np.float32(15.5)).view("c8")


def seasat_echoes(decoded):
    words = _mapped(decoded.path, ">u2", (decoded.height, decoded.width // 3), 180, (9360, 2)).astype("u2")
    out = np.empty((decoded.height, decoded.width), "f4")
    for start, shift in enumerate((10, 5, 0)):
        np.subtract((words >> shift) & 31, np.float32(15.5), out=out[:, start::3])
    return out
