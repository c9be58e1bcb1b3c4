"""Writes a picture of a product as a PNG or a GeoTIFF, focusing raw echoes first."""

from __future__ import annotations

import os

from ..errors import CeosError
from ..focusing.focus_options import FocusOptions
from ..model.host import Progress
from ..output import png, safe_writing
from ..output.picture import PLAIN_VIEWS, draw, picture_shape, upright
from .beams import debursted
from .focus import focused_amplitude
from .input_product import InputProduct
from .picture_map import write_picture_map

# For raw echoes: how much of the work focusing is, and how far the bandwidths are cut.
_FOCUS_SHARE = 0.9
_LOOKS, _MOST_REDUCTION = 6, 8


def write_quicklook(size: int, product: InputProduct, path: str, progress: Progress) -> None:
    """Write `path`, in the format of its ending. Its folder also takes the focused image of a raw product."""
    done = 0.0
    if product.is_raw and not product.scene.open_options.view.endswith((*PLAIN_VIEWS, "AMPLITUDE")):
        product.require_pixels()
        try:
            product = _quickly_focused(product, size, os.path.dirname(path), progress)
            done = _FOCUS_SHARE
        except CeosError as error:
            if not progress(0.0):
                raise
            product.warn(f"{error}. The picture shows the unfocused echoes")
    is_geotiff = safe_writing.TIFF.fits_name(path)
    if is_geotiff:
        product = debursted(product)
    raster = product.require_pixels()
    shape = picture_shape(product.shape, product.pixel_size() if product.is_placed else (1.0, 1.0), size)
    picture = draw(product.scene, product.file_system, shape, lambda part: progress(done + part * (1 - done)))
    if is_geotiff:
        write_picture_map(product, picture, size, path)
        return
    with open(path, "wb") as file:
        file.write(png.encode(upright(picture, raster)))


def _quickly_focused(product: InputProduct, size: int, scratch: str, progress: Progress) -> InputProduct:
    """From as little of each bandwidth as leaves the picture a few looks."""
    rows, columns = product.shape
    samples = columns if product.dtype.kind == "c" else columns // 2
    options = FocusOptions(
        range_reduction=min(max(samples // size, 1), _MOST_REDUCTION),
        azimuth_reduction=min(max(rows // (_LOOKS * size), 1), _MOST_REDUCTION),
    )
    return focused_amplitude(product, options, scratch, lambda part: progress(part * _FOCUS_SHARE))
