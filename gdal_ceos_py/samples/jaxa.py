"""What ALOS PALSAR, ALOS-2 and ASNARO-2 share at every level: names, summary records and directory."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from . import sar
from .keplerian_orbit import Orbit
from .record_builder import Record
from .sar import Pass, Radar
from .volume_writer import CREATED, LABEL, NOTICE, Dialect, Volume

PALSAR = Radar("ALOS", Orbit(691650, 98.16), 34.3, 0.2360571, 32e6, 2155.172, 27e-6, -1.037037e12, 5)
ALOS2 = Radar(
    "ALOS2", Orbit(628000, 97.92), 32.9, 0.2424525, 34.9305319e6, 2122.318, 30.8e-6, 8.0733624e11, 8
)
ASNARO2 = Radar("ASNARO2", Orbit(505000, 97.4), 35.0, 0.0310666, 150e6, 5000.0, 20e-6, -7.5e12, 8)
PALSAR_FACILITIES = (1540000, 4314000, 345000, 325000, 325000, 3072, 511000, 4370000, 728000, 15000)


class Names(NamedTuple):
    """The identifiers of a product, and the stem of its files' names."""

    scene: str
    product: str
    stem: str
    sensor: str
    dialect: Dialect


def names(flight: Pass, level: str) -> Names:
    options, mission = flight.options, flight.radar.mission
    day, node = flight.clock.at(flight.middle).text("%y%m%d"), "A" if options.ascending else "D"
    georeferenced_code = "_" if mission == "ALOS" else "R"
    framing = georeferenced_code if options.framing == "georeferenced" else "G"
    processing = level + ("__" if level < "1.5" else framing + options.projection[0].upper()) + node
    look, channels = options.look[0].upper(), len(options.polarizations)
    if mission == "ASNARO2":
        mode = {"spotlight": "SP_", "spotlight2": "SP2", "scansar": "SS_"}.get(options.mode, "SM_")
        scene, product = f"AS2{options.orbit_number:06d}{options.frame:05d}-{day}", mode + look + processing
        stem, sensor, codes = f"{scene}___-{product}_", f"ASNARO2 -X -{mode}-", ("AS2", "SAR", "ASNARO2  SAR")
    elif mission == "ALOS2":
        mode = {1: "FBS", 2: "FBD"}.get(channels, "HBQ")
        scene, product = f"ALOS2{options.orbit_number:05d}{options.frame:04d}-{day}", mode + look + processing
        stem, sensor, codes = f"{scene}-{product}", "ALOS2 -L -0315-", ("AL2", "SAR", "ALOS2  SAR")
    else:
        mode = "P" if channels == 4 else {"scansar": "W", "direct": "D"}.get(options.mode, "H")
        scene, product = (
            f"ALPSR{'S' if mode == 'W' else 'P'}{options.orbit_number:05d}{options.frame:04d}",
            mode + processing,
        )
        sensor = f"ALOS  -L -{'L' if mode == 'W' else 'H'} 6{'HWPD'.index(mode)}-"
        stem, codes = f"{scene}-{product}", ("AL1", "PSR", "ALOS   PALSAR")
    letter = {"1.0": "A", "1.1": "B", "1.5": "C", "2.1": "E"}[level]
    ids = {code: f"{codes[0]} {codes[1]}{letter}{code}" for code in ("SARL", "IMOP", "SART")}
    document = "CEOS-SAR-CCT" if mission == "ALOS" else "CEOS-SAR"
    return Names(
        scene, product, stem, sensor, Dialect(document, codes[0] + codes[1] + CREATED, codes[2], ids)
    )


def data_set_summary(flight: Pass, level: str, named: Names, product_type: str, prf: float) -> Record:
    options, radar = flight.options, flight.radar
    record = sar.data_set_summary((18, 10, 18, 20), 4096, flight, named.sensor, product_type)
    record.put(21, "A32", named.scene).put(165, "A16", "GRS80")
    record.put(213, "F16.7", 5.974, 3.986005, 0.1082629, -0.0000254, -0.0000162)
    record.put(535, "E16.7", 0, radar.chirp_rate, 0, 0, 0)
    record.put(759, "A4 A4 F16.7", "YES", "NOT" if level == "1.0" else "YES", 24)
    record.put(819, "F16.7", 0, 0, 1).put(899, "F16.7", radar.off_nadir)
    record.put(931, "A4 F16.7 F16.7 F16.7", "OFF", prf * 1000, 3.5, 1.2)
    record.put(1095, "A16", level).put(1335, "A16", "ONLINE").put(
        1535, "A8", "ASCEND" if options.ascending else "DESCEND"
    )
    record.put(1767, "I4 I8 I8 I8 I8", 0, 0, 0, 0, 0, 0, 1)
    return record.put(
        1831, "I4 I4 F16.7 I4", 0, None, radar.off_nadir, 0 if radar.mission == "ASNARO2" else 7
    ).put(2007, "I8", 0)


def facility(flight: Pass, number: int, length: int) -> Record:
    return Record((18, 200, 18, 18 if flight.radar.mission == "ASNARO2" else 70), length).put(
        13, "I4", number
    )


def opaque_facilities(flight: Pass, lengths: Sequence[int]) -> list[Record]:
    return [
        facility(flight, n, flight.options.opaque(size)).put(67, "A40", NOTICE)
        for n, size in enumerate(lengths, 1)
    ]


def close(volume: Volume, named: Names, facilities: int, place: str = "") -> Path:
    trailer = sar.leader_descriptor(volume, "SART", 63, [], facilities)
    if named.scene.startswith("ALOS2"):
        low_resolution_images = 0
        trailer.put(491, "I6", low_resolution_images)
    volume.add(f"TRL-{named.stem}", "SART", [trailer])
    text = {17: f"PRODUCT:{named.product}", 57: f"PROCESS:{LABEL} {CREATED} 000000", 117: "TAPE ID:"}
    return volume.close(
        f"VOL-{named.stem}", {**text, 157: f"ORBIT :{named.scene}", 197: f"FRAME CENTRE:{place}"}
    )


def summary(flight: Pass, level: str, named: Names) -> dict[str, object]:
    options, mission = flight.options, flight.radar.mission
    times = {"Center": flight.middle, "Start": 0, "End": flight.duration}
    suffix = "_0" if mission == "ALOS2" else ""
    return {
        "Scs_SceneID": named.scene,
        "Scs_SceneShift": 0,
        "Pds_ProductID": named.product,
        "Pds_OrbitDataPrecision": "Precision",
        **{f"Img_Scene{n}DateTime": flight.clock.at(t).text("%Y%m%d %H:%M:%S.%f") for n, t in times.items()},
        f"Pdi_NoOfPixels{suffix}": options.width,
        f"Pdi_NoOfLines{suffix}": options.height,
        "Lbi_Satellite": mission,
        "Lbi_Sensor": "PALSAR" if mission == "ALOS" else "SAR",
        "Lbi_ProcessLevel": level,
        "Lbi_ObservationDate": flight.clock.at(flight.middle).text("%Y%m%d"),
    }
