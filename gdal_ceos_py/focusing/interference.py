"""Finding narrow-band interference, and the tones of SEASAT's own oscillator, in a range spectrum."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation, median_filter

# A mean of this many spectra of clutter stays well below the threshold.
LINES_TO_AVERAGE = 48
_FEWEST_LINES = 12
# Of power over its neighbours'.
_THRESHOLD = 4.0
# A narrow band is at most half as wide as this part of the spectrum.
_NEIGHBOURHOOD = 1 / 16
_SMALLEST_NEIGHBOURHOOD = 15


def mean_power(spectra: NDArray[Any]) -> NDArray[np.float64]:
    power: NDArray[np.float64] = np.square(np.abs(spectra)).mean(axis=0, dtype=np.float64)
    return power


def interfering_bins(spectra: NDArray[Any]) -> NDArray[np.bool_]:
    """Which frequencies to remove, given the spectra of some lines, shape (lines, frequencies)."""
    if len(spectra) < _FEWEST_LINES:
        return np.zeros(spectra.shape[1], bool)
    power = mean_power(spectra)
    size = max(int(len(power) * _NEIGHBOURHOOD), _SMALLEST_NEIGHBOURHOOD)
    # The median of every few bins is as good, and many times faster.
    stride = max(size // 32, 1)
    floor = np.repeat(median_filter(power[::stride], size // stride, mode="wrap"), stride)[: len(power)]
    # Outside the chirp's band the floor is low, and its edge must not pass for a tone.
    is_tone = power > _THRESHOLD * np.maximum(floor, np.median(power))
    widened: NDArray[np.bool_] = binary_dilation(is_tone)
    return widened
