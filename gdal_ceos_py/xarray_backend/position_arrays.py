"""The longitudes and latitudes of a swath's pixels, as lazy arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.earth import wrap
from ..geometry.georeference import Swath
from ..processing.input_product import InputProduct
from .lazy_arrays import CoordinateArray, Indices
from .lazy_product import LazyProduct

# The nodes are this many times closer than those of the geolocation arrays, which err by 0.02 pixel.
_FINER = 2
_LONGEST_STEP = 32
# The radar equations hold some tens of arrays of this size.
_BLOCK_NODES = 2**17


class LonLatArray(CoordinateArray):
    """The longitudes (`axis` 0) or latitudes (1) of a swath's pixel centres.

    Solving the geometry for each pixel would take minutes a scene, so it is solved at nodes and interpolated.
    Longitudes run on past 180 degrees, as those of the GCPs do, so that they can be averaged.
    """

    def __init__(self, source: LazyProduct, axis: int, steps: tuple[int, int]) -> None:
        product = source.product
        self.shape, self.dtype = product.shape, np.dtype("float64")
        self._source, self._axis, self._steps = source, axis, steps
        rows, columns = self.shape
        self._meridian = float(product.lonlat(columns / 2, rows / 2, product.surface_height)[0])
        corners, _ = product.lonlat([0, columns, 0, columns], [0, 0, rows, rows], product.surface_height)
        if wrap(corners, self._meridian).min() < -180:
            self._meridian += 360

    def _values(self, rows: Indices, columns: Indices) -> NDArray[Any]:
        (height, width), (row_step, column_step) = self.shape, self._steps
        down, across = _Nodes(rows, row_step, height), _Nodes(columns, column_step, width)
        blocks = math.ceil(len(down.centres) * len(across.centres) / _BLOCK_NODES)
        at_nodes = np.concatenate(
            [self._solved(across.centres, part[:, None]) for part in np.array_split(down.centres, blocks)]
        )
        return down.interpolated(across.interpolated(at_nodes.T).T)

    def _solved(self, columns: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
        product = self._source.product
        lon, lat = product.lonlat(columns, rows, product.surface_height)
        return np.asarray(lat if self._axis else wrap(lon, self._meridian))


def node_steps(product: InputProduct) -> tuple[int, int]:
    """The rows and the columns from one node to the next."""
    rows, columns = product.shape
    swath = Swath(product.georeference, columns, rows, product.host.project)
    if swath.polar:
        # Longitude bends too fast there.
        return 1, 1
    cells_across, cells_down = swath.array_cells()
    row_step = 1 if product.georeference.jumps else rows // (cells_down * _FINER)
    column_step = columns // (cells_across * _FINER)
    return min(max(row_step, 1), _LONGEST_STEP), min(max(column_step, 1), _LONGEST_STEP)


class _Nodes:
    """The nodes around some indices of an axis. They are the same for every chunk, and so are the values."""

    def __init__(self, indices: Indices, step: int, size: int) -> None:
        wanted = np.asarray(indices)
        before = wanted - wanted % step
        after = np.where(wanted == before, before, np.minimum(before + step, size - 1))
        nodes = np.union1d(before, after)
        self.centres = nodes + 0.5
        self._before, self._after = np.searchsorted(nodes, before), np.searchsorted(nodes, after)
        self._fractions = (wanted - before) / np.maximum(after - before, 1)

    def interpolated(self, at_nodes: NDArray[Any]) -> NDArray[Any]:
        """From a row for each node to a row for each index."""
        values: NDArray[Any] = at_nodes[self._after]
        before = at_nodes[self._before]
        values -= before
        values *= self._fractions[:, None]
        values += before
        return values
