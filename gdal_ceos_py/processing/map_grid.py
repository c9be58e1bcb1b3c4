"""Chooses the CRS, the pixel size and the extent of the grid that `convert` warps a product to."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pyproj
from numpy.typing import NDArray

from ..errors import CeosError
from ..geometry.earth import SEMI_MAJOR
from ..geometry.north_up_grid import NorthUpGrid, swath_map_crs
from .bbox import OutsideBox
from .footprint import Array, outline, unwrap_ring
from .input_product import ELLIPSOID, InputProduct, ground_distance
from .multilook import Looks

OUTLINE_POINTS = 64
_LATTICE_POINTS = 17
# In metres.
_LARGEST_DATUM_SHIFT = 2000
# A resolution in the wrong unit would otherwise fill the disk.
_MOST_PIXELS = 2**34


def lattice(x: Array, y: Array) -> tuple[Array, Array]:
    """Points all over the bounds of `x` and `y`, their edges included."""
    across, down = (np.linspace(axis.min(), axis.max(), _LATTICE_POINTS) for axis in (x, y))
    x, y = np.meshgrid(across, down)
    return x.ravel(), y.ravel()


def cell_centres(grid: NorthUpGrid, columns: Array, rows: Array) -> tuple[Array, Array]:
    """The x and y of the cells at these whole columns and rows, each with the shape (rows, columns)."""
    column, row = np.meshgrid(columns + 0.5, rows + 0.5)
    return grid.left + column * grid.step, grid.top - row * grid.step


def parse_crs(text: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise CeosError(f"--crs {text}: not a CRS that PROJ knows; give one such as EPSG:32654") from None
    if crs.is_compound or not (crs.is_projected or crs.is_geographic):
        raise CeosError(f"--crs {text}: neither a projected nor a geographic CRS")
    return crs


class MapPlacement:
    """A product on the output map: the map's CRS, and the product's outline and pixel size in it.

    An empty `crs` means the product's own, or for a swath UTM or polar stereographic. `mosaic_east` is the
    easting of a mosaic's easternmost part. This product is kept next to it, even across the map's edge.
    """

    def __init__(self, product: InputProduct, crs: str, mosaic_east: float | None = None) -> None:
        self._product, self._mosaic_east = product, mosaic_east
        rows, columns = product.shape
        lon, lat = map(float, product.lonlat(columns / 2, rows / 2))
        self._centre_lon, self._centre_lat = lon, lat
        datum, grid = product.georeference.datum, product.georeference.grid
        if crs:
            self.crs = parse_crs(crs)
        elif grid:
            self.crs = parse_crs(grid.crs)
        else:
            self.crs = pyproj.CRS(swath_map_crs(datum, lon, lat))
        try:
            self._transformer = pyproj.Transformer.from_crs(datum.wkt(), self.crs, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise CeosError(f"{product.path}: PROJ has no way from its datum to {self.crs.name}") from None

    def lonlat(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Points of the CRS as degrees on the product's datum."""
        return self._transformer.transform(x, y, direction="INVERSE")

    def to_map(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Degrees on the product's datum as points of the CRS."""
        return self._transformer.transform(lon, lat)

    @property
    def units_per_metre(self) -> float:
        """The CRS's units in a metre of ground, northwards from the scene's centre."""
        unit: float = self.crs.axis_info[0].unit_conversion_factor
        if self.crs.is_geographic:
            return 1 / (SEMI_MAJOR * unit)
        lon, lat = self._centre_lon, self._centre_lat
        north_lon, north_lat, _ = ELLIPSOID.fwd(lon, lat, az=0, dist=100)
        to_map = self._transformer.transform
        scale = math.dist(to_map(lon, lat), to_map(north_lon, north_lat)) / 100
        # A scale near 1 is taken for 1, so that 12.5 m stays 12.5 m.
        is_distorted = 0 < scale < math.inf and abs(scale * unit - 1) > 0.05
        return scale if is_distorted else 1 / unit

    def spacing(self, step: float) -> tuple[float, float]:
        """Metres on the ground from column to column and from row to row, at the scene's centre."""
        metres = step / self.units_per_metre
        return metres * math.cos(math.radians(self._centre_lat)) if self.crs.is_geographic else metres, metres

    def natural_step(self, looks: Looks | None = None) -> float:
        """The default pixel size, in the CRS's unit: the coarser side of a pixel, as stated or rounded."""
        looks, facts = looks or Looks(), self._product.scene.facts
        metres = max(looks.pixel_size(self._product))
        counts = ("PIXEL_SPACING", looks.columns), ("LINE_SPACING", looks.rows)
        stated = [round(float(facts.get(key, 0)) * count, 9) for key, count in counts]
        close = [round(one, 2) for one in stated if abs(one / metres - 1) < 0.02 and one == round(one, 2)]
        if close and self.units_per_metre == 1:
            return close[0]
        return float(f"{metres * self.units_per_metre:.2g}")

    def outline(self, height: float | None = None) -> tuple[Array, Array]:
        """The x and y of points along the raster's edge, for ground at `height` metres.

        An outline that crosses the edge of a cylindrical map runs on past the eastern edge.
        """
        lon, lat = outline(self._product, OUTLINE_POINTS, height)
        x, y = self._transformer.transform(lon, lat)
        if not np.isfinite([x, y]).all():
            raise CeosError(f"{self._product.path}: lies outside what {self.crs.name} can show")
        if self.crs.is_geographic:
            x, y = self._unwrapped_geographic(x, y)
            return self._next_to_mosaic(x, y), y
        steps = np.diff(x, append=x[0])
        usual_step = np.median(np.hypot(steps, np.diff(y, append=y[0])))
        # Where the outline crosses the map's edge, it jumps to the other side.
        jumps = np.flatnonzero(np.abs(steps) > np.ptp(x) / 2 + 4 * usual_step)
        if len(jumps):
            x = np.where(x < (x.min() + x.max()) / 2, x + self._easting_per_turn(), x)
        x = self._next_to_mosaic(x, y)
        round_trip_error = ground_distance(lon, lat, *self.lonlat(x, y)).max()
        if len(jumps) % 2 or not round_trip_error < _LARGEST_DATUM_SHIFT:
            raise CeosError(
                f"{self._product.path}: {self.crs.name} cannot show it in one piece; choose another CRS"
            )
        if round_trip_error > 1:
            self._product.warn(
                f"{self._product.path}: lies at the edge of the area of {self.crs.name}, where PROJ's datum "
                f"shifts disagree by up to {round_trip_error:.0f} m"
            )
        return x, y

    def outlines(self, heights: Sequence[float]) -> tuple[Array, Array]:
        """The outlines for several heights together, also where they lie to either side of the map's edge."""
        rings = [self.outline(height) for height in heights]
        easternmost = max(x.mean() for x, _ in rings)
        eastings = [
            x + self._easting_per_turn() if self._is_nearer_after_turn(x, y, easternmost).all() else x
            for x, y in rings
        ]
        return np.concatenate(eastings), np.concatenate([y for _, y in rings])

    def _next_to_mosaic(self, x: Array, y: Array) -> Array:
        """The eastings, moved on by 360 degrees if the rest of the mosaic lies across the map's edge."""
        if self._mosaic_east is None:
            return x
        is_across_edge = self._is_nearer_after_turn(x, y, self._mosaic_east).all()
        return x + self._easting_per_turn() if is_across_edge else x

    def _is_nearer_after_turn(self, x: Array, y: Array, easting: float) -> NDArray[np.bool_]:
        """Whether a cylindrical map shows each point again 360 degrees on, and nearer to `easting`."""
        turned = x + self._easting_per_turn()
        is_same_place = ground_distance(*self.lonlat(x, y), *self.lonlat(turned, y)) < 1
        return np.asarray(is_same_place & (np.abs(turned - easting) < np.abs(x - easting)))

    def clipped(self, x: Array, y: Array, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The part of the bounds of `x` and `y` that is within the bounds of some places on the map."""
        box_x, box_y = self._transformer.transform(lon, lat)
        is_across_edge = self._is_nearer_after_turn(box_x, box_y, (x.min() + x.max()) / 2)
        box_x = np.where(is_across_edge, box_x + self._easting_per_turn(), box_x)
        x = np.clip([box_x.min(), box_x.max()], x.min(), x.max())
        y = np.clip([box_y.min(), box_y.max()], y.min(), y.max())
        if not (np.ptp(x) and np.ptp(y)):
            raise OutsideBox(self._product.path)
        return x, y

    def _easting_per_turn(self) -> float:
        """The easting that 360 degrees add. It has a meaning only on a cylindrical map."""
        x, _ = self._transformer.transform(np.arange(4) * 90.0 + 1, np.full(4, self._centre_lat))
        return 4 * float(np.median(np.diff(x)))

    def _unwrapped_geographic(self, x: Array, y: Array) -> tuple[Array, Array]:
        """An outline with no jump at 180 degrees; around a pole, two corners of the cap that holds it."""
        degree = math.radians(1) / self.crs.axis_info[0].unit_conversion_factor
        lon, turns = unwrap_ring(x / degree)
        if turns:
            farthest_from_pole = y[np.abs(y).argmin()]
            pole = math.copysign(90 * degree, y[0])
            return np.array([-180.0, 180.0]) * degree, np.array([farthest_from_pole, pole])
        return (lon + 360 * (lon.min() < -180)) * degree, y

    def grid(self, x: Array, y: Array, step: float) -> NorthUpGrid:
        """The smallest grid around the points whose edges are multiples of `step`, so that grids line up."""
        # The slack keeps rounding from adding a row to a product that is already on such a grid.
        left, bottom = (math.floor(axis.min() / step + 1e-3) for axis in (x, y))
        right, top = (math.ceil(axis.max() / step - 1e-3) for axis in (x, y))
        width, height = max(right - left, 1), max(top - bottom, 1)
        is_larger_than_scene = step > max(map(np.ptp, (x, y, *self.outline())))
        if width * height > _MOST_PIXELS or is_larger_than_scene:
            raise CeosError(
                f"{self._product.path}: a resolution of {step:g} makes {width} x {height} pixels; "
                f"the unit of {self.crs.name} is the {self.crs.axis_info[0].unit_name}"
            )
        return NorthUpGrid(self.crs.to_wkt(), step, left * step, top * step, width, height)
