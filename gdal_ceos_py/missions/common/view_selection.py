"""Choosing the view that was asked for, among a mission's own and LONLAT, which every swath has."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from ...errors import CeosError, Kind
from ...geometry.coordinates import Point
from ...geometry.crs import ITRF97, WGS84
from ...geometry.georeference import Georeference, Swath
from ...model.band_recipes import Band, Table
from ...model.host import Host
from ...model.scene import Items, OpenOptions, Raster, View

LONLAT = "LONLAT"


class Choice(NamedTuple):
    """The raster that was asked for, and the views that can be opened beside it."""

    raster: Raster | None
    # Descriptions by name.
    views: Items
    # The view that holds the raster's geolocation arrays.
    arrays_view: str


def choose_view(
    whole: Raster | None,
    strips: Mapping[str, View],
    open_options: OpenOptions,
    host: Host,
    path: str,
    no_pixels: str = "",
) -> Choice:
    """A view of one CCD or beam has both names, as in CCD2_RADIANCE."""
    asked = open_options.view
    strip, _, name = asked.partition("_")
    if strip in strips:
        base: Raster | None = strips[strip].build()
        prefix = f"{strip}_"
    else:
        base, prefix, name = whole, "", asked
    own = dict(base.views) if base else {}
    if base and base.georeference.locator and (not base.georeference.grid or name == LONLAT):
        own[LONLAT] = View(
            "Positions on a coarse grid, for the GEOLOCATION domain", partial(_arrays, host, base)
        )
    views = {prefix + key: view.description for key, view in own.items()}
    views.update({key: view.description for key, view in strips.items()})
    if name and name not in own:
        listed = f"its views are {', '.join(views)}" if views else "it has no views"
        cause = f"; {no_pixels}" if no_pixels else ""
        raise CeosError(f"{path}: has no view {asked}; {listed}{cause}")
    raster = own[name].build() if name else base
    if raster and raster.debursted_view:
        joined = f"{raster.debursted_view}_{name}" if name else raster.debursted_view
        raster = raster._replace(items={**raster.items, "DEBURSTED_VIEW": joined})
    if raster:
        raster = raster._replace(bands=_with_defaults(raster.bands))
    if raster and open_options.datum:
        raster = raster._replace(georeference=_on_wgs84(raster.georeference, host, path))
    return Choice(raster, views, prefix + LONLAT)


def _with_defaults(bands: Sequence[Band]) -> list[Band]:
    """The bands with the nodata and the colour interpretation that other programs expect."""
    declared: list[Band] = []
    for band in bands:
        # Without a nodata value, rio-tiler takes the whole of a warped Float32 band for transparent.
        if band.nodata is None and band.recipe.data_type == "Float32":
            band = band._replace(nodata=math.nan)
        # A GeoTIFF's first band is gray, and gdalbuildvrt joins only rasters whose colours agree.
        if not declared and not band.colour:
            band = band._replace(colour="Gray")
        declared.append(band)
    return declared


def _on_wgs84(georeference: Georeference, host: Host, path: str) -> Georeference:
    """The same positions, declared on WGS 84."""
    from ...geometry.wgs84_crs import on_wgs84  # Most opens do not need it.

    datum, grid = georeference.datum, georeference.grid
    if datum not in (ITRF97, WGS84):
        host.warn(
            Kind.POSITION_LIMIT,
            f"{path}: keeps its ellipsoid, {datum.name}, since its grid would lie elsewhere on WGS 84",
        )
        return georeference
    return georeference._replace(datum=WGS84, grid=grid._replace(crs=on_wgs84(grid.crs)) if grid else None)


def _arrays(host: Host, raster: Raster) -> Raster:
    swath = Swath(raster.georeference, raster.width, raster.whole_height or raster.height, host.project)
    across, down = swath.array_cells()

    @lru_cache
    def nodes() -> list[Point]:
        return swath.array_nodes((across, down))

    def band(name: str, axis: int) -> Band:
        table = Table("Float64", across + 1, down + 1, lambda: [node[axis] for node in nodes()])
        return Band(name, table, {}, unit="m" if swath.polar else "degree")

    names = ("X", "Y") if swath.polar else ("LONGITUDE", "LATITUDE")
    return Raster(
        across + 1, down + 1, [band(name, axis) for axis, name in enumerate(names)], Georeference(), [], {}
    )
