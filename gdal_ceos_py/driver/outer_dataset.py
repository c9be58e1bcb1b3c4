"""The dataset that the caller gets: a VRT that cannot be saved, with the georeferencing and the metadata."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence

from ..model.band_recipes import Band
from ..model.gdal_dataset import GdalDataset
from .bands import vrt_plan
from .bands.vrt_xml import dataset_markup, value
from .gdal_host import spatial_reference
from .hook.api import Gdal, encode, encode_name, string_list

# GDAL's custom for a dataset that has only subdatasets.
_BANDLESS_SIDE = 512
_GDT_BYTE = 1


class _Gcp(ctypes.Structure):
    """GDAL's C struct GDAL_GCP."""

    _fields_ = (
        ("id", ctypes.c_char_p),
        ("info", ctypes.c_char_p),
        *((name, ctypes.c_double) for name in ("column", "row", "x", "y", "z")),
    )


def create(gdal: Gdal, dataset: GdalDataset) -> int:
    """A dataset with the bands but not yet their sources.

    Any other VRT saves itself under its description once it has changed, which would be over the product.
    """
    if dataset.bands:
        bands = (
            vrt_plan.band_markup(vrt_plan.outer_band(band), band_properties(band)) for band in dataset.bands
        )
        handle = gdal.open(b"vrt://" + encode(dataset_markup(dataset.width, dataset.height, *bands)), b"VRT")
    else:
        memory = gdal.GDALGetDriverByName(b"MEM")
        handle = memory and gdal.GDALCreate(memory, b"", _BANDLESS_SIDE, _BANDLESS_SIDE, 0, _GDT_BYTE, None)
    if not handle:
        raise RuntimeError(gdal.last_error())
    return int(handle)


def band_properties(band: Band) -> str:
    """The VRT elements for a band's name, unit, offset, scale and colour interpretation."""
    names = "Description", "UnitType", "Offset", "Scale", "ColorInterp"
    return "".join(map(value, names, (band.name, band.unit, band.offset, band.scale, band.colour)))


def annotate(gdal: Gdal, handle: int, dataset: GdalDataset) -> None:
    """Set metadata and georeferencing by calls, so that their text never passes through XML."""
    _set_metadata(gdal, handle, dataset.metadata)
    for number, band in enumerate(dataset.bands, 1):
        _set_metadata(gdal, gdal.GDALGetRasterBand(handle, number), band.metadata)
    if dataset.geotransform:
        gdal.GDALSetGeoTransform(handle, (ctypes.c_double * 6)(*dataset.geotransform))
    if dataset.crs:
        with spatial_reference(gdal, dataset.crs) as reference:
            if dataset.geotransform:
                gdal.GDALSetSpatialRef(handle, reference)
            if dataset.gcps:
                gcps = [_Gcp(b"%d" % number, b"", *gcp) for number, gcp in enumerate(dataset.gcps, 1)]
                gdal.GDALSetGCPs2(handle, len(gcps), (_Gcp * len(gcps))(*gcps), reference)


def metadata_key(key: str) -> str:
    """A key without "=" and ":", since GDAL splits an item at the first of those."""
    return key.replace("=", "_").replace(":", "_")


def _set_metadata(gdal: Gdal, handle: int, domains: Mapping[str, Mapping[str, str]]) -> None:
    for domain, items in domains.items():
        if items:
            lines = string_list([encode(f"{metadata_key(key)}={text}") for key, text in items.items()])
            gdal.GDALSetMetadata(handle, lines, encode(domain))


def store_files(gdal: Gdal, handle: int, files: Sequence[str]) -> None:
    """Store the dataset's file list, for `stored_files` to read.

    It is kept in the style table, which a dataset owns and frees, and a raster never shows or saves.
    """
    table = gdal.OGR_STBL_Create()
    gdal.OGR_STBL_AddStyle(table, b"files", b"\0".join(map(encode_name, files)).hex().encode())
    gdal.GDALDatasetSetStyleTableDirectly(handle, table)


def stored_files(gdal: Gdal, handle: int) -> list[bytes]:
    table = gdal.GDALDatasetGetStyleTable(handle)
    packed = table and gdal.OGR_STBL_Find(table, b"files")
    return bytes.fromhex(packed.decode()).split(b"\0") if packed else []
