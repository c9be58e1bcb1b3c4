"""A map whose rows run away from the radar's track, so that each row of a DEM on it is a range profile."""

from __future__ import annotations

import numpy as np
import pyproj

from ...errors import CeosError
from ...geometry.arithmetic import Vector, cross, dot, length, minus, scaled
from ...geometry.crs import oblique_mercator
from ...geometry.earth import DEGREE, SEMI_MAJOR, LonLat, normal, to_xyz
from ...geometry.orbit import Arc
from ...geometry.radar import closest_approach
from ..footprint import Array
from ..input_product import ELLIPSOID, InputProduct
from .illumination import CrossSection


class TrackMap:
    """An oblique Mercator map, in metres. Its y axis is the track, and the scene's centre is at y = 0.

    The track bends as the Earth turns, so a row leaves the plane of zero Doppler by up to 0.1° for each
    100 km from the centre.
    """

    def __init__(self, product: InputProduct) -> None:
        rows, columns = product.shape
        lon, lat = map(float, product.lonlat(columns / 2, rows / 2, product.surface_height))
        self._states = product.scene.states
        try:
            platform, velocity = self._state_abreast_of((lon, lat))
        except ValueError:
            raise CeosError(
                f"{product.path}: has no orbit that sees the scene, which --flatten needs"
            ) from None
        sight, up = minus(platform, to_xyz(lon, lat)), normal(lon, lat)
        # At the scene's centre, in radians.
        self.incidence = float(np.arccos(dot(sight, up) / length(sight)))

        to_track = cross(velocity, up)
        to_track = scaled(to_track, np.sign(dot(to_track, sight)))
        east, north = normal(lon + 90, 0), normal(lon, lat + 90)
        azimuth = np.arctan2(dot(to_track, east), dot(to_track, north)) / DEGREE
        distance = SEMI_MAJOR * np.arccos(dot(platform, up) / length(platform))
        track_lon, track_lat, to_scene = ELLIPSOID.fwd(lon, lat, azimuth, distance)
        # Square to that, and from -90 to 90 degrees, which is all that the projection takes.
        heading = to_scene % 180 - 90
        datum = product.georeference.datum
        # As WKT.
        self.crs = oblique_mercator(datum, (float(track_lon), float(track_lat)), float(heading))
        self._transformer = pyproj.Transformer.from_crs(datum.wkt(), self.crs, always_xy=True)
        # 1 if range grows with x, or else -1.
        self.side = 1 if self._transformer.transform(lon, lat)[0] > 0 else -1

    def xy(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        return self._transformer.transform(lon, lat)

    def lonlat(self, x: Array, y: Array) -> tuple[Array, Array]:
        return self._transformer.transform(x, y, direction="INVERSE")

    def cross_section(self, x: Array, y: float) -> CrossSection:
        """The ellipsoid along a row, as the radar sees it."""
        lon, lat = self.lonlat(x, np.full_like(x, y))
        middle = len(x) // 2
        try:
            platform, velocity = self._state_abreast_of((float(lon[middle]), float(lat[middle])))
        except ValueError:
            # The empty corners of a map may lie beyond state vectors that span just the scene.
            return self.cross_section(x, 0.0)
        sight, up = minus(to_xyz(lon, lat), platform), normal(lon, lat)
        right = _unit(cross(velocity, platform))
        down = _unit(cross(velocity, right))
        side = scaled(right, np.sign(dot(sight, right)[middle]))
        return CrossSection(dot(sight, side), dot(sight, down), np.arctan2(dot(up, side), -dot(up, down)))

    def incidences(self, x: Array) -> Array:
        """Radians from the ellipsoid's normal, along the row through the scene's centre."""
        section = self.cross_section(x, 0.0)
        return np.asarray(np.arctan2(section.across, section.down) + section.tilt)

    def _state_abreast_of(self, place: LonLat) -> tuple[Vector, Vector]:
        """The platform's position and velocity when it sees a place at zero Doppler."""
        time = closest_approach(self._states, place).time
        return Arc(self._states, time, time).at(time)


def _unit(vector: Vector) -> Vector:
    return scaled(vector, 1 / length(vector))
