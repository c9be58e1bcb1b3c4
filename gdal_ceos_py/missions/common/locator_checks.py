"""Checks of a locator that was built from a product's fields, any of which may be damaged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable, TypeVar

from ...geometry.arithmetic import cross, dot, length, minus, spread
from ...geometry.earth import to_xyz
from ...geometry.locators import Locator, Place

# What arithmetic on a damaged field can raise. A root of a negative number comes out complex.
BAD_NUMBERS = (ArithmeticError, ValueError, TypeError)
_L = TypeVar("_L", bound=Locator)


def usable(build: Callable[[], _L | None], width: int, height: int) -> _L | None:
    """The locator that `build` makes, or None if that fails or the result is impossible.

    The raster must lie on the Earth without folding over, in pixels of a plausible size.
    """
    try:
        locator = build()
        if locator is None:
            return None
        places = locator.places(spread(0, width, 3), spread(0, height, 3))
        if not all(abs(place.lat) <= 90 and abs(place.lon) <= 720 for place in places):
            return None
        xyz = [to_xyz(*place.lonlat) for place in places]
        # The 3 x 3 places make four cells. Each has a signed area per pixel, in square metres.
        cells = [(minus(xyz[at + 1], xyz[at]), minus(xyz[at + 3], xyz[at])) for at in (0, 1, 3, 4)]
        areas = [dot(cross(*cell), xyz[4]) / length(xyz[4]) * 4 / (width * height) for cell in cells]
        is_plausible = all(1e-3 < abs(area) < 1e9 and 0.2 < area / areas[0] < 5 for area in areas)
    except BAD_NUMBERS:
        return None
    return locator if is_plausible else None


def miss(locator: Locator, places: Sequence[Place]) -> float:
    """The largest disagreement in pixels; zero when there is nothing to disagree with."""
    try:
        return locator.miss(places) if places else 0.0
    except BAD_NUMBERS:
        return math.inf
