"""Arrays that read or compute only the part that xarray asks for."""

from __future__ import annotations

from typing import Any, Union

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .lazy_product import LazyProduct

_BLOCK_BYTES = 2**25
# Rows or columns. Only a `CoordinateArray` is given an array of them.
Indices = Union[range, NDArray[np.int64]]


class LazyArray(BackendArray):
    """A two-dimensional array whose values are made only when it is indexed."""

    shape: tuple[int, int]
    dtype: np.dtype[Any]
    _indexing = indexing.IndexingSupport.BASIC

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, self._indexing, self._index)

    def _index(self, key: tuple[Any, ...]) -> NDArray[Any]:
        picked = [
            index % size if isinstance(index, np.ndarray) else range(size)[index]
            for size, index in zip(self.shape, key)
        ]
        rows, columns = (range(one, one + 1) if isinstance(one, int) else one for one in picked)
        is_empty = not len(rows) or not len(columns)
        values = np.empty((len(rows), len(columns)), self.dtype) if is_empty else self._values(rows, columns)
        return values.reshape([len(one) for one in picked if not isinstance(one, int)])

    def _values(self, rows: Any, columns: Any) -> NDArray[Any]:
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


class CoordinateArray(LazyArray):
    """A computed array, which can give any list of rows and columns without those between them."""

    _indexing = indexing.IndexingSupport.OUTER


class ZeroArray(CoordinateArray):
    """Zeros that take no memory."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        rows, columns = shape
        self.shape, self.dtype = (rows, columns), np.dtype("int8")

    def _values(self, rows: Indices, columns: Indices) -> NDArray[Any]:
        return np.broadcast_to(np.int8(0), (len(rows), len(columns)))


class MapCoordinateArray(CoordinateArray):
    """The eastings or northings of a rotated grid's pixel centres.

    `terms` are the geotransform's three for that axis: the corner, the step per column and the step per row.
    """

    def __init__(self, shape: tuple[int, int], terms: tuple[float, ...]) -> None:
        self.shape, self.dtype, self._terms = shape, np.dtype("float64"), terms

    def _values(self, rows: Indices, columns: Indices) -> NDArray[Any]:
        origin, across, down = self._terms
        return np.asarray(
            origin + across * (np.array(columns) + 0.5) + down * (np.array(rows)[:, None] + 0.5)
        )
