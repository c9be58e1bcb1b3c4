"""Finds the faults of layers that QGIS opens by itself. It shows neither GDAL's warnings nor read errors."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..errors import CeosError
from ..volume.dataset_names import has_prefix
from ..volume.map_names import MapName, is_map_name
from .dialog import TITLE
from .gdal_datasets import is_complex, is_swath, open_dataset
from .layer_metadata import IDENTITY, saved_identity
from .layer_source import may_be_product, product_of, vrt_facts


def background_check(layer: Any) -> Callable[[], list[str]] | None:
    """A function for a background thread that returns a layer's warnings; None if it is no product."""
    if layer.providerType() != "gdal":
        return None
    source = layer.source()
    if vrt_facts(source) is not None:
        return partial(check_vrt, source)
    if not layer.isValid():
        return None
    product = product_of(source)
    if is_map_name(source):
        return partial(_check_our_layer, product, saved_identity(layer))
    if has_prefix(source) or may_be_product(product.path):
        return partial(_check_direct_layer, product)
    return None


def check_vrt(source: str) -> list[str]:
    """The warnings of the product behind a VRT of release 0.1.0. It raises if that product is not there."""
    return _check_our_layer(product_of(source), vrt_facts(source) or {})


def _check_our_layer(product: MapName, saved_facts: Mapping[str, str]) -> list[str]:
    """The warnings of the product behind a layer that the plugin made.

    QGIS keeps a layer's CRS, and finds a VRT valid, even where another disc's product has taken the path.
    """
    warnings: list[str] = []
    facts = open_dataset(product.product_name, product.options, warnings.append).GetMetadata()
    if any(facts.get(key) != saved_facts[key] for key in IDENTITY if key in saved_facts):
        raise CeosError(
            f"{product.path}: is not the product that this layer was made from, "
            "so the layer may be in the wrong place. Remove it and add the product again."
        )
    return warnings


def _check_direct_layer(product: MapName) -> list[str]:
    """The warnings for a product that QGIS opened in its own rows and columns."""
    warnings: list[str] = []
    try:
        dataset = open_dataset(product.product_name, product.options, warnings.append)
    except CeosError:  # Another driver has opened it.
        return []
    if not dataset.RasterCount:
        return []
    path, remedy = product.path, f"drop it on the map or use Layer > Add Layer > {TITLE}"
    if is_swath(dataset) or dataset.GetMetadata("RPC"):
        warnings.append(f"{path}: QGIS places this swath only roughly. To have it exact, {remedy}.")
    if is_complex(dataset):
        warnings.append(f"{path}: QGIS cannot draw complex values. To see the amplitude, {remedy}.")
    return warnings
