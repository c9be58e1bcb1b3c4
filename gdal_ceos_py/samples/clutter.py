"""The ground's echoes before they are spread by the chirp, simulated in the frequency domain.

The ground is a grid of random scatterers in zero-Doppler time and closest range. One at (t, R) has the
spectrum exp(-2 pi j (f_a t + 2 R / c sqrt((f_0 + f_r)^2 - (c f_a / 2 V)^2))), times the antenna's pattern.
The effective speed V comes from the orbit, for each block of lines and each range. The Doppler band is one
PRF wide, so the ground has no azimuth ambiguities.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from .antenna import Antenna, two_way
from .echo_pass import aperture_lines
from .keplerian_orbit import LIGHT, cartesian, dot, norm
from .noise import phasor, white
from .picture import Picture
from .record_builder import Array
from .sar import Pass, sigma_nought
from .sensors import Swath

_STRIP_METRES = 2500  # Across it, range migration differs from the middle's by 2 m at most.
_BLOCK_SAMPLES, _BLOCK_LINES = 10**8, 2**14
_MARGIN = 16  # Samples or lines, for the tails of a band-limited echo.
_MOST_CELLS = 600


class _Beam(NamedTuple):
    """What the beam's centre passes over at one time, by column of scatterers."""

    closest_range: Array
    speed: Array  # V of the range history sqrt(R^2 + V^2 t^2).
    centroid: Array  # Hz.
    doppler_width: Array  # From the peak of the pattern to its first null.
    elevation_gain: Array

    def part(self, columns: slice | int) -> _Beam:
        return _Beam(*(values[columns] for values in self))

    def cosine(self, doppler: Array, wavelength: float) -> Array:
        """Of the squint at which a scatterer has this Doppler."""
        return np.asarray(np.sqrt(1 - (wavelength * doppler / 2) ** 2 / self.speed**2))

    def delay(self, doppler: Array, wavelength: float) -> Array:
        """Seconds from closest approach until a scatterer has this Doppler."""
        slant = self.closest_range / self.cosine(doppler, wavelength)
        return np.asarray(-wavelength * doppler * slant / (2 * self.speed**2))

    def migration(self, doppler: Array, wavelength: float) -> Array:
        """Metres beyond the closest range."""
        return np.asarray(self.closest_range * (1 / self.cosine(doppler, wavelength) - 1))


class Clutter:
    """Range-compressed echoes at `rate` samples a second, from `first_range` to beyond the last window."""

    def __init__(self, flight: Pass, antenna: Antenna, picture: Picture, rate: float) -> None:
        self._flight, self._antenna, self._picture = flight, antenna, picture
        self._wavelength, self._line_rate = flight.radar.wavelength, flight.line_rate
        self.rate, self._pixel = rate, LIGHT / 2 / rate
        near = flight.swath.near
        far = near.max() + flight.options.width * flight.spacing[0]
        self._ends = np.array([near.min() - flight.radar.pulse * LIGHT / 2, far])
        beam = self._beam(flight.middle, self._ends)
        migration = beam.migration(self._band(beam), self._wavelength).max()
        # The first column is a whole number of samples before the window.
        before = math.ceil((near.min() - self._ends[0] + migration) / self._pixel) + 2 * _MARGIN
        self.first_range = float(near.min() - before * self._pixel)
        self.columns: int = fft.next_fast_len(math.ceil((far - self.first_range) / self._pixel) + _MARGIN)
        self._kept: dict[tuple[str, int], Array] = {}

    def lines(self, polarization: str, times: Array, rows: Array) -> Array:
        """Some rising rows of a band whose lines have these times. Their power is about half sigma nought."""
        parts = []
        for start, stop in self._blocks:
            wanted = rows[(rows >= start) & (rows < stop)]
            if not len(wanted):
                continue
            key = polarization, start
            if key not in self._kept:
                self._kept.clear()
                self._kept[key] = self._block(polarization, times[start:stop])
            parts.append(self._kept[key][wanted - start])
            if wanted[-1] == stop - 1:
                self._kept.clear()
        return np.concatenate(parts)

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        """First and end rows. A block has one PRF."""
        options = self._flight.options
        count = math.ceil(options.height / min(_BLOCK_LINES, _BLOCK_SAMPLES // self.columns))
        edges = {options.height * block // count for block in range(count + 1)}
        ordered = sorted(edges | {min(options.prf_change or 0, options.height)})
        return list(zip(ordered, ordered[1:]))

    def _band(self, beam: _Beam) -> Array:
        """The lowest and highest Doppler, along a new first axis."""
        return np.array([beam.centroid - self._line_rate / 2, beam.centroid + self._line_rate / 2])

    def _beam(self, seconds: float, ranges: Array) -> _Beam:
        orbit, antenna = self._flight.swath.orbit, self._antenna
        probes = np.linspace(ranges[0], ranges[-1], 33)
        closest = np.full(len(probes), seconds)
        by_second_and_metre = Swath(orbit, self._flight.swath.side, np.arange(2), np.zeros(2), np.arange(2))
        for _ in range(2):
            points = cartesian(*by_second_and_metre.lonlat(probes + 0.5, closest + 0.5))
            delay = antenna.crossing(orbit, points) - closest
            seen, closest = closest + delay, seconds - delay

        def range_times_rate(time: Array) -> Array:
            position, velocity = orbit.state(time)
            return dot(position - points, velocity)

        # R dR/dt grows by V^2 each second. Its mean slope until the beam passes puts the point in its place.
        halfway = seen - delay / 2
        speed = np.sqrt(range_times_rate(halfway + 0.5) - range_times_rate(halfway - 0.5))
        position, velocity = orbit.state(seen)
        centroid = -2 / self._wavelength * range_times_rate(seen) / norm(position - points)
        width = 2 / self._wavelength * norm(velocity) * np.radians(antenna.azimuth_width)
        probed = speed, centroid, width, antenna.elevation_gain(position, points)
        return _Beam(ranges, *(np.interp(ranges, probes, values) for values in probed))

    @cached_property
    def _ground(self) -> tuple[Swath, Array]:
        """A coarse zero-Doppler grid over all that the beam lights, and the brightness of its cells."""
        flight, options = self._flight, self._picture.options
        beam = self._beam(flight.middle, self._ends)
        delays = beam.delay(self._band(beam), self._wavelength)
        rows, columns = np.clip([options.height // 2, self.columns // 2], 16, _MOST_CELLS)
        times = np.linspace(-delays.max(), flight.duration - delays.min(), rows)
        spread = np.array([0, self.columns * self._pixel / (columns - 1)])
        grid = Swath(flight.swath.orbit, flight.swath.side, times, np.full(rows, self.first_range), spread)
        return grid, Picture(options, grid, (rows, columns), self._picture.ground).cells

    def _scatterers(self, polarization: str, lines: Array, first: int, count: int) -> Array:
        """Line 0 is at the time of the first echo, and column 0 at `first_range`."""
        grid, brightness = self._ground
        row = (lines / self._line_rate - grid.times[0]) / (grid.times[1] - grid.times[0])
        column = (first + np.arange(count)) * self._pixel / grid.spread[1]
        cells = brightness.take(np.rint(column).astype(int), axis=1, mode="clip")
        amplitude = np.sqrt(sigma_nought(polarization, cells)).astype(np.float32)
        seed = sum(map(ord, polarization))  # HV and VH see the same scatterers.
        scatterers = white(lines, first, count, seed, self._picture.options.speckle)
        scatterers *= amplitude.take(np.rint(row).astype(int), axis=0, mode="clip")
        return scatterers

    def _block(self, polarization: str, times: Array) -> Array:
        ranges = self.first_range + self._pixel * np.arange(self.columns)
        beam = self._beam(float(times.mean()), ranges)
        block = np.zeros((len(times), self.columns), np.complex64)
        step = max(_MARGIN, round(_STRIP_METRES / self._pixel))
        for first in range(_MARGIN, self.columns, step):
            shift, echoes = self._strip(polarization, times, beam.part(slice(first, first + step)), first)
            target = block[:, first + shift : first + shift + echoes.shape[1]]
            target += echoes[:, : target.shape[1]]
        return block

    def _strip(self, polarization: str, times: Array, beam: _Beam, first: int) -> tuple[int, Array]:
        """The echoes of some columns of scatterers, and how many columns after `first` they begin."""
        wavelength, width = self._wavelength, len(beam.closest_range)
        middle = beam.part(width // 2)
        lines = self._lit_lines(times, beam.delay(self._band(middle)[:, None], wavelength))
        doppler = fft.fftfreq(len(lines), 1 / self._line_rate)
        doppler += self._line_rate * np.rint((middle.centroid - doppler) / self._line_rate)
        doppler = doppler[:, None]

        spectrum = fft.fft(self._scatterers(polarization, lines, first, width), axis=0, overwrite_x=True)
        cycles = (1 - beam.cosine(doppler, wavelength)) * (2 * beam.closest_range / wavelength)
        cycles += doppler * (times[0] - lines[0] / self._line_rate)
        spectrum *= phasor(cycles)
        spectrum *= two_way(((doppler - beam.centroid) / middle.doppler_width).astype(np.float32))
        spectrum *= beam.elevation_gain.astype(np.float32)

        # Range migration, and the coupling of range and azimuth, as for the middle column.
        migration = middle.migration(doppler, wavelength) / self._pixel
        shift = math.floor(migration.min()) - _MARGIN
        length = fft.next_fast_len(width + math.ceil(migration.max()) - shift + _MARGIN)
        spectrum = fft.fft(spectrum, length, axis=1)
        frequency, carrier = fft.fftfreq(length, 1 / self.rate), LIGHT / wavelength
        across = np.sqrt((carrier + frequency) ** 2 - (LIGHT * doppler / (2 * middle.speed)) ** 2)
        across -= carrier * middle.cosine(doppler, wavelength)
        two_way_time = 2 * middle.closest_range / LIGHT
        spectrum *= phasor(frequency * (two_way_time + shift / self.rate) - two_way_time * across)
        echoes = _at_times(spectrum, doppler[:, 0], times - times[0], self._line_rate)
        return shift, fft.ifft(echoes, axis=1, overwrite_x=True)

    def _lit_lines(self, times: Array, delays: Array) -> Array:
        """The lines of scatterers that the beam lights at these times."""
        first = math.floor((times[0] - delays.max()) * self._line_rate) - _MARGIN
        count = math.ceil((times[-1] - delays.min()) * self._line_rate) + _MARGIN - first
        # A product far shorter than an aperture cannot tell them apart, so a few stand for all.
        recorded = self._flight.duration * self._line_rate + 1
        stride = max(1, int(aperture_lines(self._flight) / (8 * recorded)))
        return np.asarray(first + stride * np.arange(fft.next_fast_len(math.ceil(count / stride))))


def _at_times(spectrum: Array, doppler: Array, times: Array, line_rate: float) -> Array:
    """The inverse transform along the first axis, at multiples of one interval."""
    interval = np.diff(times).min(initial=1 / line_rate)
    pulses = np.rint(times / interval).astype(int)
    if abs(interval * line_rate - 1) < 1e-9:
        return np.asarray(fft.ifft(spectrum, axis=0, overwrite_x=True)[pulses])
    # At a higher PRF, by Bluestein's chirp z-transform.
    bins, half_step = len(doppler), line_rate * interval / len(doppler) / 2
    length = fft.next_fast_len(bins + int(pulses[-1]))
    lags = np.arange(length, dtype=float) - (bins - 1)
    weighted = spectrum[np.argsort(doppler)] * phasor(half_step * np.arange(bins, dtype=float) ** 2)[:, None]
    product = fft.fft(weighted, length, axis=0) * fft.fft(phasor(-half_step * lags**2))[:, None]
    turn = phasor(half_step * pulses.astype(float) ** 2 + doppler.min() * times) / np.float32(bins)
    return np.asarray(fft.ifft(product, axis=0, overwrite_x=True)[pulses + bins - 1] * turn[:, None])
