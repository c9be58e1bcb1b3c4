"""Averaging a raster over blocks of rows and columns, with its georeferencing scaled to match."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError
from ..model.gdal_dataset import GdalDataset
from ..model.host import Progress
from .bbox import Window
from .footprint import Array
from .gdal_programs import Programs
from .input_product import InputProduct

_BLOCK_PIXELS = 2**22


class Looks(NamedTuple):
    """How many rows and columns are averaged into one pixel."""

    rows: int = 1
    columns: int = 1

    def whole_blocks(self, product: InputProduct, window: Window) -> Window:
        """The window, widened to whole blocks from the raster's corner. The raster's remainder is dropped."""

        def widened(span: range, looks: int, size: int) -> range:
            stop = min(span.stop + -span.stop % looks, size - size % looks)
            return range(min(span.start - span.start % looks, stop - looks), stop)

        rows, columns = product.shape
        if self.rows > rows or self.columns > columns:
            raise CeosError(
                f"{product.path}: has {rows} rows and {columns} columns, "
                f"too few for --looks {self.rows}x{self.columns}"
            )
        return Window(widened(window.rows, self.rows, rows), widened(window.columns, self.columns, columns))

    def pixel_size(self, product: InputProduct) -> tuple[float, float]:
        """As `InputProduct.pixel_size`, after averaging."""
        across, down = product.pixel_size()
        return across * self.columns, down * self.rows


def multilook(
    gdal: Programs, product: InputProduct, looks: Looks, window: Window, path: str, progress: Progress
) -> int:
    """A Float32 dataset of the window's means, with NaN for no data and the product's georeferencing."""
    window = looks.whole_blocks(product, window)
    bands = product.require_raster().bands
    width, height = len(window.columns) // looks.columns, len(window.rows) // looks.rows
    dataset = gdal.create(path, width, height, len(bands))
    step = max(1, _BLOCK_PIXELS // (len(window.columns) * looks.rows))
    for top in range(0, height, step):
        rows = window.rows[top * looks.rows : (top + step) * looks.rows]
        spans = (rows.start, rows.stop), (window.columns.start, window.columns.stop)
        for number, band in enumerate(bands, 1):
            values = _with_voids(product, product.read(number, spans))
            if band.unit == "dB":
                means = 10 * np.log10(_block_means(10 ** (values / 10), looks))
            elif _holds_amplitudes(product):
                means = np.sqrt(_block_means(values**2, looks))
            else:
                means = _block_means(values, looks)
            gdal.write(dataset, number, top, means)
        if not progress(top / height):
            raise CeosError(f"{product.path}: interrupted")
    gdal.annotate(dataset, _georeferencing(product, looks, window))
    return dataset


def _holds_amplitudes(product: InputProduct) -> bool:
    """A SAR's stored values are amplitudes, as are those of a beam."""
    *_, quantity = product.scene.open_options.view.split("_")
    return product.is_radar and quantity.rstrip("0123456789") in ("", "AMPLITUDE", "SCAN", "DEBURST")


def _with_voids(product: InputProduct, values: NDArray[Any]) -> Array:
    """The values with NaN for no data. Images are filled with zeros whether they say so or not."""
    if values.dtype.kind != "f" or _holds_amplitudes(product):
        return np.where(values == 0, np.nan, values.astype(float))
    return values.astype(float)


def _block_means(values: Array, looks: Looks) -> Array:
    """The mean of each block's values that are not NaN."""

    def sums(terms: NDArray[Any]) -> NDArray[Any]:
        by_rows = terms.reshape(-1, looks.rows, terms.shape[1]).sum(axis=1)
        return np.asarray(by_rows.reshape(len(by_rows), -1, looks.columns).sum(axis=2))

    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(sums(np.where(known, values, 0)) / sums(known))


def _georeferencing(product: InputProduct, looks: Looks, window: Window) -> GdalDataset:
    """The product's geotransform, GCPs, RPC and geolocation arrays, for the averaged window's pixels."""
    left, top = window.columns.start, window.rows.start
    rpc, arrays = (dict(product.domains.get(name, {})) for name in ("RPC", "GEOLOCATION"))
    axes = ("SAMP", "PIXEL", left, looks.columns), ("LINE", "LINE", top, looks.rows)
    for rpc_axis, array_axis, first, count in axes:
        if rpc:
            # An RPC puts the first pixel's centre at 0.
            rpc[f"{rpc_axis}_OFF"] = repr((float(rpc[f"{rpc_axis}_OFF"]) + 0.5 - first) / count - 0.5)
            rpc[f"{rpc_axis}_SCALE"] = repr(float(rpc[f"{rpc_axis}_SCALE"]) / count)
        if arrays:
            arrays[f"{array_axis}_OFFSET"] = repr((float(arrays[f"{array_axis}_OFFSET"]) - first) / count)
            arrays[f"{array_axis}_STEP"] = repr(float(arrays[f"{array_axis}_STEP"]) / count)
    transform = product.transform
    if transform:
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = transform
        transform = (
            x + left * x_per_column + top * x_per_row,
            x_per_column * looks.columns,
            x_per_row * looks.rows,
            y + left * y_per_column + top * y_per_row,
            y_per_column * looks.columns,
            y_per_row * looks.rows,
        )
    gcps = [
        gcp._replace(column=(gcp.column - left) / looks.columns, row=(gcp.row - top) / looks.rows)
        for gcp in product.gcps
    ]
    crs = product.crs.to_wkt() if product.crs else None
    return GdalDataset(0, 0, [], {"RPC": rpc, "GEOLOCATION": arrays}, [], crs, transform, gcps)
