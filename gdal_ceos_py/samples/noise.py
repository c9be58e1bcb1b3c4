"""Random numbers from a hash, since numpy does not promise to keep its random streams."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .record_builder import Array

_PERIOD = 2**16


def uniform(index: Array, seed: int) -> Array:
    """In [0, 1)."""
    bits = index.astype(np.uint32) + np.uint32(seed * 0x9E3779B9 % 2**32)
    for multiplier in (0x85EBCA6B, 0xC2B2AE35, 0x85EBCA6B):
        bits = (bits ^ bits >> np.uint32(15)) * np.uint32(multiplier)
    return np.asarray(bits / 2**32)


def phasor(cycles: ArrayLike) -> Array:
    """exp(2 pi j cycles) in single precision. Whole cycles are taken off in double precision."""
    angle = (np.asarray(cycles) - np.rint(cycles)).astype(np.float32) * np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def white(rows: Array, first: int, count: int, seed: int, gaussian: bool = True) -> Array:
    """Complex noise of unit power in `count` columns from `first`: Gaussian, or of random phase alone.

    A row and column always give the same value. For speed, a row is the product of two stretches of tables.
    """

    def stretches(table: Array, salt: int) -> Array:
        starts = (uniform(rows, 2 * seed + salt) * _PERIOD).astype(np.int64) + first
        return np.asarray(sliding_window_view(np.resize(table, _PERIOD + count), count)[starts % _PERIOD])

    noise = stretches(_table(1, gaussian), 0)
    noise *= stretches(_table(2, False), 1)
    return noise


@cache
def _table(seed: int, gaussian: bool) -> Array:
    index = np.arange(_PERIOD)
    phases = phasor(uniform(index, seed))
    if not gaussian:
        return phases
    return np.asarray(phases * np.sqrt(-np.log1p(-uniform(index, seed + 2))), np.complex64)
