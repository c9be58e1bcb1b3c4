"""Several rasters on one map grid: the beams of a ScanSAR product, or whole products."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..errors import CeosError
from ..model.host import Progress
from . import output_metadata
from .bbox import OutsideBox
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import MapPlacement
from .warp import Warped, WarpOptions, ground_heights, warp


def mosaic(
    gdal: Programs,
    rasters: Sequence[InputProduct],
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
    warp_part: Callable[[Programs, InputProduct, WarpOptions, str, int, Progress], Warped] = warp,
) -> int:
    """Warp each raster by its own geometry, and join them. In an overlap, the later one's pixels are kept."""
    rasters = _within_box(rasters, warping)
    _check_alike(rasters)
    warping = _common_options(rasters, warping)
    parts = []
    for number, raster in enumerate(rasters):

        def report(fraction: float, number: int = number) -> bool:
            return progress((number + fraction) / len(rasters))

        folder = os.path.join(scratch, f"part{number}")
        os.mkdir(folder)
        try:
            parts.append(warp_part(gdal, raster, warping, folder, threads, report))
        except OutsideBox:
            # Only the DEM shows that terrain moves it out of the box.
            if number == len(rasters) - 1 and not parts:
                raise
    joined = gdal.mosaic([part.dataset for part in parts])
    metadata = output_metadata.for_mosaic([part.metadata for part in parts])
    if view := _view_without_beam(rasters[0]):
        metadata[""]["VIEW"] = view
    gdal.describe(joined, rasters[0].require_raster().bands, metadata)
    return joined


def _view_without_beam(raster: InputProduct) -> str:
    view = raster.scene.open_options.view
    return view.partition("_")[2] if view.startswith(("SCAN", "DEBURST")) else view


def _within_box(rasters: Sequence[InputProduct], warping: WarpOptions) -> Sequence[InputProduct]:
    """The rasters that reach into the box, with a warning for each product that does not."""
    if not warping.bbox:
        return rasters
    within = []
    for raster in rasters:
        try:
            warping.bbox.points_over(raster, ground_heights(raster, warping))
        except OutsideBox:
            continue
        within.append(raster)
    if not within:
        raise OutsideBox(", ".join(dict.fromkeys(raster.path for raster in rasters)))
    for raster in rasters:
        if all(raster.path != other.path for other in within):
            raster.warn(f"{raster.path}: lies outside --bbox, and is left out of the mosaic")
    return within


def _check_alike(rasters: Sequence[InputProduct]) -> None:
    """Refuse rasters whose values mean different things."""
    first, *others = rasters
    as_delivered = [raster for raster in rasters if "FOCUSED_FROM" not in raster.metadata]
    if 0 < len(as_delivered) < len(rasters):
        raise CeosError(
            f"{as_delivered[0].path}: cannot be joined to scenes that gdal-ceos has focused, "
            "since those are not calibrated"
        )
    for other in others:
        if other.bands != first.bands:
            raise CeosError(
                f"{other.path}: has the bands {', '.join(other.bands)}, but {first.path} has "
                f"{', '.join(first.bands)}; name one image file of each to join that band alone"
            )
        if _meaning(other) != _meaning(first):
            view = "SIGMA0" if first.is_radar else "RADIANCE"
            raise CeosError(
                f"{other.path}: its values are not on the scale of {first.path}; "
                f"join a calibrated view, such as --view {view}"
            )
        is_uncalibrated = _view_without_beam(other) in ("", "AMPLITUDE")
        if is_uncalibrated and _calibration(other) != _calibration(first):
            other.warn(
                f"{other.path}: is calibrated otherwise than {first.path}, so their values do not compare; "
                "--view SIGMA0 puts them on one scale"
            )


def _meaning(raster: InputProduct) -> list[object]:
    bands = raster.require_raster().bands
    return [_view_without_beam(raster), *((one.recipe.data_type, one.scale, one.offset) for one in bands)]


def _calibration(raster: InputProduct) -> list[str | None]:
    keys = "MISSION", "PRODUCT_LEVEL", "CALIBRATION_FACTOR", "CEOS_CALIBRATION_CONSTANT_K"
    return [raster.metadata.get(key) for key in keys] if raster.is_radar else []


def _common_options(rasters: Sequence[InputProduct], warping: WarpOptions) -> WarpOptions:
    """One CRS and one pixel size. The grids then line up, since their edges are multiples of that size."""
    crs = warping.crs or MapPlacement(rasters[len(rasters) // 2], "").crs.to_wkt()
    placements = [MapPlacement(raster, crs) for raster in rasters]
    resolution = warping.resolution or max(placement.natural_step(warping.looks) for placement in placements)
    easternmost = max(float(x.mean()) for x, _ in (placement.outline() for placement in placements))
    if not warping.bbox:
        # Refuses a mosaic that would fill the disk.
        outlines = [MapPlacement(raster, crs, easternmost).outline() for raster in rasters]
        x, y = (np.concatenate(axis) for axis in zip(*outlines))
        placements[0].grid(x, y, resolution)
    return warping._replace(crs=crs, resolution=resolution, mosaic_east=easternmost)
