"""Estimating the Doppler centroid from the phase between neighbouring echoes (Madsen, 1989)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from .chirp_scaling import Samples, phasors
from .range_history import Floats

# Across the swath.
_STRIPS = 8
# How many times the correlation of pure noise a strip must show to count.
_ABOVE_NOISE = 5.0


class Correlation(NamedTuple):
    """Sums over a patch of echoes, for each of a few strips of range."""

    # Of each sample times the conjugate of the one above it, with the expected Doppler taken out.
    products: NDArray[np.complex128]
    power: Floats
    pairs: Floats


class Offset(NamedTuple):
    """By how much the centroid exceeds the expected one, in cycles a line: between -0.5 and 0.5."""

    # At the middle of the lines.
    cycles: float
    # From there to their far end.
    slope: float


def correlate(echoes: Samples, follows: NDArray[np.bool_], expected: Floats) -> Correlation:
    """`follows` says of each line but the first whether it is the pulse after the one above it.

    `expected` is the Doppler that the pointing law gives each column, in cycles a line.
    """
    products = (echoes[1:] * echoes[:-1].conj())[follows]
    starts = np.arange(_STRIPS) * echoes.shape[1] // _STRIPS
    return Correlation(
        products=np.add.reduceat(products.sum(axis=0) * phasors(-2 * np.pi * expected), starts),
        power=np.add.reduceat(np.abs(products).sum(axis=0, dtype=np.float64), starts),
        pairs=np.add.reduceat(np.count_nonzero(products, axis=0), starts),
    )


def estimate_offset(patches: Iterable[Correlation]) -> Offset | None:
    """None if the echoes are no more correlated than noise."""
    products, power, pairs = (np.sum(values, axis=0) for values in zip(*patches))
    is_signal = np.abs(products) * np.sqrt(pairs) > _ABOVE_NOISE * power
    if not is_signal.any():
        return None
    mean = np.angle(products[is_signal].sum())
    if is_signal.sum() <= _STRIPS // 2:
        return Offset(float(mean / (2 * np.pi)), 0.0)
    middles = (np.arange(_STRIPS)[is_signal] + 0.5) * 2 / _STRIPS - 1
    radians = mean + np.angle(products[is_signal] * phasors(-mean))
    coherence = np.abs(products[is_signal]) / power[is_signal]
    constant, slope = polynomial.polyfit(middles, radians, 1, w=coherence) / (2 * np.pi)
    return Offset(float(constant), float(slope))
