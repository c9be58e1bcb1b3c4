"""Putting echoes on one even grid of times, whatever the PRF did."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .chirp_scaling import Samples, phasors
from .pulse_times import Pulses
from .range_history import Floats

# Lines on each side of an interpolated one. With this window, errors are below -50 dB in 0.8 of the PRF.
_REACH = 12
_KAISER_BETA = 6.0
# In lines.
_ON_THE_GRID = 1e-3


class LineGrid(NamedTuple):
    """Line number n is at `origin` + n / `rate` seconds. Numbers may be negative."""

    origin: float
    rate: float

    @classmethod
    def of(cls, pulses: Pulses) -> LineGrid:
        """The grid that most of the pulses are on already."""
        rates, firsts, counts = np.unique(pulses.line_rates, return_index=True, return_counts=True)
        return cls(float(pulses.times[firsts[counts.argmax()]]), float(rates[counts.argmax()]))

    def time(self, line: float) -> float:
        return self.origin + line / self.rate

    def line(self, seconds: Floats) -> Floats:
        return (seconds - self.origin) * self.rate

    def pulses_for(self, pulses: Pulses, lines: range) -> Pulses:
        """Those that `place` needs to fill `lines`."""
        wide = pulses.between(self.time(lines.start - _REACH), self.time(lines.stop + _REACH))
        if self._holds(wide):
            return pulses.between(self.time(lines.start - 0.5), self.time(lines.stop - 0.5))
        return wide

    def _holds(self, pulses: Pulses) -> bool:
        lines = self.line(pulses.times)
        return bool((np.abs(lines - np.round(lines)) < _ON_THE_GRID).all())

    def place(
        self, out: Samples, first_line: int, echoes: Samples, pulses: Pulses, centroids: Floats
    ) -> None:
        """Fill `out`, whose first row is `first_line`. A line that has no echo is zero."""
        rows = self.line(pulses.times) - first_line
        if self._holds(pulses):
            whole = np.round(rows).astype(np.int64)
            inside = (whole >= 0) & (whole < len(out))
            if len(rows) == len(out) and inside.all():
                out[:] = echoes
            else:
                out[:] = 0
                out[whole[inside]] = echoes[inside]
            return
        # Interpolation needs the spectrum centred on zero, and the centroid differs from column to column.
        turn = 2 * np.pi * centroids / self.rate
        echoes *= phasors(-np.outer(rows, turn).astype(np.float32))
        distances = (np.arange(len(out))[:, None] - rows) * (pulses.line_rates / self.rate)
        taper = np.i0(_KAISER_BETA * np.sqrt(np.clip(1 - (distances / _REACH) ** 2, 0, 1))) / np.i0(
            _KAISER_BETA
        )
        weights = np.where(np.abs(distances) < _REACH, np.sinc(distances) * taper, 0).astype(np.float32)
        out[:] = (weights @ echoes.view(np.float32)).view(np.complex64)
        out *= phasors(np.outer(np.arange(len(out)), turn).astype(np.float32))
