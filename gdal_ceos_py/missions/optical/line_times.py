"""The times of the lines of PRISM and AVNIR-2."""

from __future__ import annotations

from ...geometry import times
from ..common.image_file import ImageFile


def scan_time(image: ImageFile, line: int, near: float) -> float | None:
    """The time of a line, if it is there and has one. Lines have no date, so they get that of `near`."""
    if line >= image.lines_present:
        return None
    record = image.line(line)
    milliseconds = record.integer("millisecond_of_day") or 0
    microseconds = record.integer("microsecond") or 0
    seconds = milliseconds / 1e3 + microseconds / 1e6
    return times.nearest(seconds, near) if 0 < seconds < times.DAY + 1 else None
