"""Levels 1.1, 1.5 and 2.1 of ASNARO-2, ALOS-2 and ALOS PALSAR."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from . import asnaro2, jaxa, sar
from .fitting import BILINEAR, BIQUARTIC, CUBIC, fit, fit_curve, tie_points
from .keplerian_orbit import LIGHT, StateVectors, norm
from .options import Options
from .picture import Picture
from .platform_records import attitude_record, jaxa_position_record
from .projected_grid import MapGrid
from .record_builder import Lines, Record
from .sample import Sample
from .sar import Pass, Radar
from .sensors import corners
from .volume_writer import CREATED, Volume, summary_places

_MAP_SPACING = {"ASNARO2": 1.0, "ALOS2": 6.25, "ALOS": 12.5}
_FACILITIES = {"ASNARO2": (2006000,), "ALOS2": (325000, 511000, 3072, 728000), "ALOS": jaxa.PALSAR_FACILITIES}


def write(radar: Radar, level: str, folder: Path, options: Options) -> Sample:
    flight, grid = _fly(radar, level, options)
    is_asnaro = radar.mission == "ASNARO2"
    picture = Picture(options, grid or flight.swath, options.shape)
    factor, extra = (-71.5 if is_asnaro else -83.0), (0.0 if is_asnaro or grid else -32.0)
    swath_storage = sar.REAL if options.mode == "scansar" else sar.COMPLEX
    storage = sar.AMPLITUDE if grid else swath_storage
    rasters = sar.backscatter(picture, storage, lambda _: 10 ** (-(factor + extra) / 10))

    named = jaxa.names(flight, level)
    volume = Volume(folder, named.dialect)
    vector_count = 7 if is_asnaro else 28
    vectors = flight.vectors(60, vector_count) if options.state_vectors else None
    facilities = jaxa.opaque_facilities(flight, _FACILITIES[radar.mission])
    if is_asnaro:
        facilities.append(asnaro2.onboard_record(flight))
    facilities.append(_polynomials(jaxa.facility(flight, len(facilities) + 1, 5000), picture))
    records = [
        _data_set_summary(flight, level, named),
        *([_map_projection(flight, grid)] if grid else []),
        *([_position(flight, vectors)] if vectors else []),
        attitude_record(
            8192 if radar.mission == "ALOS" else 16384, flight.clock, flight.clock.ticks(flight.middle, 1, 22)
        ),
        _radiometric(factor),
        _quality(flight),
        *facilities,
    ]
    head = sar.leader_descriptor(volume, "SARL", 11, records, len(facilities))
    leader = volume.add(f"LED-{named.stem}", "SARL", [head, *records])

    images = {}
    for name, raster in rasters.items():
        prefix = _map_prefix(flight, picture, grid, name) if grid else _signal_prefix(flight, picture, name)
        size = prefix.data.shape[1]
        head = sar.image_descriptor(
            volume.descriptor("IMOP", 50, 720), options.shape, storage, size, size
        ).put(369, "A8", "  97 4PB")
        images[name] = sar.add_image(
            volume, f"IMG-{name}-{named.stem}", head, (50, 11 if grid else 10, 18, 20), prefix, raster
        )
    path = jaxa.close(
        volume,
        named,
        len(facilities),
        f" N{options.centre[1]:+07.2f}  E{options.centre[0]:+07.2f}" if grid else "",
    )
    if is_asnaro:
        asnaro2.write_sidecars(folder, flight, named, picture, factor)
    else:
        places = summary_places(
            "Frame" if grid else "Image", options.centre, *picture.geometry.lonlat(*corners(options.shape))
        )
        volume.summarize("L" + level.replace(".", ""), {**jaxa.summary(flight, level, named), **places})
    seconds, calibration = None if grid else flight.swath.times, {"factor_db": factor, "extra_db": extra}
    sample = Sample(
        path, leader, images, named.scene, vectors, picture, sar.readers(rasters), seconds, calibration
    )
    return replace(sample, _projected=flight.swath) if grid else sample


def _fly(radar: Radar, level: str, options: Options) -> tuple[Pass, MapGrid | None]:
    if options.mode == "direct" or (
        radar.mission == "ASNARO2" and list(options.polarizations) not in (["HH"], ["VV"])
    ):
        raise ValueError(f"{radar.mission} has no {options.mode} mode with {options.polarizations}")
    if level == "1.1":
        if options.mode == "scansar":
            radar = radar._replace(prf=880.0)
        elif options.mode != "stripmap":
            radar = radar._replace(sampling_rate=300e6, prf=11000.0)
        return sar.fly(radar, options), None
    # A map may lie anywhere, even beyond the radar's reach.
    flight = sar.fly(radar, options, _MAP_SPACING[radar.mission], exact=False)
    grid = MapGrid(options, _MAP_SPACING[radar.mission], flight.heading)
    return replace(flight, spacing=grid.spacing, line_rate=radar.prf), grid


def _data_set_summary(flight: Pass, level: str, named: jaxa.Names) -> Record:
    options, radar, (pixel, line) = flight.options, flight.radar, flight.spacing
    kind = "BASIC IMAGE" if level == "1.1" else "STANDARD GEOCODED IMAGE"
    record = sar.put_scene(jaxa.data_set_summary(flight, level, named, kind, flight.line_rate), flight)
    if level == "1.1":
        record.put(117, "A48", "")
    else:
        lon, lat, _, heading = flight.swath.orbit.nadir(flight.middle)
        record.put(453, "F8.3", lat, lon, heading).put(1671, "A8", "OTHER")
    record.put(309, "F16.7", options.scene_height if radar.mission == "ASNARO2" else None).put(695, "I8", 1)
    bandwidth = abs(radar.chirp_rate) * radar.pulse / 1000
    record.put(
        1175, "F16.7", 1 if level == "1.1" else 2, 1, 0.7 * radar.prf, bandwidth, 0.7 * radar.prf, bandwidth
    )
    record.put(1271, "A32", "RECTANGLE", "RECTANGLE").put(1351, "F16.7", 2 * pixel, 2 * line)
    record.put(1679, "A4 A4 F16.7 F16.7 A16", "NO", "NO", line, pixel, "EXTRACTED CHIRP")
    record.put(1735, "F16.7", 0, 0).put(1815, "F16.7", flight.heading + 90 * flight.swath.side)
    if radar.mission == "ALOS2":
        _put_alos2_numbers(record, flight)
    if level != "1.1" and radar.mission == "ALOS2":
        return record.put(1887, "E20.13", *[0] * 6)
    cols = np.linspace(0, options.width, 21)
    angles = np.radians(flight.swath.incidence(cols, options.height / 2, options.scene_height))
    return record.put(1887, "E20.13", *fit_curve(4, flight.swath.slant(cols, 0) / 1000, angles), 0)


def _put_alos2_numbers(summary: Record, flight: Pass) -> None:
    """Fields that JAXA's leaders fill with numbers, so that other readers refuse blanks or words there."""
    cross_polarized_gain, rectangular_weighting = 24, f"{1:32d}"
    summary.put(783, "F16.7", cross_polarized_gain).put(1271, "A32", *[rectangular_weighting] * 2)
    summary.put(983, "I16 A32 I16", 0, f"{CREATED} 00:00:00.000", 1_000_000_000)
    # The Doppler centroid, along and across the track, and then its rate in Hz/s. sarpy divides by the rate.
    summary.put(1415, "F16.7", 0, 0, 0).put(1479, "F16.7", 0, 0, 0)
    orbit, width = flight.swath.orbit, flight.options.width
    speed_squared = float(norm(orbit.state(flight.middle)[1])) * orbit.ground_speed
    near, middle, far = -2 * speed_squared / (flight.radar.wavelength * flight.across(flight.swath.slant))
    summary.put(1543, "F16.7", middle, 0, 0).put(1607, "F16.7", near, (far - near) / (width - 1), 0)


def _map_projection(flight: Pass, grid: MapGrid) -> Record:
    options, is_asnaro = flight.options, flight.radar.mission == "ASNARO2"
    framing = "GEOREFERENCE" if options.framing == "georeferenced" else "GEOCODED"
    record = sar.map_record((18, 20, 18, 20), flight, framing, *grid.lonlat(*corners(options.shape)))
    record.put(93, "F16.7", *grid.spacing[::-1], -math.degrees(grid.north), 0, 0).put(301, "F16.7", *[0] * 7)
    grs80 = "GRS80_ITRF97" if is_asnaro else "GRS80"
    record.put(237, "A32", "WGS84" if options.datum == "WGS84" else grs80)
    if options.projection == "utm":
        record.put(413, "A32 A32 I4", "UTM-PROJECTION", "UNIVERSAL TRANSVERSE MERCATOR", grid.zone)
        # ALOS-2 gives the scene's centre as the projection's.
        record.put(481, "F16.5", *grid.false_origin).put(
            513, "F16.7", *((grid.meridian, 0) if is_asnaro else options.centre)
        )
        record.put(577, "F16.7", 0.9996)
    elif options.projection == "ps":
        record.put(413, "A32", "PS-PROJECTION" if is_asnaro else "UPS-PROJECTION")
        record.put(593, "A32", "POLAR STEREOGRAPHIC" if is_asnaro else "UNIVERSAL POLAR STEREOGRAPHIC")
        record.put(625, "F16.7", grid.meridian, grid.true_scale, 1)
    else:
        record.put(413, "A32", "MER-PROJECTION").put(673, "A32 F16.5 F16.5", "MERCATOR", 0, 0)
        record.put(737, "F16.7", grid.meridian, 0, 0, 0)
    record.put(945, "F16.7", *np.column_stack(grid.xy(*corners(options.shape))[::-1]).ravel() / 1000)
    col, row, lon, lat = tie_points(grid, options.shape)
    record.put(
        1265,
        "E20.10",
        *fit(BILINEAR, row + 0.5, col + 0.5, lon, lat),
        *fit(BILINEAR, lon, lat, row + 0.5, col + 0.5),
    )
    return record.put(1585, "F16.7", options.scene_height if is_asnaro else None)


def _position(flight: Pass, vectors: StateVectors) -> Record:
    record = jaxa_position_record(16384 if flight.radar.mission == "ASNARO2" else 4680, flight.clock, vectors)
    centre = flight.swath.orbit.vectors(np.array(flight.middle))
    return record.put(45, "F16.7", *centre.positions, *centre.velocities)


def _radiometric(factor: float) -> Record:
    identity = (1, 0, 0, 0, 0, 0, 1, 0)
    return Record((18, 50, 18, 20), 9860).put(13, "I4", 1, 1).put(21, "F16.7", factor, *identity, *identity)


def _quality(flight: Pass) -> Record:
    record = Record((18, 60, 18, 20), 1620).put(
        13, "I4 A4 A6 I4", 1, None, "231201", len(flight.options.polarizations)
    )
    record.put(31, "F16.7", -10.2, -13.3, 24, 30, 12, None, *(2 * spacing for spacing in flight.spacing))
    return record.put(735, "F16.7", 10, 10)


def _polynomials(record: Record, picture: Picture) -> Record:
    options, geometry = picture.options, picture.geometry
    record.put(417, "I4 I8 I8 I8 I8", 0, 0, 0, 0, 0, 0, 1).put(473, "I8", 0, 0)
    if options.polynomials == "zero":
        return record.put(1025, "E20.10", *[0] * 104)
    col, row, lon, lat = tie_points(geometry, options.shape, options.scene_height)
    p0, l0 = options.width // 2, options.height // 2
    lon0, lat0 = (round(float(degrees[len(degrees) // 2]), 7) for degrees in (lon, lat))
    record.put(2025, "E20.10", p0, l0).put(3065, "E20.10", lat0, lon0)
    if options.polynomials == "blank" or np.ptp(lon) > 180:  # A scene around a pole has none.
        return record
    if isinstance(geometry, MapGrid):
        record.put(17, "E20.10", *fit(CUBIC, lat, lon, col + 0.5, row + 0.5))
    record.put(1025, "E20.10", *fit(BIQUARTIC, col - 0.5 - p0, row - 0.5 - l0, lat, lon))
    return record.put(2065, "E20.10", *fit(BIQUARTIC, lat - lat0, lon - lon0, col - 0.5, row - 0.5))


def _signal_prefix(flight: Pass, picture: Picture, polarization: str) -> Lines:
    radar, near = flight.radar, flight.swath.near
    prefix = sar.line_prefix(
        flight, 412 if radar.mission == "ALOS" else 544, polarization, flight.line_rate * 1000
    )
    prefix.put(69, "i4", radar.pulse * 1e9, 0, radar.chirp_rate / 1e6).put(93, "u4", 24)
    if radar.mission != "ALOS":
        prefix.put(85, "u8", flight.clock.fields(flight.swath.times)[2])
    prefix.put(
        117,
        "u4",
        near * (1000 if radar.mission == "ASNARO2" else 1),
        2 * near / LIGHT % (1 / radar.prf) * 1e9,
    )
    return sar.put_positions(prefix, 193, picture, flight.options.scene_height)


def _map_prefix(flight: Pass, picture: Picture, grid: MapGrid, polarization: str) -> Lines:
    options, start = flight.options, flight.clock.at(0)
    prefix = sar.line_prefix(
        flight, 192, polarization, 0 if options.mode == "scansar" else flight.line_rate * 1000
    )
    prefix.put(33, "u4", 0, start.day.year, start.day_of_year, 0)
    x, y = grid.xy([[0.5], [options.width - 0.5]], np.arange(options.height) + 0.5)
    prefix.put(157, "i4", y[0], 0, y[1], x[0], 0, x[1], math.degrees(grid.rotation - grid.north) % 360 * 1e6)
    return sar.put_positions(prefix, 133, picture)
