"""The kinds of sample, with their sizes and the options that each takes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from . import esa, jaxa_image, jers_raw, optical, palsar_raw, radarsat, seasat_raw
from .esa import ERS2, JERS1, SEASAT
from .jaxa import ALOS2, ASNARO2, PALSAR
from .optical import AVNIR2, PRISM
from .options import Options
from .sample import Sample

COMMON = "height line_spacing start centre ascending orbit_number frame sparse true_records ground speckle"
_SIZE = "width pixel_spacing"
_MAP = f"{_SIZE} targets projection framing meridian true_scale_latitude"
_SWATH = f"{_SIZE} targets terrain"
_CCDS = "terrain view first_ccd ccds extraction_shift lost_lines"
_LEADER = "polynomials state_vectors"
_JAXA = f"polarizations {_LEADER}"
_ECHOES = "targets terrain clutter pointing_error interference"
_IQ = f"{_SIZE} {_ECHOES} iq_bias"
_STRIPMAP = "range_change dropped_echoes"
_PALSAR_RAW = f"{_IQ} polarizations bits blank_width lost_lines calibration_lines"
_SEASAT_RAW = f"{_ECHOES} range_change lost_lines reversed_samples oscillator_tones stc cubic_phase"
# At full size these keep a real radar's rates, whatever their width and height.
STRIPMAP_ECHOES = ("palsar-1.0", "jers-raw", "ers-raw", "seasat-raw")


class Kind(NamedTuple):
    """One kind of sample: its writer, its sizes and the options that it takes."""

    description: str
    write: Callable[[Path, Options], Sample]
    size: tuple[int, int]  # Width and height.
    real_size: tuple[int, int]
    takes: str
    defaults: Mapping[str, Any]


_ALOS = {"start": "2008-05-17T01:32:10", "true_scale_latitude": 71.0}
_PALSAR = {"start": "2008-05-17T13:05:20", "ascending": True, "frame": 670}
_DUAL = {"polarizations": ("HH", "HV")}
_ASNARO2 = {"start": "2020-03-02T20:41:20", "datum": "WGS84"}
_ALOS2 = {"start": "2018-02-09T02:33:40", "ascending": True, "centre": (-31.0, -22.0), "frame": 6750}
_JERS1 = {"start": "1995-10-06T10:47:30", "centre": (3.0, 56.0)}
_SEASAT = {"start": "1978-08-19T06:40:10", "centre": (3.0, 56.0), "ascending": True, "orbit_number": 760}
_ERS = {"start": "1999-02-16T11:20:40", "centre": (-14.0, 47.0), "polarizations": ("VV",)}

# fmt: off
TABLE = {
    "prism-1b2-geocoded": Kind(
        "ALOS PRISM level 1B2, on a north-up map grid", partial(optical.write_map, PRISM),
        (400, 360), (14000, 14000), f"{_MAP} view distortion", _ALOS),
    "prism-1b2-georeferenced": Kind(
        "ALOS PRISM level 1B2, on a map grid turned along the track", partial(optical.write_map, PRISM),
        (400, 360), (14000, 14000), f"{_MAP} view distortion", {**_ALOS, "framing": "georeferenced"}),
    "prism-1a": Kind(
        "ALOS PRISM level 1A, forward view, three CCDs", partial(optical.write_prism_swath, "1A"),
        (4992, 16), (4992, 16000), _CCDS, {**_ALOS, "view": "forward"}),
    "prism-1b1": Kind(
        "ALOS PRISM level 1B1, nadir view, four CCDs", partial(optical.write_prism_swath, "1B1"),
        (4992, 40), (4992, 16000), _CCDS, _ALOS),
    "asnaro2-1.5": Kind(
        "ASNARO-2 level 1.5, map-projected amplitude", partial(jaxa_image.write, ASNARO2, "1.5"),
        (200, 180), (12000, 12000), f"{_MAP} {_JAXA} datum look mode scene_height", _ASNARO2),
    "asnaro2-1.1": Kind(
        "ASNARO-2 level 1.1, single-look complex", partial(jaxa_image.write, ASNARO2, "1.1"),
        (96, 80), (8000, 16000), f"{_SWATH} {_JAXA} look mode scene_height", _ASNARO2),
    "asnaro2-1.1-scansar": Kind(
        "ASNARO-2 level 1.1 ScanSAR, real amplitude", partial(jaxa_image.write, ASNARO2, "1.1"),
        (88, 72), (32000, 7500), f"{_SWATH} {_JAXA} look scene_height", {**_ASNARO2, "mode": "scansar"}),
    "palsar-1.0": Kind(
        "ALOS PALSAR level 1.0, raw echoes in HH and HV", palsar_raw.write,
        (288, 256), (5152, 35000), f"{_PALSAR_RAW} {_STRIPMAP} mode prf_change short_lines",
        {**_PALSAR, **_DUAL}),
    "palsar-1.0-scansar": Kind(
        "ALOS PALSAR level 1.0 ScanSAR, bursts of five beams", palsar_raw.write,
        (128, 130), (5376, 112000), f"{_PALSAR_RAW} scans", {**_PALSAR, "mode": "scansar"}),
    "palsar-1.1": Kind(
        "ALOS PALSAR level 1.1, single-look complex", partial(jaxa_image.write, PALSAR, "1.1"),
        (80, 72), (9344, 18432), f"{_SWATH} {_JAXA}", _PALSAR),
    "palsar-1.5": Kind(
        "ALOS PALSAR level 1.5, map-projected HH and HV", partial(jaxa_image.write, PALSAR, "1.5"),
        (112, 96), (6600, 5900), f"{_MAP} {_JAXA}", {**_PALSAR, **_DUAL}),
    "alos2-1.1": Kind(
        "ALOS-2 level 1.1, single-look complex", partial(jaxa_image.write, ALOS2, "1.1"),
        (80, 72), (9600, 21000), f"{_SWATH} {_JAXA} look", _ALOS2),
    "alos2-1.5": Kind(
        "ALOS-2 level 1.5, map-projected HH and HV", partial(jaxa_image.write, ALOS2, "1.5"),
        (128, 120), (12800, 13000), f"{_MAP} {_JAXA} look", {**_ALOS2, **_DUAL}),
    "alos2-2.1": Kind(
        "ALOS-2 level 2.1, orthorectified", partial(jaxa_image.write, ALOS2, "2.1"),
        (112, 104), (12800, 13000), f"{_MAP} {_JAXA} look", _ALOS2),
    "avnir2-1b2": Kind(
        "ALOS AVNIR-2 level 1B2, four bands on a map grid", partial(optical.write_map, AVNIR2),
        (128, 120), (8400, 8200), f"{_MAP} distortion", _ALOS),
    "avnir2-1b1": Kind(
        "ALOS AVNIR-2 level 1B1, four bands as observed", optical.write_avnir2_swath,
        (112, 96), (7100, 8000), f"{_SIZE} terrain pointing", _ALOS),
    "jers-raw": Kind(
        "JERS-1 raw echoes", jers_raw.write,
        (384, 320), (6144, 19904), f"{_IQ} {_STRIPMAP}", _JERS1),
    "jers-pri": Kind(
        "JERS-1 precision image, in ground range", partial(esa.write, JERS1, "PRI"),
        (220, 180), (6208, 6528), f"{_SWATH} {_LEADER}", _JERS1),
    "jers-imm": Kind(
        "JERS-1 medium-resolution image, in ground range", partial(esa.write, JERS1, "IMM"),
        (220, 96), (1034, 1088), f"{_SWATH} {_LEADER}", _JERS1),
    "jers-slc": Kind(
        "JERS-1 single-look complex image", partial(esa.write, JERS1, "SLC"),
        (120, 104), (5546, 18000), f"{_SWATH} state_vectors", _JERS1),
    "seasat-raw": Kind(
        "SEASAT raw echoes in the MDA format", seasat_raw.write,
        (13680, 12), (13680, 27560), _SEASAT_RAW, _SEASAT),
    "seasat-pri": Kind(
        "SEASAT precision image, in ground range", partial(esa.write, SEASAT, "PRI"),
        (220, 120), (8000, 8000), f"{_SWATH} {_LEADER}", _SEASAT),
    "seasat-slc": Kind(
        "SEASAT single-look complex image", partial(esa.write, SEASAT, "SLC"),
        (120, 104), (6000, 24000), f"{_SWATH} state_vectors", _SEASAT),
    "ers-raw": Kind(
        "ERS-2 raw echoes", partial(esa.write, ERS2, "RAW"),
        (128, 2100), (5616, 28000), f"{_IQ} {_STRIPMAP}", _ERS),
    "ers-pri": Kind(
        "ERS-2 precision image, in ground range", partial(esa.write, ERS2, "PRI"),
        (220, 120), (8000, 8200), f"{_SWATH} {_LEADER}", _ERS),
    "ers-slc": Kind(
        "ERS-2 single-look complex image", partial(esa.write, ERS2, "SLC"),
        (120, 104), (4900, 26000), f"{_SWATH} state_vectors", _ERS),
    "radarsat1-sgf": Kind(
        "RADARSAT-1 SGF, in ground range", radarsat.write,
        (128, 112), (8000, 8000), _SWATH, {"start": "1999-09-12T10:12:40", "centre": (-61.0, 42.0)}),
}
# fmt: on


def real_size_of(kind: str, options: Mapping[str, Any]) -> tuple[int, int]:
    """The table's size, unless the mode changes it."""
    mode, channels = options.get("mode", "stripmap"), len(options.get("polarizations", ["HH"]))
    if kind == "palsar-1.0" and mode == "stripmap" and channels != 2:
        return (10304, 35000) if channels == 1 else (1584, 31660)
    if kind == "asnaro2-1.1" and mode.startswith("spotlight"):
        return 13000, 16000
    return TABLE[kind].real_size
