"""A check that a warp has left out no part of the scene, as GDAL can do in silence near 180 degrees."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import CeosError
from .footprint import Array
from .gdal_programs import Programs
from .internal_product import InternalProduct
from .map_grid import MapGrid, Target

_LATTICE = 16
# A probe beside a pixel with no data may rightly come out empty.
_TOLERATED_SHARE = 0.05


class Probes(NamedTuple):
    """Points of the output's CRS, and the product's pixels that lie there."""

    x: Array
    y: Array
    column: Array
    row: Array


def probes_on_surface(product: InternalProduct, target: Target, grid: MapGrid) -> Probes:
    across, down = np.meshgrid(
        *((np.arange(_LATTICE) + 0.5) / _LATTICE * n for n in (grid.width, grid.height))
    )
    x, y = grid.left + (across // 1 + 0.5) * grid.step, grid.top - (down // 1 + 0.5) * grid.step
    return Probes(x, y, *product.pixel(*target.lonlat(x, y), product.surface_height))


def check_coverage(
    gdal: Programs, warped: int, grid: MapGrid, product: InternalProduct, probes: Probes
) -> None:
    rows, columns = product.shape
    x, y, column, row = (axis.ravel() for axis in probes)
    inside = np.flatnonzero((column > 2) & (column < columns - 2) & (row > 2) & (row < rows - 2))
    chosen = inside[:: 1 + len(inside) // _LATTICE**2]
    expected = missing = 0
    # In the file's order, since a compressed archive cannot seek backwards.
    for at in chosen[np.argsort(row[chosen])]:
        left, top = int(column[at]), int(row[at])
        if _is_data(product.read(1, ((top - 1, top + 2), (left - 1, left + 2)))):
            place = int((x[at] - grid.left) / grid.step), int((grid.top - y[at]) / grid.step)
            expected += 1
            missing += not _is_data(gdal.pixel(warped, *place))
    if missing > max(2, _TOLERATED_SHARE * expected):
        raise CeosError(
            f"{product.path}: GDAL left out about {100 * missing // expected} % of the scene in a warp to "
            f"{grid.crs.name}; choose another CRS, or reproject the DEM if there is one"
        )


def _is_data(values: Array) -> bool:
    return bool((np.isfinite(values) & (values != 0)).all())
