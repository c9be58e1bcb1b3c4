"""The geometry of a focused image, and the blocks that make it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..errors import CeosError, Kind
from ..model.host import Host
from . import doppler_centroid
from .chirp_scaling import DopplerBand
from .conditioning import pulse_samples
from .echo_source import EchoSource
from .flight import Flight
from .focus_options import FocusOptions
from .line_grid import LineGrid
from .range_history import Floats, RangeHistories, range_nodes

# Lines are read and cleaned this many at a time, at the same places whichever block they are for.
CHUNK_LINES = 256
# Of the line rate. The rest of the spectrum is mostly ambiguities.
_DOPPLER_BAND = 0.8
# A block takes the orbit's geometry at its middle, so it yields at most this many seconds of image.
_BLOCK_SECONDS = 5.0
_BLOCK_BYTES = 1.8e9
_CHUNKS_FOR_CENTROID = 16
# Of the line rate: a centroid this far from the pointing law's could as well be on its other side.
_DOUBTFUL_OFFSET = 0.35
# Of the line rate: while the centroid drifts less over the scene, every block uses the same one.
_STEADY_CENTROID = 0.05
# Beyond the band's edges, a target's echoes fade over about this many Fresnel zones.
_FRESNEL_ZONES = 4
# From a target's closest approach to its echoes. That is a squint of over 10 degrees.
_MOST_SQUINT_SECONDS = 25.0


class Aperture(NamedTuple):
    """When targets are in the Doppler band, in seconds after their closest approach. A value a column."""

    start: Floats
    middle: Floats
    end: Floats


class Block(NamedTuple):
    """Lines of the grid to transform together, and the lines of image that they yield whole."""

    echo_lines: range
    image_lines: range


class FocusPlan:
    """Everything that is settled before the first block. Times are seconds after the acquisition's start."""

    def __init__(self, source: EchoSource, host: Host, options: FocusOptions) -> None:
        self._source, self._host, self._options = source, host, options
        pulses, grid = source.pulses[0], source.range_grid
        self.line_grid = LineGrid.of(pulses)
        self.bandwidth = _DOPPLER_BAND * float(pulses.line_rates.min()) / options.azimuth_reduction
        self.ranges: Floats = grid.near_range + np.arange(grid.samples) * grid.pulse.sample_spacing
        self._nodes = range_nodes(self.ranges[0], self.ranges[-1])
        self._span = float(pulses.times[0]), float(pulses.times[-1])
        self._middle = sum(self._span) / 2
        self.flight = self._flight()
        self._offset = self._estimate_offset()
        drift = np.abs(self._law(self._span[1]) - self._law(self._span[0])).max()
        self._is_steady = drift < _STEADY_CENTROID * self.line_grid.rate
        self._find_extent()

    # The orbit and the beam.

    def _flight(self) -> Flight:
        acquisition, path = self._source.acquisition, self._source.path
        states = [state._replace(time=state.time - acquisition.start_time) for state in acquisition.states]
        try:
            flight = Flight(states, self._span, acquisition.looks_right, self._options.height or 0.0)
        except ValueError:
            raise CeosError(
                f"{path}: cannot be focused, since the orbit does not cover its lines' times"
            ) from None
        if not flight.sees_ground(self._middle, self._nodes):
            raise CeosError(f"{path}: cannot be focused, since its slant range does not reach the ground")
        return flight

    def _across(self, at_nodes: Floats) -> Floats:
        """For every column, from the values at the range nodes."""
        values: Floats = Polynomial.fit(self._nodes, at_nodes, len(self._nodes) - 1)(self.ranges)
        return values

    def _law(self, time: float) -> Floats:
        """The centroid that the pointing law gives, or the user, at the range nodes."""
        acquisition = self._source.acquisition
        if acquisition.is_yaw_steered:
            hertz = np.zeros_like(self._nodes)
        else:
            hertz = self.flight.inertial_doppler(time, self._nodes, acquisition.wavelength)
        given = self._options.doppler_centroid
        return hertz if given is None else hertz - hertz.mean() + given

    def _estimate_offset(self) -> Floats:
        """How far the echoes' centroid is from the law's, in Hz at the range nodes."""
        source, pulses, rate = self._source, self._source.pulses[0], self.line_grid.rate
        # The middle of an echo comes half a pulse after its start.
        half_pulse = pulse_samples(source.range_grid.pulse) // 2
        patches = []
        for first in np.unique(
            np.linspace(0, max(len(pulses.rows) - CHUNK_LINES, 0), _CHUNKS_FOR_CENTROID).astype(int)
        ):
            some = pulses.select(slice(first, first + CHUNK_LINES))
            follows = np.abs(np.diff(some.times) * some.line_rates[1:] - 1) < 0.01
            law = self._across(self._law(float(some.times.mean())))
            expected = np.pad(law, (half_pulse, 0), "edge")[: len(law)] / np.median(some.line_rates)
            patches.append(doppler_centroid.correlate(source.echoes(0, some), follows, expected))
        offset = doppler_centroid.estimate_offset(patches)
        if offset is None:
            self._warn("its echoes show no Doppler centroid, so the pointing law's is used")
            return np.zeros_like(self._nodes)
        doubt = source.acquisition.pointing_doubt
        if abs(offset.cycles) > _DOUBTFUL_OFFSET:
            doubt = f"its Doppler centroid is {offset.cycles * rate:.0f} Hz from the pointing law's"
        if doubt and self._options.doppler_centroid is None:
            self._warn(
                f"{doubt}, so the centroid may be out by a multiple of the PRF, which would blur the image "
                f"and move it by kilometres; {self._host.option_name('DOPPLER_CENTROID')} settles that"
            )
        across = np.interp(self._nodes, self._nodes[[0, -1]], (-1, 1))
        hertz: Floats = (offset.cycles + offset.slope * across) * rate
        return hertz

    def _warn(self, message: str) -> None:
        self._host.warn(Kind.POSITION, f"{self._source.path}: {message}")

    def _node_centroids(self, time: float) -> Floats:
        """For the targets that are passed at `time`."""
        hertz: Floats = self._law(self._middle if self._is_steady else time) + self._offset
        return hertz

    def band(self, time: float) -> DopplerBand:
        return DopplerBand(self._across(self._node_centroids(time)), self.bandwidth)

    def _band_edges(self, time: float) -> Floats:
        """Hz, shape (3, nodes): as targets enter the band, at its middle, and as they leave it."""
        hertz: Floats = self._node_centroids(time) + self.bandwidth * np.array([[0.5], [0], [-0.5]])
        return hertz

    def _band_times(self, histories: RangeHistories, time: float) -> Floats:
        """When targets reach those frequencies, in seconds after their closest approach."""
        hertz = self._band_edges(time)
        with np.errstate(invalid="ignore"):
            seconds = histories.time_of_doppler(hertz, self._source.acquisition.wavelength)
        if not (np.abs(seconds) < _MOST_SQUINT_SECONDS).all():
            raise CeosError(
                f"{self._source.path}: cannot be focused, since a Doppler centroid of {hertz.mean():.0f} Hz "
                "does not fit its orbit"
            )
        return seconds

    def histories(self, time: float) -> RangeHistories:
        rough = self.flight.histories(time, self._nodes, (-1, 1))
        seconds = self._band_times(rough, time)
        return self.flight.histories(time, self._nodes, (seconds.min() - 0.5, seconds.max() + 0.5))

    def aperture(self, time: float) -> Aperture:
        return Aperture._make(map(self._across, self._band_times(self.histories(time), time)))

    def curvature_drift(self, time: float) -> Floats:
        return self._across(self.flight.curvature_drift(time, self._nodes))

    # The part that has a whole aperture and a whole pulse.

    def _find_extent(self) -> None:
        grid, (start, end) = self._source.range_grid, self._span
        self._echo_start, self._echo_end = self._windows()
        self.width = int(self._echo_end.max())
        if self.width < 2:
            raise CeosError(
                f"{self._source.path}: is too narrow to focus: its lines of {grid.line_samples} samples do "
                f"not hold a whole pulse of {pulse_samples(grid.pulse)} and its migration"
            )
        first, last = self.aperture(start), self.aperture(end)
        self._first_lines = np.ceil(self.line_grid.line(start - first.start[: self.width]))
        self._last_lines = np.floor(self.line_grid.line(end - last.end[: self.width]))
        if self._last_lines.min() <= self._first_lines.max():
            needed = (last.end[: self.width].max() - first.start[: self.width].min()) * self.line_grid.rate
            raise CeosError(
                f"{self._source.path}: is too short to focus: it has {len(self._source.pulses[0].rows)} "
                f"echoes, and one synthetic aperture takes {math.ceil(needed) + 2}"
            )
        step = self._options.azimuth_reduction
        self.image_lines = range(int(self._first_lines.min()), int(self._last_lines.max()) + 1, step)

    def _windows(self) -> tuple[Floats, Floats]:
        """For each pulse, the first and last columns that every pulse of an aperture around it recorded."""
        pulses, grid = self._source.pulses[0], self._source.range_grid
        migrations, durations = [], []
        for time in self._span:
            histories = self.histories(time)
            seconds = self._band_times(histories, time)
            migrations.append(histories.migration(seconds) / grid.pulse.sample_spacing)
            durations.append(np.ptp(seconds))
        size = int(max(durations) * self.line_grid.rate) + 1
        shifts = (pulses.near_ranges - grid.near_range) / grid.pulse.sample_spacing
        whole_pulses = grid.line_samples - pulse_samples(grid.pulse) - np.max(migrations)
        return np.round(maximum_filter1d(shifts, size)), np.floor(
            minimum_filter1d(shifts, size) + whole_pulses
        )

    def is_whole(self, lines: range, aperture: Aperture) -> NDArray[np.bool_]:
        """Which pixels of these image lines have their whole aperture and pulse, shape (lines, width)."""
        numbers, columns = np.array(lines)[:, None], np.arange(self.width)
        seen_at = self.line_grid.origin + numbers / self.line_grid.rate + aperture.middle[: self.width].mean()
        pulses = np.minimum(np.searchsorted(self._source.pulses[0].times, seen_at), len(self._echo_end) - 1)
        in_range = (columns >= self._echo_start[pulses]) & (columns < self._echo_end[pulses])
        is_whole: NDArray[np.bool_] = (
            in_range & (numbers >= self._first_lines) & (numbers <= self._last_lines)
        )
        return is_whole

    def blocks(self) -> Iterator[Block]:
        rate, lines = self.line_grid.rate, self.image_lines
        before, after = self._reach(self._middle)
        room = _BLOCK_BYTES / (8 * self._source.range_grid.samples) - (after - before) - 2 * CHUNK_LINES
        most = max(min(_BLOCK_SECONDS * rate, room), CHUNK_LINES)
        count = math.ceil(len(lines) * lines.step / most)
        for index in range(count):
            image_lines = lines[len(lines) * index // count : len(lines) * (index + 1) // count]
            before, after = self._reach(self.line_grid.time((image_lines[0] + image_lines[-1]) / 2))
            first = (image_lines[0] + before) // CHUNK_LINES
            chunks = scipy.fft.next_fast_len((image_lines[-1] + after) // CHUNK_LINES + 1 - first, real=True)
            yield Block(range(first * CHUNK_LINES, (first + chunks) * CHUNK_LINES), image_lines)

    def _reach(self, time: float) -> tuple[int, int]:
        """The earliest and the latest echo that an image line needs, in lines after it."""
        aperture, rate = self.aperture(time), self.line_grid.rate
        fresnel_zone = math.sqrt((aperture.end - aperture.start).max() / self.bandwidth)
        margin = _FRESNEL_ZONES * fresnel_zone
        return math.floor((aperture.start.min() - margin) * rate), math.ceil(
            (aperture.end.max() + margin) * rate
        )
