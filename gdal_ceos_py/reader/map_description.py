"""Describes the north-up map that a map name opens: its grid, and how the product is warped to it.

Saved QGIS projects hold map names together with their layers' CRS, so a product must keep its CRS here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import CeosError
from ..geometry.affine_grid import Grid, fit_grid
from ..geometry.arithmetic import spread
from ..geometry.coordinates import Gcp, Point
from ..geometry.crs import WGS84
from ..geometry.georeference import TOLERANCE, Georeference, Swath
from ..geometry.north_up_grid import NorthUpGrid, swath_map_crs
from ..geometry.rpc import Rpc, Scaling, Tie
from ..model.band_recipes import Band, Mosaic
from ..model.gdal_dataset import GdalDataset
from ..model.host import Host
from ..model.scene import Items, Scene
from ..model.source_grid_items import OF_SOURCE_GRID
from ..volume.map_names import MapName
from .dataset_description import open_with_pixels, to_dataset

_NODES_PER_SIDE = 17
# Damaged positions could otherwise ask for a grid that GDAL cannot index.
_MOST_CELLS_PER_SIDE = 2**20
# The codes of Universal Polar Stereographic on WGS 84.
_UPS_NORTH, _UPS_SOUTH = "EPSG:5041", "EPSG:5042"


class MapPlan(NamedTuple):
    """A warp of the product to a north-up grid."""

    # The product with its pixels repeated until they are about square, so that its overviews' pixels are too.
    # It has the one georeferencing that the warp follows.
    source: GdalDataset
    grid: NorthUpGrid
    # The result. Its bands' recipes give only their type and size.
    map: GdalDataset
    # Metres above the ellipsoid, for an RPC.
    height: float


def describe_map(name: MapName, host: Host) -> tuple[GdalDataset, MapPlan | None]:
    """The product in its own rows and columns, and the warp that it needs, if any."""
    if "GEOREF" in name.options:
        raise CeosError(f"{name.path}: GEOREF cannot go with a map name, whose dataset has a geotransform")
    scene = open_with_pixels(name.product_name, name.open_options, host)
    dataset = to_dataset(scene, host)
    return dataset, _plan(scene, dataset, host)


def _plan(scene: Scene, dataset: GdalDataset, host: Host) -> MapPlan | None:
    """None if the dataset is north-up already, or has no pixels or no positions."""
    if not scene.raster or not (dataset.gcps or _is_turned(dataset)):
        return None
    if dataset.bands[0].recipe.data_type.startswith("C"):
        raise CeosError(f"{scene.path}: complex values make no map; ask for the view AMPLITUDE")
    georeference = scene.raster.georeference
    gcps: list[Gcp] = []
    if dataset.geotransform and dataset.crs:
        affine = Grid(dataset.crs, dataset.geotransform)
    else:
        gcps, crs = _projected_gcps(dataset, georeference, host)
        affine = fit_grid(crs, [(gcp.column, gcp.row) for gcp in gcps], [(gcp.x, gcp.y) for gcp in gcps])
    _, x_per_column, x_per_row, _, y_per_column, y_per_row = affine.transform
    across, down = math.hypot(x_per_column, y_per_column), math.hypot(x_per_row, y_per_row)
    outline = _outline(dataset, georeference, affine, host)
    if not (0 < across * down < math.inf and all(math.isfinite(x + y) for x, y in outline)):
        raise CeosError(f"{scene.path}: its positions do not span an area, so it cannot be put on a map")
    # A cell has the area of a pixel, so the map holds about as many values as the product.
    grid = _grid_around(outline, affine.crs, float(f"{math.sqrt(across * down):.3g}"))
    repeats = max(1, round(across / down)), max(1, round(down / across))
    rpc = _exact_rpc(dataset, georeference, host) if gcps else None
    source = _repeated(dataset, affine, gcps, rpc, repeats)
    source = source._replace(crs=georeference.datum.wkt() if rpc else affine.crs)
    bands = [_map_band(band, grid) for band in dataset.bands]
    metadata = _map_metadata(dataset, grid)
    result = GdalDataset(grid.width, grid.height, bands, metadata, dataset.files, grid.crs, grid.geotransform)
    return MapPlan(source, grid, result, georeference.height)


def _is_turned(dataset: GdalDataset) -> bool:
    """Whether it is a map whose rows do not run east, or whose columns do not run south."""
    if not dataset.geotransform:
        return False
    _, x_per_column, x_per_row, _, y_per_column, y_per_row = dataset.geotransform
    return bool(x_per_row or y_per_column) or x_per_column < 0 or y_per_row > 0


def _projected_gcps(dataset: GdalDataset, georeference: Georeference, host: Host) -> tuple[list[Gcp], str]:
    """The GCPs on the swath's map, and that map's CRS."""
    locator, datum = georeference.locator, georeference.datum
    if georeference.stated or not locator:
        places = [place.lonlat for place in georeference.stated]
    else:
        places = [locator.lonlat(gcp.column, gcp.row) for gcp in dataset.gcps]
    lon, lat = locator.lonlat(dataset.width / 2, dataset.height / 2) if locator else places[0]
    crs = swath_map_crs(datum, lon, lat)
    if datum == WGS84 and not crs.startswith("EPSG:"):
        crs = _UPS_NORTH if lat > 0 else _UPS_SOUTH
    points = host.project(crs, places)
    return [gcp._replace(x=x, y=y) for gcp, (x, y) in zip(dataset.gcps, points)], crs


def _outline(dataset: GdalDataset, georeference: Georeference, affine: Grid, host: Host) -> list[Point]:
    """Points of the map that together bound the raster."""
    columns, rows = spread(0, dataset.width, _NODES_PER_SIDE), spread(0, dataset.height, _NODES_PER_SIDE)
    places = list(georeference.stated)
    if dataset.gcps and georeference.locator:
        places += georeference.locator.places(columns, rows)
    corners = [affine.to_map(column, row) for column in (0, dataset.width) for row in (0, dataset.height)]
    if not dataset.gcps:
        return corners
    points = list(host.project(affine.crs, [place.lonlat for place in places]))
    return points if georeference.locator else points + corners


def _grid_around(points: Sequence[Point], crs: str, step: float) -> NorthUpGrid:
    """Its edges are multiples of the step, so that maps of one step line up."""
    xs, ys = zip(*points)
    step = max(step, (max(xs) - min(xs)) / _MOST_CELLS_PER_SIDE, (max(ys) - min(ys)) / _MOST_CELLS_PER_SIDE)
    # One more cell, since an edge may bulge between the points.
    left, bottom = (math.floor(min(axis) / step) - 1 for axis in (xs, ys))
    right, top = (math.ceil(max(axis) / step) + 1 for axis in (xs, ys))
    return NorthUpGrid(crs, step, left * step, top * step, right - left, top - bottom)


def _exact_rpc(dataset: GdalDataset, georeference: Georeference, host: Host) -> Rpc | None:
    """The swath's RPC, if it reproduces every GCP.

    GDAL takes seconds to fit a spline through a thousand GCPs, and its inverse of geolocation arrays leaves
    holes.
    """
    locator = georeference.locator
    if not locator or georeference.stated:
        return None
    rpc, _ = Swath(georeference, dataset.width, dataset.height, host.project).rpc()
    ties = [Tie(gcp.column, gcp.row, *locator.lonlat(gcp.column, gcp.row), gcp.z) for gcp in dataset.gcps]
    return rpc if rpc.miss(ties) <= TOLERANCE else None


def _repeated(
    dataset: GdalDataset, affine: Grid, gcps: Sequence[Gcp], rpc: Rpc | None, repeats: tuple[int, int]
) -> GdalDataset:
    """The dataset with each pixel repeated across and down, placed by the RPC, the GCPs or else `affine`."""
    across, down = repeats
    repeated = GdalDataset(dataset.width * across, dataset.height * down, dataset.bands, {}, [])
    if rpc:
        column, row = rpc.scalings.column, rpc.scalings.row
        scalings = rpc.scalings._replace(
            column=Scaling(column.offset * across, column.scale * across),
            row=Scaling(row.offset * down, row.scale * down),
        )
        return repeated._replace(metadata={"RPC": rpc._replace(scalings=scalings).items()})
    if gcps:
        moved = [gcp._replace(column=gcp.column * across, row=gcp.row * down) for gcp in gcps]
        return repeated._replace(gcps=moved)
    x, x_per_column, x_per_row, y, y_per_column, y_per_row = affine.transform
    transform = x, x_per_column / across, x_per_row / down, y, y_per_column / across, y_per_row / down
    return repeated._replace(geotransform=transform)


def _map_band(band: Band, grid: NorthUpGrid) -> Band:
    """Where every value of the product's type means something, the corners of the map need NaN."""
    data_type, nodata = ("Float32", math.nan) if band.nodata is None else (band.recipe.data_type, band.nodata)
    return band._replace(recipe=Mosaic(data_type, grid.width, grid.height, []), nodata=nodata)


def _map_metadata(dataset: GdalDataset, grid: NorthUpGrid) -> dict[str, Items]:
    """The scene's facts, without the records and whatever counts the product's own rows and columns."""
    facts = {
        key: text
        for key, text in dataset.metadata[""].items()
        if not key.startswith("CEOS_") and not OF_SOURCE_GRID.match(key) and key != "PROJECTION_NAME"
    }
    facts["PIXEL_SPACING"] = facts["LINE_SPACING"] = f"{grid.step:.6g}"
    return {"": facts, "IMAGERY": dataset.metadata.get("IMAGERY", {})}
