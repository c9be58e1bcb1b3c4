"""Reads the sources of layers: the plugin's map names, its earlier VRTs, and names that users have typed.

Release 0.1.0 gave a swath's layer the text of a warped VRT as its source. Saved projects still hold those.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

from qgis.core import QgsProviderRegistry

from ..volume.dataset_names import PREFIX, has_prefix, split_name
from ..volume.files import file_names
from ..volume.map_names import MapName, is_map_name, parse_map_name

# QGIS takes these for its own syntax wherever they stand in a source, and rewrites what follows.
_QGIS_SYNTAX = re.compile(r"\.(?=zip|tar|t?gz)|\||(?<=authcfg)=", re.IGNORECASE)


def product_of(source: str) -> MapName:
    """The path, the view and the open options of any source."""
    if is_map_name(source):
        return parse_map_name(source)
    if (root := _parse_our_vrt(source)) is not None:
        inner = _parse_our_vrt(root.findtext("GDALWarpOptions/SourceDataset", ""))
        reader = root if inner is None else inner
        path, view = split_name(reader.findtext(".//SourceFilename", ""))
        return MapName(path, view, _items(reader, ".//OOI"))
    uri = QgsProviderRegistry.instance().decodeUri("gdal", source)
    path, view = split_name("".join(uri.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix")))
    settings = (option.partition("=") for option in uri.get("openOptions") or ())
    return MapName(path, view, {key.upper(): text for key, _, text in settings})


def may_be_product(name: str) -> bool:
    """A quick guess from a dataset name alone."""
    if has_prefix(name) or os.path.isdir(name):
        return True
    base = os.path.basename(name)
    return (
        file_names.is_summary(base) or file_names.is_archive_name(base) or file_names.parse(base) is not None
    )


def vrt_facts(source: str) -> dict[str, str] | None:
    """The product's metadata as one of the plugin's VRTs holds it; None for any other source."""
    root = _parse_our_vrt(source)
    return None if root is None else _items(root, "Metadata/MDI")


def with_paths(source: str, change: Callable[[str], str]) -> str:
    """The same source with each product's path changed."""
    if is_map_name(source):
        name = parse_map_name(source)
        return name._replace(path=change(name.path)).text
    root = _parse_our_vrt(source)
    if root is None:
        return re.sub(f'(?<=^{PREFIX}").*(?=")', lambda path: change(path[0]), source)
    for node in root.iter():
        node.text = node.text and with_paths(node.text, change)
    return _QGIS_SYNTAX.sub(lambda found: f"&#{ord(found[0])};", tostring(root, encoding="unicode"))


def _parse_our_vrt(source: str) -> Element | None:
    with suppress(ParseError):
        if source.startswith("<VRTDataset") and PREFIX in source:
            return fromstring(source)
    return None


def _items(node: Element, path: str) -> dict[str, str]:
    return {item.get("key", ""): item.text or "" for item in node.iterfind(path)}
