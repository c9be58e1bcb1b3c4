"""The DEM under a map, resampled into range profiles."""

from __future__ import annotations

import math
import os
from typing import NamedTuple

import numpy as np
import pyproj

from ...geometry.earth import SEMI_MAJOR
from ...geometry.north_up_grid import NorthUpGrid
from ...geometry.rpc import LAND_HEIGHTS
from ..dem import Dem
from ..footprint import Array, outline
from ..gdal_programs import Programs
from ..input_product import InputProduct
from ..map_grid import OUTLINE_POINTS
from .track_map import TrackMap

# Along the longer side of the grid on which the relief is found, and how much higher a summit may be.
_RELIEF_CELLS, _RELIEF_SLACK = 600, 1.25
# Nodes kept around the area, for smoothing and interpolation.
_MARGIN_NODES = 8
# In metres. Nodes closer than this are no closer than the map's pixels, which bounds the work.
_FINE_SPACING = 15.0


class Profiles(NamedTuple):
    """A dataset of ellipsoidal heights on a grid of a `TrackMap`. It is NaN where the DEM has none."""

    dataset: int
    grid: NorthUpGrid
    # The height for those places, if the user gave one.
    fill: float | None

    def heights(self, gdal: Programs, rows: range) -> Array:
        """Some profiles, with no void. Without `fill`, ground is level beyond the DEM's edge."""
        heights: Array = gdal.read(self.dataset, 1, rows).astype(float)
        if self.fill is not None:
            return np.where(np.isfinite(heights), heights, self.fill)
        _bridge_voids(heights)
        _bridge_voids(heights.T)
        return np.nan_to_num(heights)


def _bridge_voids(lines: Array) -> None:
    """Interpolate along each line that has some heights, in place."""
    is_known, nodes = np.isfinite(lines), np.arange(lines.shape[1])
    for index in np.flatnonzero(is_known.any(axis=1) & ~is_known.all(axis=1)):
        known = is_known[index]
        lines[index] = np.interp(nodes, nodes[known], lines[index, known])


def terrain_profiles(
    gdal: Programs,
    product: InputProduct,
    dem: Dem,
    track: TrackMap,
    output: NorthUpGrid,
    resolution: float,
    scratch: str,
    threads: int,
) -> Profiles:
    """The profiles for a map on the grid `output`, which resolves `resolution` metres of ground."""
    widest = _bounds(product, track, output, *LAND_HEIGHTS)
    ellipsoidal = dem.ellipsoidal(gdal, *track.lonlat(*widest.lattice()), scratch)
    source = gdal.open_other(ellipsoidal.path)

    coarse = widest.grid(track, widest.longer_side / _RELIEF_CELLS)
    sampled = gdal.warp("", [source], [*_height_arguments(coarse), "-of", "MEM", "-r", "near"])
    # With no fill, a profile that misses the DEM lies on the ellipsoid.
    heights = np.append(gdal.read(sampled, 1, range(coarse.height)), ellipsoidal.fill or 0.0)
    low, high = np.clip([np.nanmin(heights), np.nanmax(heights)], *LAND_HEIGHTS)

    cell = _cell_metres(gdal, source)
    finest = max(resolution / 2, min(resolution, _FINE_SPACING))
    spacing = float(np.clip(cell / 2, finest, 2 * resolution))
    grid = _bounds(product, track, output, low, high).grid(track, spacing)
    # Bilinear heights would give each cell of the DEM a brightness of its own.
    arguments = [*_height_arguments(grid), "-r", "cubic", "-et", 0.001, "-wo", f"NUM_THREADS={threads}"]
    for axis in "XY":
        arguments += ["-wo", f"{axis}SCALE={min(1.0, cell / spacing)}"]
    arguments += ["-of", "GTiff", "-co", "TILED=YES", "-co", "BIGTIFF=YES"]
    dataset = gdal.warp(os.path.join(scratch, "profiles.tif"), [source], arguments)
    return Profiles(dataset, grid, ellipsoidal.fill)


def _height_arguments(grid: NorthUpGrid) -> list[object]:
    return [*grid.gdalwarp_arguments(), "-ot", "Float32", "-dstnodata", "nan", "-novshift", "-nomd"]


def _cell_metres(gdal: Programs, dem: int) -> float:
    """The distance between a DEM's rows."""
    crs = pyproj.CRS(gdal.crs(dem))
    _, _, x_per_row, _, _, y_per_row = gdal.geotransform(dem)
    unit: float = crs.axis_info[0].unit_conversion_factor
    return math.hypot(x_per_row, y_per_row) * unit * (SEMI_MAJOR if crs.is_geographic else 1)


class _Bounds(NamedTuple):
    """A rectangle, in the unit of its CRS."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def longer_side(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    def lattice(self) -> tuple[Array, Array]:
        """The x and y of points all over it, and along its edges."""
        x, y = np.meshgrid(
            np.linspace(self.left, self.right, OUTLINE_POINTS),
            np.linspace(self.bottom, self.top, OUTLINE_POINTS),
        )
        return x.ravel(), y.ravel()

    def grid(self, track: TrackMap, step: float) -> NorthUpGrid:
        """A grid around it. Its edges are multiples of `step`, so a clip has the whole scene's nodes."""
        left, bottom = (math.floor(edge / step) - _MARGIN_NODES for edge in (self.left, self.bottom))
        right, top = (math.ceil(edge / step) + _MARGIN_NODES for edge in (self.right, self.top))
        return NorthUpGrid(track.crs, step, left * step, top * step, right - left, top - bottom)


def _bounds(product: InputProduct, track: TrackMap, output: NorthUpGrid, low: float, high: float) -> _Bounds:
    """Where the scene and the output overlap, and all ground that can lay over that or shade it.

    The terrain is from `low` to `high` metres above the ellipsoid.
    """
    slack = (high - low) * (_RELIEF_SLACK - 1)
    outlines = (outline(product, OUTLINE_POINTS, height) for height in (low - slack, high + slack))
    scene_x, scene_y = track.xy(*(np.concatenate(axis) for axis in zip(*outlines)))
    right, bottom = output.left + output.width * output.step, output.top - output.height * output.step
    to_lonlat = pyproj.Transformer.from_crs(output.crs, product.georeference.datum.wkt(), always_xy=True)
    map_x, map_y = track.xy(*to_lonlat.transform(*_Bounds(output.left, bottom, right, output.top).lattice()))

    near, far = _overlap(track.side * scene_x, track.side * map_x)
    tangents = np.tan(track.incidences(track.side * np.array([near, far])))
    reach = (high - low + slack) * max(*tangents, *(1 / tangents))
    # The radar sees nothing beyond its track.
    left, right = sorted(track.side * np.array([max(near - reach, near / 4), far + reach]))
    bottom, top = _overlap(scene_y, map_y)
    return _Bounds(left, bottom, right, top)


def _overlap(first: Array, second: Array) -> tuple[float, float]:
    """The ends of what two spans share, or of the gap between them."""
    _, start, end, _ = sorted(end(span[np.isfinite(span)]) for span in (first, second) for end in (min, max))
    return float(start), float(end)
