"""ALOS PRISM and AVNIR-2."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import optical_leader as leader
from .clock import Clock
from .keplerian_orbit import Orbit
from .optical_leader import Camera, Scene
from .options import Options
from .picture import Picture, Raster, Storage, tone
from .platform_records import jaxa_position_record
from .projected_grid import MapGrid
from .record_builder import Array, Lines, Record
from .sample import Sample
from .sensors import Geometry, Pushbroom, corners, require_centre
from .volume_writer import CREATED, LABEL, Dialect, Volume, summary_places

PRISM = Camera("PRISM", "PSM", 2.5, 64, (0.541,), (0.25,))
AVNIR2 = Camera("AVNIR-2", "AV2", 10.0, 66, (0.588, 0.573, 0.502, 0.835), (0.0, 0.1, 0.2, 0.3))
_ALOS = Orbit(691650, 98.16)
_OVERLAP, _CHANNEL = 32, 4864
_RESPONSES = {
    "PAN": (24, 85, 135, 185, 240),
    "B1": (85, 45, 70, 150, 235),
    "B2": (50, 95, 125, 185, 240),
    "B3": (22, 45, 115, 210, 245),
    "B4": (8, 190, 150, 170, 225),
}
# Length, first subtype code and packet size of the supplemental file's records.
_SUPPLEMENTS = [(1537000, 45, 512), (325000, 45, 108), (1099000, 45, 366), (3217000, 45, 1072)] + [
    (length, 54, None) for length in (529000, 1183000, 698000, 50000, 4370000, 63000, 67000)
]


class _View(NamedTuple):
    """One of PRISM's three telescopes."""

    letter: str
    pitch: float
    ccd_width: int
    ccds: int
    channels: tuple[int, ...]


_VIEWS = {
    "nadir": _View("N", 0, 4992, 6, (33, 34, 35)),
    "forward": _View("F", 23.8, 4928, 8, (36, 37, 38)),
    "backward": _View("B", -23.8, 4928, 8, (39, 40, 41)),
    "70km": _View("W", 0, 4992, 6, (42, 43, 44, 33, 34, 35)),
}


class _Image(NamedTuple):
    """The content of one image file."""

    number: int  # Of the CCD or band; 0 for PRISM 1B2.
    stored: Callable[[Array], Array]
    prefix: Lines
    suffix: Lines


def write_map(camera: Camera, folder: Path, options: Options) -> Sample:
    """Level 1B2."""
    if options.projection == "mercator":
        raise ValueError(f"{camera.name} products are in UTM or polar stereographic")
    pitch, letter = (_VIEWS[options.view].pitch, _VIEWS[options.view].letter) if camera is PRISM else (0, "A")
    orbit = _camera(options, pitch, (camera.spacing, camera.spacing), options.width / 2).orbit
    grid = MapGrid(options, camera.spacing, orbit.nadir(orbit.epoch)[3])
    edge = grid.lonlat(*corners(options.shape, 0.5 if options.framing == "georeferenced" else 0))
    centre = (options.width + 1) / 2, (options.height + 1) / 2
    return _write_bands(
        folder, Scene(options, camera, "1B2", letter, orbit, centre, edge, grid.spacing, grid), grid
    )


def write_avnir2_swath(folder: Path, options: Options) -> Sample:
    """Level 1B1."""
    spacing = options.spacing(AVNIR2.spacing, AVNIR2.spacing)
    geometry = _camera(options, 0, spacing, options.width / 2)
    require_centre(geometry.lonlat(options.width / 2, options.height / 2), options.centre)
    centre, edge = (
        ((options.width + 1) / 2, (options.height + 1) / 2),
        geometry.lonlat(*corners(options.shape)),
    )
    return _write_bands(
        folder, Scene(options, AVNIR2, "1B1", "A", geometry.orbit, centre, edge, spacing), geometry
    )


def write_prism_swath(level: str, folder: Path, options: Options) -> Sample:
    """Levels 1A and 1B1. Columns count from the first pixel of the first CCD that has a file."""
    view = _VIEWS[options.view]
    options = replace(options, width=view.ccd_width)
    numbers, left, right = _extraction(options, view)
    stride, first, end = options.width - _OVERLAP, int(left.min()), int(right.max())
    spacing = PRISM.spacing, options.spacing(PRISM.spacing, PRISM.spacing)[1]
    middle = (options.height - 1) // 2
    axis = float(left[middle] + right[middle]) / 2
    geometry = _camera(options, view.pitch, spacing, axis)
    require_centre(geometry.lonlat(axis, options.height / 2), options.centre)
    picture = Picture(options, replace(geometry, axis_col=axis - first), (options.height, end - first))
    raster, seconds = _raster(picture, "PAN", 0), np.arange(options.height) * geometry.line_interval

    def stored(start: int, stop: int, rows: Array) -> Array:
        pixels = np.zeros((len(rows), stop - start), np.uint8)
        low, high = max(start, first), min(stop, end)
        pixels[:, low - start : high - start] = raster.stored(rows, low - first, high - first)[..., 0]
        cols = np.arange(start, stop)
        pixels[(cols < left[rows, None]) | (cols >= right[rows, None])] = 0
        return pixels

    suffix = Lines(options.height, PRISM.suffix).put(61, "u2", numbers[0], left + 1)
    for slot, channel in enumerate(view.channels):
        suffix.put(1 + 8 * slot, "u4", channel, np.arange(options.height))
    suffix.put(49, "u2", np.isin(np.arange(options.height), options.lost_lines) * 0x8000)
    images, ccds = {}, {}
    for start, number in zip(range(0, end, stride), numbers):
        prefix = _prefix(options, number, seconds).put(
            27, "u4", (left - start).clip(0), (start + options.width - right).clip(0)
        )
        images[f"CCD{number}"] = _Image(number, partial(stored, start, start + options.width), prefix, suffix)
        ccds[number] = replace(geometry, axis_col=axis - start)

    before = (numbers[0] - 1) * options.width
    edge = geometry.lonlat(
        [left[0] + 0.5, right[0] - 0.5, right[-1] - 0.5, left[-1] + 0.5], corners(options.shape)[1]
    )
    centre = before + axis + 0.5 + _OVERLAP * (axis // stride), (options.height + 1) / 2
    scene = Scene(
        options,
        PRISM,
        level,
        view.letter,
        geometry.orbit,
        centre,
        edge,
        spacing,
        None,
        before + left[middle] + 1,
    )
    rows = np.arange(options.height)
    whole = _write(folder, scene, picture, images, dict(ccds), {"PAN": partial(stored, first, end, rows)})
    whole = replace(whole, line_seconds=seconds)
    parts = {
        name: replace(
            whole,
            path=whole.images[name],
            images={name: whole.images[name]},
            _picture=Picture(options, ccds[image.number], options.shape, picture.ground),
            _bands={"PAN": partial(image.stored, rows)},
        )
        for name, image in images.items()
    }
    return replace(whole, parts=parts)


def _extraction(options: Options, view: _View) -> tuple[range, Array, Array]:
    """The CCDs' numbers, and on each line the first column extracted and the one after the last."""
    count = options.ccds or {"70km": 6, "forward": 3}.get(options.view, 4)
    first = options.first_ccd or min(2, view.ccds - count + 1)
    if not 3 <= count <= 6 or not 1 <= first <= view.ccds - count + 1:
        raise ValueError(f"the {options.view} view takes 3 to 6 of the CCDs 1 to {view.ccds}")
    channels = 6 if count == 6 else max(3, count - 1)
    dummies = count * options.width - channels * _CHANNEL
    usual_shift = 24 if view.pitch else 0
    shift = usual_shift if options.extraction_shift is None else options.extraction_shift
    left = dummies * 2 // 5 + shift * (np.arange(options.height) >= options.height // 2)
    if not max(0, dummies - options.width + _OVERLAP) <= left[-1] <= min(dummies, options.width - _OVERLAP):
        raise ValueError(f"extraction_shift={shift} leaves the CCDs")
    return range(first, first + count), left, left + channels * _CHANNEL - (count - 1) * _OVERLAP


def _camera(options: Options, pitch: float, spacing: tuple[float, float], axis: float) -> Pushbroom:
    interval = round(spacing[1] / _ALOS.ground_speed, 6)
    # An oblique view is longer than the altitude by a little more than the flat Earth's secant.
    angle = spacing[0] / (_ALOS.altitude + 7000) / (1 + 0.055 * math.tan(math.radians(pitch)) ** 2)
    camera = Pushbroom(
        replace(_ALOS, epoch=(options.height - 1) / 2 * interval),
        interval,
        pitch,
        angle,
        axis,
        options.pointing,
    )
    orbit = camera.orbit.aimed(
        lambda orbit: replace(camera, orbit=orbit).lonlat(axis, options.height / 2),
        options.centre,
        options.ascending,
    )
    return replace(camera, orbit=orbit)


def _raster(picture: Picture, band: str, seed: int) -> Raster:
    return Raster(
        picture, Storage("u1"), lambda brightness, _: tone(brightness, _RESPONSES[band]), 0.02, seed
    )


def _prefix(options: Options, number: int, seconds: Array | None) -> Lines:
    prefix = Lines(options.height, 34).put(13, "u4", np.arange(options.height) + 1, number)
    if seconds is not None:
        micro = Clock(options.start).fields(seconds)[2]
        prefix.put(21, "u4", micro // 1000).put(25, "u2", micro % 1000)
    return prefix


def _write_bands(folder: Path, scene: Scene, geometry: Geometry) -> Sample:
    options = scene.options
    picture = Picture(options, geometry, options.shape)
    seconds = np.arange(options.height) * geometry.line_interval if isinstance(geometry, Pushbroom) else None
    numbers = {"PAN": 0} if scene.camera is PRISM else {f"B{number}": number for number in range(1, 5)}
    rasters = {band: _raster(picture, band, number) for band, number in numbers.items()}
    images = {
        band: _Image(
            number,
            rasters[band].stored,
            _prefix(options, number, seconds),
            Lines(options.height, scene.camera.suffix),
        )
        for band, number in numbers.items()
    }
    bands = {band: raster.pixels for band, raster in rasters.items()}
    sample = _write(folder, scene, picture, images, dict.fromkeys(numbers.values(), geometry), dict(bands))
    return replace(sample, line_seconds=seconds)


def _write(
    folder: Path,
    scene: Scene,
    picture: Picture,
    images: dict[str, _Image],
    swaths: dict[int, Geometry],
    bands: dict[str, Callable[[], Array]],
) -> Sample:
    options, camera, stem = scene.options, scene.camera, f"{scene.id}-{scene.product_id}"
    ids = {
        code: f"AL {camera.code}{scene.letter}{scene.level_digit}{code}BSQ"
        for code in ("LEAD", "IMGY", "TRAI", "SPPL")
    }
    dialect = Dialect(
        f"CEOS-{camera.code}-CCT", f"AL1{camera.code}{CREATED}", f"ALOS   {camera.name}", ids, 63, True
    )
    volume, clock = Volume(folder, dialect), Clock(options.start)
    vectors = scene.orbit.vectors(clock.ticks(scene.orbit.epoch, 60, 28))
    records = [
        leader.describe_leader(volume.descriptor("LEAD", 63, leader.LENGTH), scene),
        leader.scene_header(scene),
        leader.map_projection(scene, swaths),
        leader.radiometric(scene),
        jaxa_position_record(leader.LENGTH, clock, vectors),
    ]
    leader_path = volume.add(f"LED-{stem}", "LEAD", records)
    histograms = np.zeros((8, 256), np.int64)
    paths = {
        name: _add_image(volume, scene, image, histograms[max(0, image.number - 1)])
        for name, image in images.items()
    }
    trailer = Record((18, 246, 18, 9), 8460).put(13, "I4", 1, 1).raw(21, histograms.astype(">u4").tobytes())
    head = volume.descriptor("TRAI", 63, 8460).put(113, "A4", "NNNN").put(181, "I6", 1, 8460)
    volume.add(f"TRL-{stem}", "TRAI", [head, trailer])
    if camera is PRISM and not scene.grid:
        head = volume.descriptor("SPPL", 63, leader.LENGTH).put(113, "A4", "NNNN")
        extras = [
            Record((code, 36, 18, 9), options.opaque(size)).put(13, "I4 A8 A16", packet, None, LABEL)
            for size, code, packet in _SUPPLEMENTS
        ]
        volume.add(
            f"SUP-{stem}",
            "SPPL",
            [head.put(181, "I6 I8", *(n for r in extras for n in (1, len(r)))), *extras],
        )
    text = {
        17: f"PRODUCT:{scene.product_id}",
        67: f"PROCESS:{LABEL} {CREATED}000000",
        117: f"ORBIT:{scene.id}",
        157: "BSQ",
    }
    path = volume.close(f"VOL-{stem}", text)
    volume.summarize("L1", _summary(scene))
    calibration = {"gain": camera.gains, "offset": camera.offsets}
    return Sample(path, leader_path, paths, scene.id, vectors, picture, bands, calibration=calibration)


def _add_image(volume: Volume, scene: Scene, image: _Image, histogram: Array) -> Path:
    """The histogram counts every stored pixel, dummies too."""
    options, suffix = scene.options, scene.camera.suffix
    length = 34 + options.width + suffix
    # The descriptor is as long as a line, unless that is too short for its fields.
    head = volume.descriptor("IMGY", 63, max(length, 464)).put(64, "A1", image.number or None)
    head.put(113, "A4", "NNNN").put(181, "I6", options.height, length).put(
        217, "I4 I4 I4 A4", 8, 1, 1, "RJLR"
    )
    head.put(233, "I4 I8 I4 I8 I4 I4 I4 A4", 1, options.height, 0, options.width, 0, 0, 0, "BSQ")
    head.put(273, "I4 I4 I4 I8 I4", 1, 1, 34, options.width, suffix)
    head.put(
        301,
        "A8",
        "   1 4PB",
        "   5 4PB",
        "   9 6PB",
        "  15 4PB",
        "  19 4PB",
        "   148SB",
        "  4912SB",
        "  61 4SB",
    )
    head.put(393, "A36 A4 I4 I4 I4", "INTEGER*1", "I*1", 0, 0, 255)

    def counted(rows: Array) -> Array:
        pixels = image.stored(rows)
        histogram[:] += np.bincount(pixels.ravel(), minlength=256)
        return pixels

    histogram[0] = options.width * options.height if options.sparse else 0
    name = "IMG-" + f"{image.number:02d}-" * bool(image.number) + f"{scene.id}-{scene.product_id}"
    return volume.add_image(
        name,
        "IMGY",
        head,
        (237, 237, 146, 18),
        image.prefix,
        None if options.sparse else counted,
        image.suffix,
    )


def _summary(scene: Scene) -> dict[str, object]:
    options, grid, when = scene.options, scene.grid, Clock(scene.options.start).at(scene.orbit.epoch)
    framed = grid is not None and scene.framing == "G"
    items: dict[str, object] = {
        "Scs_SceneID": scene.id,
        "Scs_SceneShift": 0,
        "Pds_ProductID": scene.product_id,
    }
    if grid is None:
        items["Img_SceneCenterDateTime"] = when.text("%Y%m%d %H:%M:%S.%f")
    elif options.projection == "utm":
        items.update(Pds_ResamplingMethod="CC", Pds_UTM_ZoneNo=grid.zone)
    else:
        items.update(Pds_ResamplingMethod="CC", Pds_PS_ReferenceLatitude=f"{options.true_scale_latitude:.3f}")
        items.update(Pds_PS_ReferenceLongitude=f"{grid.meridian:.3f}")
    if framed:
        items["Pds_MapDirection"] = "TrueNorth" if options.framing == "true-north" else "MapNorth"
    if scene.extraction_start:
        items["Img_StartPixelPosition"] = scene.extraction_start
    return {
        **items,
        "Pds_OrbitDataPrecision": "Precision",
        "Img_SunAngleElevation": f"{leader.SUN_ELEVATION:.2f}",
        "Img_SunAngleAzimuth": f"{leader.SUN_AZIMUTH:.2f}",
        **summary_places("Frame" if framed else "Image", options.centre, *scene.corners),
        "Img_SceneCenterAngle": scene.incidence,
        "Img_SceneCenterOrientation": scene.orientation,
        "Img_CloudQuantityOfAllImage": 0,
        "Pdi_BitPixel": 8,
        "Pdi_NoOfPixels": options.width,
        "Pdi_NoOfLines": options.height,
        "Lbi_Satellite": "ALOS",
        "Lbi_Sensor": scene.camera.name,
        "Lbi_ProcessLevel": scene.level,
        "Lbi_ObservationDate": when.text("%Y%m%d"),
    }
