"""ERS's raw echoes. Their range, PRF and order are in the telemetry that each line carries."""

from __future__ import annotations

import struct
from datetime import date
from typing import Any, Callable

from ....errors import CeosError, Kind
from ....geometry import times
from ....geometry.earth import LIGHT_SPEED
from ....geometry.radar import closest_approach
from ....model.acquisition import Acquisition, LineSettings
from ....volume.records.layouts import ers
from ...common import facilities
from ...common.image_file import ImageFile
from ...common.line_probes import changes, probe_lines
from ...common.locator_checks import BAD_NUMBERS
from ..designation import SUMMARY
from ..location.cross_checks import stated_centre
from ..location.esa_location import stated_line_times, stated_range
from .echo_reader import EchoReader
from .echo_timing import Timing

# Seconds. The delay to the first sample is window code * tick + 9 / PRF - bias, as in GMTSAR.
_TICK, _BIAS = 210.94e-9, 6.6e-6
_PULSES_IN_FLIGHT = 9
_FORMAT_CODE = 0xAA
# The radar's PRF lay between 1640 and 1720 Hz.
_INTERVAL_CODES = range(2700, 2950)
# A longer gap in the frame counter is a bit error: a scene has fewer lines.
_LONGEST_GAP = 30_000
_TELEMETRY_BYTES = 18
_TELEMETRY = {facilities.CCRS: ers.CCRS_TELEMETRY, facilities.D_PAF_MSAR: ers.D_PAF_TELEMETRY}
# Seconds by which the leader's last line time may miss the one that the PRF gives.
_TIME_SLACK = 0.01
# From then on ERS-2 flew with one gyroscope, and later with none.
_ERS2_GYROSCOPE_FAILURE = date(2000, 2, 1)


class ErsEchoReader(EchoReader):
    """The reader of ERS's raw echoes. All timing but the first line's time is from the telemetry."""

    usual_bits = 5
    can_be_focused = True

    def timing(self, image: ImageFile) -> Timing:
        # The prefix of a line that is cut short is still of use.
        count = max(image.lines_present, 1)
        probes = probe_lines(image.path, count)
        start = self._telemetry_byte(image, probes)
        if start is None:
            return self._from_leader(image)
        image.use_line_layout(ers.signal_line(start))
        window, interval, frame = map(
            image.field_reader, ("window_code", "pulse_interval_code", "frame_number")
        )

        def prf(row: int) -> float | None:
            return _prf(code) if (code := interval(row)) in _INTERVAL_CODES else None

        def slant_range(row: int) -> float | None:
            rate, code = prf(row), window(row)
            if not rate or code >= interval(row):
                return None
            return round(float(_near_range(code, rate)), 3)

        def frames_ahead(row: int) -> float | None:
            return frame(row) - row if frame(row) else None

        prfs, ranges, leads = (
            changes(_confirmed(value, count), probes) for value in (prf, slant_range, frames_ahead)
        )
        # The values of the first undamaged line also hold for any lines before it.
        prfs, ranges = ([(0, value) for _, value in found[:1]] + found[1:] for found in (prfs, ranges))
        gaps = [(row, int(late - early)) for (_, early), (row, late) in zip(leads, leads[1:])]
        timing = Timing([], prfs, ranges, lost=[(row, gap) for row, gap in gaps if abs(gap) < _LONGEST_GAP])
        return self._with_times(timing, image) if prfs and ranges else self._from_leader(image)

    def chirp_rate(self, image: ImageFile, pulse_length: float) -> float:
        """The chirp rises. ESA states the quadratic term of its phase in cycles, which is half its rate."""
        record = self.contents.find(SUMMARY)
        phase_terms = record.get("chirp_phase_coefficients") if record else None
        rate = 2 * abs(phase_terms[2] or 0.0) if phase_terms else 0.0
        rate = rate or self.stated_chirp_rate()
        if not rate:
            raise CeosError(
                f"{self.contents.leader}: cannot be focused, since it does not give the chirp rate"
            )
        return rate

    def acquisition(self, image: ImageFile, timing: Timing) -> Acquisition:
        acquisition = super().acquisition(image, timing)
        if (
            self.designation.mission == "ERS-2"
            and times.date_of(acquisition.start_time) >= _ERS2_GYROSCOPE_FAILURE
        ):
            return acquisition._replace(pointing_doubt="ERS-2's pointing was unsteady from February 2000")
        return acquisition

    def line_settings(self, image: ImageFile, timing: Timing, headers: Any) -> LineSettings:
        prf = _prf(headers["pulse_interval_code"])
        return LineSettings(
            # A facility that fills a gap does so with a line of zeros.
            is_echo=headers["pulse_interval_code"] > 0,
            line_rate=prf,
            near_range=_near_range(headers["window_code"], prf),
            counter=headers["frame_number"],
        )

    def _telemetry_byte(self, image: ImageFile, probes: list[int]) -> int | None:
        """The byte, from 1, where a line's telemetry starts: the facility's, or else by a search."""
        usual = _TELEMETRY.get(self.contents.facility, ers.ESA_TELEMETRY)
        prefixes = [image.bytes_of(row, 0, image.prefix) for row in probes[:: len(probes) // 5 + 1]]
        for byte in (usual, *range(21, image.prefix - _TELEMETRY_BYTES)):
            if 2 * sum(_is_telemetry(prefix[byte - 1 :]) for prefix in prefixes) > len(prefixes):
                return byte
        return None

    def _with_times(self, timing: Timing, image: ImageFile) -> Timing:
        """Lines are one pulse interval apart, from the first line's time."""
        contents, last_row = self.contents, max(image.height - 1, 1)
        stated = stated_line_times(contents)
        start = stated[0] if stated else self._first_time(image, timing.seconds_to(last_row))
        if start is None:
            return timing
        if stated:
            # A processor may or may not have counted the lost echoes.
            durations = timing.seconds_to(last_row), timing._replace(lost=()).seconds_to(last_row)
            if image.lines_present == image.height and all(
                abs(start + duration - stated[1]) > _TIME_SLACK for duration in durations
            ):
                contents.warn(
                    Kind.POSITION,
                    f"{contents.leader}: the lines take {durations[0]:.3f} s by their PRF, which is used, "
                    f"and {stated[1] - start:.3f} s by the leader",
                )
        edges = [row + side for row, _ in (*timing.prfs[1:], *timing.lost) for side in (-1, 0)]
        rows = sorted({0, *edges, last_row})
        return timing._replace(times=[(row, start + timing.seconds_to(row)) for row in rows])

    def _first_time(self, image: ImageFile, duration: float) -> float | None:
        centre = times.parse(self.contents.text(SUMMARY, "scene_center_time"))
        if centre is None:
            return None
        milliseconds = image.line(0).integer("millisecond_of_day")
        if milliseconds and abs((time := times.nearest(milliseconds / 1e3, centre)) - centre) < duration + 60:
            return time
        message = (
            "gives no time for the first line, so the scene's centre time is taken for the middle line's"
        )
        self.contents.warn(Kind.POSITION_LIMIT, f"{self.contents.leader}: {message}")
        return centre - duration / 2

    def _from_leader(self, image: ImageFile) -> Timing:
        contents, stated = self.contents, stated_line_times(self.contents)
        if not stated:
            return Timing([], [], [])
        near = stated_range(contents, "first")
        if near <= 0 and (near := self._near_range_by_centre(image.width)):
            contents.warn(
                Kind.POSITION_LIMIT,
                f"{image.path}: has no telemetry, so its range is taken from the scene centre and may be "
                "kilometres out",
            )
        first, last = stated
        return Timing([(0, first), (max(image.height - 1, 1), last)], [], [(0, near)] if near else [])

    def _near_range_by_centre(self, width: int) -> float:
        centre, spacing = stated_centre(self.contents), self.location.sample_spacing
        if not (centre and spacing and self.location.states):
            return 0.0
        pixel = self.contents.real(SUMMARY, "scene_center_pixel") or width / 2
        try:
            return closest_approach(self.location.states, centre).slant_range - (pixel - 0.5) * spacing
        except BAD_NUMBERS:
            return 0.0


def _prf(interval_code: Any) -> Any:
    return 1 / ((interval_code + 2.0) * _TICK)


def _near_range(window_code: Any, prf: Any) -> Any:
    return (window_code * _TICK + _PULSES_IN_FLIGHT / prf - _BIAS) * LIGHT_SPEED / 2


def _is_telemetry(data: bytes) -> bool:
    if len(data) < _TELEMETRY_BYTES:
        return False
    format_code, window_code, interval_code = struct.unpack_from(">B11xHH", data)
    return bool(
        format_code == _FORMAT_CODE and interval_code in _INTERVAL_CODES and window_code < interval_code
    )


def _confirmed(value: Callable[[int], float | None], count: int) -> Callable[[int], float | None]:
    """The value of a line, where a neighbour has the same. Telemetry has bit errors."""

    def confirmed(row: int) -> float | None:
        own = value(row)
        neighbours = [near for near in (row + 1, row - 1) if 0 <= near < count]
        return own if not neighbours or any(value(near) == own for near in neighbours) else None

    return confirmed
