"""The illuminated area, the local incidence and the mask, on the grid of a map."""

from __future__ import annotations

import math
import os
from typing import Callable, NamedTuple

import numpy as np

from ...geometry.north_up_grid import NorthUpGrid
from ...model.gdal_dataset import GdalDataset
from ..gdal_programs import Programs
from ..input_product import InputProduct
from ..map_grid import MapPlacement
from ..multilook import Looks
from ..warp import WarpOptions
from ..warp_nodata import Nodata
from .illumination import KERNEL_REACH, Smoothing, illuminate
from .terrain_profiles import Profiles, terrain_profiles
from .track_map import TrackMap

# Of the mask.
NO_DATA = 255
# The variance of a resampling kernel, in its own pixels squared. Those not listed are taken for a box.
_KERNEL_VARIANCES = {"": 1 / 6, "bilinear": 1 / 6, "nearest": 0.0}
_BOX_VARIANCE = 1 / 12
_BINS_PER_PIXEL = 3
# Small enough to stay in the processor's cache.
_BLOCK_NODES = 2**18
# The fewest and the most. The profiles of a block share one cross-section.
_BLOCK_PROFILES = (16, 128)


class Layers(NamedTuple):
    """A dataset for each field of an `Illumination`."""

    area: int
    local_incidence: int
    mask: int


def map_layers(
    gdal: Programs,
    product: InputProduct,
    track: TrackMap,
    warping: WarpOptions,
    warped: int,
    scratch: str,
    threads: int,
    report: Callable[[float], None],
) -> Layers:
    """The layers for the dataset `warped`, which was made of the product with these options."""
    assert warping.dem
    left, step, _, top, _, _ = gdal.geotransform(warped)
    placement = MapPlacement(product, warping.crs)
    grid = NorthUpGrid(placement.crs.to_wkt(), step, left, top, *gdal.size(warped))
    pixel, metres = (warping.looks or Looks()).pixel_size(product), step / placement.units_per_metre
    resolution = max(metres, min(pixel))
    profiles = terrain_profiles(gdal, product, warping.dem, track, grid, resolution, scratch, threads)
    smoothing = _smoothing(pixel, metres, profiles.grid.step, track.incidence, warping.resampling)
    by_profile = _illuminated(gdal, profiles, track, smoothing, scratch, report)
    return _on_map(gdal, by_profile, profiles.grid, grid, scratch, threads)


def _smoothing(
    pixel: tuple[float, float], step: float, spacing: float, incidence: float, resampling: str
) -> Smoothing:
    """The averaging that the image's pixels and the warp have given the backscatter.

    `pixel` is the image's, across and down; `step` is the map's; `spacing` is that of the profiles' nodes.
    All are metres of level ground.
    """
    kernel = _KERNEL_VARIANCES.get(resampling, _BOX_VARIANCE)
    across, down = (_BOX_VARIANCE * side**2 + kernel * max(side, step) ** 2 for side in pixel)
    bin_size = max(pixel[0], step, spacing) / _BINS_PER_PIXEL
    # Bins and linear interpolation already smooth a little.
    across -= bin_size**2 / 4 + spacing**2 / 6
    down -= spacing**2 / 6
    return Smoothing(
        bin_size * math.sin(incidence),
        profiles=math.sqrt(max(down, 0)) / spacing,
        bins=math.sqrt(max(across, 0)) / bin_size,
    )


def _illuminated(
    gdal: Programs,
    profiles: Profiles,
    track: TrackMap,
    smoothing: Smoothing,
    scratch: str,
    report: Callable[[float], None],
) -> Layers:
    """The illumination on the profiles' grid."""
    grid = profiles.grid
    paths = (os.path.join(scratch, f"{name}_by_profile.tif") for name in Layers._fields)
    layers = Layers(*(gdal.create(path, grid.width, grid.height, 1) for path in paths))
    for dataset in layers:
        gdal.annotate(dataset, GdalDataset(0, 0, [], {}, [], geotransform=grid.geotransform))
    from_near_range = slice(None, None, track.side)
    x = grid.left + (np.arange(grid.width) + 0.5) * grid.step
    count = int(np.clip(_BLOCK_NODES // grid.width, *_BLOCK_PROFILES))
    overlap = math.ceil(KERNEL_REACH * smoothing.profiles) + 1
    for top in range(0, grid.height, count):
        bottom = min(top + count, grid.height)
        rows = range(max(top - overlap, 0), min(bottom + overlap, grid.height))
        section = track.cross_section(x[from_near_range], grid.top - (top + bottom) / 2 * grid.step)
        illumination = illuminate(profiles.heights(gdal, rows)[:, from_near_range], section, smoothing)
        for dataset, field in zip(layers, illumination):
            gdal.write(dataset, 1, top, field[top - rows.start : bottom - rows.start, from_near_range])
        report(bottom / grid.height)
    return layers


def _on_map(
    gdal: Programs, layers: Layers, source: NorthUpGrid, grid: NorthUpGrid, scratch: str, threads: int
) -> Layers:
    common = ["-s_srs", source.crs, "-t_srs", grid.crs, "-et", 0.01]
    for option in ("XSCALE=1", "YSCALE=1", f"NUM_THREADS={threads}"):
        common += ["-wo", option]

    def warped(name: str, dataset: int, data_type: str, kernel: str, nodata: float) -> int:
        layer = gdal.create_map(os.path.join(scratch, f"{name}.tif"), grid, dataset, nodata, data_type)
        gdal.warp_into(
            layer, [dataset], [*common, "-r", kernel, *Nodata(None, nodata).gdalwarp_arguments(kernel)]
        )
        return layer

    return Layers(
        warped("area", layers.area, "Float32", "bilinear", math.nan),
        warped("local_incidence", layers.local_incidence, "Float32", "bilinear", math.nan),
        warped("mask", layers.mask, "Byte", "near", NO_DATA),
    )
