"""The leader of ALOS's optical products: PRISM, and AVNIR-2, which shares its layout."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .clock import Clock
from .fitting import CUBIC, fit, tie_points
from .keplerian_orbit import SEMI_MAJOR, SEMI_MINOR, Orbit
from .options import Options
from .projected_grid import MapGrid
from .record_builder import Array, Record
from .sensors import Geometry

LENGTH = 4680
SUN_ELEVATION, SUN_AZIMUTH = 58, 137


class Camera(NamedTuple):
    """The constants of PRISM or AVNIR-2."""

    name: str
    code: str
    spacing: float
    suffix: int
    gains: tuple[float, ...]
    offsets: tuple[float, ...]


@dataclass(frozen=True)
class Scene:
    """What an optical leader says of its scene."""

    options: Options
    camera: Camera
    level: str
    letter: str  # Of the view.
    orbit: Orbit  # Its epoch is the scene's centre.
    centre: tuple[float, float]  # Pixel and line, from 1.
    corners: tuple[Array, Array]  # Longitudes and latitudes, clockwise from the upper left.
    spacing: tuple[float, float]
    grid: MapGrid | None = None
    extraction_start: int | None = None

    @property
    def id(self) -> str:
        return f"AL{self.camera.code}{self.letter}{self.options.orbit_number:05d}{self.options.frame:04d}"

    @property
    def framing(self) -> str:
        return "R" if self.options.framing == "georeferenced" else "G"

    @property
    def product_id(self) -> str:
        option = f"{self.framing}_{self.options.projection[0].upper()}" if self.grid else "___"
        return f"O{self.level:_<3}{option}{self.letter if self.camera.name == 'PRISM' else ''}"

    @property
    def level_digit(self) -> int:
        return ("1A", "1B1", "1B2").index(self.level)

    @property
    def heading(self) -> float:
        return self.orbit.nadir(self.orbit.epoch)[3]

    @property
    def orientation(self) -> str:
        return f"{(self.heading + 180) % 360:.1f}"

    @property
    def incidence(self) -> str:
        if pointing := self.options.pointing:
            sine = math.sin(math.radians(abs(pointing))) * (1 + self.orbit.altitude / SEMI_MAJOR)
            return f"{'R' if pointing > 0 else 'L'}{math.degrees(math.asin(sine)):04.1f}"
        return "L26.7" if self.letter in "FB" else "R00.1"


def describe_leader(descriptor: Record, scene: Scene) -> Record:
    descriptor.put(113, "A4", "NNNN").put(181, "I6", 1, LENGTH, 3, LENGTH)
    scene_id, centre = (197, 213) if scene.grid else (37, 53)
    locators = [
        (scene_id, 16),
        (165, 16),
        (309, 16),
        (325, 16),
        (117, 32),
        (centre, 32),
        (1573, 16),
        (1717, 16),
        (1653, 64),
    ]
    for number, (byte, size) in enumerate(locators):
        descriptor.put(217 + 16 * number, "I6 I6 I3 A1", 2, byte, size, "N" if byte == centre else "A")
    return descriptor


def scene_header(scene: Scene) -> Record:
    options, (lon, lat) = scene.options, scene.options.centre
    when, node = Clock(options.start).at(scene.orbit.epoch), "A" if options.ascending else "D"
    record = Record((18, 18, 18, 9), LENGTH).put(13, "I4 A4 A16", 1, None, scene.product_id)
    used, unused = (197, 37) if scene.grid else (37, 197)
    record.put(used, "A16", scene.id).put(used + 16, "F16.7", lat, lon, *scene.centre[::-1])
    record.put(unused + 16, "F16.7", 0, 0, 0, 0)
    record.put(117, "A32", None if scene.grid else when.text("%Y%m%d%H%M%S%f", 6))
    record.put(149, "I16 A16 I16", 0, f"{node}068{options.frame:04d} 0", 671)
    record.put(277, "A16", scene.orientation.rjust(16), scene.incidence, "ALOS", scene.camera.name)
    record.put(341, "I16 A16", options.orbit_number, node).put(389, "A1", "1")
    north, east = (divmod(int(abs(degrees) * 60), 60) for degrees in (lat, lon))
    place = f"C {'NS'[lat < 0]}{north[0]:02d}-{north[1]:02d}/{'EW'[lon < 0]}{east[0]:03d}-{east[1]:02d}"
    record.put(401, "A8 A17", when.text("%d%b%y").title(), place)
    bands = "1234"[: len(scene.camera.gains)]
    record.put(443, "A10", f"{scene.camera.code} {'P' if bands == '1' else bands}")
    record.put(453, "A14", f"SUN EL{SUN_ELEVATION:3d} A{SUN_AZIMUTH:3d}")
    processing = (
        f"B2{options.projection[0].upper()}-C-{scene.framing}" if scene.grid else f"{scene.level[-2:]} - -"
    )
    record.put(467, "A12 A12 A16", processing, "JAXAALOS", scene.id)
    record.put(1413, "I16", len(bands), options.width, options.height, None, None, 8)
    if scene.grid:
        record.put(1525, "A16", scene.framing, "NNYNN", "YNNNN" if options.projection == "utm" else "NNNNY")
    else:
        record.put(1541, "A16", "NNNNN", "NNNNN")
    record.put(1573, "A16 I16 I16", scene.level_digit, 1, 1).put(1653, "A64 A16", bands, "BSQ")
    record.put(1733, "F16.7", *np.column_stack(scene.corners[::-1])[[0, 1, 3, 2]].ravel())
    return record.put(1861, "A10 I5 I2", "0099001020", scene.extraction_start, 3)


def map_projection(scene: Scene, swaths: dict[int, Geometry]) -> Record:
    """`swaths` holds the geometry of each CCD or band of an uncorrected product, by its number."""
    options = scene.options
    record = Record((36, 36, 18, 9), LENGTH)
    record.put(765, "A16 F16.7 F16.7 A16", "GRS80", SEMI_MAJOR, SEMI_MINOR, "ITRF97")
    if scene.grid:
        return _put_grid(record, scene, scene.grid)
    record.put(13, "I16", options.width, options.height).put(45, "F16.7", *scene.spacing, 0)
    record.raw(1965, bytes(320 * (8 if scene.camera.name == "PRISM" else 4)))
    for number, geometry in swaths.items():
        record.raw(1645 + 320 * number, np.array(_cubics(geometry, options.shape), ">f8").tobytes())
    return record


def radiometric(scene: Scene) -> Record:
    camera = scene.camera
    record = Record((63, 36, 18, 9), LENGTH)
    if camera.name == "PRISM":
        record.put(13, "A4 I4 I4", "OB3" if scene.letter == "W" else "OB1", 0, 255)
        record.put(57, "A6 A1", "2", "1").put(79, "F8.3", 21.5, 18.25)
    else:
        record.put(13, "A4 I4 I4", "OBS", 0, 255).put(25, "I5", *[10000] * 4).put(57, "A6", "2222")
        record.put(79, "F8.3", *[21.5] * 4, *[20.5] * 4, 18.25)
    return record.put(2703, "F8.4", *np.column_stack([camera.gains, camera.offsets]).ravel())


def _put_grid(record: Record, scene: Scene, grid: MapGrid) -> Record:
    options, orbit, (x, y) = scene.options, scene.orbit, grid.centre / 1000
    if options.projection == "utm":
        record.put(93, "I4 A12", grid.pole < 0, grid.zone).put(141, "F16.7", y, x, None, None, -grid.north)
    else:
        record.put(333, "F16.7", grid.pole, grid.meridian, grid.true_scale, grid.meridian)
        record.put(429, "F16.7", x, y, None, None, -grid.north)
    record.put(509, "F16.7", options.width, options.height, *grid.spacing)
    record.put(621, "F16.7", -grid.north, orbit.inclination, math.radians(orbit.node), orbit.altitude / 1000)
    record.put(685, "F16.7", orbit.ground_speed / 1000, math.radians(scene.heading % 360), 0)
    record.put(733, "F16.7", 5.8, orbit.ground_speed / scene.camera.spacing)
    record.put(957, "E24.16", *_cubics(grid, options.shape))
    # F4 leads from metres without the false origin to addresses. The specification gives no unit.
    inverse = np.linalg.inv(grid.matrix)
    shift = inverse @ (grid.false_origin - grid.origin) + 0.5
    return record.raw(1917, np.array([*inverse.round(14).ravel() + 0.0, *shift.round(6)], ">f8").tobytes())


def _cubics(geometry: Geometry, shape: tuple[int, int]) -> list[float]:
    col, row, lon, lat = tie_points(geometry, shape)
    return fit(CUBIC, col + 0.5, row + 0.5, lat, lon) + fit(CUBIC, lat, lon, col + 0.5, row + 0.5)
