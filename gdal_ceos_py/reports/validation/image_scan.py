"""Reads the header of every line of each image file. Opening a product reads only a few."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.scene import Lines
from ...processing.input_product import InputProduct
from ...volume.files.file_names import IMAGE
from ...volume.records.line_headers import read_line_headers

_BLOCK_BYTES = 4 * 2**20


class ScannedImage(NamedTuple):
    """An image file with the headers of all its lines, and a raster that it belongs to."""

    lines: Lines
    headers: NDArray[np.void]
    raster: InputProduct

    @property
    def path(self) -> str:
        return self.lines.path

    def header_field(self, name: str) -> NDArray[np.int64]:
        """A field of every line; zeros if lines of this kind lack it."""
        if name not in (self.headers.dtype.names or ()):
            return np.zeros(len(self.headers), np.int64)
        return self.headers[name].astype(np.int64)

    def pixel_bytes(self) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Blocks of rows, each without its prefix and suffix."""
        lines, count = self.lines, len(self.headers)
        step = max(1, _BLOCK_BYTES // lines.stride)
        end = lines.stride - (lines.suffix.length if lines.suffix else 0)
        with self.raster.file_system.open(lines.path) as file:
            for top in range(0, count, step):
                rows = slice(top, min(top + step, count))
                data = file.read(lines.offset + top * lines.stride, (rows.stop - top) * lines.stride)
                yield rows, np.frombuffer(data, np.uint8).reshape(-1, lines.stride)[:, lines.prefix : end]


def scan_images(product: InputProduct) -> list[ScannedImage]:
    """Each of the product's image files that has any lines, once."""
    ccds = [] if product.subdatasets else [name for name in product.views if name.startswith("CCD")]
    rasters = (
        product.subdataset_products()
        or [InputProduct(product.path, {"VIEW": name}, product.warn) for name in ccds]
        or [product]
    )
    owners = {
        lines.path: (lines, one) for one in rasters if one.scene.raster for lines in one.scene.raster.lines
    }
    images = [_scan(lines, raster) for lines, raster in owners.values()]
    return [image for image in images if len(image.headers)]


def _scan(lines: Lines, raster: InputProduct) -> ScannedImage:
    layout = lines.layout
    if "sequence_number" in layout.fields:
        layout = layout.extended("record_codes 5 B4")
    with raster.file_system.open(lines.path) as file:
        last_run = lines.runs[-1]
        count = last_run.first + last_run.size
        if raster.scene.open_options.view.startswith("SCAN"):
            # A beam's lines are only some of the file's.
            descriptor = next(one for one in raster.scene.records[IMAGE] if one.path == lines.path)
            count = min(
                (file.size - lines.offset) // lines.stride, descriptor.integer("record_count") or count
            )
        headers = read_line_headers(
            file, lines.offset, lines.stride, count, layout, lines.prefix, ">", lines.suffix
        )
    return ScannedImage(lines, headers, raster)
