"""What can be chosen about focusing. This module needs neither numpy nor scipy."""

from __future__ import annotations

import os
from typing import NamedTuple

# Hamming's coefficient, by name. ESA's ERS images use 0.75.
WEIGHTINGS = {"none": 1.0, "hamming": 0.75}


class FocusOptions(NamedTuple):
    """The flags of `gdal-ceos focus`, and the keywords of `Product.focus`."""

    # The ground's mean height above the ellipsoid, in metres. None is 0, or for a map its DEM's.
    height: float | None = None
    weighting: str = "none"
    # Hz. The centroid is taken within half a PRF of this, and not of the pointing law's.
    doppler_centroid: float | None = None
    notch: bool = True
    # SEASAT's corrections, which its specification only estimates.
    seasat_stc: bool = False
    seasat_cubic_phase: bool = False
    # Above 1, only that part of the range band, or of the Doppler band, is used and stored.
    range_reduction: int = 1
    azimuth_reduction: int = 1
    # 0 for one on each core.
    threads: int = 0


def usable_cores() -> int:
    """How many cores this process may run on."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
