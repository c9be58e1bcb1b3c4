"""The radar geometry of a map-projected product: whether its orbit gives one, and whether heights apply."""

from __future__ import annotations

from collections.abc import Sequence

from ....geometry.earth import LonLat
from ....geometry.georeference import Georeference
from ....geometry.grid_locator import GridLocator
from ....geometry.locators import Lattice, Place
from ....geometry.orbit import State
from ....geometry.projected_radar import ProjectedRadar
from ...common.locator_checks import BAD_NUMBERS, usable
from ...common.stated_positions import corner_pixels
from ...common.volume_contents import VolumeContents
from ..designation import SUMMARY, Designation

# In degrees. Nearer the nadir, a range may not reach low ground at all.
_LEAST_INCIDENCE, _MOST_INCIDENCE = 3.0, 80.0
# In degrees. Some processors state only the beam's nominal angle.
_INCIDENCE_SLACK = 5.0
# JAXA's levels that are projected on the ellipsoid. Level 3.1 is level 1.5 with less noise.
_ELLIPSOID_LEVELS = ("1.5", "3.1")


def with_projected_radar(
    contents: VolumeContents,
    georeference: Georeference,
    size: tuple[int, int],
    corners: Sequence[Place],
    states: Sequence[State],
) -> Georeference:
    """The georeference of a map grid with its radar geometry, or else with the reason why it has none."""
    if not states:
        return georeference._replace(why_flat="has no usable orbit")
    try:
        radar = _projected_radar(contents, georeference, size, corners, states)
    except BAD_NUMBERS:
        radar = None
    if not radar:
        return georeference._replace(why_flat="its orbit does not see the scene")
    return georeference._replace(relief=radar)


def _projected_radar(
    contents: VolumeContents,
    georeference: Georeference,
    size: tuple[int, int],
    corners: Sequence[Place],
    states: Sequence[State],
) -> ProjectedRadar | None:
    """None unless the orbit sees the map's centre, from the side and at the angle that the leader states."""
    assert georeference.grid
    width, height = size
    rough = georeference.locator or usable(lambda: Lattice(corners), width, height)
    if not rough:
        return None
    centre = rough.lonlat(width / 2, height / 2)
    outline = [rough.lonlat(*pixel) for pixel in corner_pixels(width, height)]
    surface = GridLocator(georeference.grid, size, rough, contents.host.project)
    radar = ProjectedRadar(surface, georeference.height, states, centre, outline)
    clock_angle = contents.real(SUMMARY, "clock_angle")
    if clock_angle and (clock_angle > 0) != radar.looks_right:
        return None
    stated = contents.displayed(SUMMARY, "incidence_angle")
    if stated and not abs(radar.incidence_at(centre) - abs(stated)) <= _INCIDENCE_SLACK:
        return None
    return radar if _is_in_view(radar, centre) else None


def _is_in_view(radar: ProjectedRadar, place: LonLat) -> bool:
    return _LEAST_INCIDENCE < radar.incidence_at(place) < _MOST_INCIDENCE


def for_terrain(georeference: Georeference, designation: Designation) -> Georeference:
    """The georeference, without its model of relief if that cannot correct the map for terrain."""
    radar = georeference.relief
    if not georeference.grid:
        return georeference
    if designation.level == "2.1" and designation.mission.startswith("ALOS"):
        why_flat = "is level 2.1, which is already corrected for terrain"
    elif designation.level not in _ELLIPSOID_LEVELS:
        why_flat = "is a map that does not say whether it is already corrected for terrain"
    elif isinstance(radar, ProjectedRadar) and not all(_is_in_view(radar, one) for one in radar.corners):
        why_flat = "has a corner that lies under the satellite or beyond its view"
    else:
        return georeference
    return georeference._replace(relief=None, why_flat=why_flat)
