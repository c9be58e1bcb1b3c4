"""Resampling a product onto a map grid, by whichever of its georeferencings is exact."""

from __future__ import annotations

import os
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..errors import CeosError
from ..geometry.crs import Datum
from ..geometry.georeference import DISAGREEMENT, EXACT_RPC, Swath
from ..geometry.north_up_grid import NorthUpGrid
from ..geometry.rpc import LAND_HEIGHTS, Rpc
from ..model.host import Progress
from ..python_host import python_host
from ..reader.dataset_description import FLAT_RPC
from ..volume.files.file_names import IMAGE
from . import output_metadata
from .bbox import Bbox, Window, window_around
from .dem import Dem, EllipsoidalDem
from .dummy_columns import without_dummy_columns
from .footprint import Array
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import MapPlacement, cell_centres, lattice
from .multilook import Looks, multilook
from .reprojection import polynomial_reprojection
from .terrain import dem_meridian, dem_under, probes_on_terrain, require_height_model
from .warp_coverage import check_coverage, probes_on_surface
from .warp_nodata import choose_nodata

# In pixels. Together they stay well inside 0.1, which gdalwarp's own threshold of 0.125 does not.
_RPC_ERROR = EXACT_RPC
_APPROXIMATION_ERROR = 0.005
# In pixels, with a DEM. A steep slope multiplies it.
_REPROJECTION_ERROR = 0.0001
_BLOCK_PIXELS = 2**22
# In output pixels: that of Lanczos, the widest, and one more.
_KERNEL_RADIUS = 4
# In metres.
_DEM_MARGIN = 2000


class WarpOptions(NamedTuple):
    """The options of `convert` that shape a warp. An empty value is chosen to suit the product."""

    crs: str = ""
    # In the CRS's unit.
    resolution: float | None = None
    resampling: str = ""
    dem: Dem | None = None
    looks: Looks | None = None
    bbox: Bbox | None = None
    # For a part of a mosaic: the easting of the easternmost part's centre.
    mosaic_east: float | None = None


class Warped(NamedTuple):
    """A product on a map grid: GDAL's handle, and the metadata that it was given."""

    dataset: int
    metadata: output_metadata.Metadata


class _WarpMethod(NamedTuple):
    """A value of the open option GEOREF, and the arguments that make gdalwarp use it."""

    georef: str
    arguments: list[object]
    # The CRS of the positions that the method gives; empty if the dataset states it.
    crs: str = ""
    rpc: Rpc | None = None


def warp(
    gdal: Programs,
    product: InputProduct,
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
) -> Warped:
    """The warped dataset. Its files are in the folder `scratch`."""
    raster = product.require_raster()
    groups = _sources_by_layer(product)
    if warping.dem:
        for source in chain([product], *groups):
            require_height_model(source)
    placement = MapPlacement(product, warping.crs, warping.mosaic_east)
    heights = ground_heights(product, warping)
    box = warping.bbox.points_over(product, heights) if warping.bbox else None
    dem = _dem_for(gdal, product, warping.dem, placement, box, scratch) if warping.dem else None
    meridian = dem_meridian(gdal, dem.path) if dem else 0.0
    methods = [[_choose_method(source, dem, meridian) for source in group] for group in groups]
    probes, extent = None, placement.outline()
    if dem:
        # Each CCD of PRISM has its own RPC, and the probes need one for the joined image.
        rpc = methods[0][0].rpc if len(groups[0]) == 1 else None
        rpc = rpc or _swath(product).rpc().rpc
        probes, extent = probes_on_terrain(gdal, product, rpc, placement, dem, warping.bbox)
    if box:
        extent = placement.clipped(*extent, *box)
    grid = placement.grid(*extent, warping.resolution or placement.natural_step(warping.looks))
    scales = _kernel_scales(product, warping, grid.step / placement.units_per_metre)
    kernel = warping.resampling or "bilinear"
    nodata = choose_nodata(product, bool(warping.looks), is_in_mosaic=warping.mosaic_east is not None)
    tolerance, datum = _REPROJECTION_ERROR * min(product.pixel_size()), product.georeference.datum
    polynomial = polynomial_reprojection(gdal, grid, datum, meridian, tolerance) if dem else None
    common = [*_kernel_arguments(kernel, scales), *nodata.gdalwarp_arguments(kernel)]
    common += f"-nomd -wm 128 -wo NUM_THREADS={threads} -wo SKIP_NOSOURCE=YES".split()
    layers = []
    for number, (group, group_methods) in enumerate(zip(groups, methods)):
        # One run of gdalwarp takes one method, so if one CCD has no RPC, all use geolocation arrays.
        method = min(group_methods, key=lambda one: one.georef == "RPC")

        def report(fraction: float, number: int = number) -> bool:
            return progress((number + fraction) / len(groups))

        stem = os.path.join(scratch, str(number))
        if warping.looks:
            windows = [_needed_window(one, warping, placement, grid, scales) for one in group]
            handles = [
                multilook(
                    gdal,
                    _with_georef(one, method),
                    warping.looks,
                    window,
                    f"{stem}_{index}.tif",
                    lambda _: report(0),
                )
                for index, (one, window) in enumerate(zip(group, windows))
            ]
        else:
            # With no DEM, an RPC that ignores height does no harm.
            handles = [
                gdal.open_product(one.path, {**one.options, "GEOREF": method.georef}, FLAT_RPC)
                for one in group
            ]
            # Finding the dummy columns reads every line, of which a box needs only a few.
            if len(group) > 1 and method.georef == "RPC" and nodata.source == 0 and not box:
                handles = [without_dummy_columns(gdal, *ccd) for ccd in zip(handles, group)]
        layer = gdal.create_map(f"{stem}.tif", grid, handles[0], nodata.output)
        reprojection = polynomial or _exact_reprojection(method, grid)
        gdal.warp_into(layer, handles, [*common, *method.arguments, *reprojection], report)
        layers.append(layer)
    warped = gdal.stack(layers) if len(layers) > 1 else layers[0]
    if not product.georeference.is_unfocused:
        probes = probes or probes_on_surface(product, placement, grid)
        check_coverage(gdal, warped, grid, product, probes, warping.looks)
    if raster.bands[0].unit == "dB":
        _to_decibels(gdal, warped, len(raster.bands), grid)
    spacing, averaged = placement.spacing(grid.step), _pixels_averaged(warping, scales)
    metadata = output_metadata.for_map(product, warping.looks, bool(box), spacing, averaged)
    gdal.describe(warped, raster.bands, metadata)
    return Warped(warped, metadata)


def ground_heights(product: InputProduct, warping: WarpOptions) -> tuple[float, ...]:
    """The least and the greatest height at which the warp may find the ground, or the only one."""
    return LAND_HEIGHTS if warping.dem and product.georeference.uses_height else (product.surface_height,)


def _dem_for(
    gdal: Programs,
    product: InputProduct,
    dem: Dem,
    placement: MapPlacement,
    box: tuple[Array, Array] | None,
    scratch: str,
) -> EllipsoidalDem:
    """The DEM under the scene, or under the part of the map that holds `box`, given as points in degrees."""
    if box is None:
        return dem_under(gdal, dem, product, scratch)
    x, y = placement.outlines(LAND_HEIGHTS)
    # The map reaches past the box by up to a pixel.
    margin = np.array([-1, 1]) * _DEM_MARGIN * placement.units_per_metre
    x, y = placement.clipped(x, y, *box)
    return dem.ellipsoidal(gdal, *placement.lonlat(*lattice(x + margin, y + margin)), scratch)


def _with_georef(source: InputProduct, method: _WarpMethod) -> InputProduct:
    def warn(message: str) -> None:
        if FLAT_RPC not in message:
            source.warn(message)

    return InputProduct(source.path, {**source.options, "GEOREF": method.georef}, warn)


def _needed_window(
    source: InputProduct,
    warping: WarpOptions,
    placement: MapPlacement,
    grid: NorthUpGrid,
    scales: tuple[float, float],
) -> Window:
    """The rows and columns that the grid takes its values from."""
    if not warping.bbox:
        return Window.whole(source)
    corners = cell_centres(grid, np.array([-0.5, grid.width - 0.5]), np.array([-0.5, grid.height - 0.5]))
    margin = _KERNEL_RADIUS * max(warping.looks or Looks()) / min(scales)
    window = window_around(
        source, *placement.lonlat(*lattice(*corners)), ground_heights(source, warping), margin
    )
    # One CCD of several may lie outside the grid, and any of its pixels will then do.
    return window or Window(range(1), range(1))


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
    """The geotransform, or else an RPC that fits, or else the geolocation arrays. A DEM needs an RPC.

    `meridian` is the DEM's middle longitude, around which an RPC's longitudes must run.
    """
    georeference, tolerance = source.georeference, ["-et", _APPROXIMATION_ERROR]
    if georeference.grid and not dem:
        return _WarpMethod("", tolerance)
    swath = _swath(source)
    rpc, error = swath.rpc()
    # With no orbit, a radar's RPC ignores height, and the driver would warn of that.
    is_exact = error <= _RPC_ERROR and (georeference.uses_height or not source.is_radar)
    is_approximate_anyway = georeference.is_unfocused and not georeference.jumps
    # ScanSAR's maps are too wide for an exact RPC. The driver warns of the error that is left.
    is_near_enough = bool(georeference.grid) and error <= DISAGREEMENT
    if is_exact or (dem and (is_approximate_anyway or is_near_enough)):
        crs = _longitudes_around(meridian, georeference.datum)
        if not dem:
            return _WarpMethod(
                "RPC", ["-rpc", *tolerance, "-to", f"RPC_HEIGHT={georeference.height}"], crs, rpc
            )
        arguments = ["-rpc", "-to", f"RPC_DEM={dem.path}", "-to", "RPC_DEM_APPLY_VDATUM_SHIFT=FALSE"]
        arguments += [] if dem.fill is None else ["-to", f"RPC_DEM_MISSING_VALUE={dem.fill}"]
        # Terrain bends the edges of each block that GDAL warps, so it must look further for their pixels.
        return _WarpMethod(
            "RPC", [*arguments, "-et", 0, "-wo", "SAMPLE_STEPS=400", "-wo", "SOURCE_EXTRA=256"], crs, rpc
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
    return _WarpMethod("GEOLOC", ["-geoloc", *tolerance], source_crs)


def _exact_reprojection(method: _WarpMethod, grid: NorthUpGrid) -> list[object]:
    return ["-s_srs", method.crs, "-t_srs", grid.crs] if method.crs else ["-t_srs", grid.crs]


def _swath(source: InputProduct) -> Swath:
    rows, columns = source.shape
    return Swath(source.georeference, columns, rows, python_host().project)


def _longitudes_around(meridian: float, datum: Datum) -> str:
    """A geographic CRS whose longitudes run 180 degrees to either side of `meridian`."""
    if not meridian:
        return datum.wkt()
    # PROJ's own way to say this, +lon_wrap, makes it leave out the shift to a map on another datum.
    return f'{datum.wkt().removesuffix("]")},EXTENSION["CENTER_LONG","{meridian}"]]'


def _kernel_scales(product: InputProduct, warping: WarpOptions, metres: float) -> tuple[float, float]:
    """Output pixels for each column and each row, but at most 1. `metres` is the side of an output pixel."""
    sizes = (warping.looks or Looks()).pixel_size(product)
    across, down = (1 if size > 0.95 * metres else size / metres for size in sizes)
    return across, down


def _pixels_averaged(warping: WarpOptions, scales: tuple[float, float]) -> tuple[float, float]:
    """How many of the product's columns and rows make one output pixel."""
    looks = warping.looks or Looks()
    across, down = (1, 1) if warping.resampling == "nearest" else scales
    return looks.columns / across, looks.rows / down


def _kernel_arguments(kernel: str, scales: tuple[float, float]) -> list[object]:
    arguments: list[object] = ["-r", "near" if kernel == "nearest" else kernel]
    # By default, GDAL sizes its kernel anew for each block, from bounding boxes that a rotation inflates.
    for axis, scale in zip("XY", scales):
        arguments += ["-wo", f"{axis}SCALE={scale}"]
    return arguments


def _to_decibels(gdal: Programs, dataset: int, bands: int, grid: NorthUpGrid) -> None:
    """Turn every band from power to decibels, in place."""
    step = max(1, _BLOCK_PIXELS // grid.width)
    for top in range(0, grid.height, step):
        for band in range(1, bands + 1):
            power = gdal.read(dataset, band, range(top, min(top + step, grid.height)))
            gdal.write(dataset, band, top, 10 * np.log10(np.where(power > 0, power, np.nan)))
