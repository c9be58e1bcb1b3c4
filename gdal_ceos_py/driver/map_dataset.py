"""Builds the warped VRT behind a map name. It holds the product by reference, so a read opens nothing."""

from __future__ import annotations

import ctypes
from contextlib import ExitStack

from ..reader.map_description import MapPlan
from . import outer_dataset
from .bands.vrt_builder import name_uniquely
from .bands.vrt_xml import dataset_markup, element, value
from .hook.api import Gdal, encode, encode_name, string_list

_SMALLEST_OVERVIEW = 256
_MOST_OVERVIEWS = 20
# In the source's pixels.
_INTERPOLATION_ERROR = 0.05
_NODATA_UNSET = -1234.56


def add_warped_sources(gdal: Gdal, handle: int, product: int, plan: MapPlan, name: str) -> None:
    """Give the outer dataset `handle` the pixels of the open `product`, warped. `name` is the map name."""
    with ExitStack() as held:

        def hold(dataset: int | None) -> int:
            if not dataset:
                raise RuntimeError(gdal.last_error())
            held.callback(gdal.GDALReleaseDataset, dataset)
            return dataset

        source = hold(gdal.open(encode(_source_markup(plan)), b"VRT"))
        name_uniquely(gdal, source)
        _stretch_over(gdal, product, source)
        outer_dataset.annotate(gdal, source, plan.source._replace(bands=[]))
        _add_overviews(gdal, source, plan)
        warped = hold(_warp(gdal, source, plan))
        # The VRT has kept gdalwarp's -ovr, and would warp each of its own overviews from every pixel.
        gdal.GDALSetMetadataItem(warped, b"SrcOvrLevel", b"AUTO", None)
        # A source records its dataset's name when it is added. A copy to VRT thus cites the map name.
        gdal.GDALSetDescription(warped, encode_name(name))
        try:
            _stretch_over(gdal, warped, handle)
        finally:
            name_uniquely(gdal, warped)


def _source_markup(plan: MapPlan) -> str:
    bands = (
        element("VRTRasterBand", value("NoDataValue", band.nodata), dataType=band.recipe.data_type)
        for band in plan.source.bands
    )
    return dataset_markup(plan.source.width, plan.source.height, *bands)


def _stretch_over(gdal: Gdal, origin: int, vrt: int) -> None:
    """Make each band of `origin` the source of all of the same band of `vrt`."""
    windows = [(0, 0, gdal.GDALGetRasterXSize(one), gdal.GDALGetRasterYSize(one)) for one in (origin, vrt)]
    for number in range(1, gdal.GDALGetRasterCount(vrt) + 1):
        bands = gdal.GDALGetRasterBand(vrt, number), gdal.GDALGetRasterBand(origin, number)
        if gdal.VRTAddSimpleSource(*bands, *windows[0], *windows[1], None, _NODATA_UNSET):
            raise RuntimeError(gdal.last_error())


def _add_overviews(gdal: Gdal, source: int, plan: MapPlan) -> None:
    """Overviews that are read from the product as they are needed. Those of a warped VRT follow them."""
    shorter, longer = sorted((plan.source.width, plan.source.height))
    powers = range(1, _MOST_OVERVIEWS + 1)
    factors = [2**power for power in powers if longer >> power >= _SMALLEST_OVERVIEW and shorter >> power > 1]
    if not factors:
        return
    listed = (ctypes.c_int * len(factors))(*factors)
    with gdal.configured(VRT_VIRTUAL_OVERVIEWS=b"YES"):
        if gdal.GDALBuildOverviews(source, b"NEAREST", len(factors), listed, 0, None, None, None):
            raise RuntimeError(gdal.last_error())


def _warp(gdal: Gdal, source: int, plan: MapPlan) -> int | None:
    band = plan.map.bands[0]
    words = [
        *("-of", "VRT"),
        *plan.grid.gdalwarp_arguments(),
        *("-ot", band.recipe.data_type),
        *("-dstnodata", band.nodata),
        *("-r", "near"),
        *("-et", _INTERPOLATION_ERROR),
        # The full resolution, however fine. NONE would also hide the source's overviews from the VRT.
        *("-ovr", f"AUTO-{_MOST_OVERVIEWS}"),
        # Or GDAL takes fill in one band for a value where another band has one, and changes it to 1.
        *("-wo", "UNIFIED_SRC_NODATA=NO"),
    ]
    if plan.source.gcps:
        words += ["-tps"]
    elif not plan.source.geotransform:
        words += ["-rpc", "-to", f"RPC_HEIGHT={plan.height}"]
    options = gdal.GDALWarpAppOptionsNew(string_list(encode(str(word)) for word in words), None)
    if not options:
        return None
    try:
        warped: int | None = gdal.GDALWarp(b"", None, 1, (ctypes.c_void_p * 1)(source), options, None)
    finally:
        gdal.GDALWarpAppOptionsFree(options)
    return warped
