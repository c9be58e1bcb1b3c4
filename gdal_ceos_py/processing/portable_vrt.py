"""Writes a dataset as a VRT that a GDAL without the driver reads.

The raw bands are not the VRT's own. Each lies in a nested VRT, given inline as a source, which GDAL opens
read-only. A raw band at the top would let WriteArray change the product, would make an empty image file
when the VRT is copied elsewhere, and would put the image in the list of files that GDAL may delete.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import cycle

from ..driver.bands import vrt_plan
from ..driver.bands.vrt_plan import Composite, Layer, Placement, Source
from ..driver.bands.vrt_xml import dataset_markup, element, value
from ..driver.outer_dataset import band_properties, metadata_key
from ..errors import CeosError, Kind, printable
from ..geometry.coordinates import Geotransform
from ..model.band_recipes import Calibrated, Decoded, Interpolated, Mosaic, Piece, Recipe, Stored, Table
from ..model.gdal_dataset import GdalDataset
from ..model.host import Host
from ..volume.files.file_system import is_virtual
from ..volume.files.volume_search import absolute

# They name datasets that only the driver opens.
_DRIVER_DOMAINS = ("GEOLOCATION", "CEOS_VIEWS")
_IDENTITY = (0, 1, 0, 0, 0, 1)


def portable_vrt(dataset: GdalDataset, folder: str, host: Host) -> str:
    """The text of a VRT that is to lie in `folder`."""
    bands = [band._replace(recipe=_without_python(band.recipe, host)) for band in dataset.bands]
    writer = _NestedVrtWriter(folder)
    inner_bands = [
        writer.band(layer, band.nodata) for layer, band in zip(vrt_plan.inner_bands(bands), cycle(bands))
    ]
    if writer.outside:
        host.warn(
            Kind.WARP_ADVICE,
            f"{writer.outside}: not in or below the VRT's folder, so GDAL 3.12 and later read it only with "
            "GDAL_VRT_RAWRASTERBAND_ALLOWED_SOURCE set",
        )
    inner = dataset_markup(dataset.width, dataset.height, *inner_bands)
    lines = [*_georeferencing(dataset), *_metadata(dataset.metadata)]
    for number, band in enumerate(bands, 1):
        source = _source_markup(vrt_plan.whole(vrt_plan.outer_band(band)), inner, number)
        lines.append(
            vrt_plan.band_markup(
                vrt_plan.outer_band(band), band_properties(band), *_metadata(band.metadata), source
            )
        )
    return dataset_markup(dataset.width, dataset.height, *(f"\n  {line}" for line in lines), "\n") + "\n"


def _without_python(pixels: Recipe, host: Host) -> Recipe:
    """The same values, as a recipe that a GDAL without the driver can evaluate."""
    if isinstance(pixels, Decoded):
        if pixels.portable is None:
            raise CeosError(
                f"{pixels.path}: a VRT cannot describe these packed samples; use `gdal-ceos convert`"
            )
        with host.files.open(pixels.path) as file:
            return pixels.portable(file)
    if isinstance(pixels, Stored):
        return _with_extra_column(pixels)
    if isinstance(pixels, Calibrated):
        return pixels._replace(source=_without_python(pixels.source, host))
    if isinstance(pixels, Mosaic):
        return pixels._replace(
            pieces=[piece._replace(source=_without_python(piece.source, host)) for piece in pixels.pieces]
        )
    return pixels


def _with_extra_column(stored: Stored) -> Recipe:
    """The same values, as a window of a raw band that is one column wider.

    With GDAL_ONE_BIG_READ, GDAL 3.6 reads whole lines as if nothing lay between them. No read of this window
    takes a whole line.
    """
    if stored.offset < stored.pixel_stride or stored.line_stride <= stored.width * stored.pixel_stride:
        return stored
    wider = stored._replace(width=stored.width + 1, offset=stored.offset - stored.pixel_stride)
    return Mosaic(
        stored.data_type, stored.width, stored.height, [Piece(wider, 1, 0, stored.width, stored.height, 0, 0)]
    )


def _georeferencing(dataset: GdalDataset) -> list[str]:
    if dataset.geotransform:
        return [value("SRS", dataset.crs), value("GeoTransform", ", ".join(map(repr, dataset.geotransform)))]
    gcps = [
        "\n    " + element("GCP", Id=number, Pixel=gcp.column, Line=gcp.row, X=gcp.x, Y=gcp.y, Z=gcp.z)
        for number, gcp in enumerate(dataset.gcps, 1)
    ]
    return [element("GCPList", *gcps, "\n  ", Projection=dataset.crs)] if gcps else []


def _metadata(domains: Mapping[str, Mapping[str, str]]) -> list[str]:
    return [
        element(
            "Metadata",
            *(
                "\n    " + value("MDI", printable(text), key=printable(metadata_key(key)))
                for key, text in items.items()
            ),
            "\n  ",
            domain=domain or None,
        )
        for domain, items in domains.items()
        if items and domain not in _DRIVER_DOMAINS
    ]


def _source_markup(source: Source, dataset: str, number: int = 1, *more: str) -> str:
    """A VRT source that reads band `number` of `dataset`, which is the text of a nested VRT."""
    column, row, width, height, to_column, to_row = source.window
    if source.buffered:
        more = (
            value("ScaleOffset", source.offset),
            value("ScaleRatio", source.scale),
            value("NODATA", source.skip),
        )
    return element(
        "ComplexSource" if more else "SimpleSource",
        value("SourceFilename", dataset, relativeToVRT=0),
        value("SourceBand", number),
        element("SrcRect", xOff=column, yOff=row, xSize=width, ySize=height),
        element("DstRect", xOff=to_column, yOff=to_row, xSize=width, ySize=height),
        *more,
    )


class _NestedVrtWriter:
    """Writes planned bands as nested VRTs. Files in or below `folder` get relative names."""

    def __init__(self, folder: str) -> None:
        self._folder = os.path.realpath(folder)
        # A file that the VRT cannot name relative to itself.
        self.outside = ""

    def band(self, layer: Composite, nodata: float | None = None) -> str:
        """The XML of one band. `nodata` is for a raw band that is its source."""
        return vrt_plan.band_markup(
            layer, *(_source_markup(source, self._dataset(source.layer, nodata)) for source in layer.sources)
        )

    def _dataset(self, layer: Layer, nodata: float | None) -> str:
        if isinstance(layer, Interpolated):
            across, down = layer.column_step, layer.row_step
            return _interpolating_vrt(layer.nodes, layer, (-across / 2, across, 0, -down / 2, 0, down))
        if isinstance(layer, Table):
            return _interpolating_vrt(layer, layer, _IDENTITY)
        assert not isinstance(layer, Decoded)
        band = self._raw_band(layer, nodata) if isinstance(layer, Stored) else self.band(layer)
        return dataset_markup(layer.width, layer.height, band)

    def _raw_band(self, stored: Stored, nodata: float | None) -> str:
        path = absolute(stored.path)
        if not is_virtual(path):
            path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
        prefix = os.path.join(self._folder, "")
        if path.startswith(prefix) and not is_virtual(path):
            relative = path.removeprefix(prefix).replace(os.sep, "/")
            return _raw_band_markup(stored._replace(path=relative), nodata, relative=True)
        self.outside = path
        return _raw_band_markup(stored._replace(path=path), nodata, relative=False)


def _raw_band_markup(stored: Stored, nodata: float | None, relative: bool) -> str:
    return element(
        "VRTRasterBand",
        value("NoDataValue", nodata),
        value("SourceFilename", stored.path, relativeToVRT=int(relative)),
        value("ImageOffset", stored.offset),
        value("PixelOffset", stored.pixel_stride),
        value("LineOffset", stored.line_stride),
        value("ByteOrder", "MSB" if stored.big_endian else "LSB"),
        dataType=stored.data_type,
        subClass="VRTRawRasterBand",
    )


def _table_vrt(table: Table) -> str:
    """A VRT that holds a table's values.

    VRT has no way to state an array. So the cells are numbered, as column + width * row, and a lookup table
    turns the numbers into values.
    """
    width, height = table.width, table.height
    blank = dataset_markup(width, height, element("VRTRasterBand"))

    def numbered(strips: Sequence[Placement], step: int) -> str:
        """A VRT in which each strip has the constant value of its number times `step`."""
        sources = (
            _source_markup(Source(table, strip, scale=0.0, offset=number * step, buffered=True), blank)
            for number, strip in enumerate(strips)
        )
        return dataset_markup(width, height, element("VRTRasterBand", *sources, dataType="Float64"))

    columns = numbered([Placement(column, 0, 1, height, column, 0) for column in range(width)], 1)
    rows = numbered([Placement(0, row, width, 1, 0, row) for row in range(height)], width)
    everywhere = vrt_plan.whole(table)
    adding = Composite("Float64", width, height, [], function="sum", transfer_type="Float64")
    numbers = vrt_plan.band_markup(
        adding, _source_markup(everywhere, columns), _source_markup(everywhere, rows)
    )
    lookup = value("LUT", ",".join(f"{number}:{float(cell)!r}" for number, cell in enumerate(table.values())))
    source = _source_markup(everywhere, dataset_markup(width, height, numbers), 1, lookup)
    return dataset_markup(width, height, element("VRTRasterBand", source, dataType=table.data_type))


def _interpolating_vrt(nodes: Table, field: Table | Interpolated, node_transform: Geotransform) -> str:
    """A warped VRT that interpolates between the nodes. `node_transform` puts them on the field's pixels.

    A resampled source would blend the cells' numbers, and give the nearest node when one pixel is read.
    """
    left, across, _, top, _, down = node_transform
    transforms = {
        "SrcGeoTransform": node_transform,
        "SrcInvGeoTransform": (-left / across, 1 / across, 0, -top / down, 0, 1 / down),
        "DstGeoTransform": _IDENTITY,
        "DstInvGeoTransform": _IDENTITY,
    }
    transformer = (value(name, ",".join(map(repr, terms))) for name, terms in transforms.items())
    options = element(
        "GDALWarpOptions",
        value("ResampleAlg", "Bilinear"),
        value("WorkingDataType", "Float64"),
        *(
            value("Option", setting, name=name)
            for name, setting in (("XSCALE", 1), ("YSCALE", 1), ("INIT_DEST", 0))
        ),
        value("SourceDataset", _table_vrt(nodes), relativeToVRT=0),
        element("Transformer", element("GenImgProjTransformer", *transformer)),
        element("BandList", element("BandMapping", src=1, dst=1)),
    )
    band = element("VRTRasterBand", dataType=field.data_type, subClass="VRTWarpedRasterBand")
    size = {"rasterXSize": field.width, "rasterYSize": field.height}
    return element("VRTDataset", band, options, subClass="VRTWarpedDataset", **size)
