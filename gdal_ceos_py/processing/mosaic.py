"""The beams of a ScanSAR product on one map grid."""

from __future__ import annotations

import os
from collections.abc import Sequence

from .beams import Beams
from .gdal_programs import Programs, Progress
from .internal_product import InternalProduct
from .map_grid import Target
from .warp import Warping, warp


def mosaic(
    gdal: Programs, product: Beams, how: Warping, scratch: str, threads: int, progress: Progress
) -> int:
    """Each beam is warped by its own geometry. Where two overlap, the later one's valid pixels are kept."""
    beams = product.for_mosaic()
    how = _for_all(beams, how)
    warped = []
    for number, beam in enumerate(beams):

        def report(part: float, number: int = number) -> bool:
            return progress((number + part) / len(beams))

        folder = os.path.join(scratch, f"beam{number}")
        os.mkdir(folder)
        warped.append(warp(gdal, beam, how, folder, threads, report))
    joined = gdal.mosaic(warped)
    first, *others = (beam.metadata for beam in beams)
    shared = {key: text for key, text in first.items() if all(other.get(key) == text for other in others)}
    metadata = {"": {**shared, "VIEW": product.beam_view}, "IMAGERY": product.domains.get("IMAGERY", {})}
    gdal.describe(joined, beams[0].require_raster().bands, metadata)
    return joined


def _for_all(beams: Sequence[InternalProduct], how: Warping) -> Warping:
    """One CRS and one pixel size. The beams' grids then line up, since edges are multiples of that size."""
    crs = how.crs or Target(beams[len(beams) // 2], "").crs.to_wkt()
    targets = [Target(beam, crs) for beam in beams]
    return how._replace(
        crs=crs,
        resolution=how.resolution or max(target.natural_step() for target in targets),
        mosaic_east=max(float(target.outline()[0].mean()) for target in targets),
    )
