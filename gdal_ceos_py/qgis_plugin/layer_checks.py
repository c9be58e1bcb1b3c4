"""Finds the faults of layers that QGIS opens by itself. It shows neither GDAL's warnings nor read errors."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from qgis.core import QgsProviderRegistry

from ..errors import CeosError
from ..volume.dataset_names import has_prefix, split_name
from ..volume.files import file_names
from ..volume.files.file_names import is_archive_name
from .dialog import TITLE
from .gdal_datasets import DRIVER, is_complex, is_swath, open_dataset
from .layer_source import Origin, origin_of

_IDENTITY = "SCENE_ID", "PRODUCT_LEVEL", "CENTER_TIME"


def check_for(layer: Any) -> Callable[[], list[str]] | None:
    """Work for a background thread, if the layer may be a product. It returns warnings."""
    if layer.providerType() != "gdal":
        return None
    if origin := origin_of(layer.source()):
        return partial(_faults_behind, origin)
    uri = QgsProviderRegistry.instance().decodeUri("gdal", layer.source())
    name = "".join(uri.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    if not layer.isValid() or not _may_be_product(name):
        return None
    return partial(
        _faults_as_it_is, name, dict(item.partition("=")[::2] for item in uri.get("openOptions") or ())
    )


def _may_be_product(name: str) -> bool:
    """At little cost, since every raster layer is asked about."""
    if has_prefix(name) or os.path.isdir(name):
        return True
    base = os.path.basename(name)
    return file_names.is_summary(base) or is_archive_name(base) or file_names.parse(base) is not None


def _faults_behind(origin: Origin) -> list[str]:
    """QGIS finds a VRT valid even where its product has gone, or another disc's has taken its place."""
    warnings: list[str] = []
    facts = open_dataset(origin.name, origin.options, warnings.append).GetMetadata()
    if any(facts.get(key) != origin.facts[key] for key in _IDENTITY if key in origin.facts):
        raise CeosError(
            f"{split_name(origin.name)[0]}: is not the product that this layer was made from, "
            "so the layer is in the wrong place. Remove it and add the product again."
        )
    return warnings


def _faults_as_it_is(name: str, options: Mapping[str, str]) -> list[str]:
    warnings: list[str] = []
    try:
        dataset = open_dataset(name, options, warnings.append)
    except CeosError:  # Another driver has opened it.
        return []
    if not dataset.RasterCount or dataset.GetDriver().ShortName != DRIVER:
        return []
    remedy = f"drop it on the map or use Layer > Add Layer > {TITLE}"
    if is_swath(dataset) or dataset.GetMetadata("RPC"):
        warnings.append(f"{name}: QGIS places this swath only roughly. To have it exact, {remedy}.")
    if is_complex(dataset):
        warnings.append(f"{name}: QGIS cannot draw complex values. To see the amplitude, {remedy}.")
    return warnings
