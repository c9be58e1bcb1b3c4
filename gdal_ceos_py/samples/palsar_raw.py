"""ALOS PALSAR level 1.0."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import echo_pass, jaxa, sar
from .antenna import Antenna
from .keplerian_orbit import LIGHT
from .options import Options
from .picture import Picture, island
from .platform_records import attitude_record, jaxa_position_record
from .receiver import Receiver
from .record_builder import Array, Lines, Record, bit_groups
from .sample import Sample
from .sar import Pass
from .sensors import Swath
from .volume_writer import Volume

_PREFIX = 412
_GATE_OFFSET = -8.31539  # Microseconds.
_AZIMUTH_WIDTH, _ELEVATION_WIDTH = 1.52, 4.36  # Of an antenna of 8.9 by 3.1 m.
_PRF_STEP = 0.015
_SMALL_SPACING = 42.0, 48.0
# Off-nadir angle, pulse interval in microseconds, pulses in a burst, and samples.
_BEAMS = (
    (20.1, 591, 247, 4976),
    (26.1, 422, 356, 4720),
    (30.6, 583, 274, 5376),
    (34.1, 463, 355, 4432),
    (36.5, 522, 327, 4688),
)


class _Schedule(NamedTuple):
    """What changes from line to line."""

    scan: Array  # 0 outside ScanSAR.
    samples: Array
    prf: Array  # Of one polarization's lines.
    interval: Array  # The pulse interval of a full-size scene, in microseconds.


def write(folder: Path, options: Options) -> Sample:
    channels = len(options.polarizations)
    if options.mode.startswith("spotlight") or channels == 3 or (channels > 1 and options.mode != "stripmap"):
        raise ValueError(f"PALSAR has no {options.mode} mode with {options.polarizations}")
    radar = jaxa.PALSAR._replace(bits=options.bits)
    if _is_narrow_band(options):
        radar = radar._replace(sampling_rate=16e6, chirp_rate=radar.chirp_rate / 2)
    if channels == 4:
        radar = radar._replace(off_nadir=21.5, prf=1930.502, pulse=16e-6, chirp_rate=-14e6 / 16e-6)
    antenna = Antenna(radar.off_nadir, _AZIMUTH_WIDTH, _ELEVATION_WIDTH, yaw_steered=True)
    if options.mode == "scansar":
        flight, schedule = _scansar(sar.fly(radar, options))
        # One wide beam stands for the five.
        flight, antenna = echo_pass.narrowed(flight, antenna._replace(elevation_width=90))
        picture = Picture(
            options, flight.swath, options.shape, island(options, _all_beams(flight), options.shape)
        )
    else:
        flight, schedule = _stripmap(
            sar.fly(radar, echo_pass.no_coarser_than(options, radar, *_SMALL_SPACING))
        )
        flight, antenna = echo_pass.narrowed(flight, antenna)
        flight, picture = echo_pass.aimed(_with_whole_megahertz(flight), antenna)
    rasters = {
        name: Receiver(_channel(flight, name), antenna, picture, name)
        for name in sorted(options.polarizations)
    }

    named = jaxa.names(flight, "1.0")
    volume, vectors = Volume(folder, named.dialect), flight.vectors(60, 28)
    facilities = jaxa.opaque_facilities(flight, jaxa.PALSAR_FACILITIES)
    records = [
        _data_set_summary(flight, named, schedule),
        jaxa_position_record(4680, flight.clock, vectors),
        attitude_record(
            8192, flight.clock, flight.clock.ticks(flight.middle, 1, 62 if options.mode == "scansar" else 22)
        ),
        _calibration(flight).raw(12377, _auxiliary(flight, schedule, options.polarizations[0])[0].tobytes()),
        *facilities,
    ]
    head = sar.leader_descriptor(volume, "SARL", 11, records, len(facilities), calibration_type=120)
    leader = volume.add(f"LED-{named.stem}", "SARL", [head, *records])

    # Fill brings a record to the next multiple of 100 bytes.
    stored_width = ((_PREFIX + 2 * options.width) // 100 * 100 + 100 - _PREFIX) // 2
    images = {}
    for name, raster in rasters.items():
        head = sar.image_descriptor(
            volume.descriptor("IMOP", 50, 720),
            (options.height, stored_width),
            raster.storage,
            _PREFIX,
            _PREFIX,
        )
        head.put(249, "A12", "").put(369, "A8", "  97 4PB").put(401, "A28 A4", "COMPLEX INTEGER*1", "CI*1")
        if not options.blank_width:
            head.put(249, "I8 I4", options.width, stored_width - options.width)
        prefix = _prefix(raster.flight, schedule, name, stored_width)
        prefix.raw(289, _auxiliary(raster.flight, schedule, name))
        body = None if options.sparse else partial(_stored, raster, schedule.samples)
        images[name] = volume.add_image(
            f"IMG-{name}-{named.stem}", "IMOP", head, (50, 10, 18, 20), prefix, body
        )
    path = jaxa.close(volume, named, len(facilities))
    volume.summarize("L10", jaxa.summary(flight, "1.0", named))

    bands = {
        name: partial(_pixels, raster, schedule.samples, np.arange(options.height))
        for name, raster in rasters.items()
    }
    whole = Sample(path, leader, images, named.scene, vectors, picture, bands, flight.swath.times)
    scans = sorted(set(schedule.scan.tolist()) - {0})
    return replace(
        whole, parts={f"SCAN{n}": _beam(whole, flight, picture, rasters, schedule, n) for n in scans}
    )


def _stripmap(flight: Pass) -> tuple[Pass, _Schedule]:
    options, rows = flight.options, np.arange(flight.options.height)
    faster = 1 + _PRF_STEP * echo_pass.rows_from(options, options.prf_change)
    later = round(10e-6 * LIGHT / 2) * echo_pass.rows_from(options, options.range_change)
    samples = np.full(options.height, options.width)
    samples[list(options.short_lines)] = list(options.short_lines.values())
    interval = 1e6 / (flight.radar.prf * faster * _pulses_per_line(options))
    schedule = _Schedule(0 * rows, samples, (flight.line_rate * faster).round(3), interval.round())
    return echo_pass.scheduled(flight, schedule.prf, flight.swath.near + later), schedule


def _scansar(flight: Pass) -> tuple[Pass, _Schedule]:
    options = flight.options
    angles, interval, pulses, samples = np.array(_BEAMS[: options.scans]).T
    # A small sample keeps a few bursts of each beam, with a few lines in each.
    lines = np.maximum(2, np.rint(pulses * min(1, options.height / 4 / pulses.sum()))).astype(int)
    beam = np.resize(np.repeat(np.arange(options.scans), lines), options.height)
    samples = np.ceil(samples * options.width / samples.max()).astype(int)
    prf = (1e6 / interval * flight.line_rate / flight.radar.prf).round(3)
    centres = np.array(
        [sar.centre_range(flight.radar._replace(off_nadir=angle), options.centre[1]) for angle in angles]
    )
    schedule = _Schedule(beam + 1, samples[beam], prf[beam], interval[beam])
    flight = echo_pass.scheduled(
        flight, schedule.prf, np.rint(centres - samples / 2 * flight.spacing[0])[beam]
    )
    return replace(flight, swath=sar.aim(flight.swath, options, float(np.median(centres)))), schedule


def _with_whole_megahertz(flight: Pass) -> Pass:
    """Narrow the chirp to a bandwidth that the calibration record can state."""
    radar = flight.radar
    megahertz = math.floor(_megahertz(radar) + 1e-3)
    if not megahertz:
        return flight
    return replace(flight, radar=radar._replace(chirp_rate=-megahertz * 1e6 / radar.pulse))


def _megahertz(radar: sar.Radar) -> float:
    return abs(radar.chirp_rate) * radar.pulse / 1e6


def _channel(flight: Pass, polarization: str) -> Pass:
    """The pass with one polarization's line times."""
    if not _is_second_pulse(flight.options, polarization):
        return flight
    faster = 1 + _PRF_STEP * echo_pass.rows_from(flight.options, flight.options.prf_change)
    times = flight.swath.times + 0.5 / (flight.line_rate * faster).round(3)
    return replace(flight, swath=replace(flight.swath, times=times))


def _is_second_pulse(options: Options, polarization: str) -> bool:
    return _pulses_per_line(options) == 2 and polarization[0] == "V"


def _all_beams(flight: Pass) -> Swath:
    """A swath as wide as the windows of all lines together."""
    swath = flight.swath
    pixel = flight.spacing[0] + np.ptp(swath.near) / flight.options.width
    return replace(swath, near=np.full_like(swath.near, swath.near.min()), spread=np.array([0, pixel]))


def _is_narrow_band(options: Options) -> bool:
    return len(options.polarizations) > 1 or options.mode != "stripmap"


def _pulses_per_line(options: Options) -> int:
    """Polarimetry transmits H and V in turn, and states the PRF of both together."""
    return 2 if len(options.polarizations) == 4 else 1


def _stored(raster: Receiver, samples: Array, rows: Array) -> Array:
    stored = raster.stored(rows)
    for line, count in zip(stored, samples[rows]):
        line[count:] = 0
    return stored


def _pixels(raster: Receiver, samples: Array, rows: Array) -> Array:
    width = samples[rows].max()
    pixels = raster.storage.decode(raster.stored(rows)[:, :width])
    pixels[np.arange(width) >= samples[rows, None]] = 0
    return pixels


def _beam(
    whole: Sample,
    flight: Pass,
    picture: Picture,
    rasters: dict[str, Receiver],
    schedule: _Schedule,
    scan: int,
) -> Sample:
    rows = np.flatnonzero(schedule.scan == scan)
    swath = replace(flight.swath, times=flight.swath.times[rows], near=flight.swath.near[rows])
    view = Picture(flight.options, swath, (len(rows), int(schedule.samples[rows[0]])), picture.ground)
    bands = {name: partial(_pixels, raster, schedule.samples, rows) for name, raster in rasters.items()}
    return replace(whole, _picture=view, _bands=bands, line_seconds=swath.times)


def _data_set_summary(flight: Pass, named: jaxa.Names, schedule: _Schedule) -> Record:
    options, bias = flight.options, (2**flight.radar.bits - 1) / 2
    record = jaxa.data_set_summary(
        flight, "1.0", named, "UNPROCESSED SIGNAL DATA", schedule.prf[0] * _pulses_per_line(options)
    )
    top, bottom = options.calibration_lines
    record.put(819, "F16.7", bias, bias).put(1767, "I4 I8 I8", bool(top) + 2 * bool(bottom), bool(top), top)
    if bottom:
        record.put(1787, "I8", options.height - bottom + 1, options.height)
    if options.mode == "scansar":
        record.put(1803, "I4 I8", 1, 0).put(1839, "F16.7 I4", _BEAMS[0][0], 18)
    elif options.prf_change:
        record.put(1803, "I4 I8", 1, options.prf_change + 1)
    return record.put(1835, "I4", 7)


def _calibration(flight: Pass) -> Record:
    radar, receives = flight.radar, sorted({name[1] for name in flight.options.polarizations})
    count, megahertz = round(radar.pulse * radar.sampling_rate), radar.sampling_rate / 1e6
    record = Record((18, 120, 18, 20), 13212).put(13, "I4", 1, count)
    record.put(21, "A17", *(flight.clock.at(seconds).text("%Y%m%d%H%M%S%f") for seconds in (-20, -19)))
    record.put(55, "I4 I1 I1", 12, 0, 1).put(
        61, "I4", radar.pulse * 1e6, _megahertz(radar), megahertz, radar.bits, len(receives), 100
    )
    phase = np.pi * radar.chirp_rate * ((np.arange(count) - count / 2) / radar.sampling_rate) ** 2
    sums = 100 * (2**radar.bits - 1) / 2 * (1 + 0.8 * np.column_stack([np.cos(phase), np.sin(phase)]))
    for byte, letter in zip((85, 6231), receives):
        record.put(byte, "I1", letter == "V").raw(byte + 1, np.rint(sums).astype(">u2").tobytes())
    return record


def _prefix(flight: Pass, schedule: _Schedule, polarization: str, stored_width: int) -> Lines:
    options, rows = flight.options, np.arange(flight.options.height)
    prefix = echo_pass.line_prefix(
        flight, _PREFIX, polarization, schedule.prf * 1000 * _pulses_per_line(options)
    )
    prefix.put(25, "u4", schedule.samples, stored_width - schedule.samples).put(61, "u4", schedule.scan)
    # Real files hold the chirp rate as a float.
    prefix.put(69, "u4", flight.radar.pulse * 1e9).put(77, "f4", abs(flight.radar.chirp_rate) / 1e6)
    prefix.put(93, "u4", 24, np.isin(rows, options.lost_lines))
    prefix.put(117, "i4", flight.swath.near, (_gate(flight, schedule) + _GATE_OFFSET) * 1000)
    pulses = echo_pass.pulse_numbers(options) * _pulses_per_line(options) + _is_second_pulse(
        options, polarization
    )
    return prefix.put(285, "u4", 1000 + pulses)


def _gate(flight: Pass, schedule: _Schedule) -> Array:
    return np.asarray((2e6 * flight.swath.near / LIGHT - _GATE_OFFSET) % schedule.interval)


def _auxiliary(flight: Pass, schedule: _Schedule, polarization: str) -> Array:
    """The 800 bits of mission auxiliary data."""
    options, radar, rows = flight.options, flight.radar, np.arange(flight.options.height)
    seconds, micro = np.divmod(flight.clock.gps(flight.swath.times), 10**6)
    week, second = np.divmod(seconds, 604800)
    calibrating = (rows < options.calibration_lines[0]) | (
        rows >= options.height - options.calibration_lines[1]
    )
    submode = 2 if len(options.polarizations) == 4 else {"scansar": 1, "direct": 3}.get(options.mode, 0)
    receive = 2 if len(options.polarizations) > 1 else polarization[1] == "V"
    narrow, scansar = _is_narrow_band(options), options.mode == "scansar"
    in_burst = rows - np.maximum.accumulate(rows * (np.diff(schedule.scan, prepend=0) != 0))
    window = np.rint(schedule.samples / flight.sampling_rate * 1e6)
    items: list[list[tuple[int, ArrayLike]]] = [
        [(8, 0b01100101), (16, week), (24, second), (16, 0)],
        [(4, 0), (20, micro), (8, 0)],
        [
            (2, 1),
            (3, np.where(calibrating, 4, 6)),
            (4, np.where(calibrating, 2, submode)),
            (2, receive),
            (2, submode % 3),
        ],
        [(3, 0), (8, 7), (4, 0), (1, 1), (11, 0), (1, polarization[0] == "H"), (7, 0)],
        [(16, week[0]), (24, second[0]), (24, micro[0]), (16, 0), (16, 600)],
        [(1, ~np.isin(rows, options.lost_lines)), (15, 0)],
        [
            (6, 0),
            (10, schedule.interval),
            (8, round(radar.pulse * 1e6)),
            (8, 5),
            (6, 0),
            (10, window),
            (6, 0),
            (10, np.rint(_gate(flight, schedule))),
        ],
        [
            (8, np.maximum(schedule.scan, 1)),
            (2, 0),
            (14, in_burst),
            (3, options.scans if scansar else 1),
            (1, scansar),
            (4, 0),
        ],
        [(16, beam[2] * (scansar and number < options.scans)) for number, beam in enumerate(_BEAMS)],
        [(8, rows // 20 % 4), (5, 2 + rows % 20), (6, 0b001110), (29, 0)],
        [(5, round(radar.pulse * 1e6) - 12), (1, narrow), (18, 0)],
        [(2, 0), (1, 1), (5, 0)],
        [
            (1, narrow),
            (1, 1),
            (6, 24),
            (6, 22),
            (6, 20),
            (6, 18),
            (1, 0),
            (6, 12),
            (31, 0),
            (6, 24),
            (2, 0),
            (6, 20),
            (2, 0),
        ],
        [(1, narrow), (1, radar.bits == 3), (2, receive), (1, options.mode == "direct"), (11, 0)],
        [(8, 0), (24, 0), (160, 0)],
    ]
    return bit_groups(options.height, 8, *(field for item in items for field in item))
