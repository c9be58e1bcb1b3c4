"""The map grid of a projected SAR image, from its map projection record."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....errors import Kind
from ....geometry import crs
from ....geometry.affine_grid import Grid
from ....geometry.arithmetic import spread
from ....geometry.coordinates import Point
from ....geometry.crs import Datum
from ....geometry.earth import DEGREE, ECCENTRICITY_SQUARED, SEMI_MAJOR, wrap
from ....geometry.georeference import DISAGREEMENT
from ....geometry.locators import Locator
from ....volume.records import Record
from ...common.stated_positions import (
    corner_pairs,
    corner_pixels,
    exact_grid,
    grid_from_corners,
    stated_corners,
)
from ...common.volume_contents import VolumeContents

_UPS_SCALE, _UPS_FALSE_ORIGIN = 0.994, 2e6
# In degrees of longitude: wider than any scene.
_NEAR_THE_EDGE = 10


# What a projection's name begins with, or else the words in it.
_UTM = r"^UTM|UNIVERSAL TRANSVERSE"
_POLAR = r"^U?PS|POLAR"
_MERCATOR = r"^MER"
_LAMBERT = r"^LCC|LAMBERT(?! AZIMUTHAL)"
# The central meridian of the northern SSM/I grid, which ASF states as 0.
_SSMI_MERIDIAN = -45.0


class MapGrid(NamedTuple):
    """A grid, and the datum of its CRS."""

    grid: Grid
    datum: Datum


class Projection(NamedTuple):
    """A CRS that a map projection record may mean. Its fields often allow more than one."""

    crs: str
    datum: Datum
    # The easting that a whole turn adds, where stated eastings may jump by that much.
    period: float = 0.0

    def unwrapped(self, easting: float, near: float) -> float:
        return easting - self.period * round((easting - near) / self.period) if self.period else easting


def is_ssmi(projection_name: str) -> bool:
    """Whether it is the polar stereographic grid of the SSM/I instrument. ASF also spells it SMM/I."""
    return projection_name.upper().startswith(("PS-SSM/I", "PS-SMM/I"))


def map_grid(
    contents: VolumeContents,
    record: Record,
    datums: Sequence[Datum],
    size: tuple[int, int],
    polynomial: Locator | None,
) -> MapGrid | None:
    """The grid, checked against the corners' longitudes and latitudes and against the polynomial."""
    width, height = size
    project, spacing = contents.host.project, record.real("pixel_spacing")
    corners = [corner.lonlat for corner in stated_corners(record, width, height)]
    if not corners and polynomial:
        corners = [polynomial.lonlat(*pixel) for pixel in corner_pixels(width, height)]
    projections = []
    if corners:
        projections = [one for datum in datums for one in _projections(record, datum, corners[0])]
    if not projections:
        contents.warn(
            Kind.POSITION,
            f'{record.path}: cannot use the projection "{record.text("projection")}", so it has no map grid',
        )
        return None
    projection, points = _best_projection(contents, record, projections, corners, spacing or 1.0)
    grid = grid_from_corners(projection.crs, points, (width, height), spacing)
    if polynomial:
        places = polynomial.places(spread(0.5, width - 0.5, 5), spread(0.5, height - 0.5, 5))
        pixels = [place.pixel for place in places]
        projected = project(projection.crs, [place.lonlat for place in places])
        apart = grid.miss(pixels, projected) if grid else 0.0
        if apart > DISAGREEMENT:
            contents.warn(
                Kind.POSITION,
                f"{record.path}: the map projection record, which is used, and the polynomials differ by "
                f"{apart:.1f} pixels",
            )
        if not grid and (grid := exact_grid(projection.crs, pixels, projected)):
            contents.warn(
                Kind.POSITION,
                f"{record.path}: the corners do not make a map grid, so it comes from the polynomials",
            )
    if not grid:
        contents.warn(
            Kind.POSITION,
            f"{record.path}: no affine transform fits the corners, so the image has no geotransform",
        )
    return MapGrid(grid, projection.datum) if grid else None


def _best_projection(
    contents: VolumeContents,
    record: Record,
    projections: list[Projection],
    corners: list[Point],
    spacing: float,
) -> tuple[Projection, list[Point]]:
    """The projection in which the corners' stated eastings and northings best fit their longitudes and
    latitudes, and the corners in it.
    """
    project, stated = contents.host.project, corner_pairs(record, "easting", "northing")
    readings = []
    for projection in projections if stated else ():
        projected = project(projection.crs, corners)
        first_easting = projected[0][0]
        # The format's unit, or metres, which older processors write in its place.
        for unit in dict.fromkeys((record.unit("top_left_easting"), 1e3, 1.0)):
            if math.isfinite(first_easting):
                points = [(projection.unwrapped(x * unit, first_easting), y * unit) for x, y in stated]
                readings.append((max(map(math.dist, points, projected)), projection, points))
    if readings:
        # Of two readings that are alike to the metre, the likelier one comes first.
        apart, projection, points = min(readings, key=lambda reading: reading[0] // 1)
        if apart <= DISAGREEMENT * spacing:
            return projection, points
    if stated:
        contents.warn(
            Kind.POSITION,
            f"{contents.leader}: the corners' eastings and northings disagree with their longitudes and "
            "latitudes, which are used",
        )
    return projections[0], project(projections[0].crs, corners)


def _projections(record: Record, datum: Datum, corner: Point) -> Iterator[Projection]:
    """The projections that the record may mean, likeliest first. `corner` is a (longitude, latitude)."""
    name, (longitude, latitude) = record.text("projection").upper(), corner
    if re.search(_UTM, name):
        zone = re.search(r"\d+", record.text("utm_zone"), re.ASCII)
        northing = record.real("utm_false_northing")
        south = latitude < 0 if northing is None else northing > 0
        if zone and 1 <= int(zone[0]) <= 60:
            yield from (Projection(crs.utm(datum, int(zone[0]), side), datum) for side in (south, not south))
    elif re.search(_POLAR, name):
        yield from (Projection(system, datum) for system in _polar(record, datum, latitude))
    elif re.search(_MERCATOR, name) or re.search(_LAMBERT, name):
        yield from _mercator_or_lambert(record, datum, bool(re.search(_MERCATOR, name)), longitude)


def _angle(record: Record, name: str, limit: float) -> float | None:
    value = record.real(name)
    return value if value is not None and abs(value) <= limit else None


def _polar(record: Record, datum: Datum, latitude: float) -> Iterator[str]:
    meridian = _angle(record, "polar_center_longitude", 360)
    centre = _angle(record, "polar_center_latitude", 90)
    scale, pole = _angle(record, "polar_scale_factor", 2) or 1.0, math.copysign(90, latitude)
    if meridian is None or scale < 0.5:
        return
    if is_ssmi(record.text("projection")) and latitude > 0 and meridian == 0:
        meridian = _SSMI_MERIDIAN
    if centre and abs(centre) < 90 and scale == 1:
        yield crs.polar_stereographic(datum, math.copysign(centre, latitude), meridian)
    origins = (_UPS_FALSE_ORIGIN, 0.0) if scale == _UPS_SCALE else (0.0, _UPS_FALSE_ORIGIN)
    yield from (crs.polar_stereographic(datum, pole, meridian, scale, origin) for origin in origins)


def _mercator_or_lambert(
    record: Record, datum: Datum, mercator: bool, longitude: float
) -> Iterator[Projection]:
    meridian = _angle(record, "other_center_longitude", 360)
    centre = _angle(record, "other_center_latitude", 89)
    first, second = (_angle(record, f"standard_parallel_{number}", 89) or 0.0 for number in (1, 2))
    false_origin = record.real("other_false_easting") or 0.0, record.real("other_false_northing") or 0.0
    if meridian is None:
        return
    if mercator:
        for parallel in dict.fromkeys((first, centre or 0.0)):
            sine = math.sin(parallel * DEGREE)
            radius = SEMI_MAJOR * math.sqrt((1 - sine**2) / (1 - ECCENTRICITY_SQUARED * sine**2))
            # GDAL drops what lies past a map's edge, so the edge is moved away, keeping the eastings.
            east = wrap(longitude - meridian)
            turn = math.copysign(abs(east) > 180 - _NEAR_THE_EDGE, east)
            false_easting, false_northing = false_origin
            moved = false_easting + turn * math.pi * radius, false_northing
            yield Projection(
                crs.mercator(datum, wrap(meridian + 180) if turn else meridian, parallel, moved),
                datum,
                math.tau * radius,
            )
    elif abs(first + second) > 1e-6:
        yield Projection(
            crs.lambert_conformal_conic(datum, (meridian, centre or 0.0), (first, second), false_origin),
            datum,
        )
