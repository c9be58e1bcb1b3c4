"""Whether an excerpt opens, and lies where its product does."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence

import numpy as np

from ...processing.input_product import InputProduct, ground_distance
from .file_parts import FilePart

# In pixels.
_TOLERANCE = 0.5


def open_rasters(path: str, options: dict[str, str]) -> list[InputProduct]:
    """The product's CCDs, beams or images, or else its one raster.

    Joined CCDs would not compare, since the columns that are cropped from them depend on every line.
    """
    product = InputProduct(path, options, lambda warning: None)
    strips = [InputProduct(path, {**options, "VIEW": name}, product.warn) for name in product.scene.strips]
    return strips or product.subdataset_products() or [product]


def difference(originals: Sequence[InputProduct], parts: Sequence[FilePart], entry: str) -> str:
    """How the excerpt, opened by its file `entry`, differs from the product. Empty if it does not."""
    has_lines = any(part.lines for part in parts)
    with tempfile.TemporaryDirectory(prefix="gdal-ceos-") as folder:
        try:
            for part in parts:
                with open(os.path.join(folder, part.name), "wb") as file:
                    file.write(part.data)
            rasters = open_rasters(os.path.join(folder, entry), {"PARTIAL": "YES"} if has_lines else {})
        except Exception:
            return "it does not open, or one of its views does not"
        if len(rasters) != len(originals):
            return f"it has {len(rasters)} of the product's {len(originals)} beams or images"
        return next(filter(None, map(_position_difference, originals, rasters)), "")


def _position_difference(original: InputProduct, excerpt: InputProduct) -> str:
    if not original.is_placed:
        return ""
    rows, columns = excerpt.shape
    # The reader places a product by the ends of its lines, and not by their middles.
    ends = [place for place in excerpt.georeference.stated if place.column in (0.5, columns - 0.5)]
    if excerpt.is_placed:
        x, y = np.meshgrid(np.linspace(0.5, columns - 0.5, 3), [0.5, rows - 0.5])
        lon, lat = excerpt.lonlat(x, y, excerpt.surface_height)
    elif ends:
        # A product that is placed by the positions on its lines leaves only those of the first lines.
        x, y, lon, lat = np.array([(place.column, place.row, *place.lonlat) for place in ends]).T
    else:
        return "it has no position"
    metres = ground_distance(lon, lat, *original.lonlat(x, y, original.surface_height)).max()
    is_in_place = metres <= _TOLERANCE * max(original.pixel_size())
    return "" if is_in_place else f"it lies {metres:.0f} m from the product"
