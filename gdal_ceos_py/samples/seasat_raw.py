"""SEASAT raw echoes in the MDA format."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import fft

from . import echo_pass, sar
from .antenna import Antenna
from .esa import SEASAT
from .keplerian_orbit import LIGHT, StateVectors
from .noise import phasor
from .options import Options
from .picture import Storage
from .platform_records import attitude, put_vectors
from .receiver import Receiver
from .record_builder import Array, Lines, Record
from .sample import Sample
from .sar import Pass
from .volume_writer import NOTICE, write_lines, write_new

_OSCILLATOR = 91.058742e6
_RADAR = SEASAT._replace(
    wavelength=LIGHT / (14 * _OSCILLATOR),
    sampling_rate=_OSCILLATOR / 2,  # The samples are real.
    chirp_rate=19077225.0 / SEASAT.pulse,
)
_ANTENNA = Antenna(SEASAT.off_nadir, azimuth_width=1.3, elevation_width=6.2, yaw_steered=False)
_TONES = {0.25: 3.0, 0.25701904: 1.5}  # Cycles a sample: amplitude.
_FIRST_WINDOW, _WINDOW_STEP = 9 / SEASAT.prf - 7.41e-6, 1 / (64 * SEASAT.prf)


class _OffsetVideo(Receiver):
    """Real samples, with the band centred on a quarter of their rate."""

    @property
    def storage(self) -> Storage:
        return Storage("u1", 1, 5)

    @property
    def complex_rate(self) -> float:
        return self.flight.sampling_rate / 2

    def quantized(self, rows: Array) -> Array:
        options = self.flight.options
        good = np.setdiff1d(np.arange(options.height), options.lost_lines)
        if len(good):  # A lost echo is a copy of the last good one.
            rows = good[np.maximum(np.searchsorted(good, rows, side="right") - 1, 0)]
        rows, copies = np.unique(rows, return_inverse=True)
        signal, samples = self.echoes(rows), np.arange(options.width)
        if options.cubic_phase:
            signal = fft.ifft(fft.fft(signal) * phasor(0.015 * (4 * fft.fftfreq(options.width)) ** 3))
        video = (self.amplified(rows, signal) * phasor(samples / 4)).real
        if options.oscillator_tones:
            video += sum(amplitude * phasor(cycles * samples).real for cycles, amplitude in _TONES.items())
        stored = self.storage.encode(video)[copies]
        if options.reversed_samples:
            stored = stored.reshape(len(stored), -1, 3)[..., ::-1]
        return stored.reshape(len(stored), -1, 1)


def _stc(rows: Array, window: Array) -> Array:
    from_middle = abs(2 * window / window[-1] - 1)
    return np.asarray(10 ** (-9 * (1 - from_middle) / 20), np.float32)


def write(folder: Path, options: Options) -> Sample:
    # The format implies the PRF, so a sample of a few lines is a thin strip.
    options = replace(options, real_size=(options.width, options.height))
    flight = sar.fly(
        _RADAR,
        options,
        window=lambda near: (_FIRST_WINDOW + min(62, _window_code(near)) * _WINDOW_STEP) * LIGHT / 2,
    )
    near = flight.swath.near + echo_pass.rows_from(options, options.range_change) * _WINDOW_STEP * LIGHT / 2
    flight, antenna = echo_pass.narrowed(echo_pass.scheduled(flight, flight.line_rate, near), _ANTENNA)
    flight, picture = echo_pass.aimed(flight, antenna)
    rasters = {"HH": _OffsetVideo(flight, antenna, picture, "HH", _stc if options.stc else None)}
    vectors = flight.vectors(60, 5)
    write_new(folder / "UHF", NOTICE.ljust(3060).encode("cp037"))
    leader = write_new(folder / "SHF", bytes(_header(flight, vectors).data))

    def packed(rows: Array) -> Array:
        """The first of three samples takes bits 14 to 10."""
        samples = rasters["HH"].stored(rows).reshape(len(rows), -1, 3).astype(np.uint16)
        return np.asarray(samples[..., 0] << 10 | samples[..., 1] << 5 | samples[..., 2], ">u2")

    path = folder / "DATA"
    write_lines(path, b"", _prefix(flight), None if options.sparse else packed, None, 9360)
    return Sample(path, leader, {"HH": path}, "", vectors, picture, sar.readers(rasters), flight.swath.times)


def _window_code(near: float) -> int:
    return min(63, max(0, round((2 * near / LIGHT - _FIRST_WINDOW) / _WINDOW_STEP)))


def _header(flight: Pass, vectors: StateVectors) -> Record:
    seconds, positions, velocities = vectors.inertial(flight.clock.sidereal)
    header = Record(None, 24660).put(1, "A80", NOTICE)
    put_vectors(
        header,
        flight.clock,
        StateVectors(seconds, positions / 1e7, velocities * 0.864e-4),
        (1441, 1501),
        "D22.15",
    )
    seconds = flight.clock.ticks(flight.middle, 1, 49)
    _, days, micro = flight.clock.fields(seconds)
    for point, angles in enumerate(attitude(seconds)[:, :3]):
        header.put(
            2161 + 66 * point,
            "I4 I8 I4 I4 I4 E14.6 E14.6 E14.6",
            days[point],
            micro[point] // 1000,
            0,
            0,
            0,
            *angles,
        )
    return header


def _prefix(flight: Pass) -> Lines:
    options, rows = flight.options, np.arange(flight.options.height)
    _, day, milli = echo_pass.stamps(flight)
    tens, ones = np.divmod([_window_code(near) for near in flight.swath.near], 10)
    prefix = Lines(options.height, 180).put(1, "u2", 1).put(3, "u4", milli // 10).put(71, "u2", rows % 65536)
    prefix.put(120, "u1", np.isin(rows, options.lost_lines) * 0x10).put(121, "u2", day)
    return prefix.put(126, "u1", 5, 0, 4, 0, 16 * tens + ones).put(133, "u4", milli)
