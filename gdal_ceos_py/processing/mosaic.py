"""The beams of a ScanSAR product on one map grid."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..model.host import Progress
from .beams import ScanSarProduct
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import MapPlacement
from .warp import WarpOptions, warp


def mosaic(
    gdal: Programs,
    product: ScanSarProduct,
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
) -> int:
    """Warp each beam by its own geometry, and join them. In an overlap, the later beam's pixels are kept."""
    beams = product.for_mosaic()
    warping = _common_options(beams, warping)
    warped = []
    for number, beam in enumerate(beams):

        def report(fraction: float, number: int = number) -> bool:
            return progress((number + fraction) / len(beams))

        folder = os.path.join(scratch, f"beam{number}")
        os.mkdir(folder)
        warped.append(warp(gdal, beam, warping, folder, threads, report))
    joined = gdal.mosaic(warped)
    first, *others = (beam.metadata for beam in beams)
    shared = {key: text for key, text in first.items() if all(other.get(key) == text for other in others)}
    metadata = {"": {**shared, "VIEW": product.beam_view}, "IMAGERY": product.domains.get("IMAGERY", {})}
    gdal.describe(joined, beams[0].require_raster().bands, metadata)
    return joined


def _common_options(beams: Sequence[InputProduct], warping: WarpOptions) -> WarpOptions:
    """One CRS and one pixel size. The beams' grids then line up, since edges are multiples of that size."""
    middle_beam = beams[len(beams) // 2]
    crs = warping.crs or MapPlacement(middle_beam, "").crs.to_wkt()
    placements = [MapPlacement(beam, crs) for beam in beams]
    resolution = warping.resolution or max(placement.natural_step() for placement in placements)
    outlines = [placement.outline() for placement in placements]
    easternmost = max(float(x.mean()) for x, _ in outlines)
    return warping._replace(crs=crs, resolution=resolution, mosaic_east=easternmost)
