"""RADARSAT-1 SGF, which is stored with north up and west to the left."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from . import esa, sar
from .keplerian_orbit import LIGHT, SEMI_MAJOR, Orbit, StateVectors
from .options import Options
from .picture import Picture
from .platform_records import attitude_record, position_record
from .record_builder import Array, Record
from .sample import Sample
from .sar import Pass, Radar
from .volume_writer import LABEL, Dialect, Volume

_RADAR = Radar("RSAT-1", Orbit(789000, 98.58), 30.0, 0.0565646, 12.9268e6, 1287.0, 42e-6, -2.7931e11, 4)
_OFFSET = 1000.0
_TIME = "%Y-%j-%H:%M:%S.%f"


def write(folder: Path, options: Options) -> Sample:
    flight = sar.fly(_RADAR, options, 12.5, whole_milliseconds=True)
    from_near = flight.swath
    if options.ascending:
        swath = replace(from_near, times=from_near.times[::-1])
    else:
        swath = replace(
            from_near, spread=Polynomial(from_near.spread)(Polynomial([options.width - 1, -1])).coef
        )
    stored, picture = replace(flight, swath=swath), Picture(options, swath, options.shape)

    # Beta nought is (DN squared + offset) / gain, and the table of gains starts at near range.
    increment = -(-options.width // 511)
    table = np.rint(2e7 * (1 + 0.3 * np.arange(512) * increment / options.width))
    gains = np.interp(np.arange(options.width), np.arange(512) * increment, table)[
        :: 1 if options.ascending else -1
    ]

    def gain(col: Array) -> Array:
        sine = np.sin(np.radians(swath.incidence(col, options.height / 2)))
        return np.asarray(np.interp(col - 0.5, np.arange(options.width), gains) / sine)

    rasters = sar.backscatter(picture, sar.AMPLITUDE, gain)
    ids = {"SARL": "RSAT-1-SAR-SGF L", "IMOP": "RSAT-1-SAR-SGFIP", "SART": "RSAT-1-SAR-SGF T"}
    volume = Volume(folder, Dialect("CEOS-SAR-CCT", "RSAT-1-SAR-SGF", LABEL, ids, 63, True, "CCB-CCT-0002"))
    vectors, scene = flight.vectors(60, 15), f"RSAT-1-{options.orbit_number:05d}"
    radiometric = Record((18, 50, 18, 20), 9860).put(13, "I4 I4 I8 I4", 1, 1, 9840, 1)
    radiometric.put(37, "A24 I8 A16 I4", "OUTPUT SCALING", 512, "GAIN", increment).put(89, "E16.7", *table)
    records = [
        _data_set_summary(flight, scene),
        _processing_parameters(flight, stored),
        _position(flight, vectors),
        attitude_record(8960, flight.clock, flight.clock.ticks(flight.middle, 8, 3)),
        radiometric.put(8285, "F16.7 A16 E16.7", -22, None, _OFFSET),
    ]
    leader = volume.add("lea_01.001", "SARL", [sar.leader_descriptor(volume, "SARL", 63, records), *records])
    prefix = sar.line_prefix(stored, 192, "HH", _RADAR.prf).put(65, "u4", *stored.across(swath.slant))
    sar.put_positions(prefix, 133, picture).put(129, "u4", 1).put(181, "u4", flight.heading % 360 * 1e6)
    head = sar.image_descriptor(volume.descriptor("IMOP", 63, 16252), options.shape, sar.AMPLITUDE, 192, 180)
    image = sar.add_image(volume, "dat_01.001", head, (50, 11, 18, 20), prefix, rasters["HH"])
    volume.add("tra_01.001", "SART", [sar.leader_descriptor(volume, "SART", 63, [])])
    path = volume.close("vdf_dat.001", esa.text(flight, "RSAT-1-SAR-SGF"), "nul_vdf.001")
    calibration = {"gains": gains, "offset": _OFFSET}
    return Sample(
        path, leader, {"HH": image}, scene, vectors, picture, sar.readers(rasters), swath.times, calibration
    )


def _data_set_summary(flight: Pass, scene: str) -> Record:
    options = flight.options
    record = sar.data_set_summary((18, 10, 18, 20), 4096, flight, "RSAT-1-C -    -HH", "SAR GEOREF FINE")
    sar.put_scene(record, flight).put(17, "I4 A16", 1, scene).put(165, "A16", "WGS-84")
    lon, lat, _, heading = flight.swath.orbit.nadir(flight.middle)
    record.put(101, "A16", "ASCENDING" if options.ascending else "DESCENDING").put(
        453, "F8.3", lat, lon, heading
    )
    record.put(493, "F8.3", LIGHT / _RADAR.wavelength / 1e9).put(935, "F16.7", _RADAR.prf)
    record.put(1143, "A32 F16.7 F16.7", "RANGE DOPPLER", 4, 1).put(1687, "F16.7", *flight.spacing[::-1])
    return record.put(1527, "A8", *("INCREASE", "DECREASE")[:: 1 if options.ascending else -1])


def _processing_parameters(flight: Pass, stored: Pass) -> Record:
    orbit, pixel = flight.swath.orbit, flight.spacing[0]
    start, stop = (flight.clock.at(seconds).text(_TIME) for seconds in (0, flight.duration))
    record = Record((18, 120, 18, 20), 7726).put(13, "I4", 1).put(192, "A21", start, stop)
    record.put(4649, "E16.7", (SEMI_MAJOR + orbit.altitude) / 1000, math.radians(orbit.inclination))
    # Slant range as a polynomial of ground range from the near edge, both in metres.
    slant = flight.swath.spread / pixel ** np.arange(4)
    record.put(4883, "I4 A21", 1, start).put(4908, "E16.7", flight.swath.near[0], *slant[1:], 0, 0)
    return record.put(7227, "F16.7", pixel).put(7334, "F16.7", *stored.across(stored.swath.incidence)[::2])


def _position(flight: Pass, vectors: StateVectors) -> Record:
    inertial = vectors.inertial(flight.clock.sidereal)
    record = position_record((18, 30, 18, 20), 8960, flight.clock, inertial, "INERTIAL", "D22.15")
    return record.put(269, "D22.15", round(math.degrees(flight.clock.sidereal(vectors.seconds[0])), 10))
