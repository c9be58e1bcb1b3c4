"""A product as a STAC Item."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyproj

from ..errors import CeosError
from ..geometry.earth import LIGHT_SPEED
from ..geometry.wgs84_crs import on_wgs84
from ..processing.footprint import footprint
from ..processing.input_product import InputProduct
from ..volume.files import file_names
from ..volume.files.file_groups import head_of
from ..volume.files.signatures import GZIP, TAR, ZIP, archive_kind
from .stac_hrefs import href, outermost_archive

Json = dict[str, Any]
STAC_VERSION = "1.1.0"
COLLECTION_FILE = "collection.json"
# The versions that pystac reads without migrating them.
_EXTENSIONS = {
    "sar": "sar/v1.0.0",
    "sat": "sat/v1.0.0",
    "view": "view/v1.0.0",
    "eo": "eo/v1.1.0",
    "proj": "projection/v2.0.0",
}
# Version 1.0.0 requires these fields, so an Item that lacks one declares a version that does not.
_SAR_REQUIRED = {"sar:frequency_band", "sar:polarizations"}
_LENIENT_SAR = "sar/v1.3.2"
_COMMON_NAMES = {"PAN": "pan", "B1": "blue", "B2": "green", "B3": "red", "B4": "nir"}
_BYTES = "application/octet-stream"
_ARCHIVE_TYPES = {ZIP: "application/zip", TAR: "application/x-tar", GZIP: "application/gzip"}


class _Carrier(NamedTuple):
    """A radar's band, and its centre frequency where that is known."""

    band: str = ""
    gigahertz: float | None = None


# For a product that states no wavelength, as an image without its leader does not.
_CARRIERS = {
    "ALOS": _Carrier("L", 1.27),
    # Its frequency depends on the observation.
    "ALOS-2": _Carrier("L"),
    # These two bands are assumed: we have neither mission's specification.
    "ALOS-4": _Carrier("L"),
    "STRIX": _Carrier("X"),
    "ASNARO-2": _Carrier("X", 9.65),
    "JERS-1": _Carrier("L", 1.275),
    "SEASAT": _Carrier("L", 1.275),
    "ERS-1": _Carrier("C", 5.3),
    "ERS-2": _Carrier("C", 5.3),
    "RADARSAT-1": _Carrier("C", 5.3),
}


def collection_link(relation: str) -> Json:
    return {"rel": relation, "href": f"./{COLLECTION_FILE}", "type": "application/json"}


def item_text(product: InputProduct, collection: str = "") -> str:
    """`collection` is the ID of the Collection that lies beside the Item, if one does."""
    content = item(product)
    if collection:
        links = [collection_link(relation) for relation in ("root", "parent", "collection")]
        content.update(collection=collection, links=links)
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def write_item(product: InputProduct, path: str, progress: object, collection: str = "") -> None:
    with open(path, "w", encoding="ascii", newline="\n") as file:
        file.write(item_text(product, collection))


def item(product: InputProduct) -> Json:
    """The Item as a dictionary. A product with several rasters gets one footprint around them all."""
    product.require_one()
    rasters = product.subdataset_products() or [product]
    facts = product.scene.facts or rasters[0].scene.facts
    placed = [raster for raster in rasters if raster.is_placed]
    geometry, box = footprint(placed) if placed else (None, None)
    if not placed:
        product.warn(f"{product.path}: nothing places the whole image, so its Item has no geometry")
    properties = _without_empty(
        {
            **_times(product, facts),
            "platform": facts.get("MISSION", "").lower(),
            "instruments": [facts["SENSOR"].lower()] if "SENSOR" in facts else None,
            "gsd": round(max(placed[0].pixel_size()), 2) if placed else None,
            **_viewing(product, facts),
            **(_radar(facts) if rasters[0].is_radar else {"eo:cloud_cover": _number(facts, "CLOUD_COVER")}),
            **_projection(product),
        }
    )
    assets = _assets(product, rasters)
    used = {key.partition(":")[0] for part in (properties, *assets.values()) for key in part if ":" in key}
    extensions = _EXTENSIONS if properties.keys() >= _SAR_REQUIRED else {**_EXTENSIONS, "sar": _LENIENT_SAR}
    return {
        "type": "Feature",
        "stac_version": STAC_VERSION,
        "stac_extensions": [
            f"https://stac-extensions.github.io/{name}/schema.json"
            for prefix, name in extensions.items()
            if prefix in used
        ],
        "id": _identifier(product, facts, properties["datetime"]),
        "geometry": geometry,
        **({"bbox": box} if box else {}),
        # The projection extension wants a code, and takes null for a CRS that has none.
        "properties": {
            **properties,
            **({"proj:code": properties.get("proj:code")} if "proj" in used else {}),
        },
        "links": [],
        "assets": assets,
    }


def _without_empty(values: Mapping[str, Any]) -> Json:
    return {key: value for key, value in values.items() if value not in (None, "", [])}


def _number(facts: Mapping[str, str], key: str, low: float = 0, high: float = 1e6) -> float | None:
    """A metadata item as a number. None if it is missing, or outside the range that STAC allows."""
    number = float(facts.get(key, "nan"))
    return number if low <= number <= high else None


def _positive_integer(facts: Mapping[str, str], key: str) -> int | None:
    number = _number(facts, key, 1)
    return int(number) if number and number.is_integer() else None


def _times(product: InputProduct, facts: Mapping[str, str]) -> Json:
    """The Item's time properties. A product that states only its date spans that day."""
    # Few readers of RFC 3339 take a leap second.
    start, centre, end = (
        re.sub(r":60(\.\d+)?Z", ":59.999999Z", facts.get(f"{which}_TIME", ""))
        for which in ("START", "CENTER", "END")
    )
    day = facts.get("ACQUISITION_DATE")
    if start or centre:
        return {
            "datetime": centre or start,
            **({"start_datetime": start, "end_datetime": end} if start and end else {}),
        }
    if not day:
        raise CeosError(f"{product.path}: gives no date, which a STAC Item must have")
    return {
        "datetime": f"{day}T12:00:00Z",
        "start_datetime": f"{day}T00:00:00Z",
        "end_datetime": f"{day}T23:59:59Z",
    }


def _identifier(product: InputProduct, facts: Mapping[str, str], time: str) -> str:
    """JAXA's own name for the product, or else one made of the mission, level and time."""
    words = [facts.get("SCENE_ID", ""), facts.get("PRODUCT_ID", "")]
    if not all(words):
        to_the_second = time[: len("YYYY-MM-DDThh:mm:ss")]
        words = [facts.get("MISSION", ""), facts.get("PRODUCT_LEVEL", ""), re.sub("[-:]", "", to_the_second)]
    member = file_names.parse(os.path.basename(product.path))
    single_image = [member.part, member.scan] if member else []
    return re.sub(
        r"[^\w.-]+",
        "_",
        "-".join(filter(None, [*words, *single_image, product.scene.open_options.view])),
        flags=re.ASCII,
    )


def _viewing(product: InputProduct, facts: Mapping[str, str]) -> Json:
    summary = product.records.get("data_set_summary")
    off_nadir = abs(summary.real("off_nadir_angle") or 0) if summary else 0
    return {
        "sat:orbit_state": facts.get("ORBIT_DIRECTION", "").lower(),
        "sat:absolute_orbit": _positive_integer(facts, "ORBIT_NUMBER"),
        "view:off_nadir": off_nadir if 0 < off_nadir < 90 else None,
        "view:incidence_angle": _number(facts, "INCIDENCE_ANGLE", 0, 90),
        "view:sun_azimuth": _number(facts, "SUN_AZIMUTH", 0, 360),
        "view:sun_elevation": _number(facts, "SUN_ELEVATION", -90, 90),
    }


def _carrier(facts: Mapping[str, str]) -> _Carrier:
    if wavelength := _number(facts, "WAVELENGTH", 0.001, 10):
        return _Carrier(facts.get("SENSOR_BAND", ""), round(LIGHT_SPEED / wavelength / 1e9, 4))
    return _CARRIERS.get(facts.get("MISSION", ""), _Carrier())


def _radar(facts: Mapping[str, str]) -> Json:
    carrier = _carrier(facts)
    return {
        "sar:instrument_mode": facts.get("MODE", "UNKNOWN"),
        "sar:frequency_band": carrier.band,
        "sar:center_frequency": carrier.gigahertz,
        "sar:polarizations": facts.get("POLARIZATIONS", "").split(),
        "sar:product_type": facts.get("PRODUCT_LEVEL", "UNKNOWN"),
        "sar:observation_direction": facts.get("LOOK_SIDE", "").lower(),
        "sar:pixel_spacing_range": _number(facts, "PIXEL_SPACING") or None,
        "sar:pixel_spacing_azimuth": _number(facts, "LINE_SPACING") or None,
        "sar:looks_range": _positive_integer(facts, "RANGE_LOOKS"),
        "sar:looks_azimuth": _positive_integer(facts, "AZIMUTH_LOOKS"),
    }


def _projection(product: InputProduct) -> Json:
    shape = {"proj:shape": list(product.shape)} if all(product.shape) else {}
    grid = product.georeference.grid
    if not grid:
        return shape
    crs = on_wgs84(grid.crs)
    x, x_per_column, x_per_row, y, y_per_column, y_per_row = grid.transform
    return {
        "proj:code": crs if crs.startswith("EPSG:") else None,
        "proj:wkt2": pyproj.CRS(crs).to_wkt(),
        **shape,
        "proj:transform": [x_per_column, x_per_row, x, y_per_column, y_per_row, y],
    }


def _media_type(name: str) -> str:
    if file_names.is_summary(name):
        return "text/plain"
    return "application/xml" if file_names.plain(name).endswith(".XML") else _BYTES


def _assets(product: InputProduct, rasters: Sequence[InputProduct]) -> Json:
    """The Item's assets. `data` opens the whole product in GDAL, and each file follows under its name."""
    raster = product.scene.raster
    spectra = [
        {
            "name": band.name,
            "common_name": _COMMON_NAMES[band.name],
            "center_wavelength": float(band.metadata["IMAGERY"]["CENTRAL_WAVELENGTH_UM"]),
            "full_width_half_max": float(band.metadata["IMAGERY"]["FWHM_UM"]),
        }
        for band in (raster.bands if raster else ())
        if band.name in _COMMON_NAMES
    ]
    whole = {
        **_location(product, product.path),
        "title": "The product, for GDAL's CEOS_PY driver",
        "type": _BYTES,
        "roles": ["data"],
    }
    assets = {"data": _without_empty({**whole, "eo:bands": spectra})}
    images = {record.path for one in rasters for record in one.scene.records.get(file_names.IMAGE, ())}
    for path in product.files:
        name = os.path.basename(path)
        if path != product.path:
            is_image = path in images or file_names.plain(name).endswith("DATA")
            assets[name if name != "data" else "data-file"] = {
                **_location(product, path),
                "type": _media_type(name),
                "roles": ["data" if is_image else "metadata"],
            }
    if archive := outermost_archive(product.path):
        assets["archive" if "archive" not in assets else "archive-file"] = {
            "href": href(archive),
            "type": _ARCHIVE_TYPES.get(archive_kind(head_of(product.file_system, archive)), _BYTES),
            "roles": ["archive"],
        }
    return assets


def _location(product: InputProduct, path: str) -> Json:
    """An asset's href. It is the archive's, with a description, if GDAL could not open the file's own.

    An href may hold no braces, and without them GDAL finds an archive only by the ending of its name.
    """
    archive = outermost_archive(path)
    if archive and not product.file_system.is_file(href(path)):
        return {"href": href(archive), "description": f"Inside this archive. GDAL's name for it is {path}"}
    return {"href": href(path)}
