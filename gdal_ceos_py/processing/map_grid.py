"""The north-up grid that a product is warped to."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pyproj

from ..errors import CeosError
from ..geometry import crs as systems
from ..geometry.earth import SEMI_MAJOR
from .footprint import Array, continuous, outline
from .internal_product import InternalProduct

OUTLINE_POINTS = 64
# Where UTM ends.
_UTM_LATITUDES = (-80, 84)
# The scale and false origin of Universal Polar Stereographic.
_UPS = (0.994, 2e6)
# In metres.
_LARGEST_DATUM_SHIFT = 2000
# A resolution in the wrong unit would otherwise fill the disk.
_MOST_PIXELS = 2**34
# No mosaic is as wide as this many of its beams.
_MOSAIC_WIDTHS = 20


class MapGrid(NamedTuple):
    """Square pixels of side `step` from the corner at `left` and `top`, in the CRS's unit."""

    crs: pyproj.CRS
    step: float
    left: float
    top: float
    width: int
    height: int

    def words(self) -> list[object]:
        """For gdalwarp."""
        right, bottom = self.left + self.width * self.step, self.top - self.height * self.step
        extent = "-te", self.left, bottom, right, self.top
        return ["-t_srs", self.crs.to_wkt(), *extent, "-ts", self.width, self.height]

    def centres(self) -> tuple[Array, Array]:
        columns, rows = np.meshgrid(np.arange(self.width) + 0.5, np.arange(self.height) + 0.5)
        return self.left + columns * self.step, self.top - rows * self.step


def parse_crs(text: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise CeosError(f"--crs {text}: not a CRS that PROJ knows; give one such as EPSG:32654") from None
    if crs.is_compound or not (crs.is_projected or crs.is_geographic):
        raise CeosError(f"--crs {text}: neither a projected nor a geographic CRS")
    return crs


class Target:
    """A product's place in a CRS. By default that is its own, or for a swath UTM or polar stereographic.

    `beside` is an easting that the product lies near on the ground, though the map's edge may come between.
    """

    def __init__(self, product: InternalProduct, crs: str, beside: float | None = None) -> None:
        self._product, self._beside = product, beside
        rows, columns = product.shape
        lon, lat = map(float, product.lonlat(columns / 2, rows / 2))
        self._centre = lon, lat
        datum, grid = product.georeference.datum, product.georeference.grid
        if crs or grid:
            self.crs = parse_crs(grid.crs if grid and not crs else crs)
        elif _UTM_LATITUDES[0] <= lat <= _UTM_LATITUDES[1]:
            self.crs = pyproj.CRS(systems.utm(datum, int((lon + 180) // 6) % 60 + 1, lat < 0))
        else:
            self.crs = pyproj.CRS(systems.polar_stereographic(datum, math.copysign(90, lat), 0, *_UPS))
        try:
            self._transformer = pyproj.Transformer.from_crs(datum.wkt(), self.crs, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise CeosError(f"{product.path}: PROJ has no way from its datum to {self.crs.name}") from None

    def lonlat(self, x: Array, y: Array) -> tuple[Array, Array]:
        return self._transformer.transform(x, y, direction="INVERSE")

    @property
    def units_per_metre(self) -> float:
        """At the scene's centre; for a geographic CRS, along a meridian."""
        unit: float = self.crs.axis_info[0].unit_conversion_factor
        if self.crs.is_geographic:
            return 1 / (SEMI_MAJOR * unit)
        lon, lat = self._centre
        beside = pyproj.Geod(ellps="WGS84").fwd(lon, lat, 0, 100)[:2]
        scale = math.dist(self._transformer.transform(lon, lat), self._transformer.transform(*beside)) / 100
        # A scale near 1 is taken for 1, so that 12.5 m stays 12.5 m.
        return scale if 0 < scale < math.inf and abs(scale * unit - 1) > 0.05 else 1 / unit

    def natural_step(self) -> float:
        """The coarser side of a pixel on the ground, as the product states it or else rounded."""
        metres = max(self._product.pixel_size())
        stated = [float(self._product.scene.facts.get(f"{axis}_SPACING", 0)) for axis in ("PIXEL", "LINE")]
        close = [round(one, 2) for one in stated if abs(one / metres - 1) < 0.02 and one == round(one, 2)]
        if close and self.units_per_metre == 1:
            return close[0]
        return float(f"{metres * self.units_per_metre:.2g}")

    def outline(self, height: float | None = None) -> tuple[Array, Array]:
        """In the CRS. Across the edge of a cylindrical map, it runs on past the eastern edge."""
        lon, lat = outline(self._product, OUTLINE_POINTS, height)
        x, y = self._transformer.transform(lon, lat)
        if not np.isfinite([x, y]).all():
            raise CeosError(f"{self._product.path}: lies outside what {self.crs.name} can show")
        if self.crs.is_geographic:
            x, y = self._geographic(x, y)
            return self._on_the_same_side(x), y
        steps = np.diff(x, append=x[0])
        jumps = np.flatnonzero(
            np.abs(steps) > np.ptp(x) / 2 + 4 * np.median(np.hypot(steps, np.diff(y, append=y[0])))
        )
        if len(jumps):
            x = np.where(x < (x.min() + x.max()) / 2, x + self._period(), x)
        x = self._on_the_same_side(x)
        astray = pyproj.Geod(ellps="WGS84").inv(lon, lat, *self.lonlat(x, y))[2].max()
        if len(jumps) % 2 or not astray < _LARGEST_DATUM_SHIFT:
            raise CeosError(
                f"{self._product.path}: {self.crs.name} cannot show it in one piece; choose another CRS"
            )
        if astray > 1:
            self._product.warn(
                f"{self._product.path}: lies at the edge of the area of {self.crs.name}, where PROJ's datum "
                f"shifts disagree by up to {astray:.0f} m"
            )
        return x, y

    def _on_the_same_side(self, x: Array) -> Array:
        """Eastings moved on by a whole turn, if the map's edge parts them from `beside`."""
        is_parted = self._beside is not None and self._beside - x.mean() > _MOSAIC_WIDTHS * np.ptp(x)
        return x + self._period() if is_parted else x

    def _period(self) -> float:
        """The easting that a whole turn adds, if the map is cylindrical. The caller checks."""
        x, _ = self._transformer.transform(np.arange(4) * 90.0 + 1, np.full(4, self._centre[1]))
        return 4 * float(np.median(np.diff(x)))

    def _geographic(self, x: Array, y: Array) -> tuple[Array, Array]:
        degree = math.radians(1) / self.crs.axis_info[0].unit_conversion_factor
        lon, turns = continuous(x / degree)
        if turns:
            return np.array([-180.0, 180.0]) * degree, np.array(
                [y[np.abs(y).argmin()], math.copysign(90 * degree, y[0])]
            )
        return (lon + 360 * (lon.min() < -180)) * degree, y

    def grid(self, x: Array, y: Array, step: float) -> MapGrid:
        """The smallest that holds the points. Its edges are multiples of the step, so that scenes mosaic."""
        # The slack keeps rounding from adding a row to a product that is already on such a grid.
        left, bottom = (math.floor(axis.min() / step + 1e-3) for axis in (x, y))
        right, top = (math.ceil(axis.max() / step - 1e-3) for axis in (x, y))
        width, height = right - left, top - bottom
        if width * height > _MOST_PIXELS or step > max(np.ptp(x), np.ptp(y)):
            raise CeosError(
                f"{self._product.path}: a resolution of {step:g} makes {width} x {height} pixels; "
                f"the unit of {self.crs.name} is the {self.crs.axis_info[0].unit_name}"
            )
        return MapGrid(self.crs, step, left * step, top * step, width, height)
