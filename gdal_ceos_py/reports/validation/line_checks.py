"""Checks of an image's line headers: record numbers, lost lines and timing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...volume.records.line_headers import pulse_gaps
from .findings import FAILED, LINES, NOTE, RECORDS, TIMING, Finding, listed, rows_where
from .image_scan import ScannedImage

# Fields that are zero on a good line.
_LOSS_FLAGS = ("invalid_line_flag", "status", "quality_flags")
_SETTINGS = {
    "prf": "PRF",
    "prf_code": "PRF code",
    "pulse_interval_code": "pulse interval code",
    "first_slant_range": "slant range",
    "window_code": "sampling window code",
}
# The values of PALSAR's aux_mode_code that its specification counts as calibration.
_CALIBRATION_MODES = (3, 4, 5)
_DAY_MS = 86_400_000


def check_lines(image: ScannedImage) -> Iterator[Finding]:
    items = image.raster.scene.raster.items if image.raster.scene.raster else {}
    has_header, flagged = _has_line_header(image), _is_flagged(image)
    yield Finding(LINES)
    yield from _record_headers(image, has_header)
    if flagged.any():
        yield Finding(
            LINES, FAILED, f"{image.path}: lines are flagged as lost or damaged: {rows_where(flagged)}"
        )
    good = has_header & ~flagged
    yield from _numbering(image, good)
    if "ECHO_BITS" in items:
        empty = np.concatenate([~block.any(axis=1) for _, block in image.pixel_bytes()]) & good
        if empty.any():
            yield Finding(
                LINES, FAILED, f"{image.path}: lines hold only zeros, and so no echo: {rows_where(empty)}"
            )
        yield from _lost_echoes(image, good)
        yield from _calibration(image, good, items.get("CALIBRATION_ROWS", ""))
    if "ECHO_BITS" in items or image.lines.layout.name == "signal_line":
        yield from _settings(image, good)
    if "ECHO_BITS" in items or not image.raster.is_radar:
        yield from _times(image, good)


def _has_line_header(image: ScannedImage) -> NDArray[np.bool_]:
    """For each line, whether its record has the length and the codes that most lines have."""
    codes, lengths = image.header_field("record_codes"), image.header_field("record_length")
    if "record_length" not in image.lines.layout.fields:
        return np.ones(len(codes), bool)
    median_codes = np.sort(codes)[len(codes) // 2]
    has_header: NDArray[np.bool_] = (lengths == image.lines.stride) & (codes == median_codes)
    return has_header


def _is_flagged(image: ScannedImage) -> NDArray[np.bool_]:
    """For each line, whether its header says that it was lost or damaged."""
    count = len(image.headers)
    flags = np.hstack([image.header_field(name).reshape(count, -1) for name in _LOSS_FLAGS])
    return np.asarray(flags.any(axis=1))


def _breaks(counter: NDArray[np.int64], rows: NDArray[Any]) -> list[str]:
    """Where a counter fails to keep step with the rows. One that never moves is not in use."""
    counts = counter[rows]
    if not len(rows) or (counts == counts[0]).all():
        return []
    at = np.flatnonzero(np.diff(counts) != np.diff(rows))
    return [f"from {counts[index]} to {counts[index + 1]} at row {rows[index + 1]}" for index in at]


def _record_headers(image: ScannedImage, has_header: NDArray[np.bool_]) -> Iterator[Finding]:
    if not has_header.all():
        yield Finding(RECORDS, FAILED, f"{image.path}: record headers are damaged: {rows_where(~has_header)}")
    if breaks := _breaks(image.header_field("sequence_number"), np.flatnonzero(has_header)):
        yield Finding(RECORDS, FAILED, f"{image.path}: the record number goes {listed(breaks)}")


def _numbering(image: ScannedImage, good: NDArray[np.bool_]) -> Iterator[Finding]:
    """Gaps and repeats in the line numbers. Here and below, `good` marks the lines to look at."""
    if image.header_field("scan_number").any():
        return
    if breaks := _breaks(image.header_field("line_number"), np.flatnonzero(good)):
        yield Finding(
            LINES,
            FAILED,
            f"{image.path}: lines are missing or repeated: the line number goes {listed(breaks)}",
        )


def _lost_echoes(image: ScannedImage, good: NDArray[np.bool_]) -> Iterator[Finding]:
    """Gaps in the radar's pulse counter. Line numbers hide them, since they are given on the ground."""
    # SEASAT's counter is of the tape's records, and a ScanSAR beam has only some of the pulses.
    if "record_length" not in image.lines.layout.fields or image.header_field("scan_number").any():
        return
    rows = np.flatnonzero(good & (image.header_field("frame_number") > 0))
    gaps = pulse_gaps(rows, image.header_field("frame_number")[rows])
    if gaps:
        entries = [f"{abs(count)} {'lost' if count > 0 else 'repeated'} at row {row}" for row, count in gaps]
        yield Finding(LINES, FAILED, f"{image.path}: the frame counter skips echoes: {listed(entries)}")


def _calibration(image: ScannedImage, good: NDArray[np.bool_], stated: str) -> Iterator[Finding]:
    """Lines of calibration data. `stated` is CALIBRATION_ROWS: inclusive spans such as 0-3."""
    # JERS-1's calibration bit tells nothing: its specification says that it is always set.
    marked = good & np.isin(image.header_field("aux_mode_code"), _CALIBRATION_MODES)
    for span in stated.split():
        first, last = map(int, span.split("-"))
        marked[first : last + 1] = True
    if marked.any():
        yield Finding(
            LINES, NOTE, f"{image.path}: lines hold calibration data, not echoes: {rows_where(marked)}"
        )


def _settings(image: ScannedImage, good: NDArray[np.bool_]) -> Iterator[Finding]:
    """Changes of PRF or of the sampling window. Each ScanSAR beam is taken alone."""
    yield Finding(TIMING)
    fields, beams = image.lines.layout.fields, image.header_field("scan_number")
    for beam in np.unique(beams[good]):
        rows = np.flatnonzero(good & (beams == beam))
        for name, words in _SETTINGS.items():
            values = image.header_field(name)[rows]
            starts = [0, *(np.flatnonzero(np.diff(values)) + 1)]
            if len(starts) > 1:
                unit = f" ({fields[name].unit})" if fields[name].unit else ""
                steps = listed([f"{values[at]} from row {rows[at]}" for at in starts])
                whose = f" of beam {beam}" if beam else ""
                yield Finding(TIMING, NOTE, f"{image.path}: the {words}{unit}{whose} changes: {steps}")


def _times(image: ScannedImage, good: NDArray[np.bool_]) -> Iterator[Finding]:
    """Jumps in the line times, the only trace of lines that were dropped before they were numbered."""
    rows = np.flatnonzero(good)
    clock = image.header_field("millisecond_of_day")[rows]
    if len(rows) < 3 or not clock.any() or image.header_field("scan_number").any():
        return
    yield Finding(TIMING)
    steps, lines = np.diff(clock), np.diff(rows)
    usual = np.median(steps / lines)
    # The clock counts whole milliseconds, and starts again at midnight.
    odd = (np.abs(steps - usual * lines) > 2 * lines + usual / 2) & (steps > -_DAY_MS / 2)
    if odd.any():
        jumps = listed([f"{steps[at]} ms at row {rows[at + 1]}" for at in np.flatnonzero(odd)])
        yield Finding(TIMING, NOTE, f"{image.path}: the line time jumps by {jumps}")
