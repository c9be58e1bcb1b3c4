"""Builds the warped VRT behind a map name. It holds the product by reference, so a read opens nothing.

GDALWarp would be shorter, but GDAL lists its output among the open datasets. At exit it could then free that
before the outer dataset which reads from it.
"""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from contextlib import ExitStack

from ..reader.map_description import MapPlan
from .bands.vrt_builder import name_uniquely
from .bands.vrt_xml import dataset_markup, element, value
from .hook.api import Gdal, encode, encode_name

_SMALLEST_OVERVIEW = 256
_MOST_OVERVIEWS = 20
# In the source's pixels.
_INTERPOLATION_ERROR = 0.05
_NODATA_UNSET = -1234.56


class _WarpOptions(ctypes.Structure):
    """The start of GDAL's public C struct GDALWarpOptions."""

    _fields_ = (
        ("options", ctypes.c_void_p),
        ("memory_limit", ctypes.c_double),
        ("resampling", ctypes.c_int),
        ("working_type", ctypes.c_int),
        ("source", ctypes.c_void_p),
    )


def add_warped_sources(gdal: Gdal, handle: int, product: int, plan: MapPlan, name: str) -> None:
    """Give the outer dataset `handle` the pixels of the inner dataset `product`, warped.

    `name` is the map name.
    """
    with ExitStack() as held:

        def hold(dataset: int | None) -> int:
            if not dataset:
                raise RuntimeError(gdal.last_error())
            held.callback(gdal.GDALReleaseDataset, dataset)
            return dataset

        source = hold(gdal.open(encode(_source_markup(plan)), b"VRT"))
        name_uniquely(gdal, source)
        _stretch_over(gdal, product, source)
        _add_overviews(gdal, source, plan)
        warped = hold(_warp(gdal, source, plan))
        # A source records its dataset's name when it is added. A copy to VRT thus cites the map name.
        gdal.GDALSetDescription(warped, encode_name(name))
        try:
            _stretch_over(gdal, warped, handle)
        finally:
            name_uniquely(gdal, warped)


def _source_markup(plan: MapPlan) -> str:
    """The warp's source has the map's type and nodata, since the warped VRT copies them from it."""
    bands = (
        element("VRTRasterBand", value("NoDataValue", band.nodata), dataType=band.recipe.data_type)
        for band in plan.map.bands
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
    tree = gdal.CPLParseXMLString(encode(_warp_markup(plan)))
    options = gdal.GDALDeserializeWarpOptions(tree)
    gdal.CPLDestroyXMLNode(tree)
    if not options:
        return None
    _WarpOptions.from_address(options).source = source
    grid = plan.grid
    geotransform = (ctypes.c_double * 6)(*grid.geotransform)
    warped: int | None = gdal.GDALCreateWarpedVRT(source, grid.width, grid.height, geotransform, options)
    gdal.GDALDestroyWarpOptions(options)
    return warped


def _warp_markup(plan: MapPlan) -> str:
    """The options of the warp, but for its source dataset."""
    # From GDAL 3.12, fill that is not declared as the source's nodata is changed to 1.
    nodata_tags = "SrcNoDataReal", "DstNoDataReal"
    mappings = (
        element("BandMapping", *(value(tag, band.nodata) for tag in nodata_tags), src=number, dst=number)
        for number, band in enumerate(plan.map.bands, 1)
    )
    exact = element(
        "GenImgProjTransformer",
        *_source_transformers(plan),
        _numbers("DstGeoTransform", plan.grid.geotransform),
    )
    interpolated = value("MaxError", _INTERPOLATION_ERROR), element("BaseTransformer", exact)
    return element(
        "GDALWarpOptions",
        value("ResampleAlg", "NearestNeighbour"),
        value("WorkingDataType", plan.map.bands[0].recipe.data_type),
        value("Option", "NO_DATA", name="INIT_DEST"),
        # One band may have fill where another has a value.
        value("Option", "NO", name="UNIFIED_SRC_NODATA"),
        value("Option", "FALSE", name="ERROR_OUT_IF_EMPTY_SOURCE_WINDOW"),
        element("Transformer", element("ApproxTransformer", *interpolated)),
        element("BandList", *mappings),
    )


def _source_transformers(plan: MapPlan) -> list[str]:
    """The transformers from the source's pixels to the grid's CRS."""
    source = plan.source
    if source.geotransform:
        return [_numbers("SrcGeoTransform", source.geotransform)]
    if source.gcps:
        gcps = (element("GCP", Pixel=gcp.column, Line=gcp.row, X=gcp.x, Y=gcp.y) for gcp in source.gcps)
        return [element("SrcTPSTransformer", element("TPSTransformer", element("GCPList", *gcps)))]
    items = (value("MDI", text, key=key) for key, text in source.metadata["RPC"].items())
    rpc = element("RPCTransformer", value("HeightOffset", plan.height), element("Metadata", *items))
    systems = value("SourceSRS", source.crs), value("TargetSRS", plan.grid.crs)
    projection = element("ReprojectionTransformer", *systems)
    return [element("SrcRPCTransformer", rpc), element("ReprojectTransformer", projection)]


def _numbers(tag: str, numbers: Sequence[float]) -> str:
    return value(tag, ",".join(map(repr, numbers)))
