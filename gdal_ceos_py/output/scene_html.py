"""A scene as HTML, for notebooks: its facts, its views and a small picture."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable
from html import escape

from ..errors import CeosError, printable
from ..geometry.earth import distance
from ..model.scene import Raster, Scene
from ..volume.dataset_names import join_name
from ..volume.files.file_system import FileSystem, KeptOpen, is_virtual
from . import png
from .picture import draw, picture_shape, upright

_PICTURE_SIZE = 256
# Rows of a file in an archive or on a server are slow to reach, and a notebook should not wait for them.
_MOST_VIRTUAL_PIXELS = 2**24
_MOST_SUBDATASETS = 20
_SIDE_BY_SIDE = "display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-start"
_FACTS = {
    "MISSION": "Mission",
    "SENSOR": "Sensor",
    "PRODUCT_LEVEL": "Level",
    "MODE": "Mode",
    "CENTER_TIME": "Time",
    "ORBIT_DIRECTION": "Orbit",
    "POLARIZATIONS": "Polarizations",
    "CENTER_LONGITUDE": "Centre longitude, degrees",
    "CENTER_LATITUDE": "Centre latitude, degrees",
    "INCIDENCE_ANGLE": "Incidence angle, degrees",
    "PIXEL_SPACING": "Pixel spacing, metres",
    "LINE_SPACING": "Line spacing, metres",
    "CLOUD_COVER": "Cloud cover, percent",
}


def scene_html(title: str, scene: Scene, files: FileSystem) -> str:
    facts = [(label, scene.facts[key]) for key, label in _FACTS.items() if key in scene.facts]
    subdatasets = [(part.description, join_name(part.path, part.view)) for part in scene.subdatasets]
    if len(subdatasets) > _MOST_SUBDATASETS:
        subdatasets[_MOST_SUBDATASETS:] = [("", f"and {len(subdatasets) - _MOST_SUBDATASETS} more")]
    parts = [
        _picture(scene, files),
        _table("Facts", facts),
        _table("Views", scene.views.items()),
        _table("Subdatasets", subdatasets),
    ]
    return (
        f"<div><p><b>{_text(title)}</b><br><code>{_text(scene.path)}</code></p>"
        f'<div style="{_SIDE_BY_SIDE}">{"".join(parts)}</div></div>'
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _table(caption: str, rows: Iterable[tuple[str, str]]) -> str:
    left = 'style="text-align:left"'
    cells = "".join(
        f"<tr><th {left}>{_text(name)}</th><td {left}>{_text(text)}</td></tr>" for name, text in rows
    )
    return f"<table><caption {left}>{caption}</caption>{cells}</table>" if cells else ""


def _picture(scene: Scene, files: FileSystem) -> str:
    """An image element, or a paragraph that says why there is none."""
    raster = scene.raster
    if not raster or not raster.bands:
        return f"<p>{_text(scene.no_pixels)}</p>" if scene.no_pixels else ""
    if raster.georeference.is_unfocused:
        advice = "<br>Call <code>focus()</code> to make an image." if raster.acquisition else ""
        return f"<p>These raw echoes are unfocused.{advice}</p>"
    if any(map(is_virtual, scene.files)) and raster.width * raster.height > _MOST_VIRTUAL_PIXELS:
        return "<p>It is in an archive or on a server.<br><code>gdal-ceos quicklook</code> draws it.</p>"
    rows, columns = picture_shape((raster.height, raster.width), _pixel_size(raster), _PICTURE_SIZE)
    kept_open = KeptOpen(files)
    try:
        picture = draw(scene, kept_open, (rows, columns), lambda part: True, max(1, raster.height // rows))
    except CeosError as error:
        return f"<p>{_text(str(error))}</p>"
    finally:
        kept_open.release()
    encoded = base64.b64encode(png.encode(upright(picture, raster))).decode()
    return f'<img alt="A small picture of the product" src="data:image/png;base64,{encoded}">'


def _pixel_size(raster: Raster) -> tuple[float, float]:
    """The length on the ground of a step across and of a step down, in any one unit."""
    grid, locator = raster.georeference.grid, raster.georeference.locator
    column, row = raster.width / 2, raster.height / 2
    centre, right, below = (column, row), (column + 1, row), (column, row + 1)
    if grid:
        point = grid.to_map(*centre)
        return math.dist(point, grid.to_map(*right)), math.dist(point, grid.to_map(*below))
    if locator:
        place = locator.lonlat(*centre)
        return distance(place, locator.lonlat(*right)), distance(place, locator.lonlat(*below))
    return 1.0, 1.0
