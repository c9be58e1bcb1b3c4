"""The names of the checks, their statuses, and helpers for their messages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Scripts rely on these names.
FILES, RECORDS, COUNTS, GEOREFERENCING = "files", "records", "counts", "georeferencing"
LINES, TIMING, DUMMIES, HISTOGRAM = "lines", "timing", "dummies", "histogram"
CHECKS = (FILES, RECORDS, COUNTS, GEOREFERENCING, LINES, TIMING, DUMMIES, HISTOGRAM)
# From best to worst. A note tells of something that a sound product may have.
STATUSES = SKIPPED, OK, NOTE, FAILED = "skipped", "ok", "note", "failed"
_MOST_LISTED = 12


class Finding(NamedTuple):
    """One thing that a check found. OK has no message: it says that the check had something to look at."""

    check: str
    status: str = OK
    message: str = ""


def listed(entries: Sequence[str]) -> str:
    """The first few entries joined by commas, and how many more there are."""
    more = len(entries) - _MOST_LISTED
    return ", ".join(entries[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def rows_where(chosen: NDArray[Any], rows: NDArray[Any] | None = None) -> str:
    """The rows where `chosen` is true, such as "rows 3, 7-9". They count from 0, as GDAL's do.

    `rows` gives the row of each element of `chosen`, if that does not cover every row.
    """
    found = np.flatnonzero(chosen) if rows is None else rows[chosen]
    runs = np.split(found, np.flatnonzero(np.diff(found) != 1) + 1)
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    noun = "rows" if len(found) > 1 else "row"
    return f"{noun} {listed(spans)}"
