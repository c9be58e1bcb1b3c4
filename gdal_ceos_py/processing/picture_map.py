"""A quicklook's picture as a GeoTIFF, in its place on the ground."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..geometry.coordinates import Gcp
from ..geometry.north_up_grid import NorthUpGrid
from ..model.gdal_dataset import GdalDataset
from .gdal_programs import programs
from .input_product import InputProduct
from .map_grid import MapPlacement

# A spline through this many by this many points follows a swath to a small part of a picture's pixel.
_GCPS_PER_SIDE = 21
_FORMAT = "-of GTiff -co TILED=YES -co COMPRESS=DEFLATE -co PREDICTOR=2"
_COLOURS = {2: ("Gray", "Alpha"), 4: ("Red", "Green", "Blue", "Alpha")}


def write_picture_map(product: InputProduct, picture: NDArray[np.uint8], size: int, path: str) -> None:
    """Write a picture of the product's whole raster, whose shape is (rows, columns, channels).

    A map keeps its own grid, with larger pixels. A swath is warped to north up, within `size` pixels a side.
    """
    height, width, channels = picture.shape
    rows, columns = product.shape
    across, down = columns / width, rows / height
    blank = GdalDataset(width, height, [], {"IMAGERY": product.domains.get("IMAGERY", {})}, [])
    warping: list[object] = []
    if grid := product.georeference.grid:
        x, a, b, y, c, d = grid.transform
        placed = blank._replace(crs=grid.crs, geotransform=(x, a * across, b * down, y, c * across, d * down))
    elif product.is_placed:
        placement = MapPlacement(product, "")
        placed = blank._replace(crs=placement.crs.to_wkt(), gcps=_gcps(product, placement, across, down))
        metres = max(pixel * count for pixel, count in zip(product.pixel_size(), (across, down)))
        north_up = _north_up_grid(placement, metres * placement.units_per_metre, size)
        warping = ["-of", "MEM", "-tps", "-r", "bilinear", *north_up.gdalwarp_arguments()]
    else:
        outcome = "has only the product's few GCPs" if product.gcps else "is not georeferenced"
        product.warn(f"{product.path}: nothing places the whole image, so the picture {outcome}")
        gcps = [gcp._replace(column=gcp.column / across, row=gcp.row / down) for gcp in product.gcps]
        placed = blank._replace(crs=product.crs.to_wkt() if product.crs else None, gcps=gcps)
    with programs(product.path, product.warn) as gdal:
        dataset = gdal.picture(picture, _COLOURS[channels], placed)
        if warping:
            dataset = gdal.warp("", [dataset], warping)
            gdal.describe(dataset, [], blank.metadata)
        # A warp keeps only the alpha band's colour.
        arguments = ["-colorinterp", ",".join(_COLOURS[channels]), *_FORMAT.split()]
        gdal.translate(path, dataset, arguments, lambda part: True)


def _gcps(product: InputProduct, placement: MapPlacement, across: float, down: float) -> list[Gcp]:
    """GCPs for a picture whose pixel spans `across` columns and `down` rows of the product."""
    rows, columns = product.shape
    axes = np.linspace(0, columns, _GCPS_PER_SIDE), np.linspace(0, rows, _GCPS_PER_SIDE)
    column, row = (axis.ravel() for axis in np.meshgrid(*axes))
    x, y = placement.to_map(*product.lonlat(column, row, product.surface_height))
    return list(map(Gcp, column / across, row / down, x, y, np.zeros_like(x)))


def _north_up_grid(placement: MapPlacement, finest_step: float, size: int) -> NorthUpGrid:
    x, y = placement.outline()
    extents = float(np.ptp(x)), float(np.ptp(y))
    step = max(finest_step, max(extents) / size)
    width, height = (min(size, math.ceil(extent / step)) for extent in extents)
    return NorthUpGrid(placement.crs.to_wkt(), step, float(x.min()), float(y.max()), width, height)
