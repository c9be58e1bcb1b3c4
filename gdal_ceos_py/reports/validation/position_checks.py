"""Checks of the georeferencing against stated positions that opening does not compare it with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...missions.common.stated_positions import stated_corners
from ...processing.input_product import InputProduct
from .findings import FAILED, GEOREFERENCING, Finding, rows_where
from .image_scan import ScannedImage

# In pixels. Specifications leave open whether a position is of a pixel's centre or of its corner.
_ALLOWED_PIXELS = 2.0


def check_positions(product: InputProduct, images: Sequence[ScannedImage]) -> Iterator[Finding]:
    rasters = [image.raster for image in images] or [product]
    if not all(raster.is_placed for raster in rasters):
        yield Finding(GEOREFERENCING, FAILED, f"{product.path}: nothing places the whole image")
        return
    yield Finding(GEOREFERENCING)
    if product.is_placed and not product.georeference.is_unfocused:
        yield from _corners(product)
        # The centre of a scene need not lie in one of its CCDs.
        if product.is_radar or len(images) != 1 or product.georeference.grid:
            yield from _centre(product)
    for image in images:
        if not image.raster.georeference.is_unfocused:
            yield from _line_ends(image)


def _centre(product: InputProduct) -> Iterator[Finding]:
    """Whether the stated centre is in the image. Processors differ on which pixel it is."""
    facts, (rows, columns) = product.scene.facts, product.shape
    lon, lat = (float(facts.get(f"CENTER_{name}", 0)) for name in ("LONGITUDE", "LATITUDE"))
    if lon or lat:
        column, row = product.pixel(lon, lat)
        if not (0 <= column <= columns and 0 <= row <= rows):
            yield Finding(
                GEOREFERENCING, FAILED, f"{product.path}: the stated centre, {lon} {lat}, is not in the image"
            )


def _corners(product: InputProduct) -> Iterator[Finding]:
    """Whether a map grid agrees with the corners in an optical product's scene header."""
    if not product.georeference.grid:
        return
    rows, columns = product.shape
    if corners := stated_corners(product.records.get("scene_header"), columns, rows):
        column, row, lon, lat = np.array(corners).T
        grid_column, grid_row = product.pixel(lon, lat)
        apart = np.hypot(grid_column - column, grid_row - row).max()
        if not apart <= _ALLOWED_PIXELS:
            message = f"the map grid and the scene header's corners differ by {apart:.1f} pixels"
            yield Finding(GEOREFERENCING, FAILED, f"{product.path}: {message}")


def _line_ends(image: ScannedImage) -> Iterator[Finding]:
    """Whether the georeferencing agrees with the positions of each line's first and last pixel."""
    product = image.raster
    # ASF's lines hold other things there, and the reader then takes the corners.
    if product.georeference.source.startswith("CORNERS"):
        return
    # In millionths of a degree, with the shape (2, lines): the first pixels, then the last.
    lons = np.array([image.header_field("first_longitude"), image.header_field("last_longitude")])
    lats = np.array([image.header_field("first_latitude"), image.header_field("last_latitude")])
    # Some processors give a position only now and then, and repeat it or leave zeros in between.
    is_new = np.diff([*lons, *lats], prepend=0).any(axis=0)
    has_both_ends = ((lons != 0) | (lats != 0)).all(axis=0)
    rows = np.flatnonzero(is_new & has_both_ends)
    if not len(rows):
        return
    descriptor = next(one for one in product.scene.records["image"] if one.path == image.path)
    border = sum(descriptor.integer(f"{side}_border_pixels") or 0 for side in ("left", "right"))
    lon, lat = lons[:, rows] / 1e6, lats[:, rows] / 1e6
    column, row = product.pixel(lon, lat, product.surface_height)
    _, width = product.shape
    across = np.maximum(np.abs(column - [[0.5], [width - 0.5]]) - border, 0)
    apart = np.nan_to_num(np.hypot(across, row - rows - 0.5), nan=np.inf).max(axis=0)
    if (apart > _ALLOWED_PIXELS).any():
        message = (
            f"the positions in the lines differ from the georeferencing by up to {apart.max():.1f} pixels"
        )
        yield Finding(
            GEOREFERENCING, FAILED, f"{image.path}: {message}: {rows_where(apart > _ALLOWED_PIXELS, rows)}"
        )
