"""From a dataset name to a styled layer. It reads the product, so it is for a background thread."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from osgeo import gdal
from qgis.core import QgsApplication, QgsRasterLayer

from ..errors import CeosError, Warn
from ..volume.dataset_names import join_name, split_name
from ..volume.files.volume_search import absolute
from ..volume.map_names import MapName
from .gdal_datasets import (
    DRIVER,
    DatasetChoice,
    child_datasets,
    gdal_messages,
    is_complex,
    is_placed,
    open_dataset,
    title,
)
from .layer_metadata import describe, is_raw
from .layer_style import style


def make_layer(
    name: str, options: Mapping[str, str], warn: Warn, report: Callable[[float], None]
) -> Any | list[DatasetChoice]:
    """A styled layer for the main thread, or the subdatasets of a name that has no bands of its own.

    `report` takes the part of the work that is done, once the product is open.
    """
    path, view = split_name(name)
    warnings: list[str] = []
    try:
        dataset = open_dataset(name, options, warnings.append)
    except CeosError:
        if view or not _is_left_to_gdal(path):
            raise
        return _for_main_thread(_layer(path, os.path.basename(path), path))
    for warning in warnings:
        warn(warning)
    if not dataset.RasterCount:
        return child_datasets(dataset)
    if joined := dataset.GetMetadataItem("DEBURSTED_VIEW"):
        view, name = joined, join_name(path, joined)
        dataset = open_dataset(name, options)
    if is_complex(dataset):
        name = join_name(path, f"{view}_AMPLITUDE" if view else "AMPLITUDE")
        dataset = open_dataset(name, options)
    if warnings:
        # One missing line would make QGIS draw nothing at all.
        whole_lines = open_dataset(name, {**options, "PARTIAL": "YES"})
        if whole_lines.RasterYSize < dataset.RasterYSize:
            warn(f"{path}: the layer shows {whole_lines.RasterYSize} of its {dataset.RasterYSize} lines")
            dataset, options = whole_lines, {**options, "PARTIAL": "YES"}
    if not is_placed(dataset):
        warn(f"{path}: has no positions, so the layer is in pixels and not on the map")
    elif dataset.GetMetadataItem("GEOREF_APPROXIMATE") and not is_raw(dataset.GetMetadata()):
        warn(f"{path}: its position on the map is approximate")
    _, view = split_name(name)
    layer = _layer(MapName(absolute(path), view, options).text, title(dataset, name), path)
    style(layer, dataset, report)
    describe(layer, dataset.GetMetadata())
    return _for_main_thread(layer)


def _for_main_thread(layer: Any) -> Any:
    layer.moveToThread(QgsApplication.instance().thread())
    return layer


def _is_left_to_gdal(path: str) -> bool:
    """Whether another driver opens it, as CEOS does for missions that we don't read."""
    with suppress(CeosError), gdal_messages():
        dataset = gdal.Open(path)
        return dataset is not None and dataset.GetDriver().ShortName != DRIVER
    return False


def _layer(source: str, label: str, path: str) -> Any:
    settings = QgsRasterLayer.LayerOptions(False)
    # Validation may ask the user, which only the main thread can do.
    settings.skipCrsValidation = True
    layer = QgsRasterLayer(source, label, "gdal", settings)
    if not layer.isValid():
        raise CeosError(f"{path}: QGIS cannot make a layer of it: {layer.error().summary()}")
    return layer
