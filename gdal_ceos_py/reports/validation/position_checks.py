"""The georeferencing against the positions that opening does not compare it with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...missions.common.stated_positions import stated_corners
from ...processing.internal_product import InternalProduct
from .findings import FAILED, GEOREFERENCING, Finding, rows_where
from .image_scan import Scanned

# In pixels. Specifications leave open whether a position is of a pixel's centre or of its corner.
_ALLOWED = 2.0


def check_places(product: InternalProduct, images: Sequence[Scanned]) -> Iterator[Finding]:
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


def _centre(product: InternalProduct) -> Iterator[Finding]:
    """Processors differ on which pixel is the centre, so it need only be in the image."""
    facts, (rows, columns) = product.scene.facts, product.shape
    lon, lat = (float(facts.get(f"CENTER_{name}", 0)) for name in ("LONGITUDE", "LATITUDE"))
    if lon or lat:
        column, row = product.pixel(lon, lat)
        if not (0 <= column <= columns and 0 <= row <= rows):
            yield Finding(
                GEOREFERENCING, FAILED, f"{product.path}: the stated centre, {lon} {lat}, is not in the image"
            )


def _corners(product: InternalProduct) -> Iterator[Finding]:
    rows, columns = product.shape
    corners = (
        stated_corners(product.records.get("scene_header"), columns, rows)
        if product.georeference.grid
        else []
    )
    if corners:
        column, row, lon, lat = np.array(corners).T
        found = product.pixel(lon, lat)
        apart = np.hypot(found[0] - column, found[1] - row).max()
        if not apart <= _ALLOWED:
            message = f"the map grid and the scene header's corners differ by {apart:.1f} pixels"
            yield Finding(GEOREFERENCING, FAILED, f"{product.path}: {message}")


def _line_ends(image: Scanned) -> Iterator[Finding]:
    product = image.raster
    # ASF's lines hold other things there, and the reader then takes the corners.
    if product.georeference.source.startswith("CORNERS"):
        return
    ends = np.array(
        [[image.column(f"{end}_{name}") for name in ("longitude", "latitude")] for end in ("first", "last")]
    )
    # Some processors give a position only now and then, and repeat it or leave zeros in between.
    rows = np.flatnonzero(np.diff(ends, prepend=0).any(axis=(0, 1)) & ends.any(axis=1).all(axis=0))
    if not len(rows):
        return
    descriptor = next(one for one in product.scene.records["image"] if one.path == image.path)
    border = sum(descriptor.integer(f"{side}_border_pixels") or 0 for side in ("left", "right"))
    lon, lat = ends[:, 0, rows] / 1e6, ends[:, 1, rows] / 1e6
    column, row = product.pixel(lon, lat, product.surface_height)
    across = np.maximum(np.abs(column - [[0.5], [product.shape[1] - 0.5]]) - border, 0)
    apart = np.nan_to_num(np.hypot(across, row - rows - 0.5), nan=np.inf).max(axis=0)
    if (apart > _ALLOWED).any():
        message = (
            f"the positions in the lines differ from the georeferencing by up to {apart.max():.1f} pixels"
        )
        yield Finding(
            GEOREFERENCING, FAILED, f"{image.path}: {message}: {rows_where(apart > _ALLOWED, rows)}"
        )
