"""Where a PRISM or AVNIR-2 image lies: by its cubic polynomials, its map grid or its corners."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from ...errors import Kind
from ...geometry import crs
from ...geometry.affine_grid import Grid
from ...geometry.arithmetic import spread
from ...geometry.coordinates import Point
from ...geometry.earth import distance
from ...geometry.georeference import DISAGREEMENT, Georeference
from ...geometry.locators import Lattice, Locator, Place, Polynomial, cubic_terms, evaluate
from ...volume.records import Record
from ..common.locator_checks import miss, usable
from ..common.stated_positions import exact_grid, grid_from_corners, stated_corners
from ..common.volume_contents import VolumeContents
from .scene_header import HEADER, MAP, centre, size

# The cubics do not hold across 180 degrees. One that misses the scene by this many metres is of no use.
_FAR_OFF = 150e3


def cubic(contents: VolumeContents, number: int = 0) -> Georeference | None:
    """The georeference by the cubics of a CCD or band, or with no number by those of level 1B2.

    The cubics count pixels and lines from 1.
    """
    record: Record | None = contents.find(MAP)
    if record and number:
        record = next(iter(record.group("polynomials")[number - 1 :]), None)
    if not record:
        return None
    lon, lat, column, row = (
        cubic_terms(record.reals(f"{name}_coefficients") or [0.0] * 10)
        for name in ("longitude", "latitude", "pixel", "line")
    )
    width, height = size(contents)
    locator, middle = usable(lambda: Polynomial(lon, lat, (-0.5, -0.5)), width, height), centre(contents)
    if not locator or (middle and distance(locator.lonlat(width / 2, height / 2), middle.lonlat) > _FAR_OFF):
        return None

    def inverse(lon: float, lat: float) -> Point:
        return evaluate(column, lat, lon) - 0.5, evaluate(row, lat, lon) - 0.5

    return Georeference("POLYNOMIAL", crs.ITRF97, locator=locator, inverse=inverse)


def from_corners(contents: VolumeContents, corners: Sequence[Place], width: int, height: int) -> Georeference:
    """The georeference by the four corners, for when the cubics are missing or unusable. It warns."""
    locator = usable(lambda: Lattice(corners), width, height) if corners else None
    if contents.find(HEADER):
        outcome = "only the four corners place it" if locator else "it is not georeferenced"
        contents.warn(Kind.POSITION, f"{contents.leader}: the image has no usable polynomial, so {outcome}")
    return Georeference("CORNERS", crs.ITRF97, locator=locator, stated=corners) if locator else Georeference()


def map_georeference(contents: VolumeContents) -> Georeference:
    """The georeference of level 1B2: a map grid, fitted to the projected positions of its cubics."""
    return _on_map(contents)._replace(why_flat="is level 1B2, whose rows have no times")


def _on_map(contents: VolumeContents) -> Georeference:
    width, height = size(contents)
    georeference, system = cubic(contents), _map_crs(contents)
    if georeference is None or georeference.locator is None:
        corners = stated_corners(contents.find(HEADER), width, height)
        georeference = from_corners(contents, corners, width, height)
        if not system or not georeference.locator:
            return georeference
        points = contents.host.project(system, [corner.lonlat for corner in corners])
        grid = grid_from_corners(system, points, (width, height), contents.real(MAP, "pixel_spacing"))
        return Georeference("CORNERS", crs.ITRF97, grid) if grid else georeference
    places = georeference.locator.places(spread(0, width, 5), spread(0, height, 5))
    points = contents.host.project(system, [place.lonlat for place in places]) if system else []
    grid = exact_grid(system, [place.pixel for place in places], points) if system else None
    _cross_check(contents, georeference.locator, grid)
    if not grid:
        cause = "no affine transform fits its polynomial within 0.1 pixel"
        cause = cause if system else "its map projection is unknown or contradicts its scene centre"
        contents.warn(Kind.POSITION, f"{contents.leader}: {cause}, so the image has GCPs and no geotransform")
    return georeference._replace(grid=grid)


def _map_crs(contents: VolumeContents) -> str:
    """The CRS of the map, or "" if it is unknown.

    The record's fields allow more than one. The one is kept that reproduces the stated scene centre.
    """
    zone = contents.real(MAP, "utm_zone")
    middle = centre(contents)
    if zone and 1 <= zone <= 60:
        flag = contents.real(MAP, "southern_hemisphere_flag")
        south = bool(middle and middle.lat < 0) if flag is None else flag == 1
        systems = [crs.utm(crs.ITRF97, int(zone), hemisphere) for hemisphere in (south, not south)]
        fields = "utm_center_easting", "utm_center_northing"
    else:
        # The specification does not say which of its two latitudes has true scale.
        readings = [
            (contents.real(MAP, f"polar_{kind}_latitude"), contents.real(MAP, f"polar_{kind}_longitude"))
            for kind in ("reference", "origin")
        ]
        systems = [
            crs.polar_stereographic(crs.ITRF97, math.copysign(lat, middle.lat if middle else lat), lon)
            for lat, lon in readings
            if lat and lon is not None and abs(lat) <= 90 and abs(lon) <= 360
        ]
        fields = "polar_center_x", "polar_center_y"
    x, y = (contents.real(MAP, name) for name in fields)
    if not middle or x is None or y is None:
        return next(iter(systems), "")
    allowed = DISAGREEMENT * (contents.real(MAP, "pixel_spacing") or 2.5)
    for system in systems:
        if math.dist(contents.host.project(system, [middle.lonlat])[0], (x * 1e3, y * 1e3)) <= allowed:
            return system
    return ""


def _cross_check(contents: VolumeContents, locator: Locator, grid: Grid | None) -> None:
    """Warn if the stated scene centre or the stated affine transform disagrees with the cubics."""
    middle, affine = centre(contents), contents.reals(MAP, "map_to_image_affine")
    misses = {"scene centre": miss(locator, [middle] if middle and middle.column else [])}
    # Blanks, read as doubles, are tiny but not zero.
    if grid and affine and any(abs(value) > 1e-12 for value in affine):
        misses["map-to-image affine"] = _affine_miss(grid, affine, *size(contents))
    for source, pixels in misses.items():
        if not pixels <= DISAGREEMENT:
            contents.warn(
                Kind.POSITION,
                f"{contents.leader}: the polynomial, which is used, and the {source} differ by "
                f"{pixels:.1f} pixels",
            )


def _affine_miss(grid: Grid, affine: Sequence[float], width: int, height: int) -> float:
    """How many pixels the leader's map-to-image transform is from `grid`.

    The specification leaves its units, axis orders and false origin open, so the best of them counts.
    """
    a, b, c, d, e, f = affine
    pixels = [(0.0, 0.0), (width, 0.0), (0.0, height)]
    points = [grid.to_map(*pixel) for pixel in pixels]
    misses = []
    for unit, east, north, order, image_order in product((1, 1e3), (0, 5e5), (0, 1e7), (1, -1), (1, -1)):
        moved = [((x - east) / unit, (y - north) / unit)[::order] for x, y in points]
        found = [(a * x + b * y + e - 0.5, c * x + d * y + f - 0.5)[::image_order] for x, y in moved]
        misses.append(max(map(math.dist, found, pixels)))
    return min(misses)
