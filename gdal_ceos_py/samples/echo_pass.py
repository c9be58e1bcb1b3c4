"""Lays out a pass that records raw echoes: its rates, its line times and its aim."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from . import sar
from .antenna import Antenna
from .keplerian_orbit import LIGHT, SPIN, Orbit, cartesian, norm
from .options import Options
from .picture import Picture, island
from .record_builder import Array, Lines
from .sar import Pass, Radar


def no_coarser_than(options: Options, radar: Radar, pixel: float, line: float) -> Options:
    """Give a small sample at most these spacings. One that spanned a real scene could not be focused."""
    spanning = options.spacing(LIGHT / 2 / radar.sampling_rate, radar.orbit.ground_speed / radar.prf)
    return replace(
        options,
        pixel_spacing=options.pixel_spacing or min(pixel, spanning[0]),
        line_spacing=options.line_spacing or min(line, spanning[1]),
    )


def narrowed(flight: Pass, antenna: Antenna) -> tuple[Pass, Antenna]:
    """Narrow the chirp with the sampling rate and the beam with the PRF, so that neither is aliased."""
    radar = flight.radar
    chirp_rate = radar.chirp_rate * round(flight.sampling_rate / radar.sampling_rate, 6)
    radar = radar._replace(sampling_rate=flight.sampling_rate, chirp_rate=chirp_rate)
    antenna = antenna._replace(
        azimuth_width=antenna.azimuth_width * flight.line_rate / radar.prf,
        pointing_error=flight.options.pointing_error,
    )
    return replace(flight, radar=radar), antenna


def pulse_numbers(options: Options) -> Array:
    """By row, counting from 0 and counting the echoes that were dropped."""
    dropped = np.zeros(options.height, np.int64)
    dropped[list(options.dropped_echoes)] = list(options.dropped_echoes.values())
    return np.asarray(np.arange(options.height) + np.cumsum(dropped))


def rows_from(options: Options, row: int | None) -> Array:
    """By row, whether a change at `row` has happened."""
    return np.asarray(np.arange(options.height) >= (row or options.height))


def scheduled(flight: Pass, line_rate: Array | float, near: Array) -> Pass:
    """Give each line its time and near range. A line's rate sets the interval that follows it."""
    options = flight.options
    intervals = np.diff(pulse_numbers(options)) / np.broadcast_to(line_rate, options.height)[:-1]
    times = np.concatenate([[0], np.cumsum(intervals)])
    return replace(flight, swath=replace(flight.swath, times=times, near=near))


def aimed(flight: Pass, antenna: Antenna) -> tuple[Pass, Picture]:
    """Move the orbit so that the chosen centre, and the island, is in the middle of the focused image.

    The pass that is returned has the centre that a leader states: the zero-Doppler position of the middle
    sample. A squinted beam looks many kilometres from there.
    """
    options, swath = flight.options, flight.swath
    centre = cartesian(*options.centre)
    columns = max(options.width - flight.radar.pulse * flight.sampling_rate, options.width / 4)
    slant = float(swath.near.mean() + (columns - 1) / 2 * flight.spacing[0])
    closest, in_beam = (
        norm(swath.orbit.state(seconds)[0] - centre)
        for seconds in (flight.middle, antenna.crossing(swath.orbit, centre))
    )
    orbit = sar.aim(swath, options, slant - float(in_beam - closest)).orbit
    swath = replace(swath, orbit=_advanced(orbit, float(antenna.crossing(orbit, centre)) - orbit.epoch))

    rows = max(options.height - aperture_lines(flight), options.height / 4)
    picture = Picture(options, swath, options.shape, island(options, swath, (round(rows), round(columns))))
    lon, lat = swath.lonlat(options.width / 2, options.height / 2)
    stated = replace(options, centre=(round(float(lon), 7), round(float(lat), 7)))
    return replace(flight, options=stated, swath=swath), picture


def aperture_lines(flight: Pass) -> float:
    """About how many lines a point takes to sweep one PRF of Doppler."""
    orbit = flight.swath.orbit
    speeds = orbit.ground_speed * norm(orbit.state(flight.middle)[1])
    doppler_rate = 2 * speeds / (flight.radar.wavelength * flight.swath.near[0])
    return float(flight.line_rate**2 / doppler_rate)


def stamps(flight: Pass) -> tuple[Array, Array, Array]:
    """Each line's year, day of the year and nearest millisecond of the day."""
    year, day, micro = flight.clock.fields(flight.swath.times + 0.0005)
    return year, day, micro // 1000


def line_prefix(flight: Pass, size: int, polarization: str, prf: float | Array) -> Lines:
    return sar.line_prefix(flight, size, polarization, prf).put(37, "u4", *stamps(flight))


def _advanced(orbit: Orbit, seconds: float) -> Orbit:
    """The same track over the ground, flown so many seconds sooner."""
    phase = orbit.phase + float(np.degrees(orbit.rate * seconds))
    return replace(orbit, phase=phase, node=orbit.node - float(np.degrees(SPIN[2] * seconds)))
