"""JERS-1 raw echoes, in JAXA's layout as ESA writes it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np

from . import echo_pass, esa, sar
from .antenna import Antenna
from .esa import JERS1
from .keplerian_orbit import LIGHT
from .options import Options
from .platform_records import position_record
from .receiver import Receiver
from .record_builder import Array, Lines, Record, bit_groups
from .sample import Sample
from .sar import Pass
from .volume_writer import Dialect, Volume

_FIRST_WINDOW = 7 / JERS1.prf + 10e-6 - 6.9e-6
_ANTENNA = Antenna(JERS1.off_nadir, azimuth_width=1.13, elevation_width=6.2, yaw_steered=False)
_SMALL_SPACING = 36.0, 36.0
_STC_OFFSET_CODE = 3  # The window opens so many tens of microseconds into the pattern.
# Microseconds from which the STC attenuates by so many dB.
_STC = {0: 0, 50: 1, 60: 2, 80: 3, 110: 4, 150: 5, 260: 4, 300: 3, 330: 2, 350: 1, 370: 0}
_USUAL_ATTENUATION = 11  # dB of AGC and STC together, at which land fills the quantizer's range.


def write(folder: Path, options: Options) -> Sample:
    options = echo_pass.no_coarser_than(options, JERS1, *_SMALL_SPACING)
    flight = sar.fly(JERS1, options, window=lambda near: _near_range(min(29, _window_code(near))))
    code = _window_code(flight.swath.near[0])
    near = np.where(
        echo_pass.rows_from(options, options.range_change), _near_range(code + 1), _near_range(code)
    )
    flight, antenna = echo_pass.narrowed(echo_pass.scheduled(flight, flight.line_rate, near), _ANTENNA)
    flight, picture = echo_pass.aimed(flight, antenna)
    rasters = {"HH": Receiver(flight, antenna, picture, "HH", partial(_gain, _agc(options)))}
    ids = {code: f"JE1 S A{code}" for code in ("SARL", "IMOP", "SART")}
    dialect = Dialect(
        "CEOS-SAR-CCT", flight.clock.at(0).text("J1S00%y%j"), "JERS-1 SAR", ids, 63, False, "CCB-CCT-0002"
    )
    volume, vectors = Volume(folder, dialect), flight.vectors(60, 5)
    stored = vectors._replace(velocities=vectors.inertial_velocities.round(6))
    position = position_record(
        (18, 30, 18, 20), 4680, flight.clock, stored, "EARTH FIXED REFERENCE SYSTEM", "D22.15"
    )
    records = [
        _data_set_summary(flight),
        position.put(13, "A32", "ECR").put(45, "F16.7", *stored.positions[0], *stored.velocities[0]),
        Record((18, 40, 18, 20), 8192).put(13, "I4", 0),
        Record((18, 80, 18, 20), 8600).put(13, "I4", 0),
        Record((18, 120, 18, 70), 9216),
        Record((18, 200, 18, 70), 2048),
    ]
    leader = volume.add("SARL_01.DAT", "SARL", [sar.leader_descriptor(volume, "SARL", 11, records), *records])
    head = sar.image_descriptor(
        volume.descriptor("IMOP", 50, 720), options.shape, rasters["HH"].storage, 412, 400
    )
    image = sar.add_image(volume, "IMOP_01.DAT", head, (50, 10, 18, 20), _prefix(flight), rasters["HH"])
    # The trailer's descriptor repeats the leader's counts.
    volume.add("SART_01.DAT", "SART", [sar.leader_descriptor(volume, "SART", 91, records)])
    path = volume.close(
        "VOLD.DAT", esa.text(flight, flight.clock.at(0).text("JERS1SAR000000%y%j A")), "NULL.DAT"
    )
    return Sample(path, leader, {"HH": image}, "", vectors, picture, sar.readers(rasters), flight.swath.times)


def _window_code(near: float) -> int:
    return min(30, max(0, round((2 * near / LIGHT - _FIRST_WINDOW) / 10e-6)))


def _near_range(window_code: int) -> float:
    return float(round((_FIRST_WINDOW + 10e-6 * window_code) * LIGHT / 2))


def _agc(options: Options) -> Array:
    """By row. It attenuates by 7, 8, 9 and 10 dB in turn, for 16 pulses each."""
    return np.asarray(7 + echo_pass.pulse_numbers(options) // 16 % 4)


def _gain(agc: Array, rows: Array, window: Array) -> Array:
    microseconds = window * 1e6 + 10 * _STC_OFFSET_CODE
    stc = np.array(list(_STC.values()))[np.searchsorted(list(_STC), microseconds, side="right") - 1]
    return np.asarray(10 ** ((_USUAL_ATTENUATION - agc[rows]) / 20) * 10 ** (-stc / 20), np.float32)


def _data_set_summary(flight: Pass) -> Record:
    record = sar.data_set_summary(
        (18, 10, 18, 20), 4096, flight, "JERS-1-L-HR-IM-HH", "UNPROCESSED SIGNAL DATA"
    )
    sar.put_scene(record, flight).put(17, "I4", 1).put(165, "A16", "WGS84").put(
        213, "E16.7", 5.9742e24, 3.9860044e14
    )
    record.put(493, "F8.3", LIGHT / JERS1.wavelength / 1e9)
    chirp_rate = flight.radar.chirp_rate
    record.put(535, "E16.7", -chirp_rate * JERS1.pulse / 2, chirp_rate, 0, 0, 0)
    record.put(759, "A4", "NOT", "NOT").put(819, "F16.7", 0, 0, 0).put(
        931, "A4 F16.7 F16.7 F16.7", "OFF", flight.line_rate, 6, 1.1
    )
    return record.put(1095, "A16", "L0.0-00.0M-1LOOK").put(1527, "A8", "INCREASE", "INCREASE")


def _prefix(flight: Pass) -> Lines:
    options, near = flight.options, flight.swath.near
    attenuation, window = _agc(options), np.array([_window_code(metres) for metres in near])
    prefix = echo_pass.line_prefix(flight, 412, "HH", flight.line_rate * 1e6)
    prefix.put(69, "u4", JERS1.pulse * 1e9, 0, -flight.radar.chirp_rate / 1e6).put(93, "i4", -attenuation)
    prefix.put(101, "u4", JERS1.off_nadir * 1e6, JERS1.off_nadir * 1e6).put(
        117, "u4", near, 2e9 * near / LIGHT
    )
    time = _bcd_time(flight)
    prefix.put(285, "u1", 1).raw(286, time).raw(293, time).put(300, "u1", 3)
    timing = (1, 1), (3, 2), (1, 1), (1, 1), (5, 4), (5, window[0]), (5, window), (3, _STC_OFFSET_CODE)
    gains = (1, 1), (1, 0), (5, attenuation), (5, 0)
    triples = bit_groups(
        options.height, 3, *timing, *gains, (33, 0), (24, 1000 + echo_pass.pulse_numbers(options))
    )
    return prefix.raw(301, triples * np.uint8(0x11))  # Both nibbles hold the three bits.


def _bcd_time(flight: Pass) -> Array:
    _, day, milli = echo_pass.stamps(flight)
    minutes = np.minimum(milli // 60_000, 1439)
    digits = ((day * 100 + minutes // 60) * 100 + minutes % 60) * 10**6 + (milli - minutes * 60_000) * 10
    return bit_groups(len(day), 8, *((4, digits // 10**power % 10) for power in range(13, -1, -1)))
