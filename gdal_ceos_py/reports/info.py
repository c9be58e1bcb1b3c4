"""What `info` tells of a product."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..driver.error_messages import explain
from ..errors import Warn, is_damage, printable
from ..processing.input_product import RAW_LEVELS, InputProduct, json_nodata
from ..volume.dataset_names import join_name
from .product_facts import ProductFacts

# As fractions of the raster's width and height.
_CORNERS = {
    "top_left": (0, 0),
    "top_right": (1, 0),
    "bottom_right": (1, 1),
    "bottom_left": (0, 1),
    "center": (0.5, 0.5),
}
_LABEL_WIDTH = 14
_UNFOCUSED = [
    "These are raw echoes. They are unfocused, and look like noise.",
    "`gdal-ceos focus` makes an image of them, and `gdal-ceos convert --focus` a map.",
]
_UNFOCUSED_SCANSAR = [_UNFOCUSED[0], "`gdal-ceos focus` takes stripmap echoes only, and not ScanSAR."]
_HEADINGS = ("Mission", "Sensor", "Level", "Mode", "Date", "Polarization", "Path")


def summary(product: InputProduct) -> dict[str, Any]:
    """What `info --json` prints. Every key is there, with None or an empty value for what is lacking."""
    scene, crs = product.scene, product.crs
    rows, columns = product.shape
    corners = _CORNERS if product.is_placed else {}
    return {
        "path": product.path,
        "view": scene.open_options.view or None,
        "width": columns,
        "height": rows,
        "bands": [
            {
                "name": band.name,
                "type": band.recipe.data_type,
                "nodata": json_nodata(band),
                "scale": band.scale,
                "offset": band.offset,
                "unit": band.unit or None,
            }
            for band in (scene.raster.bands if scene.raster else ())
        ],
        "crs": {"name": crs.name, "epsg": product.epsg, "wkt": crs.to_wkt()} if crs else None,
        "geotransform": product.transform,
        "gcp_count": len(product.gcps),
        "corners": {
            name: [float(angle) for angle in product.lonlat(x * columns, y * rows, product.surface_height)]
            for name, (x, y) in corners.items()
        },
        "metadata": product.metadata,
        "views": dict(product.views),
        "subdatasets": [
            {"name": join_name(subdataset.path, subdataset.view), "description": subdataset.description}
            for subdataset in scene.subdatasets
        ],
        "files": list(product.files),
    }


def as_text(facts: Mapping[str, Any]) -> Iterator[str]:
    for label, lines in _rows(facts):
        for number, line in enumerate(filter(None, lines)):
            yield f"{'' if number else label:<{_LABEL_WIDTH}}{printable(line)}"


def _rows(facts: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """The label and the lines of each row of the text. Empty lines are dropped later."""
    items = facts["metadata"]

    def phrase(*templates: str) -> list[str]:
        """One line, of the templates whose metadata item is known."""
        filled = []
        for template in templates:
            with suppress(KeyError):
                filled.append(template.format_map(items))
        return [", ".join(filled)]

    yield "Path", [facts["path"]]
    yield "Product", phrase("{MISSION}", "{SENSOR}", "level {PRODUCT_LEVEL}", "mode {MODE}", "view {VIEW}")
    if items.get("PRODUCT_LEVEL") in RAW_LEVELS:
        yield "Focusing", _UNFOCUSED_SCANSAR if items.get("MODE") == "SCANSAR" else _UNFOCUSED
    yield "Scene", phrase("{SCENE_ID}", "{PRODUCT_ID}")
    span = " to ".join(items[key] for key in ("START_TIME", "END_TIME") if key in items)
    yield "Time", [span or items.get("CENTER_TIME") or items.get("ACQUISITION_DATE", "")]
    yield (
        "Orbit",
        [line.lower() for line in phrase("{ORBIT_NUMBER}", "{ORBIT_DIRECTION}", "looking {LOOK_SIDE}")],
    )
    yield (
        "Angles",
        phrase(
            "incidence {INCIDENCE_ANGLE} deg",
            "sun elevation {SUN_ELEVATION} deg",
            "sun azimuth {SUN_AZIMUTH} deg",
        ),
    )
    yield "Cloud", phrase("about {CLOUD_COVER} %")
    if facts["width"]:
        yield "Size", [f"{facts['width']} columns x {facts['height']} rows"]
        yield "Spacing", phrase("{PIXEL_SPACING} m a column", "{LINE_SPACING} m a row")
        yield "Bands", [_band(band) for band in facts["bands"]] or ["none: the image is missing"]
        yield "Placed by", [_georeferencing(facts)]
    if facts["crs"]:
        code = facts["crs"]["epsg"]
        yield "CRS", [facts["crs"]["name"] + (f" (EPSG:{code})" if code else "")]
    yield (
        "Lon, lat",
        [
            f"{lon:11.6f} {lat:10.6f}  {name.replace('_', ' ')}"
            for name, (lon, lat) in facts["corners"].items()
        ],
    )
    yield "Views", textwrap.wrap(" ".join(facts["views"]), 66)
    yield "Subdatasets", [subdataset["name"] for subdataset in facts["subdatasets"]]
    files = " ".join(os.path.basename(path) for path in facts["files"])
    yield "Files", textwrap.wrap(printable(files), 86, break_on_hyphens=False, break_long_words=False)


def listed_facts(path: str, warn: Warn) -> ProductFacts:
    """The facts of one of a folder's products. Damage is warned of, and does not end the list."""

    def warn_of_damage(message: str) -> None:
        if is_damage(message):
            warn(message)

    try:
        scene = InputProduct(path, {}, warn_of_damage).scene
    except Exception as error:
        warn(explain(error, path))
        return ProductFacts(mission="unreadable")
    if scene.no_pixels:
        warn(scene.no_pixels)
    return ProductFacts.from_metadata(scene.facts)


def products_table(products: Sequence[ProductFacts], names: Sequence[str]) -> Iterator[str]:
    """A line for each product, under a line of headings."""
    rows = [_HEADINGS, *((*(fact or "-" for fact in facts), name) for facts, name in zip(products, names))]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()


def _band(band: Mapping[str, Any]) -> str:
    rest = [f"{key} {band[key]}" for key in ("nodata", "scale", "offset", "unit") if band[key] is not None]
    return ", ".join([f"{band['name']} {band['type']}".strip(), *rest])


def _georeferencing(facts: Mapping[str, Any]) -> str:
    items, transform = facts["metadata"], facts["geotransform"]
    if not transform and not facts["gcp_count"]:
        return "nothing"
    form = f"{facts['gcp_count']} GCPs"
    if transform:
        _, _, x_per_row, _, y_per_column, _ = transform
        form = "a rotated map grid" if x_per_row or y_per_column else "a north-up map grid"
    source = items["GEOREF_SOURCE"].lower().replace("_", " ")
    return f"{form}, from the {source}" + (" (approximate)" if "GEOREF_APPROXIMATE" in items else "")
