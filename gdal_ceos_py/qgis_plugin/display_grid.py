"""The north-up grid on which a swath or a rotated product is shown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from osgeo import gdal, osr

from ..errors import CeosError
from ..geometry.arithmetic import spread
from ..geometry.coordinates import Point
from ..geometry.crs import WGS84, utm
from ..geometry.north_up_grid import NorthUpGrid, utm_zone
from .gdal_datasets import is_swath

# Cells to the finest side of a pixel. With two, the cell at a pixel's centre always shows that pixel.
_CELLS_PER_PIXEL = 2
_MOST_CELLS = 2**20
_NODES_PER_SIDE = 17


class Repeats(NamedTuple):
    """How often each pixel is repeated to match the grid's cells, so that overviews are square too."""

    across: int
    down: int


def gcp_places(dataset: Any, crs: Any) -> list[Point]:
    """The x and y of each GCP in `crs`, an osr.SpatialReference."""
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transformation = osr.CoordinateTransformation(dataset.GetGCPSpatialRef(), crs)
    places = transformation.TransformPoints([(gcp.GCPX, gcp.GCPY) for gcp in dataset.GetGCPs()])
    return [(x, y) for x, y, *_ in places]


def _map_crs(dataset: Any) -> Any:
    """The product's own map, or else the UTM zone of its centre, on its own datum."""
    stated = dataset.GetGCPSpatialRef() if is_swath(dataset) else dataset.GetSpatialRef()
    crs = stated.Clone()
    if is_swath(dataset) and crs.IsGeographic():
        gcps = dataset.GetGCPs()
        lon = sum(gcp.GCPX for gcp in gcps) / len(gcps)
        lat = sum(gcp.GCPY for gcp in gcps) / len(gcps)
        zone = utm_zone(lon)
        if crs.GetAuthorityCode(None) == "4326":
            crs.SetFromUserInput(utm(WGS84, zone, lat < 0))
        else:
            crs.SetProjCS(f"{stated.GetName()} / UTM zone {zone}{'N' if lat >= 0 else 'S'}")
            crs.SetUTM(zone, lat >= 0)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def display_grid(dataset: Any, name: str) -> tuple[NorthUpGrid, Repeats]:
    """A grid around the whole dataset that is fine enough to show every pixel.

    `convert` makes its grid as coarse as the pixels. This one is never stored, so its size costs nothing.
    """
    crs = _map_crs(dataset).ExportToWkt()
    columns = spread(0, dataset.RasterXSize, _NODES_PER_SIDE)
    rows = spread(0, dataset.RasterYSize, _NODES_PER_SIDE)
    transformer = gdal.Transformer(
        dataset, None, [f"DST_SRS={crs}", f"METHOD={_transformer_method(dataset)}"]
    )
    places, found = transformer.TransformPoints(0, [(column, row) for row in rows for column in columns])
    nodes = [(x, y) for x, y, _ in places]
    node_rows = [nodes[start : start + len(columns)] for start in range(0, len(nodes), len(columns))]
    node_columns = list(zip(*node_rows))
    column_spacing = _shortest_step(node_rows) / (columns[1] - columns[0])
    row_spacing = _shortest_step(node_columns) / (rows[1] - rows[0])
    finest_spacing = min(column_spacing, row_spacing)
    if not all(found) or not finest_spacing > 0:
        raise CeosError(f"{name}: its positions do not span an area, so it cannot be put on the map")
    xs, ys = zip(*nodes)
    x_span, y_span = max(xs) - min(xs), max(ys) - min(ys)
    # The edges may bulge between the nodes.
    margin = max(column_spacing, row_spacing) + min(x_span, y_span) / 1000
    width, height = x_span + 2 * margin, y_span + 2 * margin
    step = max(finest_spacing / _CELLS_PER_PIXEL, width / _MOST_CELLS, height / _MOST_CELLS)
    left, top = min(xs) - margin, max(ys) + margin
    grid = NorthUpGrid(crs, step, left, top, math.ceil(width / step), math.ceil(height / step))
    return grid, Repeats(max(1, round(column_spacing / step)), max(1, round(row_spacing / step)))


def _transformer_method(dataset: Any) -> str:
    if not is_swath(dataset):
        return "GEOTRANSFORM"
    return "GEOLOC_ARRAY" if dataset.GetMetadata("GEOLOCATION") else "GCP_TPS"


def _shortest_step(lines: Sequence[Sequence[Point]]) -> float:
    return min(math.dist(*pair) for line in lines for pair in zip(line, line[1:]))
