"""The focusing kernel: chirp scaling (Raney and others, 1994), a function of arrays and radar parameters.

Its azimuth filter is not a hyperbola's. It comes from the true range histories by stationary phase, since at
L band with a squint the orbit's curve adds radians. A target comes out at its closest range and its
zero-Doppler time, with the phase -4 pi range / wavelength.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from ..geometry.earth import LIGHT_SPEED
from .range_history import Floats, RangeHistories

Samples = NDArray[np.complex64]
# Rows of this many samples stay in the processor's cache from the first multiplication to the last.
_CACHED_SAMPLES = 100_000


class Pulse(NamedTuple):
    """A linear chirp, and how its echoes were sampled. Metres, seconds and hertz."""

    wavelength: float
    sampling_rate: float
    length: float
    # Hz/s, positive where the frequency rises.
    chirp_rate: float

    @property
    def sample_spacing(self) -> float:
        return LIGHT_SPEED / (2 * self.sampling_rate)

    @property
    def bandwidth(self) -> float:
        """As much of it as the samples hold."""
        return min(abs(self.chirp_rate) * self.length, self.sampling_rate)


class DopplerBand(NamedTuple):
    """The azimuth frequencies to keep, in Hz. The width must not exceed the line rate."""

    # Not folded into one PRF. One for each column.
    centroids: Floats
    width: float


class Shaping(NamedTuple):
    """Changes to the spectrum, which by default is left flat."""

    # Hamming's coefficient in both directions: 1 is no weighting.
    window: float = 1.0
    # Cycles to add at the upper edge of the sampled range band, as the cube of frequency.
    cubic_phase: float = 0.0


def focus_block(
    echoes: Samples,
    pulse: Pulse,
    line_rate: float,
    near_range: float,
    histories: RangeHistories,
    band: DopplerBand,
    shaping: Shaping | None = None,
    workers: int = 1,
) -> Samples:
    """Focus evenly spaced lines of echoes, shape (lines, samples). Their memory is reused for the result.

    An echo from `near_range` begins at the first sample. The result is on the same grid of times and ranges,
    and wraps around in both: a target whose closest approach is before the first line comes out at the end.
    """
    lines, samples = echoes.shape
    filters = _Filters(pulse, near_range, samples, histories, band, shaping or Shaping(), line_rate / lines)
    spectrum: Samples = scipy.fft.fft(echoes, axis=0, overwrite_x=True, workers=workers)
    step = max(1, _CACHED_SAMPLES // samples)

    def compress(top: int) -> None:
        rows = spectrum[top : top + step]
        # Where the centroid varies across the swath, one row holds different frequencies at either end.
        first_bins = range(top + (filters.first_bin - top) // lines * lines, filters.last_bin + 1, lines)
        parts = [filters.apply(rows, first_bin) for first_bin in first_bins]
        rows[:] = 0
        for used, focused in filter(None, parts):
            rows[used] += focused

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(compress, range(0, lines, step)))
    image: Samples = scipy.fft.ifft(spectrum, axis=0, overwrite_x=True, workers=workers)
    return image


def phasors(radians: Floats) -> Samples:
    """exp(1j * radians), several times faster than numpy's complex exponential."""
    result = np.empty(radians.shape, np.complex64)
    result.real, result.imag = np.cos(radians), np.sin(radians)
    return result


class PhasePolynomials:
    """A phase for each row and column: in each row a polynomial of `variable`, which has a value a column."""

    def __init__(self, coefficients: Floats, variable: Floats) -> None:
        """`coefficients` has the shape (terms, rows), with the constant first."""
        # Single precision will do once the whole turns are taken out of the constant.
        self._coefficients = np.vstack([coefficients[0] % (2 * np.pi), coefficients[1:]]).T.astype(np.float32)
        self._powers = polynomial.polyvander(variable, len(coefficients) - 1).T.astype(np.float32, order="C")

    def phasors(self, rows: slice) -> Samples:
        # Not a matrix product, whose own threads would contend with ours.
        return phasors(np.einsum("rt,tc->rc", self._coefficients[rows], self._powers))


class _Filters:
    """The three multiplications of chirp scaling, for every azimuth frequency in the band."""

    def __init__(
        self,
        pulse: Pulse,
        near_range: float,
        samples: int,
        histories: RangeHistories,
        band: DopplerBand,
        shaping: Shaping,
        bin_hertz: float,
    ) -> None:
        self.first_bin = int(np.ceil((band.centroids.min() - band.width / 2) / bin_hertz))
        self.last_bin = int(np.floor((band.centroids.max() + band.width / 2) / bin_hertz))
        doppler = np.arange(self.first_bin, self.last_bin + 1) * bin_hertz
        self._window = shaping.window
        self._doppler = (doppler / band.width).astype(np.float32)
        self._centroids = (band.centroids / band.width).astype(np.float32)

        # Ranges are scaled to run from -1 to 1, and so are range frequencies.
        half_swath = samples / 2 * pulse.sample_spacing
        half_window = samples / 2 / pulse.sampling_rate
        nyquist = pulse.sampling_rate / 2
        across = np.arange(samples) / (samples / 2) - 1
        frequencies = 2 * scipy.fft.fftfreq(samples)
        nodes = (histories.closest_ranges - near_range) / half_swath - 1

        seconds = histories.time_of_doppler(doppler[:, None], pulse.wavelength)
        migration = histories.migration(seconds)
        azimuth_phase = -4 * np.pi / pulse.wavelength * migration - 2 * np.pi * doppler[:, None] * seconds
        central_migration, migration_slope = polynomial.polyfit(nodes, migration.T, 1)
        stretch = migration_slope / half_swath
        # From the middle of the window to the middle of the echo of a target at mid-swath.
        delay = 2 * central_migration / LIGHT_SPEED + pulse.length / 2

        # Secondary range compression: at each Doppler frequency the chirp has a slightly different rate.
        _, acceleration = histories.rate_and_acceleration(seconds)
        azimuth_rate = 2 * acceleration.mean(axis=1) / pulse.wavelength
        coupling = (doppler * pulse.wavelength / LIGHT_SPEED) ** 2 / azimuth_rate
        chirp_rate = 1 / (1 / pulse.chirp_rate - coupling)

        # Gives every target the migration of the one at mid-swath.
        scaling = np.pi * chirp_rate * stretch
        scaling_terms = [scaling * delay**2, -2 * scaling * delay * half_window, scaling * half_window**2]
        self._scaling = PhasePolynomials(np.array(scaling_terms), across)

        # Compresses the pulse, and removes that migration.
        stationary_phase = np.full_like(delay, -np.pi / 4 * np.sign(pulse.chirp_rate))
        compression = np.pi * nyquist**2 / (chirp_rate * (1 + stretch))
        range_terms = [stationary_phase, 2 * np.pi * nyquist * delay, compression]
        self._range = PhasePolynomials(np.array(range_terms), frequencies)
        in_range_band = _weights(frequencies * nyquist / pulse.bandwidth, shaping.window)
        cubic: Any = phasors(2 * np.pi * shaping.cubic_phase * frequencies**3)
        self._range_shape = (in_range_band * cubic).astype(np.complex64)

        # Compresses in azimuth, and removes the phase that the scaling left.
        azimuth_terms = -polynomial.polyfit(nodes, azimuth_phase.T, len(nodes) - 1)
        azimuth_terms[0] += np.pi / 4
        azimuth_terms[2] -= scaling * (1 + stretch) * half_window**2
        self._azimuth = PhasePolynomials(azimuth_terms, across)

    def apply(self, rows: Samples, first_bin: int) -> tuple[slice, Samples] | None:
        """Those of `rows` that are in the band if the first is frequency number `first_bin`, compressed."""
        start, stop = max(first_bin, self.first_bin), min(first_bin + len(rows), self.last_bin + 1)
        if start >= stop:
            return None
        used, bins = (
            slice(start - first_bin, stop - first_bin),
            slice(start - self.first_bin, stop - self.first_bin),
        )
        data = self._scaling.phasors(bins)
        data *= rows[used]
        data = scipy.fft.fft(data, overwrite_x=True)
        data *= self._range.phasors(bins)
        data *= self._range_shape
        data = scipy.fft.ifft(data, overwrite_x=True)
        data *= self._azimuth.phasors(bins)
        doppler = self._doppler[bins]
        reach = max(doppler[-1] - self._centroids.min(), self._centroids.max() - doppler[0])
        if reach > 0.5 or self._window < 1:
            data *= _weights(doppler[:, None] - self._centroids, self._window)
        return used, data


def _weights(offsets: NDArray[np.floating], window: float) -> NDArray[np.generic]:
    """By the distance from a band's centre, in widths of the band. Zero outside it."""
    inside = (offsets >= -0.5) & (offsets < 0.5)
    if window == 1:
        return inside
    weights: NDArray[np.generic] = inside * (window + (1 - window) * np.cos(2 * np.pi * offsets))
    return weights
