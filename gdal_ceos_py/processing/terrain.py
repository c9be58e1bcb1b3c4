"""Where a scene lies once a DEM has raised it, and whether the DEM covers it."""

from __future__ import annotations

import numpy as np
import pyproj

from ..errors import CeosError
from ..geometry.north_up_grid import NorthUpGrid
from ..geometry.rpc import LAND_HEIGHTS, Rpc
from .bbox import Bbox, OutsideBox
from .dem import Dem, EllipsoidalDem
from .footprint import Array, outline
from .gdal_programs import Programs
from .input_product import InputProduct
from .map_grid import OUTLINE_POINTS, MapPlacement, cell_centres
from .warp_coverage import Probes

# Along the longer side of the grid on which the DEM is sampled.
_CELLS = 600


def require_height_model(product: InputProduct) -> None:
    """Refuse a product whose positions do not move with height, and say why they do not."""
    if not product.georeference.uses_height:
        raise CeosError(f"{product.path}: {product.georeference.why_flat}, so --dem cannot correct it")


def dem_under(gdal: Programs, dem: Dem, product: InputProduct, scratch: str) -> EllipsoidalDem:
    """The DEM's ellipsoidal heights wherever the scene may lie."""
    heights = LAND_HEIGHTS if product.georeference.uses_height else (None,)
    outlines = (outline(product, OUTLINE_POINTS, height) for height in heights)
    lon, lat = (np.concatenate(axis) for axis in zip(*outlines))
    return dem.ellipsoidal(gdal, lon, lat, scratch)


def dem_meridian(gdal: Programs, dem: str) -> float:
    """The DEM's middle longitude, which may be past 180 degrees; 0 if the DEM is projected."""
    dataset = gdal.open_other(dem)
    return gdal.middle_x(dataset) if pyproj.CRS(gdal.crs(dataset)).is_geographic else 0.0


def _sampled(gdal: Programs, dem: str, grid: NorthUpGrid) -> Array:
    """The DEM's heights at the grid's cells; NaN where it has none."""
    arguments = [
        "-of",
        "MEM",
        "-ot",
        "Float32",
        "-dstnodata",
        "nan",
        "-r",
        "near",
        "-novshift",
        *grid.gdalwarp_arguments(),
    ]
    return gdal.read(gdal.warp("", [gdal.open_other(dem)], arguments), 1, range(grid.height)).astype(float)


def typical_height(gdal: Programs, product: InputProduct, dem: str) -> float:
    """The median of the DEM around a scene; 0 if it has no height there."""
    placement = MapPlacement(product, "")
    x, y = placement.outline()
    heights = _sampled(gdal, dem, placement.grid(x, y, max(np.ptp(x), np.ptp(y)) / _CELLS))
    known = heights[np.isfinite(heights)]
    return float(np.clip(np.round(np.median(known)), *LAND_HEIGHTS)) if known.size else 0.0


def probes_on_terrain(
    gdal: Programs,
    product: InputProduct,
    rpc: Rpc,
    placement: MapPlacement,
    dem: EllipsoidalDem,
    bbox: Bbox | None = None,
) -> tuple[Probes, tuple[Array, Array]]:
    """Probes all over the scene, and the scene's extent on the terrain as ([left, right], [bottom, top]).

    A void in the scene is an error, unless the DEM has a height to fill it with.
    With `bbox`, only the scene within it counts.
    """
    x, y = placement.outlines(LAND_HEIGHTS)
    if bbox:
        x, y = placement.clipped(x, y, *bbox.points_over(product, LAND_HEIGHTS))
    grid = placement.grid(x, y, max(np.ptp(x), np.ptp(y)) / _CELLS)
    heights, fill = _sampled(gdal, dem.path, grid), dem.fill
    known = np.isfinite(heights)
    x, y = cell_centres(grid, np.arange(grid.width, dtype=float), np.arange(grid.height, dtype=float))
    guessed = _fill_void_edges(heights) if fill is None else np.where(known, heights, fill)
    column, row = map(np.asarray, rpc.pixel(*placement.lonlat(x, y), guessed))  # type: ignore[arg-type]
    rows, columns = product.shape
    inside = (column >= 0) & (column <= columns) & (row >= 0) & (row <= rows)
    if bbox:
        inside &= bbox.holds(*placement.lonlat(x, y))
        if known.all() and not inside.any():
            raise OutsideBox(product.path)
    if not (inside & known).any():
        raise CeosError(f"{dem.name}: has no height anywhere in the scene {product.path}")
    if fill is None and (inside & ~known).any():
        lon, lat = (axis[0] for axis in placement.lonlat(x[inside & ~known], y[inside & ~known]))
        raise CeosError(
            f"{dem.name}: does not cover the scene {product.path}: it has no height at {lon:.4f}, {lat:.4f}; "
            "--dem-fill gives one for such places"
        )
    # A corner of the scene may reach between the samples.
    margin = np.array([-3, 3]) * grid.step
    x, y = x[inside], y[inside]
    extent = np.array([x.min(), x.max()]) + margin, np.array([y.min(), y.max()]) + margin
    return Probes(x, y, column[inside], row[inside]), extent


def _fill_void_edges(heights: Array) -> Array:
    """Fill the voids beside known heights. If the scene reaches any void, it reaches one of these."""
    padded = np.pad(heights, 1, constant_values=np.nan)
    for beside in (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]):
        heights = np.where(np.isfinite(heights), heights, beside)
    return heights
