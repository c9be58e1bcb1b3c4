"""What a radar records of the ground and of point targets.

The platform stands still at a line's time. An echo from range R begins 2R/c after its pulse, with the phase
-4 pi R / wavelength at the middle of the chirp. Amplitudes are in steps of the quantizer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from .antenna import Antenna
from .clutter import Clutter
from .keplerian_orbit import LIGHT, cartesian, norm
from .noise import phasor, uniform, white
from .picture import Picture, Storage
from .record_builder import Array
from .sar import Pass

_NOISE = 0.6  # Root mean square of I and Q together. It keeps the quantizer linear for weak echoes.
_GROUND_GAIN = {3: 6.5, 5: 20.0}  # By bits: land fills the quantizer's range, and is seldom clipped.
_CHUNK_SAMPLES = 2**20


@dataclass(frozen=True)
class Receiver:
    """One polarization's raw samples, in I and Q."""

    flight: Pass
    antenna: Antenna
    picture: Picture
    polarization: str
    # The gain in amplitude, from a column of rows and the seconds since the window opened.
    gain: Callable[[Array, Array], Array] | None = None

    @property
    def storage(self) -> Storage:
        return Storage("u1", 2, self.flight.radar.bits)

    @property
    def sparse(self) -> bool:
        return self.flight.options.sparse

    @property
    def complex_rate(self) -> float:
        """The sampling rate that the band needs in I and Q."""
        return self.flight.sampling_rate

    def stored(self, rows: Array) -> Array:
        """Rows x columns x parts, for rising rows."""
        if self.sparse:
            return np.zeros((len(rows), self.flight.options.width, self.storage.parts), np.uint8)
        chunks = math.ceil(len(rows) * self.flight.options.width / _CHUNK_SAMPLES)
        return np.concatenate([self.quantized(part) for part in np.array_split(rows, min(chunks, len(rows)))])

    def pixels(self) -> Array:
        return self.storage.decode(self.stored(np.arange(self.flight.options.height)))

    def quantized(self, rows: Array) -> Array:
        options = self.flight.options
        signal = self.amplified(rows, self.echoes(rows))
        # A lost line holds no echo, and a calibration line holds the transmitted chirp.
        lost = np.isin(rows, options.lost_lines)
        signal[lost] = self._level * white(rows[lost], 0, options.width, 1)
        top, bottom = options.calibration_lines
        signal[(rows < top) | (rows >= options.height - bottom)] = self._level * self._chirp(self._window)
        signal += np.complex64(complex(*options.iq_bias))
        return self.storage.encode(signal.view(np.float32).reshape(len(rows), options.width, 2))

    def echoes(self, rows: Array) -> Array:
        """At baseband, before any gain."""
        options = self.flight.options
        if options.mode == "scansar":
            signal = np.float32(self._level * options.clutter) * white(rows, 0, options.width, 2)
        elif options.clutter:
            signal = self._ground(rows)
        else:
            signal = np.zeros((len(rows), options.width), np.complex64)
        for target in options.targets:
            self._add_target(signal, rows, cartesian(*target))
        return signal

    def amplified(self, rows: Array, signal: Array) -> Array:
        """With the interference, the receiver's gain and its noise."""
        options = self.flight.options
        for number, (hertz, amplitude) in enumerate(options.interference):
            signal += amplitude * phasor(uniform(rows, 10 + number))[:, None] * phasor(hertz * self._window)
        if self.gain:
            signal *= self.gain(rows[:, None], self._window)
        seed = int.from_bytes(self.polarization.encode(), "big")
        signal += np.float32(_NOISE) * white(rows, 0, options.width, seed)
        return signal

    @property
    def _level(self) -> float:
        """A strong signal that is not clipped."""
        return self.storage.bias / 2

    @property
    def _window(self) -> Array:
        """Seconds from a line's first sample to each."""
        return np.arange(self.flight.options.width) / self.flight.sampling_rate

    def _chirp(self, seconds: Array) -> Array:
        """The pulse, so many seconds after it begins."""
        radar = self.flight.radar
        is_on = (seconds >= 0) & (seconds < radar.pulse)
        return np.asarray(phasor(radar.chirp_rate / 2 * (seconds - radar.pulse / 2) ** 2) * is_on)

    def _add_target(self, signal: Array, rows: Array, point: Array) -> None:
        flight, options = self.flight, self.flight.options
        orbit, times, rate = flight.swath.orbit, flight.swath.times[rows], flight.sampling_rate
        slant = norm(orbit.state(times)[0] - point)
        amplitude = self._level / math.sqrt(len(options.targets)) * self.antenna.gain(orbit, times, point)
        carrier = amplitude * phasor(-2 * slant / flight.radar.wavelength)
        begins = 2 * (slant - flight.swath.near[rows]) / LIGHT
        first = max(0, math.floor(begins.min() * rate))
        columns = slice(first, max(first, math.ceil((begins.max() + flight.radar.pulse) * rate) + 1))
        signal[:, columns] += carrier[:, None] * self._chirp(self._window[columns] - begins[:, None])

    @cached_property
    def _clutter(self) -> Clutter:
        return Clutter(self.flight, self.antenna, self.picture, self.complex_rate)

    def _ground(self, rows: Array) -> Array:
        """The clutter spread by the chirp, as each line's window samples it."""
        flight, clutter = self.flight, self._clutter
        spectrum = fft.fft(clutter.lines(self.polarization, flight.swath.times, rows), overwrite_x=True)
        chirp = self._chirp(np.arange(clutter.columns) / clutter.rate)
        gain = _GROUND_GAIN[flight.radar.bits] * flight.options.clutter / np.linalg.norm(chirp)
        nears, window = np.unique(flight.swath.near[rows], return_inverse=True)
        opens = 2 * (nears[:, None] - clutter.first_range) / LIGHT
        frequency = fft.fftfreq(clutter.columns, 1 / clutter.rate)
        spectrum *= (np.float32(gain) * fft.fft(chirp) * phasor(opens * frequency))[window]

        oversampling = round(flight.sampling_rate / clutter.rate)
        if oversampling > 1:
            zeros = np.zeros((len(rows), (oversampling - 1) * clutter.columns), np.complex64)
            spectrum = oversampling * np.hstack(
                [spectrum[:, frequency >= 0], zeros, spectrum[:, frequency < 0]]
            )
        return np.ascontiguousarray(fft.ifft(spectrum, overwrite_x=True)[:, : flight.options.width])
