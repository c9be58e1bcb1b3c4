"""A check that a warp has left out no part of the scene, as GDAL can do in silence near 180 degrees."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pyproj

from ..errors import CeosError
from ..geometry.north_up_grid import NorthUpGrid
from .footprint import Array
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import MapPlacement, cell_centres
from .multilook import Looks

_PROBES_PER_SIDE = 16
# A probe beside a pixel with no data may rightly come out empty.
_TOLERATED_SHARE = 0.05


class Probes(NamedTuple):
    """Points of the output's CRS, and the product's pixels that lie there."""

    x: Array
    y: Array
    column: Array
    row: Array


def probes_on_surface(product: InputProduct, placement: MapPlacement, grid: NorthUpGrid) -> Probes:
    """Probes spread evenly over the grid, for a warp with no DEM."""
    fractions = (np.arange(_PROBES_PER_SIDE) + 0.5) / _PROBES_PER_SIDE
    x, y = cell_centres(grid, np.floor(fractions * grid.width), np.floor(fractions * grid.height))
    return Probes(x, y, *product.pixel(*placement.lonlat(x, y), product.surface_height))


def check_coverage(
    gdal: Programs,
    warped: int,
    grid: NorthUpGrid,
    product: InputProduct,
    probes: Probes,
    looks: Looks | None = None,
) -> None:
    """Raise an error if the warped dataset is empty at probes where the product has data."""
    rows, columns = product.shape
    x, y, column, row = (axis.ravel() for axis in probes)
    # Multilooking drops the rows and columns that fill no block.
    looks = looks or Looks()
    rows, columns = rows - rows % looks.rows, columns - columns % looks.columns
    across, down = (x - grid.left) / grid.step, (grid.top - y) / grid.step
    is_in_product = (column > 2) & (column < columns - 2) & (row > 2) & (row < rows - 2)
    inside = np.flatnonzero(
        is_in_product & (across >= 0) & (across < grid.width) & (down >= 0) & (down < grid.height)
    )
    chosen = inside[:: 1 + len(inside) // _PROBES_PER_SIDE**2]
    expected = missing = 0
    # In the file's order, since a compressed archive cannot seek backwards.
    for probe in chosen[np.argsort(row[chosen])]:
        left, top = int(column[probe]), int(row[probe])
        if _is_data(product.read(1, ((top - 1, top + 2), (left - 1, left + 2)))):
            expected += 1
            missing += not _is_data(gdal.pixel(warped, int(across[probe]), int(down[probe])))
    if missing > max(2, _TOLERATED_SHARE * expected):
        raise CeosError(
            f"{product.path}: GDAL left out about {100 * missing // expected} % of the scene in a warp to "
            f"{pyproj.CRS(grid.crs).name}; choose another CRS, or reproject the DEM if there is one"
        )


def _is_data(values: Array) -> bool:
    return bool((np.isfinite(values) & (values != 0)).all())
