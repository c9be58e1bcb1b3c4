"""Resampling a product onto a map grid, by whichever of its georeferencings is exact."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from ..errors import CeosError
from ..geometry.crs import ITRF97, Datum
from ..geometry.georeference import Swath
from ..geometry.north_up_grid import NorthUpGrid
from ..geometry.rpc import Rpc
from ..model.host import Progress
from ..python_host import python_host
from ..reader.dataset_description import FLAT_RPC
from ..volume.files.file_names import IMAGE
from .dem import Dem, EllipsoidalDem
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import MapPlacement
from .terrain import dem_meridian, dem_under, probes_on_terrain
from .warp_coverage import check_coverage, probes_on_surface

# In pixels. Together they stay well inside 0.1, which gdalwarp's own threshold of 0.125 does not.
_RPC_ERROR = 0.04
_APPROXIMATION_ERROR = 0.005
_BLOCK_PIXELS = 2**22


class WarpOptions(NamedTuple):
    """The options of `convert` that shape a warp. An empty value is chosen to suit the product."""

    crs: str = ""
    # In the CRS's unit.
    resolution: float | None = None
    resampling: str = ""
    dem: Dem | None = None
    # For a beam of a mosaic: the easting of the easternmost beam's centre.
    mosaic_east: float | None = None


class _WarpMethod(NamedTuple):
    """A value of the open option GEOREF, and the arguments that make gdalwarp use it."""

    georef: str
    arguments: list[object]
    rpc: Rpc | None = None


def warp(
    gdal: Programs,
    product: InputProduct,
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
) -> int:
    """The warped dataset, with the product's metadata. Its files are in the folder `scratch`."""
    raster = product.require_raster()
    groups = _sources_by_layer(product)
    if warping.dem and not product.georeference.radar:
        raise CeosError(
            f"{product.path}: has no radar geometry, which --dem needs; only a SAR swath with an orbit has"
        )
    dem = dem_under(gdal, warping.dem, product, scratch) if warping.dem else None
    meridian = dem_meridian(gdal, dem.path) if dem else 0.0
    methods = [[_choose_method(source, dem, meridian) for source in group] for group in groups]
    placement = MapPlacement(product, warping.crs, warping.mosaic_east)
    rpc = methods[0][0].rpc
    probes, extent = None, placement.outline()
    if rpc and dem:
        probes, extent = probes_on_terrain(gdal, product, rpc, placement, dem)
    grid = placement.grid(*extent, warping.resolution or placement.natural_step())
    common = [
        *grid.gdalwarp_arguments(),
        *_resampling_arguments(product, warping, grid.step / placement.units_per_metre),
    ]
    common += f"-of GTiff -nomd -wm 128 -wo NUM_THREADS={threads} -wo SKIP_NOSOURCE=YES".split()
    for option in ("TILED=YES", "BIGTIFF=YES", "PHOTOMETRIC=MINISBLACK", "SPARSE_OK=YES"):
        common += ["-co", option]
    layers = []
    for number, (group, group_methods) in enumerate(zip(groups, methods)):
        # One run of gdalwarp takes one method, so if one CCD has no RPC, all use geolocation arrays.
        method = min(group_methods, key=lambda one: one.georef == "RPC")
        # With no DEM, an RPC that ignores height does no harm.
        handles = [
            gdal.open_product(one.path, {**one.options, "GEOREF": method.georef}, FLAT_RPC) for one in group
        ]

        def report(fraction: float, number: int = number) -> bool:
            return progress((number + fraction) / len(groups))

        layers.append(
            gdal.warp(os.path.join(scratch, f"{number}.tif"), handles, [*common, *method.arguments], report)
        )
    warped = gdal.stack(layers) if len(layers) > 1 else layers[0]
    if not product.georeference.is_unfocused:
        check_coverage(gdal, warped, grid, product, probes or probes_on_surface(product, placement, grid))
    if raster.bands[0].unit == "dB":
        _to_decibels(gdal, warped, len(raster.bands), grid)
    gdal.describe(warped, raster.bands, {name: product.domains.get(name, {}) for name in ("", "IMAGERY")})
    return warped


def _sources_by_layer(product: InputProduct) -> list[list[InputProduct]]:
    """The rasters to warp into each layer of bands.

    Every CCD of PRISM and every band of AVNIR-2 has its own polynomial, which a joined or stacked image can
    only come near. Decibels are resampled as power, since their mean would be too low.
    """
    options, view = product.options, product.scene.open_options.view
    if view.endswith("_DB"):
        return [[InputProduct(product.path, {**options, "VIEW": view.removesuffix("_DB")}, product.warn)]]
    images = product.scene.records.get(IMAGE, ())
    is_polynomial_swath = product.georeference.source == "POLYNOMIAL" and not product.georeference.grid
    if product.is_radar or not is_polynomial_swath or view.startswith("CCD") or len(images) < 2:
        return [[product]]
    single_images = [InputProduct(image.path, options, product.warn) for image in images]
    if not all(one.georeference.source == "POLYNOMIAL" for one in single_images):
        return [[product]]
    return [[one for one in single_images if one.bands == (band,)] for band in product.bands]


def _choose_method(source: InputProduct, dem: EllipsoidalDem | None, meridian: float) -> _WarpMethod:
    """The geotransform, or else an RPC that fits, or else the geolocation arrays.

    `meridian` is the DEM's middle longitude, around which an RPC's longitudes must run.
    """
    georeference, tolerance = source.georeference, ["-et", _APPROXIMATION_ERROR]
    if georeference.grid:
        return _WarpMethod("", tolerance)
    rows, columns = source.shape
    swath = Swath(georeference, columns, rows, python_host().project)
    rpc, error = swath.rpc()
    # With no orbit, a radar's RPC ignores height, and the driver would warn of that.
    is_exact = error <= _RPC_ERROR and bool(georeference.radar or not source.is_radar)
    if is_exact or (dem and georeference.is_unfocused and not georeference.jumps):
        arguments = ["-rpc", "-s_srs", _longitudes_around(meridian, georeference.datum)]
        if not dem:
            return _WarpMethod(
                "RPC", [*arguments, *tolerance, "-to", f"RPC_HEIGHT={georeference.height}"], rpc
            )
        arguments += ["-to", f"RPC_DEM={dem.path}", "-to", "RPC_DEM_APPLY_VDATUM_SHIFT=FALSE"]
        arguments += [] if dem.fill is None else ["-to", f"RPC_DEM_MISSING_VALUE={dem.fill}"]
        # Terrain bends the edges of each block that GDAL warps, so it must look further for their pixels.
        return _WarpMethod(
            "RPC", [*arguments, "-et", 0, "-wo", "SAMPLE_STEPS=400", "-wo", "SOURCE_EXTRA=256"], rpc
        )
    if dem:
        raise CeosError(
            f"{source.path}: --dem needs an RPC, and the best errs by {error:.2f} pixels on this scene"
        )
    if swath.polar:
        return _WarpMethod("GEOLOC", ["-geoloc", *tolerance])
    # The arrays' longitudes may run past 180 degrees, and PROJ's must follow.
    (corner_lon, _), *_ = swath.array_nodes((1, 1))
    source_crs = _longitudes_around(180 if corner_lon > 90 else 0, georeference.datum)
    return _WarpMethod("GEOLOC", ["-geoloc", *tolerance, "-s_srs", source_crs])


def _longitudes_around(meridian: float, datum: Datum) -> str:
    """A geographic CRS whose longitudes run 180 degrees to either side of `meridian`."""
    if not meridian:
        return datum.wkt()
    frame = "+ellps=GRS80 +towgs84=0,0,0" if datum == ITRF97 else "+datum=WGS84"
    return f"+proj=longlat {frame} +lon_wrap={meridian}"


def _resampling_arguments(product: InputProduct, warping: WarpOptions, metres: float) -> list[object]:
    """gdalwarp's arguments for the kernel and for nodata. `metres` is the side of an output pixel."""
    data_type = product.require_raster().bands[0].recipe.data_type
    kernel = warping.resampling or "bilinear"
    arguments: list[object] = ["-r", "near" if kernel == "nearest" else kernel]
    # By default, GDAL sizes its kernel anew for each block, from bounding boxes that a rotation inflates.
    for axis, size in zip("XY", product.pixel_size()):
        arguments += ["-wo", f"{axis}SCALE={1 if size > 0.95 * metres else size / metres}"]
    if data_type.startswith("C"):
        return [*arguments, "-wo", "INIT_DEST=0"]
    if data_type.startswith("Float"):
        if warping.mosaic_east is not None and product.scene.open_options.view.endswith("AMPLITUDE"):
            # The zeros that fill a beam's edge would cover its neighbour.
            arguments += ["-srcnodata", 0]
        return [*arguments, "-dstnodata", "nan", "-wo", "UNIFIED_SRC_NODATA=NO"]
    # Detected images are filled with zeros whether they say so or not. Raw echoes never reach 255.
    nodata = 255 if product.scene.open_options.view.endswith("IQ") else 0
    return [*arguments, "-srcnodata", nodata, "-dstnodata", nodata, "-wo", "UNIFIED_SRC_NODATA=NO"]


def _to_decibels(gdal: Programs, dataset: int, bands: int, grid: NorthUpGrid) -> None:
    """Turn every band from power to decibels, in place."""
    step = max(1, _BLOCK_PIXELS // grid.width)
    for top in range(0, grid.height, step):
        for band in range(1, bands + 1):
            power = gdal.read(dataset, band, range(top, min(top + step, grid.height)))
            gdal.write(dataset, band, top, 10 * np.log10(np.where(power > 0, power, np.nan)))
