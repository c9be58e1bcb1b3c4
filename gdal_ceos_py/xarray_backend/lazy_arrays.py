"""Arrays that read or compute only the part that xarray asks for."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .lazy_product import LazyProduct

_BLOCK_BYTES = 2**25


class LazyArray(BackendArray):
    """A two-dimensional array whose values are made only when it is indexed."""

    shape: tuple[int, int]
    dtype: np.dtype[Any]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self._index
        )

    def _index(self, key: tuple[int | slice, ...]) -> NDArray[Any]:
        picked = [range(size)[index] for size, index in zip(self.shape, key)]
        rows, columns = (one if isinstance(one, range) else range(one, one + 1) for one in picked)
        values = (
            self._values(rows, columns)
            if rows and columns
            else np.empty((len(rows), len(columns)), self.dtype)
        )
        return values.reshape([len(one) for one in picked if isinstance(one, range)])

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        raise NotImplementedError


class BandArray(LazyArray):
    """The pixels of one band."""

    def __init__(self, source: LazyProduct, number: int) -> None:
        self._source, self._number = source, number
        self.shape, self.dtype = source.product.shape, source.product.dtype

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        def read(part: range) -> NDArray[Any]:
            window = (part[0], part[-1] + 1), (columns[0], columns[-1] + 1)
            return np.ascontiguousarray(
                self._source.product.read(self._number, window)[:: rows.step, :: columns.step]
            )

        if rows.step == columns.step == 1:
            return read(rows)
        # A thumbnail must not hold the whole image on its way.
        _, width = self.shape
        count = max(1, _BLOCK_BYTES // (width * self.dtype.itemsize * rows.step))
        return np.concatenate([read(rows[start : start + count]) for start in range(0, len(rows), count)])


class MapCoordinateArray(LazyArray):
    """The eastings or northings of a rotated grid's pixel centres.

    `terms` are the geotransform's three for that axis: the corner, the step per column and the step per row.
    """

    def __init__(self, shape: tuple[int, int], terms: tuple[float, ...]) -> None:
        self.shape, self.dtype, self._terms = shape, np.dtype("float64"), terms

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        origin, across, down = self._terms
        return np.asarray(
            origin + across * (np.array(columns) + 0.5) + down * (np.array(rows)[:, None] + 0.5)
        )
