"""SEASAT's real samples, whose band is centred on a quarter of their rate."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from .interference import mean_power

# The difference, in mean log power, that shows one order of samples to be the better.
_CLEARLY_LESS_FLAT = 0.02
# Of a tone's power over the spectrum's median.
_TONE = 4.0


def baseband_spectra(lines: NDArray[Any], length: int) -> NDArray[np.complex64]:
    """The spectra, in the order of an FFT, of `length` complex samples at half the real rate."""
    upper_sideband = scipy.fft.rfft(lines, 2 * length)[:, :length]
    spectra: NDArray[np.complex64] = scipy.fft.ifftshift(upper_sideband, axes=1)
    return spectra


def reverse_words(lines: NDArray[Any]) -> NDArray[Any]:
    """With the three samples of each word in the other order."""
    return lines.reshape(len(lines), -1, 3)[:, :, ::-1].reshape(lines.shape)


def words_are_reversed(lines: NDArray[Any]) -> bool:
    """Whether the spectrum shows that each word's samples were unpacked in the wrong order.

    The wrong order spreads two thirds of every frequency over two others. So it fills the gaps at the ends of
    the chirp's band, and gives the tone at 1/4 of the sampling rate stronger copies at 1/12 and 5/12.
    """
    lines = lines - lines.mean()
    as_read, reversed_ = (mean_power(scipy.fft.rfft(one))[1:] for one in (lines, reverse_words(lines)))
    if not as_read.all() or not reversed_.all():
        return False
    # Both have the same total power, so the lower mean logarithm is the less flat.
    difference = np.log(as_read).mean() - np.log(reversed_).mean()
    if abs(difference) > _CLEARLY_LESS_FLAT:
        return bool(difference > 0)
    return _has_copies(as_read) and not _has_copies(reversed_)


def _has_copies(power: NDArray[np.float64]) -> bool:
    """`power` runs from the first frequency above zero to half the sampling rate."""
    bins = [round(2 * len(power) * part) - 1 for part in (1 / 12, 5 / 12)]
    return all(power[at - 1 : at + 2].max() > _TONE * np.median(power) for at in bins)
