"""Where a raster lies, and the forms in which GDAL takes that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Callable, NamedTuple

from .affine_grid import Grid
from .arithmetic import Real, blend, spread
from .coordinates import Gcp, Point, Project
from .crs import WGS84, Datum, polar_stereographic
from .earth import LonLat, lonlat_of_normal, normal, wrap
from .gcp_layout import bilinear_cells, curvature, gcp_layout
from .locators import Locator, Place, Shifted
from .radar import Radar
from .relief import Relief

if TYPE_CHECKING:
    from .rpc_choice import FittedRpc

# In pixels: how far a geotransform or an RPC may be from the product's own geometry.
TOLERANCE = 0.1
# In pixels: an RPC this near leaves the rest of that tolerance to resampling.
EXACT_RPC = 0.04
# Sources that differ by more pixels than this cause a warning.
DISAGREEMENT = 1.0
# Nearer a pole, longitude bends too fast to interpolate, and the GCPs are given on a polar map.
_POLAR_LATITUDE = 75.0


class Georeference(NamedTuple):
    """Where a raster lies on the Earth: a map grid, a model of a swath, a few points, or nothing."""

    # The value of GEOREF_SOURCE.
    source: str = "NONE"
    datum: Datum = WGS84
    grid: Grid | None = None
    # Positions on the surface at `height`.
    locator: Locator | None = None
    height: float = 0.0
    # How positions move with height.
    radar: Radar | None = None
    # The few positions that the product states, where nothing better is known. They become the GCPs.
    stated: Sequence[Place] = ()
    # The product's own map from (lon, lat) to (column, row).
    inverse: Callable[[float, float], Point] | None = None
    # Whether the raster holds raw echoes, whose positions are only approximate.
    is_unfocused: bool = False
    # Whether positions jump between some lines, which no spline can follow.
    jumps: bool = False
    # The rows for the GCPs where positions jump, if not every row will do.
    gcp_rows: Sequence[float] = ()
    # Whether a check failed, or a value was guessed, with no other source to confirm the result.
    in_doubt: bool = False
    # How positions move with height, where the rows and columns are not a radar's times and ranges.
    relief: Relief | None = None
    # Why positions do not move with height, as the words that follow the product's name in a message.
    why_flat: str = "has no radar geometry"

    @property
    def uses_height(self) -> bool:
        """Whether positions move with the height of the ground."""
        return bool(self.radar or self.relief)

    def shifted(self, columns: int) -> Georeference:
        """The same, for a raster that has a border of `columns` on its left."""
        grid = self.grid
        if grid:
            (x, y), (_, a, b, _, c, d) = grid.to_map(-columns, 0), grid.transform
            grid = grid._replace(transform=(x, a, b, y, c, d))
        return self._replace(
            grid=grid,
            locator=Shifted(self.locator, columns) if self.locator else None,
            radar=self.radar.shifted(columns) if self.radar else None,
            relief=self.relief.shifted(columns) if self.relief else None,
            stated=[place._replace(column=place.column + columns) for place in self.stated],
        )

    def lonlat(self, column: Real, row: Real, height: Real) -> LonLat:
        """Degrees of longitude and latitude, for ground at an ellipsoidal height in metres.

        It needs a locator or a model of relief. The height is ignored unless it `uses_height`.
        """
        if self.relief:
            return self.relief.lonlat(column, row, height)
        assert self.locator
        if not self.radar:
            return self.locator.lonlat(column, row)
        raised = self.radar.raised(height).lonlat(column, row)
        if isinstance(self.locator, Radar):
            return raised
        # The locator's position, moved by as much as the radar geometry moves between the two heights.
        located = self.locator.lonlat(column, row)
        unraised = self.radar.raised(self.height).lonlat(column, row)
        return lonlat_of_normal(blend((1, 1, -1), [normal(*located), normal(*raised), normal(*unraised)]))


class Swath:
    """Samples a georeference into the forms that GDAL takes: GCPs, geolocation arrays and an RPC.

    The GCPs and the arrays are in `crs`: longitude and latitude, or if `polar` a polar stereographic map.
    """

    def __init__(self, georeference: Georeference, width: int, height: int, project: Project) -> None:
        self._georeference, self._width, self._height, self._project = georeference, width, height, project
        outline = georeference.stated or self._locator.places(spread(0, width, 3), spread(0, height, 3))
        middle = outline[len(outline) // 2]
        self._centre = wrap(middle.lon)
        # Across 180 degrees, longitudes run on past 180 rather than below -180.
        if min(wrap(place.lon, self._centre) for place in outline) < -180:
            self._centre += 360
        self.crs = georeference.datum.wkt()
        highest = max(abs(place.lat) for place in outline)
        self.polar = highest > _POLAR_LATITUDE
        # In degrees, the ground is stretched east and west, and a spline then needs more points.
        self._coarseness = 1.0 if self.polar else math.cos(math.radians(highest)) ** 0.75
        if self.polar:
            self.crs = polar_stereographic(georeference.datum, 90 if middle.lat > 0 else -90, 0)

    @property
    def _locator(self) -> Locator:
        locator, relief = self._georeference.locator, self._georeference.relief
        if locator:
            return locator
        assert relief
        return relief.surface

    def _to_map(self, places: Sequence[LonLat]) -> list[Point]:
        if self.polar:
            return self._project(self.crs, places)
        centre = self._centre
        return [(wrap(lon, centre), lat) for lon, lat in places]

    def _mapped(self, pixels: Sequence[Point]) -> list[Point]:
        return self._to_map([self._locator.lonlat(*pixel) for pixel in pixels])

    def gcps(self) -> list[Gcp]:
        georeference = self._georeference
        places = list(georeference.stated)
        if georeference.jumps:
            rows = georeference.gcp_rows or spread(0.5, self._height - 0.5, 21)
            places = self._locator.places(spread(0.5, self._width - 0.5, 11), rows)
        elif not places:
            bend = curvature(self._mapped, self._width, self._height)
            coarser = 8 if georeference.is_unfocused else self._coarseness
            layout = gcp_layout(bend, self._width, self._height, coarser)
            for row, columns in layout.items():
                places += self._locator.places(columns, [row])
        points = self._to_map([place.lonlat for place in places])
        return [
            Gcp(place.column, place.row, x, y, georeference.height) for place, (x, y) in zip(places, points)
        ]

    def array_cells(self) -> tuple[int, int]:
        """The cells, across and down, of geolocation arrays."""
        return bilinear_cells(curvature(self._mapped, self._width, self._height), self._width, self._height)

    def array_nodes(self, cells: tuple[int, int]) -> list[Point]:
        """The (x, y) of the corners of those cells, row by row."""
        across, down = cells
        columns, rows = spread(0, self._width, across + 1), spread(0, self._height, down + 1)
        return self._to_map([place.lonlat for place in self._locator.places(columns, rows)])

    def rpc(self) -> FittedRpc:
        """The RPC, over all heights of land if the georeference uses height."""
        # Most products open with no RPC, and so without this code.
        from .rpc_choice import RpcFitter

        return RpcFitter(self._georeference, self._width, self._height).best()
