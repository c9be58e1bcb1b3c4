"""Reads a dataset in every way that GDAL offers, and compares with numpy. Runs inside a host."""

from contextlib import suppress

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.errors import RasterioIOError
from rasterio.windows import Window


def compare(name, values, nodata):
    """The worst relative error of each kind of read. The peer is a GeoTIFF of the right values."""
    with rasterio.open(name) as ours:
        data_type = "complex64" if ours.dtypes[0].startswith("complex") else ours.dtypes[0]
        shape = {"width": ours.width, "height": ours.height, "transform": ours.transform, "count": 1}
        with rasterio.open("peer.tif", "w", "GTiff", dtype=ours.dtypes[0], nodata=nodata, **shape) as peer:
            peer.write(values.astype(data_type), 1)
        with rasterio.open("peer.tif") as peer:
            reads = _reads(ours.width, ours.height)
            errors = {kind: _error(read(ours), read(peer), values) for kind, read in reads.items()}
        errors["whole"] = _error(ours.read()[0], values, values)
        return errors


def _reads(width, height):
    def resampled(shape, method, window=None):
        return lambda source: source.read(1, window=window, out_shape=shape, resampling=Resampling[method])

    small = max(1, height // 3), width // 5
    fractional = Window(7.6, (height - 1) * 0.21, 20.3, max(height * 0.5, 1))
    cells = [
        (column, row)
        for column in (0, 15, 16, 73, width // 3, width - 1)
        for row in (0, height // 3, height - 1)
    ]
    return {
        "window": lambda source: source.read(1, window=Window(61, height // 4, 40, max(1, height // 2))),
        "pixels": lambda source: np.array([source.read(1, window=Window(*cell, 1, 1)) for cell in cells]),
        "blocks": lambda source: source.read(
            1, out_dtype="complex128" if "complex" in source.dtypes[0] else "f8"
        ),
        "mask": lambda source: source.read_masks(1),
        "nearest": resampled(small, "nearest"),
        "fractional": lambda source: source.read(
            1, window=Window(7.6, height // 2 * 0.97, 20, height // 3 or 1)
        ),
        "zoomed": resampled((37, 64), "nearest", fractional),
        "average": resampled(small, "average"),
        "bilinear": resampled(small, "bilinear"),
    }


def _error(got, wanted, values):
    if got.shape != wanted.shape or (np.isnan(got) != np.isnan(wanted)).any():
        return 1.0
    got, wanted = (np.nan_to_num(array.astype("complex128")) for array in (got, wanted))
    # Sums of signed values may cancel, so their error counts against the size of the terms.
    floor = np.nanmean(abs(values)) if np.nanmin(values.real) < 0 else 1e-30
    return float((abs(got - wanted) / np.maximum(abs(wanted), floor)).max())


def reads_that_succeed(name, before_opening=list, after_opening=list):
    """The kinds of read that give values for the last lines of a dataset whose file lacks them."""

    def bottom(source):
        return Window(0, source.height - 12, source.width, 12)

    def resampled(method):
        return lambda source: source.read(out_shape=(5, 9), resampling=Resampling[method])

    reads = {
        "whole": lambda source: source.read(),
        "band": lambda source: source.read(source.count),
        "pixel": lambda source: source.read(window=Window(source.width - 20, source.height * 4 // 5, 1, 1)),
        "lines": lambda source: source.read(window=bottom(source), out_dtype="complex128"),
        "zoomed": lambda source: source.read(window=bottom(source), out_shape=(7, 2 * source.width)),
        "boundless": lambda source: source.read(
            window=Window(-1, -1, source.width, source.height), boundless=True
        ),
        **{method: resampled(method) for method in ("nearest", "average", "cubic")},
    }
    passed = []
    for kind, read in reads.items():
        before_opening()
        with rasterio.open(name) as source, suppress(RasterioIOError):
            after_opening()
            read(source)
            passed.append(kind)
    return passed
