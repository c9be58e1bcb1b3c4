"""The metadata of GDAL's own SAR_CEOS driver, which scripts rely on.

Like that driver, these tables go by a record's four codes and by bytes, whatever the mission. A value is the
field's text, trimmed, even where that says "not used".
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...errors import printable
from . import field_values
from .record import Record

Codes = tuple[int, int, int, int]
RecordsByRole = Mapping[str, Sequence[Record]]

# Larger records are opaque payloads, which GDAL would have to hold twice as text.
RAW_RECORD_BYTES = 2**20
_FILE_WORDS = {"volume": "vol", "leader": "lea", "image": "img", "trailer": "trl", "null": "nul"}
_ESCAPES = ((b"\\", b"\\\\"), (b'"', b'\\"'), (b"\n", b"\\n"), (b"\0", b"\\0"))


class _Points(NamedTuple):
    """A record's list of points: the byte of its count, the bytes per point, and the first point's keys."""

    count_at: int
    stride: int
    keys: str


class _Source(NamedTuple):
    """A kind of record, and the keys that are read from the last record of that kind.

    In `keys`, KEY@21/16 is 16 bytes from byte 21, and *3 after it joins three such values.
    """

    roles: str
    codes: tuple[Codes, ...]
    keys: str
    prefix: str = ""
    points: _Points | None = None
    length: int = 0
    name_holds: bytes = b""


class _KeyPosition(NamedTuple):
    """Where a key's text lies: `repeats` values of `width` bytes from byte `first`, counted from 1."""

    key: str
    first: int
    width: int
    repeats: int = 1

    @property
    def last(self) -> int:
        return self.first + self.width * self.repeats - 1


def _series(names: str, first: int, width: int, form: str = "{}") -> str:
    """Keys for adjacent fields of one width, in the notation of `_Source`. `form` makes a name a key."""
    return "".join(
        f" {form.format(name)}@{first + i * width}/{width} " for i, name in enumerate(names.split())
    )


_VOLUME = _Source(
    "volume",
    ((192, 192, 18, 18),),
    """SOFTWARE_ID@33/12 LOGICAL_VOLUME_ID@61/16 VOLSET_ID@77/16 PROCESSING_COUNTRY@129/12
    PROCESSING_AGENCY@141/8 PROCESSING_FACILITY@149/12 PRODUCT_ID@261/8""",
)
_SUMMARY = _Source(
    "leader trailer",
    ((18, 10, 18, 20), (10, 10, 18, 20), (10, 10, 31, 20)),
    """ACQUISITION_TIME@69/32 TRUE_HEADING@149/16 ELLIPSOID@165/16 SEMI_MAJOR@181/16 SEMI_MINOR@197/16
    SCENE_LENGTH_KM@341/16 SCENE_WIDTH_KM@357/16 MISSION_ID@397/16 SENSOR_ID@413/32 ORBIT_NUMBER@445/8
    PLATFORM_LATITUDE@453/8 PLATFORM_LONGITUDE@461/8 PLATFORM_HEADING@469/8 SENSOR_CLOCK_ANGLE@477/8
    INC_ANGLE@485/8 FACILITY@1047/16 PIXEL_TIME_DIR@1527/8 LINE_SPACING_METERS@1687/16
    PIXEL_SPACING_METERS@1703/16""",
)
_RADARSAT = (
    _SUMMARY._replace(keys="ASC_DES@101/16"),
    _Source("leader", ((18, 51, 18, 20),), "BEAM_TYPE@4189/16"),
)
_ESA_FACILITY = _Source(
    "leader",
    ((10, 200, 31, 50), (10, 216, 31, 50)),
    _series("FIRST CENTRE LAST", 583, 16, "INC_ANGLE_{}_RANGE")
    + "CALIBRATION_CONSTANT_K@663/16"
    + _series("0 1 2 3", 1855, 20, "GROUND_TO_SLANT_C{}"),
    # SAR_CEOS gives up if the last such record is the PCS one, as in JERS-1 products. We try the rest.
    name_holds=b"GENERAL",
)
_LANDSAT_RADIOMETRIC = _Source("leader", ((63, 36, 18, 9),), "OFFSET_A0@29/20 GAIN_A1@49/20")
_LANDSAT_SCENE = _Source("leader", ((18, 18, 18, 9),), "GAIN_SETTING@1486/1")
_MATRIX = "1_1_REAL 1_1_IMAG 1_2_REAL 1_2_IMAG 2_1_REAL 2_1_IMAG 2_2_REAL 2_2_IMAG"
_DIRECTIONS = "ALONG_TRACK ACROSS_TRACK RADIAL"

_UNCONDITIONAL = (
    _Source(
        "leader trailer",
        ((18, 120, 18, 20),),
        "PROC_START@192/21 PROC_STOP@213/21 INC_ANGLE_FIRST_RANGE@7334/16 INC_ANGLE_LAST_RANGE@7350/16"
        + _series("0 1 2 3 4 5 6", 4649, 16, "EPH_ORB_DATA_{}")
        + _series("0 1 2 3 4 5", 4908, 16, "GROUND_TO_SLANT_C{}"),
        length=7726,  # PALSAR's calibration record has the same codes, and binary samples at these bytes
    ),
    _Source(
        "image",
        ((63, 192, 18, 18),),
        "CORNER@449/4 TRANSPOSE@453/4 START_SAMPLE@457/4 START_PULSE@461/5"
        + _series("FAST_ALPHA FAST_BETA SLOW_ALPHA SLOW_BETA FAST_ALPHA_2", 466, 16),
        "DM_",
    ),
    _Source("leader trailer", ((18, 50, 18, 20),), "CALIBRATION_OFFSET@8317/16"),
    # The rest came with GDAL 3.13.
    _Source(
        "leader",
        ((18, 30, 18, 20),),
        "ORBITAL_ELEMENTS_DESIGNATOR@13/32"
        + _series("1 2 3 4 5 6", 45, 16, "ORBITAL_ELEMENT_{}")
        + _series("NUMBER_POINTS YEAR_POINT_1 MONTH_POINT_1 DAY_POINT_1 DAY_IN_YEAR_POINT_1", 141, 4)
        + _series("SECONDS_OF_DAY_POINT_1 TIME_INTERVAL_SECONDS", 161, 22)
        + "REF_COORD_SYS@205/64 GREENWICH_MEAN_HOUR_ANGLE_DEG@269/22"
        + _series(_DIRECTIONS, 291, 16, "{}_POS_ERROR_METERS")
        + _series(_DIRECTIONS, 339, 16, "{}_VELOCITY_ERROR_METERS_PER_SEC")
        + "LEAP_SECOND@4101/1",
        "PLATFORM_POS_",
        _Points(
            141,
            132,
            _series("X Y Z", 387, 22, "VECTOR_{}_METERS")
            + _series("X Y Z", 453, 22, "VECTOR_{}_DERIV_METERS_PER_SEC"),
        ),
    ),
    _Source(
        "leader",
        ((18, 40, 18, 20),),
        "NUMBER_POINTS@13/4",
        "PLATFORM_ATT_",
        _Points(
            13,
            120,
            "DAY_OF_YEAR@17/4 MILLISECOND_OF_DAY@21/8"
            + _series("PITCH ROLL YAW", 29, 4, "{}_QUALITY_FLAG")
            + _series("PITCH ROLL YAW", 41, 14, "{}_DEG")
            + _series("PITCH ROL YAW", 83, 4, "{}_RATE_QUALITY_FLAG")  # ROL is GDAL's spelling
            + _series("PITCH ROLL YAW", 95, 14, "{}_RATE"),
        ),
    ),
    _Source(
        "leader",
        ((18, 50, 18, 20),),
        "CALIBRATION_FACTOR@21/16" + _series(_MATRIX, 37, 16, "DT_{}") + _series(_MATRIX, 165, 16, "DR_{}"),
        "RADIOMETRIC_",
    ),
    _Source(
        "leader",
        ((18, 200, 18, 70),),
        """XY_PROJECTED_TO_PIXEL_COEFFICIENTS@17/20*10 XY_PROJECTED_TO_LINE_COEFFICIENTS@217/20*10
        PIXEL_LINE_TO_LAT_COEFFICIENTS@1025/20*25 PIXEL_LINE_TO_LON_COEFFICIENTS@1525/20*25
        ORIGIN_PIXEL@2025/20 ORIGIN_LINE@2045/20
        LAT_LON_TO_PIXEL_COEFFICIENTS@2065/20*25 LAT_LON_TO_LINE_COEFFICIENTS@2565/20*25
        ORIGIN_LAT@3065/20 ORIGIN_LON@3085/20""",
        "FACILITY_5_",
        length=5000,
    ),
)
_MOST_POINTS = 512
# The first and last byte of a facility record's name.
_RECORD_NAME_BYTES = 13, 76
_PROCESSED_LINE = (50, 11, 18, 20)
# Each is three binary numbers, from byte 65 on: key, unit, and whether they are stored in thousandths.
_LINE_KEYS = (
    ("SLANT_RANGE", "METERS", False),
    ("DOPPLER_CENTROID", "HZ", True),
    ("AZIMUTH_FM_RATE", "HZ_PER_MS", False),
)


def stock_items(by_role: RecordsByRole, lines: Sequence[Record] = ()) -> dict[str, str]:
    """The default domain's CEOS_ items.

    `lines` are the prefixes of an early line (SAR_CEOS takes the third) and, if it was read, of the last.
    """
    items = _read(by_role, _VOLUME)
    sources = [_SUMMARY, _ESA_FACILITY]
    if "RSAT" in items.get("CEOS_LOGICAL_VOLUME_ID", ""):
        sources += _RADARSAT
    # PRISM and AVNIR-2 use Landsat's codes for a record that we know to hold other things.
    radiometric = _find(by_role, _LANDSAT_RADIOMETRIC)
    if radiometric and radiometric.name != "radiometric":
        sources.append(_LANDSAT_RADIOMETRIC)
    for source in (*sources, *_UNCONDITIONAL):
        items.update(_read(by_role, source))
    items.update({key: text for key, text in _read(by_role, _LANDSAT_SCENE).items() if text in ("H", "V")})
    for line, which in zip(lines, ("", "_LAST_LINE")):
        items.update(_line_items(line, which))
    return items


def raw_record_domains(by_role: RecordsByRole) -> dict[str, dict[str, str]]:
    """Whole records, in domains such as ceos-lea-18-10-18-20 and ceos-lea-18-10-18-20:0.

    As in SAR_CEOS, a name without a number is the last such record. Encoding the items as UTF-8 with
    surrogateescape gives that driver's bytes.
    """
    domains: dict[str, dict[str, str]] = {}
    for role, word in _FILE_WORDS.items():
        records = [record for record in by_role.get(role, ()) if any(record.codes)]
        place_in_run = 0
        for index, record in enumerate(records):
            is_like_previous = index > 0 and records[index - 1].codes == record.codes
            place_in_run = place_in_run + 1 if is_like_previous else 0
            name = "-".join(["ceos", word, *map(str, record.codes)])
            if record.length <= RAW_RECORD_BYTES:
                domains[name] = domains[f"{name}:{place_in_run}"] = _raw_items(record.raw())
    return domains


def _raw_items(data: bytes) -> dict[str, str]:
    escaped = data
    for character, escape in _ESCAPES:
        escaped = escaped.replace(character, escape)
    return {
        "EscapedRecord": escaped.decode("ascii", "surrogateescape"),
        "RawRecord": data.replace(b"\0", b" ").decode("ascii", "surrogateescape"),
    }


def _find(by_role: RecordsByRole, source: _Source) -> Record | None:
    found = (
        record
        for role in source.roles.split()
        for codes in source.codes
        for record in reversed(by_role.get(role, ()))
        if record.codes == codes
        and source.length in (0, record.length)
        and source.name_holds in record.raw(*_RECORD_NAME_BYTES)
    )
    return next(found, None)


def _parse(keys: str) -> Iterator[_KeyPosition]:
    for entry in keys.split():
        key, *numbers = entry.replace("@", " ").replace("/", " ").replace("*", " ").split()
        yield _KeyPosition(key, *map(int, numbers))


def _point_positions(record: Record, points: _Points) -> Iterator[_KeyPosition]:
    stated = record.raw(points.count_at, points.count_at + 3).strip(field_values.PADDING)
    count = min(int(stated), _MOST_POINTS) if stated.isdigit() else 0
    first_point = list(_parse(points.keys))
    for index in range(count):
        for position in first_point:
            key = f"{position.key}_POINT_{index + 1}"
            yield _KeyPosition(key, position.first + index * points.stride, position.width)


def _read(by_role: RecordsByRole, source: _Source) -> dict[str, str]:
    record = _find(by_role, source)
    if record is None:
        return {}
    positions = list(_parse(source.keys))
    if source.points:
        positions += _point_positions(record, source.points)
    data = record.raw(1, max(position.last for position in positions))
    items = {}
    for position in positions:
        width = position.width
        starts = range(position.first - 1, min(position.last, len(data) - width + 1), width)
        if text := " ".join([field_values.text(data[start : start + width]) for start in starts]).strip():
            items[f"CEOS_{source.prefix}{position.key}"] = printable(text)
    return items


def _line_items(line: Record, which: str) -> dict[str, str]:
    data = line.raw(65, 100)
    if line.codes != _PROCESSED_LINE or len(data) < 36:
        return {}
    numbers = iter(struct.unpack(line.byte_order + "9i", data))
    items = {}
    for key, unit, in_thousandths in _LINE_KEYS:
        for pixel, number in zip(("FIRST", "MID", "LAST"), numbers):
            items[f"CEOS_{key}_{pixel}_PIXEL{which}_{unit}"] = (
                f"{number / 1000:.3f}" if in_thousandths else str(number)
            )
    return items
