"""PALSAR's raw echoes. Each line counts its own samples, and ScanSAR interleaves its beams in bursts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

from ....errors import CeosError, Kind
from ....model.acquisition import Acquisition
from ....model.echo_decoding import IqEchoes, Run
from ....model.scene import Items
from ...common.image_file import ImageFile
from ...common.line_probes import changes, probe_lines
from ..designation import SUMMARY
from .echo_reader import EchoReader
from .echo_timing import Timing, steps

_BEAMS = range(1, 6)
# Two cycles of the longest bursts.
_LINES_TO_FIND_BEAMS = 7000
# ERSDAC's receive polarization for a line in which two channels alternate sample by sample.
_BOTH_CHANNELS = 2
_NOT_YAW_STEERED = 1


class PalsarEchoReader(EchoReader):
    """The reader of PALSAR's raw echoes, with their varying widths, calibration lines and ScanSAR."""

    can_be_focused = True

    def samples(self, image: ImageFile, rows: int) -> IqEchoes:
        """The descriptor's width may be blank, and the lines' own counts may change with the PRF."""
        first = image.first_line()
        if first and first.integer("receive_polarization") == _BOTH_CHANNELS:
            raise CeosError(
                f"{image.path}: ERSDAC's raw echoes, with two polarizations in each line, are not supported; "
                "JAXA's level 1.0 of the same scene is"
            )
        counts = changes(_sample_count(image), probe_lines(image.path, image.lines_present))
        width = max((count for _, count in counts), default=image.width)
        return super().samples(image, rows)._replace(width=width, count_at=_offset(image, "data_pixels"))

    def timing(self, image: ImageFile) -> Timing:
        # In polarimetry the PRF counts the pulses of both transmitted polarizations.
        is_polarimetric = self.designation.mode == "POLARIMETRY" or self.designation.image_count == 4
        return super().timing(image)._replace(pulses_per_line=2 if is_polarimetric else 1)

    def chirp_rate(self, image: ImageFile, pulse_length: float) -> float:
        """The chirp falls, whatever sign is stated."""
        contents = self.contents
        megahertz = contents.real("calibration", "bandwidth") or 0.0
        rate = self.stated_chirp_rate() or megahertz * 1e6 / pulse_length
        if not rate:
            raise CeosError(f"{contents.leader}: cannot be focused, since it does not give the chirp rate")
        return -rate

    def acquisition(self, image: ImageFile, timing: Timing) -> Acquisition:
        if self.designation.mode in ("SCANSAR", "CALIBRATION"):
            raise CeosError(f"{image.path}: ScanSAR and calibration modes cannot be focused, only stripmap")
        return (
            super()
            .acquisition(image, timing)
            ._replace(
                is_yaw_steered=self.contents.real(SUMMARY, "yaw_steering_flag") != _NOT_YAW_STEERED,
                calibration_rows=self._calibration_rows(),
            )
        )

    def _calibration_rows(self) -> list[tuple[int, int]]:
        spans = []
        for edge in ("top", "bottom"):
            first, last = (
                int(self.contents.real(SUMMARY, f"{edge}_calibration_{end}_line") or 0)
                for end in ("first", "last")
            )
            if 0 < first <= last:
                spans.append((first - 1, last - 1))
        return spans

    def items(self) -> Items:
        contents = self.contents
        rows = " ".join(f"{first}-{last}" for first, last in self._calibration_rows())
        if not rows:
            return {}
        contents.warn(Kind.ECHO_CHANGE, f"{contents.leader}: rows {rows} hold calibration data, not echoes")
        return {"CALIBRATION_ROWS": rows}

    def beams(self) -> list[int]:
        image, *others = self.contents.images
        first_lines = map(image.line, range(min(image.lines_present, 3)))
        if others or not any(line.integer("scan_number") for line in first_lines):
            return []
        beams: list[int] = []
        for beam, _ in _bursts(image):
            if beam in beams:
                break
            beams.append(beam)
        return sorted(beams)

    def beam(self, image: ImageFile, number: int) -> tuple[IqEchoes, Timing]:
        runs = [run for beam, run in _bursts(image) if beam == number]
        # The file's line for the first and the last row of each burst.
        ends: dict[int, int] = {}
        row = 0
        for run in runs:
            ends.update({row: run.first, row + run.size - 1: run.first + run.size - 1})
            row += run.size
        echoes = {at: self.echo(image, line) for at, line in ends.items()}
        timing = Timing(
            times=[(at, echo.time) for at, echo in echoes.items() if echo.time is not None],
            prfs=steps({at: echo.prf for at, echo in echoes.items()}),
            ranges=steps({at: echo.slant_range for at, echo in echoes.items()}),
        )
        samples = super().samples(image, 0)
        return samples._replace(
            width=max(filter(None, map(_sample_count(image), ends.values())), default=image.capacity),
            runs=runs,
            count_at=_offset(image, "data_pixels"),
            beam_at=_offset(image, "scan_number"),
            beam=number,
        ), timing


def _offset(image: ImageFile, field: str) -> int:
    found = image.line_layout.fields.get(field)
    return found.first - 1 if found else 0


def _sample_count(image: ImageFile) -> Callable[[int], int | None]:
    stated = image.field_reader("data_pixels")
    return lambda line: count if 0 < (count := stated(line)) <= image.capacity else None


def _bursts(image: ImageFile) -> Iterator[tuple[int, Run]]:
    """Each burst's beam and lines. Once a beam's burst length is known, two reads confirm the next one."""
    stated = image.field_reader("scan_number")

    def beam_of(line: int) -> int:
        return stated(line) if line < image.lines_present else -1

    lengths: dict[int, int] = {}
    start = 0
    while start < image.lines_present:
        # A lost line has no beam, and stays with the burst around it.
        beam = next(filter(None, map(beam_of, range(start, start + _LINES_TO_FIND_BEAMS))), 0)
        if beam not in _BEAMS:
            raise CeosError(f"{image.path}: the lines from number {start + 1} on belong to no ScanSAR beam")
        end = start + lengths.get(beam, 0)
        if end == start or beam_of(end - 1) not in (0, beam) or beam_of(end) == beam:
            end = start + 1
            while beam_of(end) in (0, beam):
                end += 1
        lengths[beam] = max(lengths.get(beam, 0), end - start)
        yield beam, Run(start, end - start)
        start = end
