"""ESA's layout: the level 1 products of JERS-1, SEASAT and ERS, and ERS raw echoes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from . import echo_pass, sar
from .antenna import Antenna
from .keplerian_orbit import LIGHT, Orbit, StateVectors
from .options import Options
from .picture import Picture
from .platform_records import position_record
from .receiver import Receiver
from .record_builder import Lines, Record
from .sample import Sample
from .sar import Band, Pass, Radar
from .sensors import corners
from .volume_writer import CREATED, LABEL, Dialect, Volume

JERS1 = Radar("JERS1", Orbit(568000, 97.67), 35.0, 0.2351313, 17.076e6, 1555.1716309, 35e-6, -4.2757e11, 3)
SEASAT = Radar(
    "SEASAT",
    Orbit(790000, 108.0),
    20.5,
    0.2351641,
    91.058742e6 / 4,
    1646.7509765625,
    33.9277e-6,
    5.6229e11,
    5,
)
ERS2 = Radar(
    "ERS2", Orbit(785000, 98.542), 20.355, 0.056666, 18.962468e6, 1679.9023438, 37.12e-6, 4.17788e11, 5
)

# The volume's prefix, the sensor, the calibration constant K, and the trigger bias in nanoseconds.
_MISSIONS = {
    "JERS1": ("JERS", "JERS-1-L-HR-IM-HH", 512000.0, 6900),
    "SEASAT": ("SEAS", "SEASAT-L-HR-IM-HH", 640000.0, 7410),
    "ERS2": ("ERS2", "SAR- C-HR-IM-VV", 944000.0, 6265),
}
_ERS_TYPES = {
    "PRI": "SAR PRECISION IMAGE",
    "SLC": "SAR SINGLE LOOK COMPLEX IMAGE",
    "RAW": "SAR RAW SIGNAL DATA",
}
_ERS_TICK, _ERS_INTERVAL_CODE = 210.94e-9, 2820
# With GMTSAR's bias, which is 0.3 microseconds more than the leader's.
_ERS_FIRST_WINDOW = 9 * (_ERS_INTERVAL_CODE + 2) * _ERS_TICK - 6.6e-6
_ERS_WINDOW_MOVE = 22  # Codes.
_ERS_ANTENNA = Antenna(ERS2.off_nadir, azimuth_width=0.325, elevation_width=6.1, yaw_steered=True)
_ERS_SMALL_PIXEL, _ERS_SMALL_PULSE = 20.0, 5e-6
_UNSET = -9999999.9999999
_TIME = "%d-%b-%Y %H:%M:%S.%f"
_REFERENCE_INCIDENCE = 23.0


def write(radar: Radar, product: str, folder: Path, options: Options) -> Sample:
    """`product` is PRI, IMM, SLC or RAW."""
    prefix, _, k, _ = _MISSIONS[radar.mission]
    is_raw, name = product == "RAW", f"{prefix}.SAR.{product}"
    spacing = {"PRI": 12.5, "IMM": 75.0}.get(product, 0)
    rasters: Mapping[str, Band]
    if is_raw:
        receiver = _ers_receiver(options)
        flight, picture, rasters = receiver.flight, receiver.picture, {"VV": receiver}
    else:
        flight = sar.fly(radar, options, spacing, whole_milliseconds=True)
        picture = Picture(options, flight.swath, options.shape)
        sine = np.sin(np.radians(_REFERENCE_INCIDENCE))
        storage = sar.COMPLEX_SHORT if product == "SLC" else sar.AMPLITUDE
        rasters = sar.backscatter(
            picture,
            storage,
            lambda col: k * sine / np.sin(np.radians(flight.swath.incidence(col, options.height / 2))),
        )
    ((band, raster),) = rasters.items()

    ids = {"SARL": f"{name}LEAD", "IMOP": f"{name}IMGY"}
    volume = Volume(folder, Dialect("CEOS-SAR-CCT", name, LABEL, ids, 63, True, "CCB-CCT-0002"))
    vectors = _vectors(flight, is_raw)
    form, frame = (
        ("E22.15", "Earth Centred Rotating") if _is_ers(radar) else ("D22.15", "EARTH FIXED REFERENCE SYSTEM")
    )
    records = [
        _data_set_summary(flight, product),
        *([] if is_raw else [_map_projection(flight, product)]),
        *([position_record((10, 30, 31, 20), 1046, flight.clock, vectors, frame, form)] if vectors else []),
        _general_facility(flight, product),
        Record((10, 200, 31, 50), 12288).put(
            13, "A64", "FACILITY RELATED DATA RECORD [ESA PCS QUALITY TYPE]"
        ),
    ]
    leader = volume.add("LEA_01.001", "SARL", [sar.leader_descriptor(volume, "SARL", 63, records), *records])

    lines = _ers_raw_prefix(flight) if is_raw else Lines(options.height, 12)
    size = lines.data.shape[1]
    # The descriptor is as long as a line, unless that is too short for its fields.
    head = volume.descriptor("IMOP", 63, max(size + options.width * raster.storage.size, 448))
    sar.image_descriptor(head, options.shape, raster.storage, size, size - 12)
    if is_raw:
        head.put(217, "I4", 16, 1).put(401, "A28 A4 I4 I4 I8", "COMPLEX UNSIGNED INTEGER", "CI*2", 0, 0, 255)
    elif product == "SLC" and not _is_ers(radar):
        head.put(217, "I4", 32, 1)
    image = sar.add_image(volume, "DAT_01.001", head, (50, 10 if is_raw else 11, 31, 20), lines, raster)
    path = volume.close("VDF_DAT.001", text(flight, name), "NUL_DAT.001")
    calibration = {} if is_raw else {"k": k, "reference_incidence": _REFERENCE_INCIDENCE}
    return Sample(
        path,
        leader,
        {band: image},
        _scene_id(options),
        vectors,
        picture,
        sar.readers(rasters),
        flight.swath.times,
        calibration,
    )


def text(flight: Pass, product: str) -> dict[int, str]:
    options = flight.options
    return {
        17: f"PRODUCT:{product}",
        57: f"GENERATED AT {LABEL} {CREATED}",
        157: f"ORBIT {options.orbit_number} DATE:{flight.clock.at(flight.middle).text('%d-%b-%Y %H:%M:%S')}",
        197: f"FRAME {options.frame} LAT: {options.centre[1]:.3f} LONG: {options.centre[0]:.3f}",
    }


def _is_ers(radar: Radar) -> bool:
    return radar.mission == ERS2.mission


def _scene_id(options: Options) -> str:
    return f"ORBIT={options.orbit_number}-FRAME={options.frame}"


def _vectors(flight: Pass, is_raw: bool) -> StateVectors | None:
    if not flight.options.state_vectors:
        return None
    if is_raw:  # At least as far apart as in a real leader, however short the sample.
        return flight.vectors(max(4, math.ceil(flight.duration / 3)), 5)
    if _is_ers(flight.radar):  # Its five points span just the scene.
        return flight.swath.orbit.vectors(np.linspace(0, flight.duration, 5))
    return flight.vectors(60, 5)


def _data_set_summary(flight: Pass, product: str) -> Record:
    options, radar, (pixel, line) = flight.options, flight.radar, flight.spacing
    kind = _ERS_TYPES[product] if _is_ers(radar) else product
    record = sar.put_scene(
        sar.data_set_summary((10, 10, 31, 20), 1886, flight, _MISSIONS[radar.mission][1], kind), flight
    )
    record.put(17, "I4", 1).put(37, "A32", _scene_id(options)).put(213, "F16.7", 3.9860044)
    record.put(469, "F8.3", flight.heading).put(493, "F8.3", LIGHT / radar.wavelength / 1e9)
    record.put(535, "E16.7", 1, 0, 0, 0, 0, 0, 0, abs(radar.chirp_rate), 0, 0)
    record.put(935, "F16.7", flight.line_rate if product == "SLC" else radar.prf)
    record.put(1527, "A8", "INCREASE", "INCREASE").put(1679, "A4 A4 F16.7 F16.7", "NOT", "NOT", line, pixel)
    record.put(
        1815,
        "A24",
        *(flight.clock.at(seconds).text(_TIME) for seconds in (0, flight.middle, flight.duration)),
    )
    if _is_ers(radar):
        record.put(133, "F16.7", options.centre[0] % 360, _UNSET).put(727, "F16.7", _UNSET)
    else:
        record.put(101, "A16", "ASCENDING" if options.ascending else "DESCENDING").put(1655, "F16.7", 0)
    if product == "RAW":
        record.put(647, "E16.7", radar.chirp_rate / 2)  # The quadratic term of the phase, in cycles.
        return record.put(763, "A4", "NO").put(819, "F16.7", *[_UNSET] * 3).put(1767, "F16.7", *[_UNSET] * 3)
    looks, megahertz = 1 if product == "SLC" else 4, abs(radar.chirp_rate) * radar.pulse / 1e6
    record.put(763, "A4", "YES").put(819, "F16.7", 0.02, -0.01, 0).put(1143, "A32", "RANGE DOPPLER")
    record.put(1175, "F16.7", looks, 1, 1000 if looks == 1 else 300, megahertz, 1000, megahertz)
    record.put(1271, "A32", "HANNING", "HANNING").put(1351, "F16.7", 2 * pixel, 2 * line)
    record.put(1479, "F16.7", 0, 0, 0).put(1719, "A16", "SYNTHETIC CHIRP")
    return record.put(1767, "F16.7", *2e3 * flight.across(flight.swath.slant) / LIGHT)


def _map_projection(flight: Pass, product: str) -> Record:
    description = "SLANT RANGE" if product == "SLC" else "GROUND RANGE"
    place = flight.swath.lonlat(*corners(flight.options.shape))
    is_ers = _is_ers(flight.radar)
    record = sar.map_record(
        (10, 20, 31, 20), flight, description.capitalize() if is_ers else description, *place
    )
    return record.put(93, "F16.7", *flight.spacing, flight.heading).put(
        413, "A32", None if is_ers else "NONE"
    )


def _general_facility(flight: Pass, product: str) -> Record:
    _, _, k, bias = _MISSIONS[flight.radar.mission]
    record = Record((10, 200, 31, 50), 12288).put(
        13, "A64", "FACILITY RELATED DATA RECORD [ESA GENERAL TYPE]"
    )
    unused = _UNSET if _is_ers(flight.radar) else -999.9999999
    record.put(91, "I4", *[0] * 16).put(155, "F16.7", unused, unused, unused, 0.95, unused).put(
        1457, "I4", bias
    )
    if product == "RAW":
        return record.put(583, "F16.7", *[unused] * 3).put(663, "F16.7", *[unused] * 4)
    record.put(
        583, "F16.7", *flight.across(flight.swath.incidence), flight.across(flight.swath.slant)[1] / 1000
    )
    record.put(659, "I4", 1).put(663, "F16.7", k, k * 10**0.075, k / 10**0.075, -20).put(
        727, "A6 A4", "231201", "0100"
    )
    record.put(997, "I4", 32 if product == "SLC" else 16).put(1827, "I4", 1)
    if product != "SLC" and flight.options.polynomials != "blank":
        # From metres of ground range to samples of slant range.
        samples = flight.swath.spread / flight.spacing[0] ** np.arange(4) * 2 * flight.sampling_rate / LIGHT
        record.put(1855, "E20.10", *samples * (flight.options.polynomials == "fitted"))
    return record


def _ers_receiver(options: Options) -> Receiver:
    # The telemetry cannot state a slow line rate, so a small sample is a few kilometres long.
    line = ERS2.orbit.ground_speed / ERS2.prf
    options = echo_pass.no_coarser_than(replace(options, line_spacing=line), ERS2, _ERS_SMALL_PIXEL, line)
    radar = ERS2
    if options.width < options.real_size[0]:  # A real pulse would be longer than the window.
        chirp_rate = ERS2.chirp_rate * ERS2.pulse / _ERS_SMALL_PULSE
        radar = ERS2._replace(pulse=_ERS_SMALL_PULSE, chirp_rate=chirp_rate)
    flight = sar.fly(radar, options, window=_ers_window)
    move = _ERS_WINDOW_MOVE * _ERS_TICK * LIGHT / 2
    near = flight.swath.near + move * echo_pass.rows_from(options, options.range_change)
    flight, antenna = echo_pass.narrowed(echo_pass.scheduled(flight, flight.line_rate, near), _ERS_ANTENNA)
    flight, picture = echo_pass.aimed(flight, antenna)
    return Receiver(flight, antenna, picture, "VV")


def _ers_window_code(near: float) -> int:
    return max(0, round((2 * near / LIGHT - _ERS_FIRST_WINDOW) / _ERS_TICK))


def _ers_window(near: float) -> float:
    return (_ERS_FIRST_WINDOW + _ers_window_code(near) * _ERS_TICK) * LIGHT / 2


def _ers_raw_prefix(flight: Pass) -> Lines:
    """As in ESA's files: no time or range, the counts as text, then the downlinked header."""
    options, rows = flight.options, np.arange(flight.options.height)
    prefix = Lines(options.height, 412).put(13, "u4", rows + 1, 1)
    prefix.raw(21, np.frombuffer(f"    {options.width:05d}    ".encode(), np.uint8))
    prefix.put(203, "u1", 0xAA).put(205, "u4", 10**9 + np.floor(flight.swath.times * 256)).put(
        211, "u4", 1000 + echo_pass.pulse_numbers(options)
    )
    windows = [_ers_window_code(near) for near in flight.swath.near]
    return prefix.put(215, "u2", windows, _ERS_INTERVAL_CODE).put(219, "u1", 28, 36)
