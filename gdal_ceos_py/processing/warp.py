"""Resampling a product onto a map grid, by whichever of its georeferencings is exact."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from ..errors import CeosError
from ..geometry.crs import ITRF97, Datum
from ..geometry.georeference import Swath
from ..geometry.rpc import Rpc
from ..reader.python_host import python_host
from ..volume.files.file_names import IMAGE
from .gdal_programs import Programs, Progress
from .internal_product import InternalProduct
from .map_grid import MapGrid, Target
from .terrain import dem_meridian, probes_on_terrain
from .warp_coverage import check_coverage, probes_on_surface

# In pixels. Together they stay well inside 0.1, which gdalwarp's own threshold of 0.125 does not.
_RPC_ERROR = 0.04
_APPROXIMATION_ERROR = 0.005
_BLOCK_PIXELS = 2**22


class Warping(NamedTuple):
    """What is asked of a warp. An empty value is chosen to suit the product."""

    crs: str = ""
    resolution: float | None = None
    resampling: str = ""
    dem: str = ""
    dem_fill: float | None = None
    # For a beam of a mosaic: the easting of the easternmost beam's centre.
    mosaic_east: float | None = None


class _Method(NamedTuple):
    """A value of the open option GEOREF, and the arguments that make gdalwarp use it."""

    georef: str
    words: list[object]
    rpc: Rpc | None = None


def warp(
    gdal: Programs, product: InternalProduct, how: Warping, scratch: str, threads: int, progress: Progress
) -> int:
    """The warped dataset, which has the product's metadata and lives in `scratch`."""
    raster = product.require_raster()
    groups = _sources(product)
    meridian = dem_meridian(gdal, how.dem) if how.dem else 0.0
    methods = [[_method(source, how, meridian) for source in group] for group in groups]
    target = Target(product, how.crs, how.mosaic_east)
    rpc = methods[0][0].rpc
    probes, extent = None, target.outline()
    if rpc and how.dem:
        probes, extent = probes_on_terrain(gdal, product, rpc, target, how.dem, how.dem_fill)
    grid = target.grid(*extent, how.resolution or target.natural_step())
    common = [*grid.words(), *_resampling(product, how, grid.step / target.units_per_metre)]
    common += f"-of GTiff -nomd -wm 128 -wo NUM_THREADS={threads} -wo SKIP_NOSOURCE=YES".split()
    for option in ("TILED=YES", "BIGTIFF=YES", "PHOTOMETRIC=MINISBLACK", "SPARSE_OK=YES"):
        common += ["-co", option]
    layers = []
    for number, (group, own) in enumerate(zip(groups, methods)):
        # One run of gdalwarp takes one method, so where a CCD has no RPC all use their arrays.
        method = min(own, key=lambda one: one.georef == "RPC")
        handles = [gdal.open_product(one.path, {**one.options, "GEOREF": method.georef}) for one in group]

        def report(part: float, number: int = number) -> bool:
            return progress((number + part) / len(groups))

        layers.append(
            gdal.warp(os.path.join(scratch, f"{number}.tif"), handles, [*common, *method.words], report)
        )
    warped = gdal.stack(layers) if len(layers) > 1 else layers[0]
    if not product.georeference.is_unfocused:
        check_coverage(gdal, warped, grid, product, probes or probes_on_surface(product, target, grid))
    if raster.bands[0].unit == "dB":
        _to_decibels(gdal, warped, len(raster.bands), grid)
    gdal.describe(warped, raster.bands, {name: product.domains.get(name, {}) for name in ("", "IMAGERY")})
    return warped


def _sources(product: InternalProduct) -> list[list[InternalProduct]]:
    """What to warp into each layer of bands.

    Every CCD of PRISM and every band of AVNIR-2 has its own polynomial, which a joined or stacked image
    can only come near. Decibels are resampled as power, since their mean would be too low.
    """
    options, view = product.options, product.scene.open_options.view
    if view.endswith("SIGMA0_DB"):
        return [[InternalProduct(product.path, {**options, "VIEW": view.removesuffix("_DB")}, product.warn)]]
    images = product.scene.records.get(IMAGE, ())
    if (
        product.is_radar
        or product.georeference.source != "POLYNOMIAL"
        or product.georeference.grid
        or view.startswith("CCD")
    ):
        return [[product]]
    alone = (
        [InternalProduct(image.path, options, product.warn) for image in images] if len(images) > 1 else []
    )
    if not alone or not all(one.georeference.source == "POLYNOMIAL" for one in alone):
        return [[product]]
    return [[one for one in alone if one.bands == (band,)] for band in product.bands]


def _method(source: InternalProduct, how: Warping, meridian: float) -> _Method:
    georeference, exact = source.georeference, ["-et", _APPROXIMATION_ERROR]
    if how.dem and not georeference.radar:
        raise CeosError(
            f"{source.path}: has no radar geometry, which --dem needs; only a SAR swath with an orbit has"
        )
    if georeference.grid:
        return _Method("", exact)
    swath = Swath(georeference, *source.shape[::-1], python_host().project)
    rpc, error = swath.rpc()
    # The driver would warn that a radar's RPC is flat, where there is no orbit.
    is_exact = error <= _RPC_ERROR and bool(georeference.radar or not source.is_radar)
    if is_exact or (how.dem and georeference.is_unfocused and not georeference.jumps):
        words = ["-rpc", "-s_srs", _longitudes_around(meridian, georeference.datum)]
        if not how.dem:
            return _Method("RPC", [*words, *exact, "-to", f"RPC_HEIGHT={georeference.height}"], rpc)
        words += ["-to", f"RPC_DEM={how.dem}", "-to", "RPC_DEM_APPLY_VDATUM_SHIFT=FALSE"]
        words += [] if how.dem_fill is None else ["-to", f"RPC_DEM_MISSING_VALUE={how.dem_fill}"]
        # Terrain bends the edges of each piece that GDAL warps, so it must look further for their pixels.
        return _Method("RPC", [*words, "-et", 0, "-wo", "SAMPLE_STEPS=400", "-wo", "SOURCE_EXTRA=256"], rpc)
    if how.dem:
        raise CeosError(
            f"{source.path}: --dem needs an RPC, and the best errs by {error:.2f} pixels on this scene"
        )
    if swath.polar:
        return _Method("GEOLOC", ["-geoloc", *exact])
    # The arrays' longitudes may run past 180 degrees, and PROJ's must follow.
    lon = swath.array_nodes((1, 1))[0][0]
    return _Method(
        "GEOLOC", ["-geoloc", *exact, "-s_srs", _longitudes_around(180 * (lon > 90), georeference.datum)]
    )


def _longitudes_around(meridian: float, datum: Datum) -> str:
    if not meridian:
        return datum.wkt()
    frame = "+ellps=GRS80 +towgs84=0,0,0" if datum == ITRF97 else "+datum=WGS84"
    return f"+proj=longlat {frame} +lon_wrap={meridian}"


def _resampling(product: InternalProduct, how: Warping, metres: float) -> list[object]:
    data_type = product.require_raster().bands[0].pixels.data_type
    words: list[object] = ["-r", {"nearest": "near", "": "bilinear"}.get(how.resampling, how.resampling)]
    # Left alone, GDAL sizes its kernel anew for each piece, from bounding boxes that a rotation inflates.
    for axis, size in zip("XY", product.pixel_size()):
        words += ["-wo", f"{axis}SCALE={1 if size > 0.95 * metres else size / metres}"]
    if data_type.startswith("C"):
        return [*words, "-wo", "INIT_DEST=0"]
    if data_type.startswith("Float"):
        if how.mosaic_east is not None and product.scene.open_options.view.endswith("AMPLITUDE"):
            # The zeros that fill a beam's edge would cover its neighbour.
            words += ["-srcnodata", 0]
        return [*words, "-dstnodata", "nan", "-wo", "UNIFIED_SRC_NODATA=NO"]
    # Detected images are filled with zeros whether they say so or not. Raw echoes never reach 255.
    nodata = 255 if product.scene.open_options.view.endswith("IQ") else 0
    return [*words, "-srcnodata", nodata, "-dstnodata", nodata, "-wo", "UNIFIED_SRC_NODATA=NO"]


def _to_decibels(gdal: Programs, dataset: int, bands: int, grid: MapGrid) -> None:
    step = max(1, _BLOCK_PIXELS // grid.width)
    for top in range(0, grid.height, step):
        for band in range(1, bands + 1):
            power = gdal.read(dataset, band, range(top, min(top + step, grid.height)))
            gdal.write(dataset, band, top, 10 * np.log10(np.where(power > 0, power, np.nan)))
