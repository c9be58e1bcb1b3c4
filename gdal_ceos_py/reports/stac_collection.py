"""A STAC Collection of the Items in a folder."""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from ..errors import CeosError, Warn
from ..output import safe_writing
from .stac import COLLECTION_FILE, STAC_VERSION, Json, collection_link

# How a batch names its Items.
_ITEM_NAME = re.compile(r".+_[0-9a-f]{12}\.json")
_WHOLE_EARTH = [-180.0, -90.0, 180.0, 90.0]
_SUMMARIZED = ("platform", "instruments", "sar:instrument_mode", "sar:product_type", "sar:polarizations")


def starting_collection(folder: str, identifier: str, overwrite: bool) -> Json:
    """The folder's own Collection of that ID, which may have been edited, or else a new one."""
    path = os.path.join(folder, COLLECTION_FILE)
    if os.path.lexists(path):
        safe_writing.check_target(path, safe_writing.JSON, overwrite=True)
        existing = _read(path)
        if existing.get("type") != "Collection":
            raise CeosError(f"{path}: exists and is not a STAC Collection, so it is never overwritten")
        if existing.get("id") == identifier:
            return existing
        if not overwrite:
            raise CeosError(f"{path}: is the Collection {existing.get('id')}; --overwrite replaces it")
    return {
        "type": "Collection",
        "stac_version": STAC_VERSION,
        "id": identifier,
        "description": "CEOS satellite products",
        # The products do not state their licence.
        "license": "other",
        "links": [collection_link("root")],
    }


def write_collection(collection: Json, folder: str, warn: Warn) -> str | None:
    """Renew its Item links, extent and summaries. Returns its path, or None if there is no Item."""
    items = _items_in(folder, collection["id"], warn)
    if not items:
        return None
    path = os.path.join(folder, COLLECTION_FILE)
    for identifier, count in Counter(item["id"] for item in items.values()).items():
        if count > 1:
            warn(f"{path}: {count} Items have the ID {identifier}, as copies of one product do")
    kept_links = [
        link
        for link in collection.get("links", [])
        if link.get("rel") != "item" or not _ITEM_NAME.fullmatch(link.get("href", ""))
    ]
    item_links = [{"rel": "item", "href": f"./{name}", "type": "application/geo+json"} for name in items]
    properties = [item["properties"] for item in items.values()]
    box = _box_around([item["bbox"] for item in items.values() if "bbox" in item])
    renewed = {
        **collection,
        "extent": {"spatial": {"bbox": [box]}, "temporal": {"interval": [_interval(properties)]}},
        "summaries": {**collection.get("summaries", {}), **_summaries(properties)},
        "links": kept_links + item_links,
    }
    safe_writing.write_bytes(path, (json.dumps(renewed, indent=2) + "\n").encode(), overwrite=True)
    return path


def _read(path: str) -> Json:
    """The JSON object in a file. It is empty if the file holds anything else."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            content = json.load(file)
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _items_in(folder: str, identifier: str, warn: Warn) -> dict[str, Json]:
    """By file name, the Items that this batch and earlier ones wrote, but for those of another Collection."""
    items = {}
    for name in sorted(filter(_ITEM_NAME.fullmatch, os.listdir(folder) if os.path.isdir(folder) else [])):
        path = os.path.join(folder, name)
        item = _read(path)
        if item.get("type") != "Feature" or "stac_version" not in item:
            warn(f"{path}: is not a STAC Item, so it is left out of the Collection")
        elif item.get("collection", identifier) != identifier:
            warn(f"{path}: is left out, since it belongs to the Collection {item['collection']}")
        else:
            items[name] = item
    return items


def _box_around(boxes: Sequence[Sequence[float]]) -> list[float]:
    """The narrowest box around boxes. Where one crosses 180 degrees, its west is greater than its east."""
    if not boxes:
        return _WHOLE_EARTH
    _, souths, _, norths = zip(*boxes)
    spans = []
    for west, _, east, _ in boxes:
        spans += [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
    spans.sort()
    # The box leaves out the widest gap in longitude. The first to be tried is the one across 180 degrees.
    (west, reached), east = spans[0], max(end for _, end in spans)
    widest_gap = west + 360 - east
    for start, end in spans:
        if start - reached > widest_gap:
            widest_gap, west, east = start - reached, start, reached
        reached = max(reached, end)
    return [west, min(souths), east, max(norths)]


def _interval(properties: Sequence[Json]) -> list[str]:
    def instant(text: str) -> datetime:
        return datetime.fromisoformat(text.replace("Z", "+00:00"))

    keys = ("start_datetime", "datetime", "end_datetime")
    times = [one[key] for one in properties for key in keys if one.get(key)]
    return [min(times, key=instant), max(times, key=instant)]


def _summaries(properties: Sequence[Json]) -> Json:
    summaries = {}
    for key in _SUMMARIZED:
        stated = [one[key] for one in properties if key in one]
        values = {value for one in stated for value in (one if isinstance(one, list) else [one])}
        if values:
            summaries[key] = sorted(values)
    return summaries
