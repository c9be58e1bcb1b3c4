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


def background_check(layer: Any) -> Callable[[], list[str]] | None:
    """A function for a background thread that returns a layer's warnings; None if it is no product."""
    if layer.providerType() != "gdal":
        return None
    if origin := origin_of(layer.source()):
        return partial(_check_vrt_layer, origin)
    uri = QgsProviderRegistry.instance().decodeUri("gdal", layer.source())
    name = "".join(uri.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    if not layer.isValid() or not _may_be_product(name):
        return None
    settings = (option.partition("=") for option in uri.get("openOptions") or ())
    return partial(_check_direct_layer, name, {key: text for key, _, text in settings})


def _may_be_product(name: str) -> bool:
    """A guess from the name, which must be quick: every raster layer is asked about."""
    if has_prefix(name) or os.path.isdir(name):
        return True
    base = os.path.basename(name)
    return file_names.is_summary(base) or is_archive_name(base) or file_names.parse(base) is not None


def _check_vrt_layer(origin: Origin) -> list[str]:
    """The warnings of the product behind one of our VRTs.

    QGIS finds a VRT valid even where its product has gone, or another disc's has taken its place.
    """
    warnings: list[str] = []
    facts = open_dataset(origin.name, origin.options, warnings.append).GetMetadata()
    if any(facts.get(key) != origin.facts[key] for key in _IDENTITY if key in origin.facts):
        path, _ = split_name(origin.name)
        raise CeosError(
            f"{path}: is not the product that this layer was made from, "
            "so the layer is in the wrong place. Remove it and add the product again."
        )
    return warnings


def _check_direct_layer(name: str, options: Mapping[str, str]) -> list[str]:
    """The warnings for a product that QGIS opened by its name, with no VRT of ours."""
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
