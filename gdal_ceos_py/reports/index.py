"""The footprints and facts of many products, as one GeoJSON or CSV file."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyproj

from ..driver.error_messages import explain
from ..errors import CeosError, Kind, Warn, is_damage, once_each, printable
from ..output import safe_writing
from ..processing.footprint import footprint
from ..processing.input_product import InputProduct
from ..reader.product_search import Found, canonical_path
from ..volume.dataset_names import join_name
from ..volume.files.shown_paths import short_names, shown_path
from ..volume.files.volume_search import absolute
from .product_facts import ProductFacts

OK, DAMAGED, UNREADABLE = "ok", "damaged", "unreadable"
# The metadata item behind each of these columns, and its type.
_ITEMS = {
    "start_time": ("START_TIME", str),
    "end_time": ("END_TIME", str),
    "scene_id": ("SCENE_ID", str),
    "product_id": ("PRODUCT_ID", str),
    "orbit_number": ("ORBIT_NUMBER", int),
    "orbit_direction": ("ORBIT_DIRECTION", str),
    "look_side": ("LOOK_SIDE", str),
    "incidence_angle": ("INCIDENCE_ANGLE", float),
    "sun_elevation": ("SUN_ELEVATION", float),
    "cloud_cover": ("CLOUD_COVER", float),
}
COLUMNS = (
    "name",
    *ProductFacts._fields,
    *_ITEMS,
    "width",
    "height",
    "pixel_size",
    "status",
    "message",
    "path",
)
_GEOJSON_START = '{"type": "FeatureCollection", "generator": "gdal-ceos index", "features": ['
_CSV_START = "WKT,name,mission,"


def _format(name: str, endings: tuple[str, ...], start: str) -> safe_writing.Format:
    """Only an index counts as the same format, so that a forgotten OUT cannot replace a user's own table."""

    def recognises(path: str) -> bool:
        with open(path, "rb") as file:
            return file.read(len(start)) == start.encode()

    return safe_writing.Format(name, endings, recognises)


GEOJSON = _format("a GeoJSON index of products", (".geojson", ".json"), _GEOJSON_START)
CSV = _format("a CSV index of products", (".csv",), _CSV_START)


class Entry(NamedTuple):
    """One product in the index."""

    # A value, or None, for each of COLUMNS.
    properties: dict[str, Any]
    # The coordinates of a GeoJSON MultiPolygon. Empty if nothing places the product.
    polygons: list[Any]
    # The messages that make it damaged or unreadable.
    faults: list[str]


def names_of(found: Sequence[Found], sources: Sequence[str]) -> list[str]:
    """Each product's short path from the folder that the sources have in common."""
    paths = [canonical_path(absolute(source)) for source in sources]
    folders = [path if os.path.isdir(path) else os.path.dirname(shown_path(path)) for path in paths]
    common = folders[0]
    # Unlike os.path.commonpath, this takes URLs and paths on different drives.
    while not all(os.path.join(folder, "").startswith(os.path.join(common, "")) for folder in folders):
        parent = os.path.dirname(common)
        common = "" if parent == common else parent
    return short_names([one.path for one in found], common)


def index_entry(found: Found, name: str) -> Entry:
    """It never raises: a product that cannot be read keeps its place in the index, with the reason."""
    properties: dict[str, Any] = {**dict.fromkeys(COLUMNS), "name": name, "path": found.path}
    warnings: list[str] = []
    polygons, error = [], found.error
    if not error:
        try:
            polygons = _describe(InputProduct(found.path, {}, once_each(warnings.append)), properties)
        except Exception as cause:
            error = explain(cause, found.path)
    damage = list(filter(is_damage, warnings))
    properties["status"] = DAMAGED if damage else OK
    if error:
        properties["status"] = UNREADABLE
    properties["message"] = "; ".join(filter(None, [error, *warnings]))
    cleaned = {key: _printable_or_none(value) for key, value in properties.items()}
    return Entry(cleaned, polygons, [error] if error else damage)


def _printable_or_none(value: object) -> object:
    return (printable(value) or None) if isinstance(value, str) else value


def _describe(product: InputProduct, properties: dict[str, Any]) -> list[Any]:
    """Fill in the product's columns, and return its footprint. ScanSAR gets one around all its beams."""
    if product.scene.no_pixels:
        product.host.warn(Kind.FILE, product.scene.no_pixels)
    properties.update(_facts(product.scene.facts))
    rasters = _readable_rasters(product) or [product]
    if not product.scene.facts:
        properties.update(_facts(rasters[0].scene.facts))
    rows, columns = product.shape
    properties.update(width=columns or None, height=rows or None)
    placed = [raster for raster in rasters if raster.is_placed]
    if not placed:
        product.host.warn(Kind.POSITION, f"{product.path}: nothing places the image, so it has no footprint")
        return []
    geometry, box = footprint(placed)
    pixel_size = max(placed[0].pixel_size())
    if not all(map(math.isfinite, [*box, pixel_size])):
        product.host.warn(Kind.POSITION, f"{product.path}: its outline is not on the Earth")
        return []
    properties["pixel_size"] = round(pixel_size, 2)
    coordinates: list[Any] = geometry["coordinates"]
    # One type of geometry throughout, which GeoPackage and other formats want.
    return coordinates if geometry["type"] == "MultiPolygon" else [coordinates]


def _readable_rasters(product: InputProduct) -> list[InputProduct]:
    """Its beams or separate images, with a warning for each that does not open."""
    rasters = []
    for subdataset in product.scene.subdatasets:
        try:
            rasters.append(InputProduct(join_name(subdataset.path, subdataset.view), {}, product.warn))
        except CeosError as error:
            product.warn(error.as_diagnostic())
    return rasters


def _facts(items: Mapping[str, str]) -> dict[str, Any]:
    facts: dict[str, Any] = ProductFacts.from_metadata(items)._asdict()
    for column, (key, kind) in _ITEMS.items():
        if key in items:
            facts[column] = items[key] if kind is str else kind(float(items[key]))
    return facts


def write_index(entries: Sequence[Entry], path: str, overwrite: bool, warn: Warn) -> None:
    """Write to a path that has passed `check_target`."""
    is_csv = CSV.fits_name(path)
    text = _as_csv(entries) if is_csv else _as_geojson(entries)
    safe_writing.write_bytes(path, text.encode("utf-8"), overwrite)
    if is_csv:
        _write_crs(os.path.splitext(path)[0] + ".prj", warn)


def _write_crs(path: str, warn: Warn) -> None:
    """A CSV cannot state its CRS, so OGR and QGIS look for a .prj file beside it."""
    wkt = pyproj.CRS("EPSG:4326").to_wkt("WKT1_GDAL").encode()
    if not os.path.lexists(path):
        safe_writing.write_bytes(path, wkt, overwrite=False)
        return
    with open(path, "rb") as file:
        if file.read() != wkt:
            warn(f"{path}: exists and is left as it is; the index is in EPSG:4326, whatever that file says")


def _as_geojson(entries: Sequence[Entry]) -> str:
    features = (
        {
            "type": "Feature",
            "properties": entry.properties,
            "geometry": {"type": "MultiPolygon", "coordinates": entry.polygons} if entry.polygons else None,
        }
        for entry in entries
    )
    lines = (json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return _GEOJSON_START + "\n" + ",\n".join(lines) + "\n]}\n"


def _as_csv(entries: Sequence[Entry]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, ("WKT", *COLUMNS), lineterminator="\n")
    writer.writeheader()
    writer.writerows({"WKT": _as_wkt(entry.polygons), **entry.properties} for entry in entries)
    return text.getvalue()


def _as_wkt(polygons: Sequence[Any]) -> str:
    rings = (", ".join(f"{lon} {lat}" for lon, lat in ring) for (ring,) in polygons)
    return f"MULTIPOLYGON ({', '.join(f'(({ring}))' for ring in rings)})" if polygons else ""
