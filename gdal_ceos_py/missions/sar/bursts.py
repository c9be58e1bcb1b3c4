"""Focused ScanSAR that is stored burst by burst. Each burst begins before the one above it ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...errors import CeosError, Kind
from ...geometry.radar import Axis, linear, staircase
from ...model.band_recipes import Mosaic, Piece, Recipe
from ...model.echo_decoding import Run, clip_runs
from ...model.scene import Raster
from ..common.image_file import ImageFile
from ..common.state_vectors import line_time
from ..common.volume_contents import VolumeContents


class Bursts(NamedTuple):
    """The timing of an image whose bursts all have `length` lines, `interval` seconds apart."""

    length: int
    interval: float
    # Of each burst's first line.
    start_times: Sequence[float]

    def _starts_in_lines(self) -> list[float]:
        return [(time - self.start_times[0]) / self.interval for time in self.start_times]

    def _joined_starts(self) -> list[int]:
        """The row of the joined image at which each burst would begin."""
        return [round(start) for start in self._starts_in_lines()]

    def _seams(self) -> list[int]:
        """The joined rows where one burst takes over from another: the middle of their overlap."""
        starts = self._joined_starts()
        return [(late + early + self.length) // 2 for early, late in zip(starts, starts[1:])]

    @property
    def joined_height(self) -> int:
        return self._joined_starts()[-1] + self.length

    def middle_rows(self) -> list[float]:
        """Stored rows that are in order on the ground: the first, the middle of each burst, and the last."""
        middles = [index * self.length + self.length // 2 + 0.5 for index in range(len(self.start_times))]
        return sorted({0.5, *middles, len(self.start_times) * self.length - 0.5})

    def stored_time(self) -> Axis:
        """The time of a row as it is stored."""
        rows = [index * self.length for index in range(len(self.start_times))]
        return self._time(rows, seams=rows[1:])

    def joined_time(self) -> Axis:
        """The time of a row of the joined image. It jumps only if the bursts are not on one grid of lines."""
        return self._time(self._joined_starts(), self._seams())

    def _time(self, first_rows: Sequence[int], seams: Sequence[int]) -> Axis:
        steady = linear(self.start_times[0], self.interval)
        leads = [(start - row) * self.interval for start, row in zip(self._starts_in_lines(), first_rows)]
        jumps = staircase([(seam, late - early) for seam, early, late in zip(seams, leads, leads[1:])])
        return lambda row: steady(row) + jumps(row)

    def join(self, stored: Raster) -> Raster:
        """The raster with each overlap shared between its two bursts. No value is resampled."""
        edges = [0, *self._seams(), self.joined_height]
        runs, rows = [], []
        for index, start in enumerate(self._joined_starts()):
            first = index * self.length + edges[index] - start
            # PARTIAL may have cut the stored raster short.
            size = min(edges[index + 1] - edges[index], stored.height - first)
            if size > 0:
                runs.append(Run(first, size))
                rows.append(edges[index])
        height = rows[-1] + runs[-1].size

        def joined(recipe: Recipe) -> Mosaic:
            pieces = [
                Piece(recipe, 0, run.first, recipe.width, run.size, 0, row) for run, row in zip(runs, rows)
            ]
            return Mosaic(recipe.data_type, recipe.width, height, pieces)

        def present(count: int) -> list[Run]:
            return [part for run in runs for part in clip_runs([run], 0, count - run.first)]

        return stored._replace(
            height=height,
            whole_height=self.joined_height,
            bands=[band._replace(recipe=joined(band.recipe)) for band in stored.bands],
            lines=[lines._replace(runs=present(lines.runs[0].size)) for lines in stored.lines],
        )


def has_bursts(image: ImageFile) -> bool:
    return (image.descriptor.integer("burst_count") or 0) > 1


def read_bursts(image: ImageFile, contents: VolumeContents, required: bool = False) -> Bursts | None:
    """The timing of an image's bursts.

    If the lines' times do not show overlapping bursts, it warns and gives None, or if `required` raises.
    """
    count, length, overlap = (
        image.descriptor.integer(name) or 0
        for name in ("burst_count", "lines_per_burst", "burst_overlap_lines")
    )
    bursts = _timed_bursts(image, count, length, overlap) if count * length == image.height else None
    if bursts is None:
        message = f"{image.path}: the line times do not fit {count} bursts of {length} lines"
        if required:
            raise CeosError(f"{message}, so they cannot be joined", kind=Kind.POSITION)
        contents.warn(Kind.POSITION, f"{message}, so it is not georeferenced")
    return bursts


def _timed_bursts(image: ImageFile, count: int, length: int, overlap: int) -> Bursts | None:
    if length < 2 or image.lines_present < length:
        return None
    stated = [line_time(image.line(row)) for row in (length - 1, *range(0, image.lines_present, length))]
    known = [time for time in stated if time is not None]
    if len(known) < len(stated):
        return None
    first_end, *starts = known
    interval = (first_end - starts[0]) / (length - 1)
    # The bursts that a truncated file lacks have no pixels to misplace.
    while len(starts) < count:
        starts.append(starts[-1] + (length - overlap) * interval)
    if interval <= 0:
        return None
    advances = [round((late - early) / interval) for early, late in zip(starts, starts[1:])]
    return Bursts(length, interval, starts) if all(0 < lines <= length for lines in advances) else None
