"""The source of a layer: a dataset name, or else a VRT that is kept as text in the project.

QGIS warps whatever is not north-up by itself, but with a quadratic through the GCPs, in degrees, and always
from every pixel. This VRT follows the product's own geometry, to a map in metres, and has overviews.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

from osgeo import gdal, osr

from ..errors import CeosError
from ..geometry.georeference import TOLERANCE
from ..geometry.north_up_grid import NorthUpGrid
from ..volume.dataset_names import PREFIX
from .display_grid import Repeats, display_grid, gcp_places
from .gdal_datasets import band_list, is_placed, is_swath, open_dataset

# QGIS takes these for its own syntax wherever they stand in a source, and rewrites what follows.
_QGIS_SYNTAX = re.compile(r"\.(?=zip|tar|t?gz)|\||(?<=authcfg)=", re.IGNORECASE)
_SMALLEST_OVERVIEW = 256
# In cells.
_INTERPOLATION_ERROR = 0.125


class Origin(NamedTuple):
    """The product behind a layer's VRT: its dataset name, its open options, and its metadata at the time."""

    name: str
    options: dict[str, str]
    facts: dict[str, str]


def layer_source(dataset: Any, name: str, options: Mapping[str, str]) -> str:
    """The text to give QGIS as the source of a layer for `dataset`, which `name` and `options` open."""
    _, x_per_column, x_per_row, _, y_per_column, y_per_row = dataset.GetGeoTransform()
    is_rotated = x_per_row or y_per_column
    is_flipped = x_per_column < 0 or y_per_row > 0
    if is_swath(dataset) or (is_placed(dataset) and (is_rotated or is_flipped)):
        return _text(_warped_vrt(dataset, name, options))
    if _QGIS_SYNTAX.search(name):
        return _text(_plain_vrt(dataset, name, options))
    return name + "".join(f"|option:{key}={text}" for key, text in options.items())


def origin_of(source: str) -> Origin | None:
    """The product behind a VRT that `layer_source` wrote; None for any other source."""

    def items(node: Element, path: str) -> dict[str, str]:
        return {item.get("key", ""): item.text or "" for item in node.iterfind(path)}

    root = _parse_our_vrt(source)
    if root is None:
        return None
    inner = _parse_our_vrt(root.findtext("GDALWarpOptions/SourceDataset", ""))
    reader = root if inner is None else inner
    name = reader.findtext(".//SourceFilename", "")
    return Origin(name, items(reader, ".//OOI"), items(root, "Metadata/MDI"))


def with_paths(source: str, change: Callable[[str], str]) -> str:
    """The same source with each product's path changed."""
    root = _parse_our_vrt(source)
    if root is None:
        return re.sub(f'(?<=^{PREFIX}").*(?=")', lambda path: change(path[0]), source)
    for node in root.iter():
        node.text = node.text and with_paths(node.text, change)
    return _text(root)


def _parse_our_vrt(source: str) -> Element | None:
    with suppress(ParseError):
        if source.startswith("<VRTDataset") and PREFIX in source:
            return fromstring(source)
    return None


def _node(tag: str, *content: object, **attributes: object) -> Element:
    node = Element(tag, {key: str(value) for key, value in attributes.items()})
    for part in content:
        if isinstance(part, Element):
            node.append(part)
        else:
            node.text = str(part)
    return node


def _text(node: Element) -> str:
    """The XML, with character references in place of what QGIS would take for its own syntax."""
    return _QGIS_SYNTAX.sub(lambda found: f"&#{ord(found[0])};", tostring(node, encoding="unicode"))


def _numbers(tag: str, values: Sequence[float]) -> Element:
    return _node(tag, ", ".join(map(repr, values)))


def _metadata(items: Mapping[str, str]) -> Element:
    return _node("Metadata", *(_node("MDI", text, key=key) for key, text in items.items()))


def _facts(dataset: Any) -> Element:
    return _metadata(
        {key: text for key, text in dataset.GetMetadata().items() if not key.startswith("CEOS_")}
    )


def _band_properties(band: Any, nodata: float | None) -> list[Element]:
    properties = {
        "Description": band.GetDescription(),
        "NoDataValue": nodata,
        "UnitType": band.GetUnitType(),
        "Offset": band.GetOffset(),
        "Scale": band.GetScale(),
    }
    return [_node(tag, value) for tag, value in properties.items() if value not in (None, "")]


def _plain_vrt(dataset: Any, name: str, options: Mapping[str, str]) -> Element:
    """A VRT of the product as it is. Its name can then be escaped, which a bare name cannot."""
    root = _repeating_vrt(dataset, name, options, Repeats(1, 1))
    root.append(_facts(dataset))
    if is_placed(dataset):
        root.append(_node("SRS", dataset.GetProjection()))
        root.append(_numbers("GeoTransform", dataset.GetGeoTransform()))
    for node, band in zip(root, band_list(dataset)):
        node.extend(_band_properties(band, band.GetNoDataValue()))
    return root


def _repeating_vrt(dataset: Any, name: str, options: Mapping[str, str], repeats: Repeats) -> Element:
    """The product with each pixel repeated, and with overviews that are read from it as they are needed."""
    width, height = dataset.RasterXSize * repeats.across, dataset.RasterYSize * repeats.down
    bands = []
    for number, band in enumerate(band_list(dataset), 1):
        source = _node(
            "SimpleSource",
            _node("SourceFilename", name, shared=0),
            _node("OpenOptions", *(_node("OOI", text, key=key) for key, text in options.items())),
            _node("SourceBand", number),
            _node("SrcRect", xOff=0, yOff=0, xSize=band.XSize, ySize=band.YSize),
            _node("DstRect", xOff=0, yOff=0, xSize=width, ySize=height),
        )
        bands.append(
            _node("VRTRasterBand", source, band=number, dataType=gdal.GetDataTypeName(band.DataType))
        )
    levels = [
        2**power
        for power in range(1, 21)
        if max(width, height) >> power >= _SMALLEST_OVERVIEW and min(width, height) >> power > 1
    ]
    overviews = [_node("OverviewList", " ".join(map(str, levels)), resampling="nearest")] if levels else []
    return _node("VRTDataset", *bands, *overviews, rasterXSize=width, rasterYSize=height)


def _warped_vrt(dataset: Any, name: str, options: Mapping[str, str]) -> Element:
    """A VRT of the product on its display grid."""
    grid, repeats = display_grid(dataset, name)
    nodata = dataset.GetRasterBand(1).GetNoDataValue()
    # Where every value means something, the corners around the image need one more.
    data_type = "Float32" if nodata is None else gdal.GetDataTypeName(dataset.GetRasterBand(1).DataType)
    fill = math.nan if nodata is None else nodata
    bands, mappings = [], []
    for number, band in enumerate(band_list(dataset), 1):
        nodes = _band_properties(band, fill)
        bands.append(
            _node("VRTRasterBand", *nodes, band=number, dataType=data_type, subClass="VRTWarpedRasterBand")
        )
        blank = _node("DstNoDataReal", fill), _node("DstNoDataImag", 0)
        mappings.append(_node("BandMapping", *blank, src=number, dst=number))
    transformer = _node(
        "GenImgProjTransformer",
        *_source_transformers(dataset, name, options, grid, repeats),
        _numbers("DstGeoTransform", grid.geotransform),
    )
    approximation = _node(
        "ApproxTransformer", _node("MaxError", _INTERPOLATION_ERROR), _node("BaseTransformer", transformer)
    )
    warp = _node(
        "GDALWarpOptions",
        _node("ResampleAlg", "NearestNeighbour"),
        _node("WorkingDataType", data_type),
        _node("Option", "NO_DATA", name="INIT_DEST"),
        _node("Option", "FALSE", name="ERROR_OUT_IF_EMPTY_SOURCE_WINDOW"),
        _node("SourceDataset", _text(_repeating_vrt(dataset, name, options, repeats)), relativeToVRT=0),
        _node("Transformer", approximation),
        _node("BandList", *mappings),
    )
    return _node(
        "VRTDataset",
        _node("SRS", grid.crs),
        _numbers("GeoTransform", grid.geotransform),
        _facts(dataset),
        *bands,
        warp,
        rasterXSize=grid.width,
        rasterYSize=grid.height,
        subClass="VRTWarpedDataset",
    )


def _source_transformers(
    dataset: Any, name: str, options: Mapping[str, str], grid: NorthUpGrid, repeats: Repeats
) -> list[Element]:
    """The transformers from the repeated pixels to the grid's CRS.

    A spline through a thousand GCPs takes seconds to fit, each time that QGIS opens the layer, so an RPC is
    preferred. GDAL's inverse of the geolocation arrays leaves holes.
    """
    across, down = repeats.across, repeats.down
    if not is_swath(dataset):
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = dataset.GetGeoTransform()
        x_terms = x, x_per_column / across, x_per_row / down
        y_terms = y, y_per_column / across, y_per_row / down
        return [_numbers("SrcGeoTransform", (*x_terms, *y_terms))]
    gcps = dataset.GetGCPs()
    lonlat = dataset.GetGCPSpatialRef().CloneGeogCS()
    if not (rpc := _exact_rpc(dataset, name, options, lonlat)):
        nodes = (
            _node("GCP", Pixel=gcp.GCPPixel * across, Line=gcp.GCPLine * down, X=x, Y=y)
            for gcp, (x, y) in zip(gcps, gcp_places(dataset, osr.SpatialReference(grid.crs)))
        )
        return [_node("SrcTPSTransformer", _node("TPSTransformer", _node("GCPList", *nodes)))]
    for axis, count in (("SAMP", across), ("LINE", down)):
        # An RPC counts from the centre of the first pixel.
        rpc[f"{axis}_OFF"] = repr((float(rpc[f"{axis}_OFF"]) + 0.5) * count - 0.5)
        rpc[f"{axis}_SCALE"] = repr(float(rpc[f"{axis}_SCALE"]) * count)
    model = _node("RPCTransformer", _node("HeightOffset", gcps[0].GCPZ), _metadata(rpc))
    systems = _node("SourceSRS", lonlat.ExportToWkt()), _node("TargetSRS", grid.crs)
    projection = _node("ReprojectionTransformer", *systems)
    return [_node("SrcRPCTransformer", model), _node("ReprojectTransformer", projection)]


def _exact_rpc(dataset: Any, name: str, options: Mapping[str, str], lonlat: Any) -> dict[str, str]:
    """The product's RPC metadata, if the RPC reproduces every GCP; otherwise empty."""
    try:
        fitted = open_dataset(name, {**options, "GEOREF": "RPC"})
    except CeosError:
        return {}
    gcps = dataset.GetGCPs()
    transformer = gdal.Transformer(fitted, None, ["METHOD=RPC", f"RPC_HEIGHT={gcps[0].GCPZ}"])
    pixels, _ = transformer.TransformPoints(1, gcp_places(dataset, lonlat))
    misses = (
        math.dist((column, row), (gcp.GCPPixel, gcp.GCPLine)) for (column, row, _), gcp in zip(pixels, gcps)
    )
    return dict(fitted.GetMetadata("RPC")) if all(miss <= TOLERANCE for miss in misses) else {}
