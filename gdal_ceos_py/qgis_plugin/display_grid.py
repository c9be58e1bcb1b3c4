"""The north-up grid on which a swath or a rotated product is shown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from osgeo import gdal, osr

from ..errors import CeosError
from ..geometry.arithmetic import spread
from ..geometry.coordinates import Point
from ..geometry.earth import wrap
from .gdal_datasets import is_swath

# Cells to the finest side of a pixel. With two, the cell at a pixel's centre always shows that pixel.
_CELLS_PER_PIXEL = 2
_MOST_CELLS = 2**20
_OUTLINE_NODES = 17


class Grid(NamedTuple):
    crs: Any
    left: float
    top: float
    cell: float
    width: int
    height: int
    # How often each pixel is repeated across and down to match the cells, so that overviews are square too.
    repeats: tuple[int, int]


def gcp_places(dataset: Any, crs: Any) -> list[Point]:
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
        lon, lat = (sum(axis) / len(gcps) for axis in zip(*((gcp.GCPX, gcp.GCPY) for gcp in gcps)))
        zone = int((wrap(lon) + 180) // 6) % 60 + 1
        if crs.GetAuthorityCode(None) == "4326":
            crs.ImportFromEPSG((32600 if lat >= 0 else 32700) + zone)
        else:
            crs.SetProjCS(f"{stated.GetName()} / UTM zone {zone}{'N' if lat >= 0 else 'S'}")
            crs.SetUTM(zone, lat >= 0)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def grid_for(dataset: Any, name: str) -> Grid:
    crs = _map_crs(dataset)
    columns, rows = (spread(0, size, _OUTLINE_NODES) for size in (dataset.RasterXSize, dataset.RasterYSize))
    method = "GEOLOC_ARRAY" if dataset.GetMetadata("GEOLOCATION") else "GCP_TPS"
    settings = [f"DST_SRS={crs.ExportToWkt()}", f"METHOD={method if is_swath(dataset) else 'GEOTRANSFORM'}"]
    transformer = gdal.Transformer(dataset, None, settings)
    places, found = transformer.TransformPoints(0, [(column, row) for row in rows for column in columns])
    lines = [
        [place[:2] for place in places[at : at + len(columns)]] for at in range(0, len(places), len(columns))
    ]
    spacings = _finest(lines) / columns[1], _finest(list(zip(*lines))) / rows[1]
    if not all(found) or not min(spacings) > 0:
        raise CeosError(f"{name}: its positions do not span an area, so it cannot be put on the map")
    xs, ys, _ = zip(*places)
    # The edges may bulge between the nodes.
    margin = max(spacings) + min(max(xs) - min(xs), max(ys) - min(ys)) / 1000
    width, height = (max(axis) - min(axis) + 2 * margin for axis in (xs, ys))
    cell = max(min(spacings) / _CELLS_PER_PIXEL, width / _MOST_CELLS, height / _MOST_CELLS)
    across, down = (max(1, round(spacing / cell)) for spacing in spacings)
    size = math.ceil(width / cell), math.ceil(height / cell)
    return Grid(crs, min(xs) - margin, max(ys) + margin, cell, *size, (across, down))


def _finest(lines: Sequence[Sequence[Point]]) -> float:
    return min(math.dist(*pair) for line in lines for pair in zip(line, line[1:]))
