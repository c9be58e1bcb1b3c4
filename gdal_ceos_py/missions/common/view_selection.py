"""Choosing the view that was asked for, among a mission's own and LONLAT, which every swath has."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from ...errors import CeosError
from ...geometry.coordinates import Point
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
    return Choice(raster, views, prefix + LONLAT)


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
