"""What PRISM and AVNIR-2 share: the scene header, cubics, map grids and radiance."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import product

from ...errors import CeosError, Kind
from ...geometry import crs, times
from ...geometry.affine_grid import Grid
from ...geometry.arithmetic import spread
from ...geometry.coordinates import Point
from ...geometry.earth import distance
from ...geometry.georeference import DISAGREEMENT, Georeference
from ...geometry.locators import Lattice, Locator, Place, Polynomial, cubic_terms, evaluate
from ...model.band_recipes import Band, Calibrated, Recipe
from ...model.scene import Items, Raster, View
from ...volume.records import Record
from ..common.facts import facts, orbit_direction
from ..common.image_file import ImageFile
from ..common.stated_positions import exact_grid, grid_from_corners, miss, stated_corners, usable
from ..common.volume_contents import VolumeContents

HEADER, MAP = "scene_header", "map_projection"
RADIANCE_UNIT = "W/m2/sr/um"
_LEVELS = {"0": "1A", "1": "1B1", "2": "1B2"}
# The middle of each class of cloud cover in summary.txt, in percent.
_CLOUD_CLASSES = {"0": 1, "1": 6, **{str(number): number * 10 - 5 for number in range(2, 11)}}
# The cubics do not hold across 180 degrees. One that misses the scene by this many metres is of no use.
_FAR_OFF = 150e3


def level(contents: VolumeContents) -> str:
    descriptors = [records[0] for role, records in contents.records.items() if role != "volume"]
    from_files = descriptors[0].text("file_id")[7:8] if descriptors else ""
    return _LEVELS.get(contents.text(HEADER, "correction_level") or from_files, "")


def size(contents: VolumeContents) -> tuple[int, int]:
    if contents.images:
        return contents.images[0].width, contents.images[0].height
    width, height = (int(contents.real(HEADER, name) or 0) for name in ("pixels_per_line", "line_count"))
    return (width, height) if min(width, height) > 0 else (0, 0)


def by_number(contents: VolumeContents, kind: str) -> dict[int, ImageFile]:
    """The images in order of their CCD or band, which their lines, descriptors or names tell."""
    images: dict[int, ImageFile] = {}
    for image in contents.images:
        line = image.first_line()
        stated = (
            line.text("band_number") if line else "",
            image.descriptor.text("file_id")[15:],
            image.named_part,
        )
        number = next((int(text) for text in stated if re.fullmatch("0?[1-8]", text)), 0)
        if not number:
            raise CeosError(f"{image.path}: does not say which {kind} it holds")
        if images.setdefault(number, image) is not image:
            raise CeosError(f"{images[number].path} and {image.path} both hold {kind} {number}")
    return dict(sorted(images.items()))


def centre(contents: VolumeContents) -> Place | None:
    kind = "corrected" if level(contents) == "1B2" else "uncorrected"
    pixel, line, lon, lat = (
        contents.real(HEADER, f"{kind}_center_{name}") for name in ("pixel", "line", "longitude", "latitude")
    )
    if lon is None or lat is None or not (lon or lat):
        return None
    return Place((pixel or 0.5) - 0.5, (line or 0.5) - 0.5, lon, lat)


def optical_facts(contents: VolumeContents, sensor: str, mode: str) -> Items:
    summary, middle = contents.summary, centre(contents)
    week = re.fullmatch(r"(\d{1,4}) +(\d{1,6}\.?\d*)", summary.get("IMG_1ACENTERSATELLITETIME", ""), re.ASCII)
    time = times.parse(contents.text(HEADER, "scene_center_time"))
    if time is None and week:
        time = times.GPS_EPOCH + int(week[1]) * 7 * times.DAY + float(week[2])
    date = re.fullmatch(r"(\d\d)(\w{3})(\d\d)", contents.text(HEADER, "acquisition_date"))
    day = times.parse(f"{date[1]}-{date[2]}-20{date[3]} 00:00:00") if date else None
    start, end = _line_times(contents.images, time) if time is not None else (None, None)
    sun = re.search(r"EL *(-?\d+) *A *(\d+)", contents.text(HEADER, "sun_angles"))
    incidence = re.search(r"\d+\.?\d*", contents.text(HEADER, "incidence_side_and_angle"), re.ASCII)
    kind = "" if level(contents) == "1B2" else "uncorrected_"
    return facts(
        mission="ALOS",
        sensor=sensor,
        product_level=level(contents),
        mode=mode,
        scene_id=contents.scene_id,
        product_id=contents.text(HEADER, "product_id"),
        acquisition_date=None if day is None else times.iso(day)[:10],
        start_time=start,
        center_time=time,
        end_time=end,
        orbit_number=contents.displayed(HEADER, "orbit_number"),
        orbit_direction=orbit_direction(contents.text(HEADER, "orbit_direction")),
        center_longitude=middle.lon if middle else None,
        center_latitude=middle.lat if middle else None,
        pixel_spacing=contents.real(MAP, f"{kind}pixel_spacing"),
        line_spacing=contents.real(MAP, f"{kind}line_spacing"),
        incidence_angle=float(incidence[0]) if incidence else None,
        sun_elevation=sun[1] if sun else None,
        sun_azimuth=sun[2] if sun else None,
        cloud_cover=_CLOUD_CLASSES.get(summary.get("IMG_CLOUDQUANTITYOFALLIMAGE", "")),
    )


def _line_times(images: Sequence[ImageFile], near: float) -> tuple[float | None, float | None]:
    def of_line(line: int) -> float | None:
        if not images or line >= images[0].lines_present:
            return None
        record = images[0].line(line)
        seconds = (record.integer("millisecond_of_day") or 0) / 1e3 + (
            record.integer("microsecond") or 0
        ) / 1e6
        return times.nearest(seconds, near) if 0 < seconds < times.DAY + 1 else None

    # A map product has no line times, and is spared the read of its last line.
    start = of_line(0)
    return start, None if start is None else of_line(images[0].height - 1)


def optical_band(
    contents: VolumeContents, name: str, pixels: Recipe, number: int, microns: tuple[float, float]
) -> Band:
    """`number` counts the sensor's spectral bands from 1."""
    low, high = microns
    spectrum = {"CENTRAL_WAVELENGTH_UM": f"{(low + high) / 2:.3f}", "FWHM_UM": f"{high - low:.3f}"}
    band = Band(name, pixels, {"IMAGERY": spectrum}, nodata=0)
    calibration = _calibration(contents, number)
    if calibration and level(contents) == "1B2":
        return band._replace(scale=calibration[0], offset=calibration[1], unit=RADIANCE_UNIT)
    return band


def _calibration(contents: VolumeContents, number: int) -> tuple[float, float] | None:
    record = contents.find("radiometric")
    entries = record.group("calibrations")[number - 1 : number] if record else ()
    gain, offset = (entries[0].real(name) if entries else None for name in ("gain", "offset"))
    return (gain, offset) if gain and offset is not None and level(contents) != "1A" else None


def with_radiance(contents: VolumeContents, raster: Raster, numbers: Sequence[int]) -> Raster:
    known = list(filter(None, (_calibration(contents, number) for number in numbers)))
    if not raster.bands or len(known) < len(raster.bands):
        return raster
    bands = [
        Band(
            band.name,
            Calibrated("Float32", raster.width, raster.height, band.recipe, "value", gain, offset),
            band.metadata,
            math.nan,
            unit=RADIANCE_UNIT,
        )
        for band, (gain, offset) in zip(raster.bands, known)
    ]
    view = View("Radiance in W/m2/sr/um", lambda: raster._replace(bands=bands))
    return raster._replace(views={"RADIANCE": view})


def cubic(contents: VolumeContents, number: int = 0) -> Georeference | None:
    """The cubics of a CCD or band, or with no number those of level 1B2. They call the first pixel (1, 1)."""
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
    if not locator or (middle and distance(locator.lonlat(width / 2, height / 2), middle[2:]) > _FAR_OFF):
        return None

    def inverse(lon: float, lat: float) -> Point:
        return evaluate(column, lat, lon) - 0.5, evaluate(row, lat, lon) - 0.5

    return Georeference("POLYNOMIAL", crs.ITRF97, locator=locator, inverse=inverse)


def from_corners(contents: VolumeContents, corners: Sequence[Place], width: int, height: int) -> Georeference:
    """The last resort, when the cubics are missing or of no use."""
    locator = usable(lambda: Lattice(corners), width, height) if corners else None
    if contents.find(HEADER):
        outcome = "only the four corners place it" if locator else "it is not georeferenced"
        contents.warn(Kind.POSITION, f"{contents.leader}: the image has no usable polynomial, so {outcome}")
    return Georeference("CORNERS", crs.ITRF97, locator=locator, stated=corners) if locator else Georeference()


def map_georeference(contents: VolumeContents) -> Georeference:
    """Level 1B2: the cubic, projected, is affine."""
    width, height = size(contents)
    georeference, system = cubic(contents), _map_crs(contents)
    if georeference is None or georeference.locator is None:
        corners = stated_corners(contents.find(HEADER), width, height)
        georeference = from_corners(contents, corners, width, height)
        if not system or not georeference.locator:
            return georeference
        points = contents.host.project(system, [corner[2:] for corner in corners])
        grid = grid_from_corners(system, points, (width, height), contents.real(MAP, "pixel_spacing"))
        return Georeference("CORNERS", crs.ITRF97, grid) if grid else georeference
    places = georeference.locator.places(spread(0, width, 5), spread(0, height, 5))
    points = contents.host.project(system, [place[2:] for place in places]) if system else []
    grid = exact_grid(system, [place[:2] for place in places], points) if system else None
    _cross_check(contents, georeference.locator, grid)
    if not grid:
        cause = "no affine transform fits its polynomial within 0.1 pixel"
        cause = cause if system else "its map projection is unknown or contradicts its scene centre"
        contents.warn(Kind.POSITION, f"{contents.leader}: {cause}, so the image has GCPs and no geotransform")
    return georeference._replace(grid=grid)


def _map_crs(contents: VolumeContents) -> str:
    """The reading of the projection's fields that puts the scene centre where the record says."""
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
        if math.dist(contents.host.project(system, [middle[2:]])[0], (x * 1e3, y * 1e3)) <= allowed:
            return system
    return ""


def _cross_check(contents: VolumeContents, locator: Locator, grid: Grid | None) -> None:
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
    """The specification leaves the affine's units, axis orders and false origin open, so each is allowed."""
    a, b, c, d, e, f = affine
    pixels = [(0.0, 0.0), (width, 0.0), (0.0, height)]
    points = [grid.to_map(*pixel) for pixel in pixels]
    misses = []
    for unit, east, north, order, image_order in product((1, 1e3), (0, 5e5), (0, 1e7), (1, -1), (1, -1)):
        moved = [((x - east) / unit, (y - north) / unit)[::order] for x, y in points]
        found = [(a * x + b * y + e - 0.5, c * x + d * y + f - 0.5)[::image_order] for x, y in moved]
        misses.append(max(map(math.dist, found, pixels)))
    return min(misses)
