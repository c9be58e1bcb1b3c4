"""What the SAR families share: a simulated pass, its backscatter, and the common records."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from .clock import Clock
from .fitting import fit_curve
from .keplerian_orbit import LIGHT, SEMI_MAJOR, SEMI_MINOR, Orbit, StateVectors, cartesian, norm
from .options import Options
from .picture import Picture, Raster, Storage, tone
from .record_builder import Array, Codes, Lines, Record
from .sensors import Swath, require_centre
from .volume_writer import LABEL, SOFTWARE, Volume

AMPLITUDE, COMPLEX_SHORT = Storage(">u2"), Storage(">i2", 2)
REAL, COMPLEX = Storage(">f4"), Storage(">f4", 2)
_TYPE_NAMES = {
    AMPLITUDE: ("UNSIGNED INTEGER*2", "IU2"),
    COMPLEX_SHORT: ("COMPLEX INTEGER*4", "CI*4"),
    REAL: ("REAL*4", "R*4"),
    COMPLEX: ("COMPLEX*8", "C*8"),
}
# Sigma nought in dB at each of the picture's tones.
_BACKSCATTER = {
    "HH": (-22, -13, -8, -6, 2),
    "HV": (-30, -16, -13, -20, -8),
    "VH": (-29, -16.5, -13.5, -19, -9),
    "VV": (-18, -12, -9, -5, 0),
}
# Record types, in the order in which a leader's descriptor counts them.
_COUNTED = (10, 20, 30, 40, 50, 51, 60, 70, 80, 90, 100, 110, 120, 130, 140)


class Band(Protocol):
    """The pixels of one image file: a painted picture, or simulated echoes."""

    @property
    def storage(self) -> Storage: ...

    @property
    def sparse(self) -> bool: ...

    def stored(self, rows: Array) -> Array: ...

    def pixels(self) -> Array: ...


# The line header's codes for L, C and X band, with a wavelength in metres that each is above.
_BAND_CODES = {0: 0.15, 2: 0.04, 3: 0.0}


class Radar(NamedTuple):
    """A mission's orbit and radar parameters, in SI units and degrees."""

    mission: str
    orbit: Orbit
    off_nadir: float
    wavelength: float
    sampling_rate: float
    prf: float
    pulse: float
    chirp_rate: float
    bits: int


@dataclass(frozen=True)
class Pass:
    """One acquisition. A small sample has low sampling and line rates, so that it spans a real scene."""

    options: Options
    radar: Radar
    swath: Swath
    spacing: tuple[float, float]
    sampling_rate: float
    line_rate: float

    @property
    def clock(self) -> Clock:
        return Clock(self.options.start)

    @property
    def middle(self) -> float:
        return self.swath.orbit.epoch

    @property
    def duration(self) -> float:
        return float(self.swath.times.max())

    @property
    def heading(self) -> float:
        return self.swath.orbit.nadir(self.middle)[3]

    def across(self, function: Callable[[Array, float], Array]) -> Array:
        """A function of column and row at the first, middle and last pixel of the middle line."""
        options = self.options
        return function(np.array([0.5, options.width / 2, options.width - 0.5]), options.height / 2)

    def vectors(self, interval: float, count: int) -> StateVectors:
        return self.swath.orbit.vectors(self.clock.ticks(self.middle, interval, count))


def centre_range(radar: Radar, latitude: float) -> float:
    earth, orbit = float(norm(cartesian(0, latitude))), SEMI_MAJOR + radar.orbit.altitude
    angle = math.radians(radar.off_nadir)
    return orbit * math.cos(angle) - math.sqrt(earth**2 - (orbit * math.sin(angle)) ** 2)


def aim(swath: Swath, options: Options, slant: float, exact: bool = True) -> Swath:
    """Move the orbit so that the scene's centre lies at this slant range, halfway through."""
    middle = float(swath.times.max()) / 2
    probe = Swath(
        replace(swath.orbit, epoch=middle), swath.side, middle + np.arange(2), np.full(2, slant), np.zeros(1)
    )
    orbit = probe.orbit.aimed(
        lambda orbit: replace(probe, orbit=orbit).lonlat(0.5, 0.5), options.centre, options.ascending
    )
    if exact:
        require_centre(replace(probe, orbit=orbit).lonlat(0.5, 0.5), options.centre)
    return replace(swath, orbit=orbit)


def fly(
    radar: Radar,
    options: Options,
    ground_spacing: float = 0,
    *,
    window: Callable[[float], float] = round,
    whole_milliseconds: bool = False,
    exact: bool = True,
) -> Pass:
    """Simulate a pass in slant range, or in ground range if a real product has that `ground_spacing`.

    Every number is first rounded as the product will store it; `window` does so for the near range.
    """
    speed = radar.orbit.ground_speed
    pixel, line = options.spacing(
        ground_spacing or LIGHT / 2 / radar.sampling_rate, ground_spacing or speed / radar.prf
    )
    line_rate = round(speed / line, 3)
    if whole_milliseconds:  # For the first, middle and last line.
        line_rate = (options.height - 1) / (0.002 * max(1, round((options.height - 1) / line_rate / 0.002)))
    slant, rate = centre_range(radar, options.centre[1]), radar.sampling_rate
    if ground_spacing:
        pixel = round(pixel, 3)
        spread = _ground_to_slant(radar, options, pixel, slant)
    else:
        rate = round(LIGHT / 2 / pixel, 1)
        pixel = LIGHT / 2 / rate
        spread = np.array([0, pixel])
    half = float(np.polyval(spread[::-1], (options.width - 1) / 2))
    near = float(window(slant - half))
    swath = Swath(
        radar.orbit,
        1 if options.look == "right" else -1,
        np.arange(options.height) / line_rate,
        np.full(options.height, near),
        spread,
    )
    return Pass(
        options, radar, aim(swath, options, near + half, exact), (pixel, speed / line_rate), rate, line_rate
    )


def _ground_to_slant(radar: Radar, options: Options, pixel: float, slant: float) -> Array:
    """A cubic, which then is the truth: a processor resamples by the polynomial that it states."""
    earth, orbit = float(norm(cartesian(0, options.centre[1]))), SEMI_MAJOR + radar.orbit.altitude
    index = np.linspace(0, options.width - 1, 21)
    angle = (
        math.acos((earth**2 + orbit**2 - slant**2) / (2 * earth * orbit))
        + (index - index[10]) * pixel / earth
    )
    ranges = np.sqrt(earth**2 + orbit**2 - 2 * earth * orbit * np.cos(angle))
    return np.array([0, *fit_curve(3, index, ranges)[1:]])


def backscatter(
    picture: Picture, storage: Storage, gain: Callable[[Array], Array | float]
) -> dict[str, Raster]:
    """A band per polarization. `gain` gives, by column, the stored power for a sigma nought of one."""

    def raster(name: str) -> Raster:
        def amplitude(brightness: Array, col: Array) -> Array:
            return np.asarray(np.sqrt(sigma_nought(name, brightness) * gain(col)))

        return Raster(picture, storage, amplitude, 0.25, list(_BACKSCATTER).index(name))

    return {name: raster(name) for name in _BACKSCATTER if name in picture.options.polarizations}


def sigma_nought(polarization: str, brightness: Array) -> Array:
    """As a ratio of powers."""
    return np.asarray(10 ** (tone(brightness, _BACKSCATTER[polarization]) / 10))


def leader_descriptor(
    volume: Volume,
    code: str,
    subtype: int,
    records: Sequence[Record],
    facilities: int = 0,
    calibration_type: int = 130,
) -> Record:
    """JAXA lists that many `facilities` one by one; others give a count and the greatest length."""
    head = volume.descriptor(code, subtype, 720)
    for slot, kind in enumerate(_COUNTED):
        lengths = [len(r) for r in records if (130 if r.type == calibration_type else r.type) == kind]
        head.put(181 + 12 * slot, "I6", len(lengths), max(lengths, default=0))
    lengths = [len(record) for record in records if record.type == 200]
    if not facilities:
        return head.put(421, "I6", len(lengths), max(lengths, default=0))
    pairs = [(1, length) for length in lengths] or [(0, 0)] * facilities
    return head.put(421, "I6 I8", *np.ravel(pairs))


def data_set_summary(codes: Codes, length: int, flight: Pass, sensor: str, product_type: str) -> Record:
    """The fields on which all families agree."""
    options, radar = flight.options, flight.radar
    record = (
        Record(codes, length)
        .put(13, "I4", 1)
        .put(69, "A32", flight.clock.at(flight.middle).text("%Y%m%d%H%M%S%f"))
    )
    record.put(165, "A16", "GRS80" if codes[0] == 18 and options.datum == "ITRF97" else "WGS84")
    record.put(181, "F16.7", SEMI_MAJOR / 1000, SEMI_MINOR / 1000).put(
        245, "F16.7", 0.0010826, -0.0000025, -0.0000016
    )
    record.put(
        389, "I4 A4 A16 A32 I8", len(options.polarizations), None, radar.mission, sensor, options.orbit_number
    )
    record.put(477, "F8.3", 90 * flight.swath.side, flight.across(flight.swath.incidence)[1])
    record.put(501, "F16.7 A2 A16", radar.wavelength, "00", "LINEAR FM CHIRP")
    record.put(
        711, "F16.7", flight.sampling_rate / 1e6, 2e6 * flight.swath.near[0] / LIGHT, radar.pulse * 1e6
    )
    record.put(799, "I8 A12", radar.bits, "UNIFORM I,Q").put(915, "F16.7", radar.off_nadir)
    record.put(1047, "A16 A8 A8", LABEL, "SAMPLE", SOFTWARE).put(1111, "A32", product_type)
    return record.put(1671, "A8", "RANGE")


def put_scene(summary: Record, flight: Pass) -> Record:
    """The centre and size, which some levels leave blank."""
    options, (pixel, line) = flight.options, flight.spacing
    summary.put(117, "F16.7", options.centre[1], options.centre[0], flight.heading)
    return summary.put(
        325,
        "I8 I8 F16.7 F16.7",
        options.height // 2,
        options.width // 2,
        options.height * line / 1e3,
        options.width * pixel / 1e3,
    )


def map_record(codes: Codes, flight: Pass, description: str, lon: Array, lat: Array) -> Record:
    """The common part of the map projection record, with the corners clockwise."""
    options, orbit = flight.options, flight.swath.orbit
    _, _, altitude, heading = orbit.nadir(flight.middle)
    record = Record(codes, 1620).put(29, "A32 I16 I16", description, options.width, options.height)
    record.put(
        141, "F16.7", orbit.inclination, orbit.node, round(float(norm(orbit.state(flight.middle)[0])), 3)
    )
    record.put(189, "F16.7", round(altitude, 3), orbit.ground_speed, round(heading, 4))
    record.put(237, "A32 F16.7 F16.7", "WGS84", SEMI_MAJOR, SEMI_MINOR)
    return record.put(1073, "F16.7", *np.column_stack([lat, lon]).ravel())


def image_descriptor(
    head: Record, shape: tuple[int, int], storage: Storage, prefix: int, stated_prefix: int
) -> Record:
    """JAXA's `stated_prefix` counts the record's header; that of the others does not."""
    rows, cols = shape
    head.put(181, "I6", rows, prefix + cols * storage.size)
    head.put(217, "I4", 8 * storage.size // storage.parts, storage.parts, storage.size)
    head.put(233, "I4 I8 I4 I8 I4 I4 I4 A4", 1, rows, 0, cols, 0, 0, 0, "BSQ")
    head.put(273, "I2 I2 I4 I8 I4", 1, 1, stated_prefix, cols * storage.size, 0)
    if stated_prefix:
        head.put(297, "A8", "  13 4PB", "  49 2PB", "  45 4PB", "  21 4PB", "  29 4PB")
    head.put(401, "A28 A4", *_TYPE_NAMES.get(storage, ("COMPLEX INTEGER*2", "CI*2")))
    if storage.bits:
        return head.put(433, "I4 I4 I8", 8 - storage.bits, 0, 2 * storage.bias)
    return head.put(433, "I4 I4 I8", 0, 0, None if storage in (REAL, COMPLEX) else 65535)


def line_prefix(flight: Pass, size: int, polarization: str, prf: float | Array) -> Lines:
    """The first 60 bytes, which signal and processed data records share. `prf` is in the stored unit."""
    options = flight.options
    year, day, micro = flight.clock.fields(flight.swath.times)
    prefix = Lines(options.height, size).put(
        13, "u4", np.arange(options.height) + 1, 1, 0, options.width, 0, 1, year, day, micro // 1000
    )
    band = next(code for code, shortest in _BAND_CODES.items() if flight.radar.wavelength > shortest)
    channel = sorted(options.polarizations).index(polarization) + 1
    return prefix.put(49, "u2", channel, band, *(letter == "V" for letter in polarization)).put(57, "u4", prf)


def put_positions(prefix: Lines, byte: int, picture: Picture, height: float = 0) -> Lines:
    """Latitudes, then longitudes, of each line's first pixel, its M/2-th and its last."""
    rows, cols = picture.shape
    lon, lat = picture.geometry.lonlat(
        np.array([[0.5], [cols // 2 - 0.5], [cols - 0.5]]), np.arange(rows) + 0.5, height
    )
    return prefix.put(byte, "i4", *lat * 1e6, *lon * 1e6)


def add_image(volume: Volume, name: str, head: Record, codes: Codes, prefix: Lines, raster: Band) -> Path:
    return volume.add_image(name, "IMOP", head, codes, prefix, None if raster.sparse else raster.stored)


def readers(rasters: Mapping[str, Band]) -> dict[str, Callable[[], Array]]:
    return {name: raster.pixels for name, raster in rasters.items()}
