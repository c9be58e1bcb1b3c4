"""The metadata of an output whose rows and columns are not the product's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..model.source_grid_items import OF_SOURCE_GRID
from .input_product import InputProduct
from .multilook import Looks

# Items by domain; "" is the default one.
Metadata = dict[str, dict[str, str]]

_OF_SOURCE_PROJECTION = "PROJECTION_NAME", "CEOS_PIXEL_TIME_DIR"
_OF_SCENE_CENTRE = "CENTER_LONGITUDE", "CENTER_LATITUDE"


def for_window(product: InputProduct, looks: Looks | None, is_clipped: bool) -> Metadata:
    """For the product's own rows and columns, clipped or averaged."""
    items = _kept_items(product, looks, is_clipped)
    rows, columns = looks or Looks()
    for axis, count in (("PIXEL", columns), ("LINE", rows)):
        for key in (f"{axis}_SPACING", f"CEOS_{axis}_SPACING_METERS"):
            _multiply(items, key, count)
    _multiply_looks(items, columns, rows)
    return {"": items, "IMAGERY": product.domains.get("IMAGERY", {})}


def for_map(
    product: InputProduct,
    looks: Looks | None,
    is_clipped: bool,
    spacing: tuple[float, float],
    averaged: tuple[float, float],
) -> Metadata:
    """For a warped product.

    `spacing` is the metres between the map's columns and between its rows. `averaged` is how many of the
    product's columns and rows make one of its pixels.
    """
    items = _kept_items(product, looks, is_clipped)
    for key in _OF_SOURCE_PROJECTION:
        items.pop(key, None)
    for axis, metres in zip(("PIXEL", "LINE"), spacing):
        items[f"{axis}_SPACING"] = f"{metres:.6g}"
        if f"CEOS_{axis}_SPACING_METERS" in items:
            items[f"CEOS_{axis}_SPACING_METERS"] = f"{metres:.6g}"
    _multiply_looks(items, *(round(count, 1) for count in averaged))
    return {"": items, "IMAGERY": product.domains.get("IMAGERY", {})}


def for_mosaic(parts: Sequence[Metadata]) -> Metadata:
    """What all the parts share, the span of their times, and the fewest looks of any."""
    metadata = {domain: _shared([part[domain] for part in parts]) for domain in ("", "IMAGERY")}
    items = metadata[""]

    def stated(key: str) -> list[str]:
        texts = [part[""].get(key, "") for part in parts]
        return texts if all(texts) else []

    for key, choose in (("START_TIME", min), ("END_TIME", max)):
        if stated(key):
            items[key] = choose(stated(key))
    for key in ("RANGE_LOOKS", "AZIMUTH_LOOKS"):
        if stated(key):
            items[key] = min(stated(key), key=float)
    # In degrees, the metres in a pixel differ from part to part.
    for key in ("PIXEL_SPACING", "LINE_SPACING"):
        items[key] = stated(key)[len(parts) // 2]
    if stated("SCENE_ID") and "SCENE_ID" not in items:
        items["SCENE_IDS"] = " ".join(dict.fromkeys(stated("SCENE_ID")))
    return metadata


def _shared(domains: Sequence[Mapping[str, str]]) -> dict[str, str]:
    first, *others = domains
    return {key: text for key, text in first.items() if all(other.get(key) == text for other in others)}


def _kept_items(product: InputProduct, looks: Looks | None, is_clipped: bool) -> dict[str, str]:
    items = {
        key: text
        for key, text in product.metadata.items()
        if not OF_SOURCE_GRID.match(key) and not (is_clipped and key in _OF_SCENE_CENTRE)
    }
    return {**items, "MULTILOOK": f"{looks.rows}x{looks.columns}"} if looks else items


def _multiply_looks(items: dict[str, str], columns: float, rows: float) -> None:
    """The rows of a map product are taken to run in azimuth, though it may have been turned."""
    _multiply(items, "RANGE_LOOKS", columns)
    _multiply(items, "AZIMUTH_LOOKS", rows)


def _multiply(items: dict[str, str], key: str, factor: float) -> None:
    if key in items and factor != 1:
        try:
            items[key] = f"{float(items[key]) * factor:.9g}"
        except ValueError:
            # A CEOS_ item is the field's text, whatever that is.
            del items[key]
