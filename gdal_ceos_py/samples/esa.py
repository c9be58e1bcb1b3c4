"""ESA's layout: the level 1 products of JERS-1, SEASAT and ERS, and ERS raw echoes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from . import sar
from .earth import LIGHT, Orbit, StateVectors
from .options import Options
from .picture import Picture
from .platform_records import position_record
from .record import Lines, Record
from .sample import Sample
from .sar import Pass, Radar
from .sensors import corners
from .volume import CREATED, LABEL, Dialect, Volume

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
_UNSET = -9999999.9999999
_TIME = "%d-%b-%Y %H:%M:%S.%f"
_REFERENCE_INCIDENCE = 23.0


def write(radar: Radar, product: str, folder: Path, o: Options) -> Sample:
    """`product` is PRI, IMM, SLC or RAW."""
    prefix, _, k, _ = _MISSIONS[radar.mission]
    is_raw, name = product == "RAW", f"{prefix}.SAR.{product}"
    spacing = {"PRI": 12.5, "IMM": 75.0}.get(product, 0)
    if is_raw:  # The telemetry cannot state the slow line rate of a coarse sample.
        o = replace(o, line_spacing=radar.orbit.ground_speed / radar.prf)
    flight = sar.fly(
        radar, o, spacing, window=_ers_window if is_raw else round, whole_milliseconds=not is_raw
    )
    picture = Picture(o, flight.swath, o.shape)
    if is_raw:
        rasters = sar.echoes(picture, 5)
    else:
        sine = np.sin(np.radians(_REFERENCE_INCIDENCE))
        storage = sar.COMPLEX_SHORT if product == "SLC" else sar.AMPLITUDE
        rasters = sar.backscatter(
            picture,
            storage,
            lambda col: k * sine / np.sin(np.radians(flight.swath.incidence(col, o.height / 2))),
        )
    ((band, raster),) = rasters.items()

    ids = {"SARL": f"{name}LEAD", "IMOP": f"{name}IMGY"}
    volume = Volume(folder, Dialect("CEOS-SAR-CCT", name, LABEL, ids, 63, True, "CCB-CCT-0002"))
    vectors = _vectors(flight)
    form, frame = (
        ("E22.15", "Earth Centred Rotating") if radar is ERS2 else ("D22.15", "EARTH FIXED REFERENCE SYSTEM")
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

    lines = _ers_raw_prefix(flight) if is_raw else Lines(o.height, 12)
    size = lines.data.shape[1]
    # The descriptor is as long as a line, unless that is too short for its fields.
    head = volume.descriptor("IMOP", 63, max(size + o.width * raster.storage.size, 448))
    sar.image_descriptor(head, o.shape, raster.storage, size, size - 12)
    if is_raw:
        head.put(217, "I4", 16, 1).put(401, "A28 A4 I4 I4 I8", "COMPLEX UNSIGNED INTEGER", "CI*2", 0, 0, 255)
    elif product == "SLC" and radar is not ERS2:
        head.put(217, "I4", 32, 1)
    image = sar.add_image(volume, "DAT_01.001", head, (50, 10 if is_raw else 11, 31, 20), lines, raster)
    path = volume.close("VDF_DAT.001", text(flight, name), "NUL_DAT.001")
    calibration = {} if is_raw else {"k": k, "reference_incidence": _REFERENCE_INCIDENCE}
    return Sample(
        path,
        leader,
        {band: image},
        _scene_id(o),
        vectors,
        picture,
        sar.readers(rasters),
        flight.swath.times,
        calibration,
    )


def text(flight: Pass, product: str) -> dict[int, str]:
    o = flight.options
    return {
        17: f"PRODUCT:{product}",
        57: f"GENERATED AT {LABEL} {CREATED}",
        157: f"ORBIT {o.orbit_number} DATE:{flight.clock.at(flight.middle).text('%d-%b-%Y %H:%M:%S')}",
        197: f"FRAME {o.frame} LAT: {o.centre[1]:.3f} LONG: {o.centre[0]:.3f}",
    }


def _scene_id(o: Options) -> str:
    return f"ORBIT={o.orbit_number}-FRAME={o.frame}"


def _vectors(flight: Pass) -> StateVectors | None:
    if not flight.options.state_vectors:
        return None
    if flight.radar is ERS2:  # Its five points span just the scene.
        return flight.swath.orbit.vectors(np.linspace(0, flight.duration, 5))
    return flight.vectors(60, 5)


def _data_set_summary(flight: Pass, product: str) -> Record:
    o, radar, (pixel, line) = flight.options, flight.radar, flight.spacing
    kind = _ERS_TYPES[product] if radar is ERS2 else product
    record = sar.put_scene(
        sar.data_set_summary((10, 10, 31, 20), 1886, flight, _MISSIONS[radar.mission][1], kind), flight
    )
    record.put(17, "I4", 1).put(37, "A32", _scene_id(o)).put(213, "F16.7", 3.9860044)
    record.put(469, "F8.3", flight.heading).put(493, "F8.3", LIGHT / radar.wavelength / 1e9)
    record.put(535, "E16.7", 1, 0, 0, 0, 0, 0, 0, abs(radar.chirp_rate), 0, 0)
    record.put(935, "F16.7", flight.line_rate if product == "SLC" else radar.prf)
    record.put(1527, "A8", "INCREASE", "INCREASE").put(1679, "A4 A4 F16.7 F16.7", "NOT", "NOT", line, pixel)
    record.put(
        1815,
        "A24",
        *(flight.clock.at(seconds).text(_TIME) for seconds in (0, flight.middle, flight.duration)),
    )
    if radar is ERS2:
        record.put(133, "F16.7", o.centre[0] % 360, _UNSET).put(727, "F16.7", _UNSET)
    else:
        record.put(101, "A16", "ASCENDING" if o.ascending else "DESCENDING").put(1655, "F16.7", 0)
    if product == "RAW":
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
    is_ers = flight.radar is ERS2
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
    unused = _UNSET if flight.radar is ERS2 else -999.9999999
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


def _ers_window_code(near: float) -> int:
    return max(0, round((2 * near / LIGHT - _ERS_FIRST_WINDOW) / _ERS_TICK))


def _ers_window(near: float) -> float:
    return (_ERS_FIRST_WINDOW + _ers_window_code(near) * _ERS_TICK) * LIGHT / 2


def _ers_raw_prefix(flight: Pass) -> Lines:
    """As in ESA's files: no time or range, the counts as text, then the downlinked header."""
    o, rows = flight.options, np.arange(flight.options.height)
    prefix = Lines(o.height, 412).put(13, "u4", rows + 1, 1)
    prefix.raw(21, np.frombuffer(f"    {o.width:05d}    ".encode(), np.uint8))
    prefix.put(203, "u1", 0xAA).put(205, "u4", 10**9 + np.floor(flight.swath.times * 256)).put(
        211, "u4", 1000 + rows
    )
    return prefix.put(215, "u2", _ers_window_code(flight.swath.near[0]), _ERS_INTERVAL_CODE).put(
        219, "u1", 28, 36
    )
