"""The grid that a product is warped to, by `convert` and for a map name."""

from __future__ import annotations

import math
from typing import NamedTuple

from .coordinates import Geotransform
from .crs import Datum, polar_stereographic, utm

# Where UTM ends.
_UTM_SOUTH, _UTM_NORTH = -80, 84
# The scale and false origin of Universal Polar Stereographic.
_UPS_SCALE, _UPS_FALSE_ORIGIN = 0.994, 2e6


class NorthUpGrid(NamedTuple):
    """Square pixels of side `step`, from the outer corner at `left` and `top`, in the CRS's unit."""

    # As WKT.
    crs: str
    step: float
    left: float
    top: float
    width: int
    height: int

    @property
    def geotransform(self) -> Geotransform:
        return self.left, self.step, 0.0, self.top, 0.0, -self.step

    def gdalwarp_arguments(self) -> list[object]:
        right = self.left + self.width * self.step
        bottom = self.top - self.height * self.step
        return ["-t_srs", self.crs, "-te", self.left, bottom, right, self.top, "-ts", self.width, self.height]


def utm_zone(lon: float) -> int:
    """The zone, from 1 to 60, of a longitude in degrees, which may run past 180."""
    return int((lon + 180) // 6) % 60 + 1


def swath_map_crs(datum: Datum, lon: float, lat: float) -> str:
    """The map for a swath with this centre, in degrees: its UTM zone, or near a pole UPS."""
    if _UTM_SOUTH <= lat <= _UTM_NORTH:
        return utm(datum, utm_zone(lon), lat < 0)
    return polar_stereographic(datum, math.copysign(90, lat), 0, _UPS_SCALE, _UPS_FALSE_ORIGIN)
