"""When each line's pulse was sent, and where its window opened, from line headers that have errors."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ..errors import CeosError
from ..geometry import times
from ..model.acquisition import Acquisition, LineSettings
from ..volume.records.line_headers import pulse_gaps
from .range_history import Floats

Integers = NDArray[np.int64]
# A setting that lasts fewer lines than half of this is a bit error.
_STEADY_LINES = 9
# The lines on each side whose times are averaged to find a gap of a single pulse.
_GAP_WINDOW = 64
_MOST_GAPS = 500
# In seconds. A stated time that is further from the fit is a bit error.
_WILD_TIME = 0.002
# In seconds. If the fitted and the stated PRF part by less over a scene, that is only the times' rounding.
_SAME_CLOCK = 1e-4
# The part by which the line times may differ from the PRF, as an oscillator does from its nominal rate.
_CLOCK_ERROR = 1e-3


class Pulses(NamedTuple):
    """The lines that hold an echo, in order of time. Each array has a value for each of them."""

    # Of the raster.
    rows: Integers
    # Seconds after the acquisition's `start_time`.
    times: Floats
    line_rates: Floats
    # Metres to the first sample.
    near_ranges: Floats
    # By which the receiver lowered the line, in dB.
    attenuations: Floats
    # Seconds into the pattern of sensitivity control at which the window opened.
    stc_starts: Floats

    def select(self, chosen: Any) -> Pulses:
        return Pulses._make(values[chosen] for values in self)

    def between(self, start: float, end: float) -> Pulses:
        return self.select(slice(*np.searchsorted(self.times, (start, end))))

    def count_lost(self) -> int:
        return int(np.maximum(np.round(np.diff(self.times) * self.line_rates[1:]) - 1, 0).sum())


def fit_pulses(settings: LineSettings, acquisition: Acquisition, path: str) -> Pulses:
    is_echo = np.array(settings.is_echo, bool)
    for first, last in acquisition.calibration_rows:
        is_echo[first : last + 1] = False
    rows = np.flatnonzero(is_echo).astype(np.int64)
    if len(rows) < _STEADY_LINES:
        raise CeosError(f"{path}: is too short to focus: it has {len(rows)} lines that hold an echo")

    def of_echoes(values: Any) -> Floats:
        return np.broadcast_to(np.asarray(values, float), is_echo.shape)[rows]

    line_rates = _steady(of_echoes(settings.line_rate), "PRF", path)
    near_ranges = _steady(of_echoes(settings.near_range), "slant range", path)
    numbers = rows.copy()
    if settings.counter is not None:
        counter = of_echoes(settings.counter).astype(np.int64)
        for row, count in pulse_gaps(rows[counter > 0], counter[counter > 0]):
            numbers[rows >= row] += count
    if settings.second_of_day is None:
        seconds = np.cumsum(np.diff(numbers, prepend=0) / line_rates)
    else:
        stated = _after(acquisition.start_time, of_echoes(settings.second_of_day))
        runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(line_rates)) + 1)
        fits = [_fit_run(numbers[run], stated[run], line_rates[run[0]], path) for run in runs]
        seconds = np.concatenate([fitted for fitted, _ in fits])
        line_rates = np.repeat([rate for _, rate in fits], [len(run) for run in runs])
    attenuations = median_filter(of_echoes(settings.attenuation), 3, mode="mirror")
    stc_starts = median_filter(of_echoes(settings.stc_start), _STEADY_LINES, mode="mirror")
    pulses = Pulses(rows, seconds, line_rates, near_ranges, attenuations, stc_starts)
    # An echo that is repeated is used once.
    latest_before = np.maximum.accumulate(np.insert(seconds[:-1], 0, -np.inf))
    return pulses.select(seconds > latest_before + 0.25 / line_rates)


def _steady(values: Floats, name: str, path: str) -> Floats:
    """With blanks and bit errors replaced by what their neighbours say."""
    known = np.flatnonzero(values > 0)
    if 2 * len(known) < len(values):
        raise CeosError(f"{path}: cannot be focused, since its lines do not give the {name}")
    nearest = np.minimum(np.searchsorted(known, np.arange(len(values))), len(known) - 1)
    steady: Floats = median_filter(values[known[nearest]], _STEADY_LINES, mode="mirror")
    return steady


def _after(start_time: float, seconds_of_day: Floats) -> Floats:
    day, start_of_day = times.day_and_seconds(start_time)
    seconds = seconds_of_day - start_of_day
    # The clock starts again at midnight.
    seconds[seconds < -times.DAY / 2] += times.day_length(day)
    return seconds


def _fit_run(numbers: Integers, stated: Floats, line_rate: float, path: str) -> tuple[Floats, float]:
    """The times of pulses at one PRF, and their rate. `stated` times are rounded to milliseconds."""
    numbers = numbers - numbers[0]
    for _ in range(_MOST_GAPS):
        index, count = _largest_gap(stated * line_rate - numbers)
        if not count:
            break
        numbers[index:] += count
    else:
        raise CeosError(
            f"{path}: cannot be focused, since its line times do not follow its PRF of {line_rate:g} Hz"
        )
    nominal = numbers / line_rate
    offsets = stated - nominal
    is_sound = np.abs(offsets - median_filter(offsets, _STEADY_LINES, mode="mirror")) < _WILD_TIME
    start, drift = offsets[is_sound].mean(), 0.0
    if nominal[-1] > 1:
        fitted_start, fitted_drift = polynomial.polyfit(nominal[is_sound], offsets[is_sound], 1)
        if abs(fitted_drift) * nominal[-1] > _SAME_CLOCK:
            start, drift = fitted_start, fitted_drift
    if abs(drift) > _CLOCK_ERROR:
        raise CeosError(
            f"{path}: cannot be focused, since its line times give {line_rate / (1 + drift):.6g} lines a "
            f"second, and its PRF {line_rate:.6g}"
        )
    return start + nominal * (1 + drift), line_rate / (1 + drift)


def _largest_gap(lead: Floats) -> tuple[int, int]:
    """Where the stated time steps furthest ahead of the pulse count, and by how many pulses."""
    if len(lead) < 2 * _GAP_WINDOW:
        return 0, 0
    smooth = median_filter(lead, 5, mode="mirror")
    # Only bit errors are replaced: the rounding must stay, since its mean is what resolves one pulse.
    lead = np.where(np.abs(lead - smooth) > 4, smooth, lead)
    sums = np.concatenate([[0], np.cumsum(lead - lead[0])])
    means = (sums[_GAP_WINDOW:] - sums[:-_GAP_WINDOW]) / _GAP_WINDOW
    steps = means[_GAP_WINDOW:] - means[:-_GAP_WINDOW]
    largest = int(np.abs(steps).argmax())
    return largest + _GAP_WINDOW, round(steps[largest]) if abs(steps[largest]) > 0.7 else 0
