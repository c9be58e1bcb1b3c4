"""The grid that a product is warped to, by `convert` and by the QGIS plugin."""

from __future__ import annotations

from typing import NamedTuple

from .coordinates import Geotransform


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
