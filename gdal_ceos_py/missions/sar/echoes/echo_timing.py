"""Raw echoes: where their timing changes, and roughly where they fall."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Callable, NamedTuple

from ....errors import CeosError, Diagnostic, Kind, Report
from ....geometry.crs import Datum
from ....geometry.georeference import Georeference
from ....geometry.orbit import Arc, State
from ....geometry.radar import Radar, linear, piecewise, staircase
from ....model.scene import Items
from ...common.line_probes import changes
from ...common.locator_checks import usable
from ..location.cross_checks import check_line_rate

# Line times come in whole milliseconds, so smaller departures from a straight line mean nothing.
_TIME_NOISE = 0.002
# The part of a scene's duration that dropped lines may plausibly account for.
_DROPPED_LINES = 0.02
_MOST_LISTED = 6


class Echo(NamedTuple):
    """A line's time in seconds, its PRF in Hz and its first sample's range in metres; None if unknown."""

    time: float | None
    prf: float | None
    slant_range: float | None


class Timing(NamedTuple):
    """The times, PRFs and near ranges of a raster of echoes, in the units of `Echo`.

    Each is a list of (row, value): times at some rows, the others wherever they change.
    """

    times: list[tuple[int, float]]
    prfs: list[tuple[int, float]]
    ranges: list[tuple[int, float]]
    pulses_per_line: int = 1
    # (row, how many echoes are missing before it). A negative count is of echoes that are repeated.
    lost: Sequence[tuple[int, int]] = ()

    def items(self) -> Items:
        """The timing as metadata. Rows count from 0, as GDAL's do."""
        return {
            **_by_row("PRF_BY_ROW", self.prfs),
            **self.line_rate_items(),
            **_by_row("SLANT_RANGE_BY_ROW", self.ranges),
            **_by_row("LOST_ECHOES_BY_ROW", self.lost),
        }

    def line_rate_items(self) -> Items:
        return _by_row("LINE_RATE_BY_ROW", [(row, prf / self.pulses_per_line) for row, prf in self.prfs])

    def seconds_to(self, row: int) -> float:
        """The time from the first line to this one, by the PRF."""
        ends = [start for start, _ in self.prfs[1:]]
        seconds = 0.0
        for start, end, (_, prf) in zip([0, *ends], [*ends, row], self.prfs):
            end = min(end, row)
            lost = sum(count for at, count in self.lost if start < at <= end)
            seconds += (max(end - start, 0) + lost) * self.pulses_per_line / prf
        return seconds

    def start_time(self, path: str) -> float:
        """Of the first line."""
        if not self.times or not self.prfs or not self.ranges:
            lacking = {"times": self.times, "PRF": self.prfs, "slant range": self.ranges}
            names = " or ".join(name for name, found in lacking.items() if not found)
            raise CeosError(f"{path}: cannot be focused, since its lines do not give their {names}")
        row, time = self.times[0]
        return time - self.seconds_to(row)

    def doubts(self) -> Iterator[str]:
        """Yields a message if the line times contradict the PRF."""
        if len(self.times) > 1 and self.prfs:
            (top, start), (bottom, end) = self.times[0], self.times[-1]
            line_rate = (bottom - top) / (self.seconds_to(bottom) - self.seconds_to(top) or math.inf)
            slack = _TIME_NOISE + _DROPPED_LINES * (end - start)
            yield from check_line_rate(end - start, bottom - top, [line_rate], slack)

    def report(self, path: str, report: Report) -> None:
        for name, unit, found in (("PRF", "Hz", self.prfs), ("slant range", "m", self.ranges)):
            if len(found) > 1:
                listed = _listed([f"{value:.10g} {unit} from row {row}" for row, value in found])
                message = f"the {name} changes: {listed}; the lines are left as stored"
                report(Diagnostic(Kind.ECHO_CHANGE, f"{path}: {message}"))
        if self.lost:
            gaps = [
                f"{abs(count)} {'lost' if count > 0 else 'repeated'} at row {row}" for row, count in self.lost
            ]
            message = f"the frame counter skips echoes: {_listed(gaps)}; the lines are left as stored"
            report(Diagnostic(Kind.ECHO_CHANGE, f"{path}: {message}"))


def require_orbit(states: Sequence[State], leader: str) -> Sequence[State]:
    if not states:
        raise CeosError(f"{leader}: cannot be focused, since it has no usable orbit")
    return states


def _by_row(key: str, values: Sequence[tuple[int, float]]) -> Items:
    return {key: " ".join(f"{row}:{value:.10g}" for row, value in values)} if values else {}


def _listed(entries: list[str]) -> str:
    return ", ".join(entries[:_MOST_LISTED]) + (", ..." if len(entries) > _MOST_LISTED else "")


def steps(values: dict[int, float | None]) -> list[tuple[int, float]]:
    """The first known value by row, and each that differs from the one before."""
    known = [(row, value) for row, value in values.items() if value is not None]
    return [next(group) for _, group in groupby(known, lambda entry: entry[1])]


def read_timing(echo: Callable[[int], Echo], probes: list[int]) -> Timing:
    echo = cache(echo)
    prfs = changes(lambda row: echo(row).prf, probes)
    ranges = changes(lambda row: echo(row).slant_range, probes)
    rows = sorted({*probes, *(row + side for row, _ in prfs[1:] for side in (-1, 0))})
    times = [(row, time) for row in rows if (time := echo(row).time) is not None]
    return Timing(_simplified(_rising(times)), prfs, ranges)


def _rising(times: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """Drop the times that bit errors have thrown far from the rest."""
    slopes = sorted(
        (late - early) / (below - above) for (above, early), (below, late) in zip(times, times[1:])
    )
    if not slopes:
        return times
    slope = slopes[len(slopes) // 2]
    start = sorted(time - slope * row for row, time in times)[len(times) // 2]
    allowed = 0.25 * slope * (times[-1][0] - times[0][0]) + _TIME_NOISE
    near = [(row, time) for row, time in times if abs(time - start - slope * row) <= allowed]
    # Where two neighbours are out of order, there is no telling which is at fault.
    values = [-float("inf"), *(time for _, time in near), float("inf")]
    return [knot for knot, before, after in zip(near, values, values[2:]) if before <= knot[1] <= after]


def _simplified(times: list[tuple[int, float]]) -> list[tuple[int, float]]:
    """Only the (row, time) knots that are needed to interpolate the others within their rounding."""
    if len(times) < 3:
        return times
    line = piecewise([times[0], times[-1]])
    worst = max(range(1, len(times) - 1), key=lambda index: abs(line(times[index][0]) - times[index][1]))
    if abs(line(times[worst][0]) - times[worst][1]) <= _TIME_NOISE:
        return [times[0], times[-1]]
    return _simplified(times[: worst + 1]) + _simplified(times[worst:])[1:]


def locate_echoes(
    states: Sequence[State],
    timing: Timing,
    size: tuple[int, int],
    spacing: float | None,
    right: bool,
    datum: Datum,
) -> Georeference:
    """Zero-Doppler geometry at each line's time. The beam's squint and the pulse's length are ignored."""
    knots = [(row + 0.5, time) for row, time in timing.times]
    if not (states and knots and timing.ranges and spacing):
        return Georeference()
    # A few lines of a truncated file are too short a base to measure the line rate.
    (top, start), (bottom, end), (_, height) = knots[0], knots[-1], size
    if end - start < 0.5 and bottom < height - 0.5 and timing.prfs:
        _, prf = timing.prfs[0]
        knots = [(top, start), (top + 1, start + timing.pulses_per_line / prf)]
    time, ranges = piecewise(knots), timing.ranges
    moves = [(row, late - early) for (_, early), (row, late) in zip(ranges, ranges[1:])]

    def build() -> Radar:
        arc = Arc(states, time(0.0), time(float(height)))
        return Radar(
            arc,
            time,
            linear(ranges[0][1], spacing),
            right,
            staircase(moves),
        )

    radar = usable(build, *size)
    if not radar:
        return Georeference()
    jumps = bool(moves or timing.lost) or len(knots) > 2 * len(timing.prfs) + 2
    return Georeference("ORBIT", datum, locator=radar, radar=radar, is_unfocused=True, jumps=jumps)
