"""The DEM that a user gives, as one raster of metres above the ellipsoid."""

from __future__ import annotations

import itertools
import math
import os
import tempfile
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyproj

from ..errors import CeosError, Warn
from ..geometry.earth import wrap
from .dem_tiles import ELLIPSOIDAL, DemTile, read_tile, tile_paths
from .footprint import Array
from .gdal_programs import Programs
from .geoid import GEOIDS, Undulation, global_undulation, regional_undulation

if TYPE_CHECKING:
    from scipy.interpolate import RectBivariateSpline

# Kept around the area, for interpolation.
_MARGIN_CELLS = 4
# A DEM that is finer than this allows over a scene is thinned.
_MOST_CELLS = 2**28
# The geoid is sampled on a lattice with this many nodes a side, which is finer than its grids over any scene.
_GEOID_NODES = 257
_BLOCK_CELLS = 2**22
_METRES_PER_DEGREE = 111_000


class EllipsoidalDem(NamedTuple):
    """One raster of metres above the ellipsoid, which GDAL opens by `path`."""

    path: str
    # What the user called it, for messages.
    name: str
    # The height where the raster has none.
    fill: float | None


class Dem(NamedTuple):
    """The tiles that `--dem` names. Where they overlap, the later one counts. It can be pickled."""

    name: str
    tiles: tuple[DemTile, ...]
    # The height, in metres above the last tile's vertical datum, where no tile has one.
    fill: float | None = None

    def ellipsoidal(self, gdal: Programs, lon: Array, lat: Array, scratch: str) -> EllipsoidalDem:
        """The heights of the area around these points, which must include its outline.

        Unless the DEM is one ellipsoidal file already, they are written into the folder `scratch`.
        """
        first, *others = self.tiles
        if not others and first.datum == ELLIPSOIDAL and first.metres_per_unit == 1:
            return EllipsoidalDem(first.path, self.name, self.fill)
        areas = {crs: _area(crs, lon, lat) for crs in {tile.crs for tile in self.tiles}}
        tiles = [tile for tile in self.tiles if _overlaps(tile, areas[tile.crs])]
        if not tiles:
            raise CeosError(f"{self.name}: has no height anywhere in the scene")
        finest = min(tiles, key=_cell_area)
        grid = _grid_arguments(finest, areas[finest.crs])
        folder = tempfile.mkdtemp(prefix="dem", dir=scratch)
        layers: list[_Layer] = []
        for (datum, metres_per_unit), alike in itertools.groupby(tiles, _vertical_reference):
            path = os.path.join(folder, f"{len(layers)}.tif")
            dataset = gdal.warp(path, [gdal.open_other(tile.path) for tile in alike], grid)
            layers.append(_Layer(path, dataset, metres_per_unit, self._datum_heights(gdal, dataset, datum)))
        fill = _merge(gdal, layers, self.fill)
        return EllipsoidalDem(layers[-1].path, self.name, fill)

    def _datum_heights(self, gdal: Programs, dataset: int, datum: str) -> RectBivariateSpline:
        """The metres from the ellipsoid up to a vertical datum, by the dataset's rows and columns."""
        # Importing scipy takes a third of a second, which most conversions can save.
        from scipy.interpolate import RectBivariateSpline

        width, height = gdal.size(dataset)
        left, x_step, _, top, _, y_step = gdal.geotransform(dataset)
        rows, columns = (np.linspace(0, size - 1, _GEOID_NODES) for size in (height, width))
        x, y = np.meshgrid(left + (columns + 0.5) * x_step, top + (rows + 0.5) * y_step)
        lon, lat = pyproj.Transformer.from_crs(gdal.crs(dataset), 4326, always_xy=True).transform(x, y)
        metres = _undulation(datum, self.name)(wrap(lon), np.clip(lat, -90, 90))
        if not np.isfinite(metres).all():
            raise CeosError(
                f"{self.name}: the installed grids of its vertical datum do not cover the scene; "
                "--dem-heights names a geoid to take in its place"
            )
        return RectBivariateSpline(rows, columns, metres, kx=1, ky=1)


def open_dem(names: Sequence[str], heights: str, fill: float | None, warn: Warn) -> Dem:
    """Find and check the tiles. `heights` is the value of `--dem-heights`, or empty."""
    tiles = [read_tile(path, warn) for name in names for path in tile_paths(name)]
    undeclared = [tile for tile in tiles if not tile.datum]
    if undeclared and not heights:
        warn(
            f"{_some(undeclared)}: declares no vertical CRS, so its heights are taken as ellipsoidal; "
            "give --dem-heights egm96 for SRTM, egm2008 for the Copernicus DEM, or ellipsoid"
        )
    overruled = [tile for tile in tiles if heights and tile.datum not in ("", heights)]
    if overruled:
        datum = overruled[0].datum
        declared = datum if datum in (ELLIPSOIDAL, *GEOIDS) else pyproj.CRS(datum).sub_crs_list[-1].name
        warn(f"{_some(overruled)}: its heights are {declared}, but --dem-heights {heights} is used")
    tiles = [tile._replace(datum=heights or tile.datum or ELLIPSOIDAL) for tile in tiles]
    # A grid that is missing is an error before any product is read.
    for datum, path in {tile.datum: tile.path for tile in tiles}.items():
        _undulation(datum, path)
    return Dem(", ".join(names), tuple(tiles), fill)


def _some(tiles: Sequence[DemTile]) -> str:
    first, *others = tiles
    return f"{first.path} (and {len(others)} more)" if others else first.path


def _undulation(datum: str, dem: str) -> Undulation:
    if datum == ELLIPSOIDAL:
        return lambda lon, lat: np.zeros_like(lon)
    return global_undulation(datum, dem) if datum in GEOIDS else regional_undulation(pyproj.CRS(datum), dem)


def _vertical_reference(tile: DemTile) -> tuple[str, float]:
    return tile.datum, tile.metres_per_unit


class _Area(NamedTuple):
    """Bounds in a tile's CRS. Longitudes may run past 180 degrees."""

    left: float
    bottom: float
    right: float
    top: float
    is_geographic: bool


def _area(wkt: str, lon: Array, lat: Array) -> _Area:
    crs = pyproj.CRS(wkt)
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon.ravel(), lat.ravel())
    if not crs.is_geographic:
        return _Area(x.min(), y.min(), x.max(), y.max(), False)
    x = wrap(x, x[0])
    is_around_pole = np.ptp(x) > 180
    if is_around_pole:
        return _Area(-180, y.min(), 180, 90, True) if y[0] > 0 else _Area(-180, -90, 180, y.max(), True)
    x += wrap(x.min()) - x.min()
    return _Area(x.min(), y.min(), x.max(), y.max(), True)


def _overlaps(tile: DemTile, area: _Area) -> bool:
    left, bottom, right, top = tile.bounds
    turns = (-360, 0, 360) if area.is_geographic else (0,)
    is_beside = any(left + turn <= area.right and right + turn >= area.left for turn in turns)
    return is_beside and bottom <= area.top and top >= area.bottom


def _cell_size(tile: DemTile) -> tuple[float, float]:
    _, x_per_column, x_per_row, _, y_per_column, y_per_row = tile.transform
    return math.hypot(x_per_column, y_per_column), math.hypot(x_per_row, y_per_row)


def _cell_area(tile: DemTile) -> float:
    """Roughly, in square metres."""
    metres = _METRES_PER_DEGREE if pyproj.CRS(tile.crs).is_geographic else 1
    return math.prod(_cell_size(tile)) * metres**2


def _grid_arguments(tile: DemTile, area: _Area) -> list[object]:
    """gdalwarp's arguments for the tile's own cells over the area, which keeps its heights as they are."""
    x_step, y_step = _cell_size(tile)
    cells = (area.right - area.left) * (area.top - area.bottom) / (x_step * y_step)
    thinning = max(1, math.ceil(math.sqrt(cells / _MOST_CELLS)))
    x_step, y_step = x_step * thinning, y_step * thinning
    x_origin, y_origin, _, _ = tile.bounds
    left = x_origin + (math.floor((area.left - x_origin) / x_step) - _MARGIN_CELLS) * x_step
    bottom = y_origin + (math.floor((area.bottom - y_origin) / y_step) - _MARGIN_CELLS) * y_step
    width = math.ceil((area.right - left) / x_step) + _MARGIN_CELLS
    height = math.ceil((area.top - bottom) / y_step) + _MARGIN_CELLS
    return [
        *("-t_srs", tile.crs, "-ts", width, height),
        *("-te", left, bottom, left + width * x_step, bottom + height * y_step),
        *("-of", "GTiff", "-ot", "Float32", "-dstnodata", "nan", "-nomd", "-novshift"),
        *("-r", "bilinear", "-et", 0.01, "-wo", "XSCALE=1", "-wo", "YSCALE=1"),
        *("-co", "TILED=YES", "-co", "BIGTIFF=IF_SAFER"),
    ]


class _Layer(NamedTuple):
    """Tiles with one vertical datum, on the grid that all layers share."""

    path: str
    dataset: int
    metres_per_unit: float
    datum_heights: RectBivariateSpline


def _merge(gdal: Programs, layers: Sequence[_Layer], fill: float | None) -> float | None:
    """Write the layers' ellipsoidal heights into the last, and return `fill` made ellipsoidal too."""
    last = layers[-1]
    width, height = gdal.size(last.dataset)
    step = max(1, _BLOCK_CELLS // width)
    for top in range(0, height, step):
        rows = range(top, min(top + step, height))
        datums = [layer.datum_heights(rows, range(width)) for layer in layers]
        merged = datums[-1] + (np.nan if fill is None else fill)
        for layer, datum in zip(layers, datums):
            heights = gdal.read(layer.dataset, 1, rows) * layer.metres_per_unit + datum
            merged = np.where(np.isfinite(heights), heights, merged)
        gdal.write(last.dataset, 1, top, merged)
    gdal.flush(last.dataset)
    return None if fill is None else fill + last.datum_heights(height / 2, width / 2).item()
