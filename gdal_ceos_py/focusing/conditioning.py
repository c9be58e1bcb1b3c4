"""From stored lines to clean complex echoes on one grid of ranges."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..geometry.earth import LIGHT_SPEED
from . import interference, offset_video
from .chirp_scaling import Pulse, Samples, phasors
from .pulse_times import Pulses

# The stored values of consecutive rows, less their mid-scale. Fill is zero.
ReadLines = Callable[[range], NDArray[Any]]
# In samples. Ranges are stated in whole metres, so a smaller shift of a window is only their rounding.
_WHOLE_SHIFT = 0.02


class RangeGrid(NamedTuple):
    """The samples that every line is put on. It spans all the positions of the sampling window."""

    pulse: Pulse
    near_range: float
    samples: int
    # How many of them one line fills.
    line_samples: int


class Conditioning(NamedTuple):
    """What is done to the lines of one product."""

    # Complex samples a second, and in a stored line.
    stored_rate: float
    stored_samples: int
    is_offset_video: bool = False
    words_are_reversed: bool = False
    # Seconds into the pattern of sensitivity control -> the attenuation in dB.
    stc: Callable[[Any], Any] | None = None
    notch: bool = True
    # Only one part in this many of the range spectrum is kept.
    range_reduction: int = 1

    @property
    def _spectrum_length(self) -> int:
        multiple = 2 * self.range_reduction
        return int(scipy.fft.next_fast_len(-(-self.stored_samples // multiple), real=True)) * multiple

    def range_grid(self, pulse: Pulse, pulses: Pulses) -> RangeGrid:
        pulse = pulse._replace(sampling_rate=self.stored_rate / self.range_reduction)
        line_samples = self.stored_samples // self.range_reduction
        near_range = float(pulses.near_ranges.min())
        moved = int(np.ceil((pulses.near_ranges.max() - near_range) / pulse.sample_spacing))
        samples = int(scipy.fft.next_fast_len(line_samples + moved, real=True))
        return RangeGrid(pulse, near_range, samples, line_samples)

    def echoes(self, read: ReadLines, pulses: Pulses, grid: RangeGrid) -> Samples:
        """The lines of `pulses`, shape (lines, grid samples)."""
        first, last = int(pulses.rows[0]), int(pulses.rows[-1])
        lines = read(range(first, last + 1))
        if len(lines) > len(pulses.rows):
            lines = lines[pulses.rows - first]
        if self.words_are_reversed:
            lines = offset_video.reverse_words(lines)
        _remove_bias(lines)
        self._undo_gain_control(lines, pulses)

        shifts = (pulses.near_ranges - grid.near_range) / grid.pulse.sample_spacing
        whole = np.round(shifts).astype(np.int64)
        fractions = np.where(np.abs(shifts - whole) < _WHOLE_SHIFT, 0, shifts - whole)
        notched = self._interference(lines)
        if self.is_offset_video or self.range_reduction > 1 or fractions.any() or notched.any():
            lines = self._filtered(lines, notched, fractions)
        echoes = np.zeros((len(lines), grid.samples), np.complex64)
        for run in _runs(whole):
            echoes[run, whole[run.start] :][:, : grid.line_samples] = lines[run, : grid.line_samples]
        return echoes

    def _undo_gain_control(self, lines: NDArray[Any], pulses: Pulses) -> None:
        if pulses.attenuations.any():
            lines *= (10 ** (pulses.attenuations / 20)).astype(np.float32)[:, None]
        if self.stc:
            seconds = np.linspace(0, self.stored_samples / self.stored_rate, lines.shape[1], endpoint=False)
            for run in _runs(pulses.stc_starts):
                lines[run] *= (10 ** (self.stc(pulses.stc_starts[run.start] + seconds) / 20)).astype(
                    np.float32
                )

    def _spectra(self, lines: NDArray[Any]) -> Samples:
        if self.is_offset_video:
            return offset_video.baseband_spectra(lines, self._spectrum_length)
        spectra: Samples = scipy.fft.fft(lines, self._spectrum_length)
        return spectra

    def _interference(self, lines: NDArray[Any]) -> NDArray[np.bool_]:
        if not self.notch:
            return np.zeros(self._spectrum_length, bool)
        step = max(len(lines) // interference.LINES_TO_AVERAGE, 1)
        return interference.interfering_bins(self._spectra(lines[::step]))

    def _filtered(
        self, lines: NDArray[Any], notched: NDArray[np.bool_], delays: NDArray[np.float64]
    ) -> Samples:
        """With tones removed, the band reduced, and each line delayed by a fraction of a sample."""
        spectra = self._spectra(lines)
        spectra[:, notched] = 0
        if self.range_reduction > 1:
            half = self._spectrum_length // self.range_reduction // 2
            spectra = np.hstack([spectra[:, :half], spectra[:, -half:]])
        for run in _runs(delays):
            if delays[run.start]:
                turns = scipy.fft.fftfreq(spectra.shape[1]) * delays[run.start]
                spectra[run] *= phasors(-2 * np.pi * turns)
        filtered: Samples = scipy.fft.ifft(spectra, overwrite_x=True)
        return filtered


def pulse_samples(pulse: Pulse) -> int:
    return int(np.ceil(pulse.length * LIGHT_SPEED / 2 / pulse.sample_spacing))


def _remove_bias(lines: NDArray[Any]) -> None:
    """A converter's zero is never quite its mid-scale. Fill and lost lines must stay zero."""
    # Fill is at a line's end, and no sample is zero, since each is a whole number less a half.
    if lines[:, -1].all():
        lines -= lines.mean(axis=1).mean()
    elif (is_signal := lines != 0).any():
        np.subtract(lines, lines[is_signal].mean(), out=lines, where=is_signal)


def _runs(values: NDArray[Any]) -> list[slice]:
    """The stretches in which a value stays the same."""
    edges = [0, *(np.flatnonzero(np.diff(values)) + 1), len(values)]
    return [slice(start, stop) for start, stop in zip(edges, edges[1:])]
