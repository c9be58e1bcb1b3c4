"""The checks, and what they can say."""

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
    """OK has no message: it tells that the check had something to look at."""

    check: str
    status: str = OK
    message: str = ""


def listed(entries: Sequence[str]) -> str:
    more = len(entries) - _MOST_LISTED
    return ", ".join(entries[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def rows_where(chosen: NDArray[Any], rows: NDArray[Any] | None = None) -> str:
    """Such as "rows 3, 7-9". They count from 0, as GDAL's do."""
    found = np.flatnonzero(chosen) if rows is None else rows[chosen]
    runs = np.split(found, np.flatnonzero(np.diff(found) != 1) + 1)
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"row{'s' * (len(found) > 1)} {listed(spans)}"
