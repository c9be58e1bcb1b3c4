"""From places back to pixels, on arrays. This imports numpy, so opening a product must not."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Real
from .earth import LonLat, distance
from .georeference import Georeference
from .locators import Line, Locator

_STEPS = 60
# In pixels: a step this small ends the iteration.
_SETTLED = 1e-5
# In metres: a result farther than this from the place is on the far side of the Earth.
_SAME_SIDE = 1e5


class _AtHeight(Locator):
    """The locator of a georeference, for ground at a given height."""

    def __init__(self, georeference: Georeference, height: Real) -> None:
        self._georeference, self._height = georeference, height

    def along(self, row: Real) -> Line:
        return lambda column: self._georeference.lonlat(column, row, self._height)


def find_pixels(
    georeference: Georeference, size: tuple[int, int], place: LonLat, height: Real
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The columns and rows of places, in a raster whose `size` is (width, height).

    It uses Newton's method from the raster's centre, and gives NaN where no pixel lies at the place.
    """
    locator = _AtHeight(georeference, height)
    (raster_width, _), (lon, _) = size, place
    column, row = (np.full(np.shape(lon), extent / 2) for extent in size)
    damping, previous = np.ones_like(column), np.full_like(column, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            across, down = locator.offset(column, row, place)
            step = np.hypot(across, down)
            # At a seam or between bursts the map has a kink, across which whole steps go to and fro.
            damping = np.where(step < previous, np.minimum(1, damping * 1.25), damping / 2)
            # A long step could leap past the nadir, where a radar's geometry ends.
            fraction = np.minimum(
                damping, np.minimum(raster_width / 4 / np.abs(across), max(size) / np.abs(down))
            )
            column, row, previous = column + across * fraction, row + down * fraction, step
            if not np.any(step > _SETTLED):
                break
        # The far side of the Earth lies along the same normal, and also leaves no offset.
        found = (step < 1) & (distance(locator.lonlat(column, row), place) < _SAME_SIDE)
    return np.where(found, column, np.nan), np.where(found, row, np.nan)
