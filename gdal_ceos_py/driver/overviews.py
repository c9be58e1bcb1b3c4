"""External overviews. A vrt:// dataset builds them, but never looks for them unless it is made to."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping

from ..model.gdal_dataset import GdalDataset
from .bands.strided_tiff import memory_file
from .bands.vrt_xml import dataset_markup, element
from .hook import layout
from .hook.api import Gdal, encode_name, is_true


def variant(view: str, options: Mapping[str, str], dataset: GdalDataset) -> list[str]:
    """The words that an overview file's name needs to tell these pixels from those of the plain product."""
    partial = "PARTIAL" if is_true(options.get("PARTIAL", "NO")) else ""
    words = [view, partial, options.get("REFERENCE_INCIDENCE", "") if view else ""]
    items = dataset.metadata.get("", {})
    if items.get("CALIBRATION_FACTOR_SOURCE", "LEADER") != "LEADER":
        # Here, so that an optical product opens with no SAR code.
        from ..missions.sar.computed_views import is_backscatter

        if is_backscatter(view):
            words.append(f"CF{items['CALIBRATION_FACTOR']}")
    return ["".join(c if c.isalnum() or c in "._-" else "_" for c in word) for word in words if word]


def overview_path(path: str, words: list[str]) -> str:
    if os.path.basename(path.rstrip("/\\")) in (".", ".."):
        path = os.path.realpath(path)
    return ".".join([path.rstrip("/\\"), *words, "ovr"])


def match_dataset(gdal: Gdal, path: str, dataset: GdalDataset) -> bool:
    """Whether the file has the bands of this dataset, reduced by some whole factor."""
    if not (overviews := gdal.open(encode_name(path), b"GTiff")):
        return False
    try:
        sides = gdal.GDALGetRasterXSize(overviews), gdal.GDALGetRasterYSize(overviews)
        data_type = gdal.GDALGetRasterDataType(gdal.GDALGetRasterBand(overviews, 1))
        count = gdal.GDALGetRasterCount(overviews)
    finally:
        gdal.GDALReleaseDataset(overviews)
    whole = dataset.width, dataset.height
    factor = max(math.ceil(size / side) for size, side in zip(whole, sides))
    expected_sides = tuple(math.ceil(size / factor) for size in whole)
    expected_type = gdal.GDALGetDataTypeByName(dataset.bands[0].recipe.data_type.encode())
    return sides == expected_sides and data_type == expected_type and count == len(dataset.bands)


def attach(gdal: Gdal, handle: int) -> None:
    """Have GDAL load the overviews as it does any dataset's, so that gdaladdo can rebuild them too.

    Levels declared in the VRT would be read-only, and gdaladdo would then leave empty ones in the file.
    """
    with memory_file(gdal, dataset_markup(1, 1, element("VRTRasterBand")).encode()) as path:
        vrt = gdal.open(path.encode(), b"VRT")
        try:
            layout.start_overview_manager(gdal, handle, vrt)
        finally:
            gdal.GDALReleaseDataset(vrt)
    # Load them now, since a relative name would fail after a change of the current folder.
    gdal.GDALGetOverviewCount(gdal.GDALGetRasterBand(handle, 1))
