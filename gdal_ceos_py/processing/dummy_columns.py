"""Crops the dummy columns off PRISM's outer CCDs before a warp.

They hold no data, but a block with any such pixel in it gets GDAL's general kernel, which is much slower.
"""

from __future__ import annotations

import numpy as np

from .gdal_programs import Programs
from .input_product import InputProduct

_BLOCK_ROWS = 1024


def without_dummy_columns(gdal: Programs, dataset: int, ccd: InputProduct) -> int:
    """The CCD's dataset, less the columns at its sides that are zero on every line. Its RPC moves along."""
    rows, columns = ccd.shape
    has_data = np.zeros(columns, bool)
    for top in range(0, rows, _BLOCK_ROWS):
        has_data |= ccd.read(1, ((top, min(top + _BLOCK_ROWS, rows)), (0, columns))).any(axis=0)
        if has_data[0] and has_data[-1]:
            return dataset
    if not has_data.any():
        return dataset
    first, last = np.flatnonzero(has_data)[[0, -1]]
    return gdal.virtual(dataset, ["-srcwin", first, 0, last + 1 - first, rows])
