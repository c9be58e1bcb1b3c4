"""The parsers of summary.txt, and of ASNARO-2's XML, orbit and attitude files."""

import codecs
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdal_ceos_py import CeosError
from gdal_ceos_py.volume import limits
from gdal_ceos_py.volume.files.file_system import PlainFiles
from gdal_ceos_py.volume.sidecars import read_sidecar
from gdal_ceos_py.volume.sidecars.metadata_xml import metadata_items
from gdal_ceos_py.volume.sidecars.orbit_attitude_files import attitude_items, orbit_items, state_vectors
from gdal_ceos_py.volume.sidecars.summary_txt import summary_items

SUMMARY = 'Scs_SceneID="ALPSMN123452890"\nOdi_Site="鳩山 表"\nAch_PRF_Check=""\nAch_CCDStatus Change="OK"\n'
SUMMARY_ITEMS = {"Scs_SceneID": "ALPSMN123452890", "Odi_Site": "鳩山 表", "Ach_CCDStatus_Change": "OK"}

XML = """<?xml version="1.0" encoding="UTF-8"?>
<sar:EarthObservation xmlns:sar="http://earth.esa.int/sar"
    xmlns:eop="http://earth.esa.int/eop" version="1.2.1">
  <eop:Platform><eop:shortName>ASNARO</eop:shortName></eop:Platform>
  <eop:Instrument><eop:shortName>SAR</eop:shortName><eop:description/></eop:Instrument>
  <eop:ProcessingInformation>
    <eop:processingCenter>府中 &amp; 表</eop:processingCenter>
    <eop:auxiliaryDataSetFileName>ORB.bin</eop:auxiliaryDataSetFileName>
    <eop:auxiliaryDataSetFileName>POS.bin</eop:auxiliaryDataSetFileName>
  </eop:ProcessingInformation>
  <eop:SpecificInformation>
    <eop:localAttribute>calibrationFactor</eop:localAttribute><eop:localValue>-51.250</eop:localValue>
  </eop:SpecificInformation>
  <sar:Acquisition><sar:minimumIncidenceAngle uom="deg">
    34.100
  </sar:minimumIncidenceAngle></sar:Acquisition>
</sar:EarthObservation>
"""
XML_ITEMS = {
    "EarthObservation_version": "1.2.1",
    "Platform_shortName": "ASNARO",
    "Instrument_shortName": "SAR",
    "ProcessingInformation_processingCenter": "府中 & 表",
    "ProcessingInformation_auxiliaryDataSetFileName": "ORB.bin",
    "ProcessingInformation_auxiliaryDataSetFileName_2": "POS.bin",
    "SpecificInformation_calibrationFactor": "-51.250",
    "Acquisition_minimumIncidenceAngle_uom": "deg",
    "Acquisition_minimumIncidenceAngle": "34.100",
}

SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16-be unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "shift-jis": lambda text: text.encode("shift_jis"),
    "blank lines and padding": lambda text: b"\r\n" + text.encode() + b"\x1a\0\0",
}


def parse(parser, data):
    warnings = []
    return parser(data, "FILE", warnings.append), warnings


@pytest.mark.parametrize("form", SAVED_AS)
def test_text_reads_the_same_however_it_was_saved(form):
    assert parse(summary_items, SAVED_AS[form](SUMMARY)) == (SUMMARY_ITEMS, [])
    assert parse(metadata_items, SAVED_AS[form](XML)) == (XML_ITEMS, [])


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("UTF-16", "utf-8"),
        ("Shift_JIS", "utf-8"),
        ("Shift_JIS", "cp932"),
        ("EUC-JP", "euc_jp"),
        ("hex", "cp932"),
    ],
)
def test_declared_encoding_counts_only_where_the_bytes_allow(declared, actual):
    assert parse(metadata_items, XML.replace("UTF-8", declared).encode(actual)) == (XML_ITEMS, [])


def test_western_code_page_is_used_if_declared_and_otherwise_warned_of():
    declared = '<?xml version="1.0" encoding="windows-1252"?><a>Orléans</a>'
    assert parse(metadata_items, declared.encode("cp1252")) == ({"a": "Orléans"}, [])
    items, [warning] = parse(summary_items, 'Site="Café"'.encode("cp1252"))
    assert items == {"Site": "Café"}
    assert "read as Windows-1252" in warning


def test_other_code_page_is_used_if_declared_and_otherwise_warned_of():
    korean = '<?xml version="1.0" encoding="EUC-KR"?><a>대전</a>'
    assert parse(metadata_items, korean.encode("euc_kr")) == ({"a": "대전"}, [])
    _, [warning] = parse(summary_items, 'Site="강남"'.encode("euc_kr"))
    assert "read as Shift-JIS, which it may not be" in warning


def test_wide_and_unbreakable_spaces_are_spaces():
    assert parse(summary_items, 'A="x\u00a0y\u3000z"'.encode()) == ({"A": "x y z"}, [])


def test_empty_summary_is_named():
    assert parse(summary_items, b"") == ({}, ["FILE: the summary is empty"])


def test_summary_keeps_its_good_lines_and_names_the_first_bad_one():
    items, warnings = parse(summary_items, b'A="1"\nnonsense\x1b[2J\nB = 2\na="x\x07=y"\nC="cut sho')
    assert items == {"A": "1", "B": "2", "a_2": "x\\x07=y"}
    assert warnings == ['FILE: line 2 is not Keyword="value", nor are 1 more: nonsense\\x1b[2J']


def test_overlong_summary_is_cut_off_with_a_warning():
    items, [warning] = parse(summary_items, b'A="1"\n' * 100_000)
    assert len(items) == 5000
    assert "from line 5001" in warning
    items, [warning] = parse(summary_items, (b'A="' + b"\1" * 5000 + b'"\n') * 1000)
    assert items["A"] == "\\x01" * 4000 + "..."
    assert len(items) == 16 and "from line 17" in warning


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e "ha"><!ENTITY f "&e;&e;">]><a>&f;</a>', "has a DTD"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "{secret}">]><a>&e;</a>', "has a DTD"),
        ('<!DOCTYPE a SYSTEM "{secret}"><a>&e;</a>', "entity from a DTD"),
        ("<a>" * 65 + "</a>" * 65, "deeper than the limit of 64"),
        ("<a>" + "<b/>" * 60_000 + "</a>", "past the limit"),
        ("<a>" + "<b>1</b>" * 6000 + "</a>", "far longer"),
        ("<a><b>1</b>", "no element found"),
        ("", "no element found"),
    ],
    ids=["entities", "external entity", "external DTD", "deep", "long", "full", "cut", "empty"],
)
def test_xml_that_is_not_plain_is_left_unread(tmp_path, xml, cause):
    secret = tmp_path / "entities.dtd"
    secret.write_text('<!ENTITY e "expanded">')
    items, [warning] = parse(metadata_items, xml.format(secret=secret).encode())
    assert items == {}
    assert warning.startswith("FILE: ") and cause in warning


def attached_file(order, points, count=None, system=10):
    header = 256, 0, 8 * len(points[0]), count or len(points), 2019, 3, 2, 0, 0, 37.0, 20, system
    body = b"".join(struct.pack(f"{order}{len(point)}d", *point) for point in points)
    return struct.pack(order + "9Qd2Q160x", *header) + body


POINTS = [(60.5, 6.8e6, -1.25, 0.1, 10.0, 7600.0, -3.0), (120.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0)]


@pytest.mark.parametrize("order", "<>")
def test_orbit_file_in_either_byte_order(order):
    vectors, warnings = parse(state_vectors, attached_file(order, POINTS))
    assert vectors == [((2019, 3, 2), point[0], point[1:4], point[4:]) for point in POINTS]
    items, more = parse(orbit_items, attached_file(order, POINTS))
    assert items["STATE_VECTORS_1_POSITION"] == "6800000.0 -1.25 0.1"
    assert (items["TAI_SECOND"], items["SOURCE_CODE"]) == ("37.0", "20")
    assert warnings + more == []


def test_attitude_file():
    points = [(second, 0, 0, 0, 0, 0, 0, 0, -35.0, 0.25, second / 10) for second in (1, 2)]
    items, warnings = parse(attitude_items, attached_file("<", points))
    angles = [items[f"POINTS_{name}"] for name in ("ROLL", "PITCH", "YAW")]
    assert (angles, warnings) == (["-35.0 -35.0", "0.25 0.25", "0.1 0.2"], [])


@pytest.mark.parametrize(
    ("data", "count", "cause"),
    [
        (attached_file("<", POINTS)[:-1], 1, "room for 1 entries, but point_count asks for 2"),
        (attached_file("<", POINTS, count=2**63), 2, "room for 2 entries"),
        (attached_file("<", POINTS)[:256], 0, "room for 0 entries"),
        (attached_file("<", [(1.0, float("nan"), 0, 0, 0, 0, 0), POINTS[0]]), 1, "bytes 265-272"),
        (attached_file("<", POINTS, system=20), 0, "not the Earth-fixed one"),
        (attached_file("<", [(0,) * 11]), 0, "points of 56 bytes"),
        (b"", 0, "256-byte header"),
    ],
    ids=["cut", "huge count", "header only", "nan", "inertial", "attitude", "empty"],
)
def test_damaged_orbit_file(data, count, cause):
    vectors, [warning] = parse(state_vectors, data)
    assert len(vectors) == count
    assert cause in warning


def test_size_limit(tmp_path):
    path = tmp_path / "summary.txt"
    path.write_bytes(bytes(limits.SIDECAR_BYTES))
    assert len(read_sidecar(PlainFiles(), str(path))) == limits.SIDECAR_BYTES
    path.write_bytes(bytes(limits.SIDECAR_BYTES + 1))
    with pytest.raises(CeosError, match=r"summary\.txt: 8388609 bytes, and the limit"):
        read_sidecar(PlainFiles(), str(path))


def test_real_summaries(shared):
    paths = [*shared.glob("real/*/summary.txt"), *shared.glob("real/summaries/*.txt")]
    assert len(paths) == 5
    for path in paths:
        pairs = (line.split("=", 1) for line in path.read_text().splitlines())
        expected = {key: value[1:-1].strip() for key, value in pairs if value != '""'}
        assert parse(summary_items, path.read_bytes()) == (expected, [])
        assert expected["Lbi_Satellite"].startswith("ALOS")


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.sampled_from([(summary_items, SUMMARY.encode()), (metadata_items, XML.encode())]),
    st.integers(0, 600),
    st.binary(max_size=12),
)
def test_damaged_text_gives_only_printable_items(case, place, junk):
    parser, data = case
    place %= len(data)
    items, warnings = parse(parser, data[:place] + junk + data[place:])
    assert all(text.isprintable() for text in [*items, *items.values(), *warnings])
    assert items or warnings
