"""Field formats, and a record as a mapping."""

import pickle
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdal_ceos_py import CeosWarning
from gdal_ceos_py.volume.records import Layout, Record
from gdal_ceos_py.volume.records.metadata_domains import record_domains, record_items

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def record_of(table, data, warn=pytest.fail):
    return Record(Layout("trial", 0, table), data, "FILE", warn)


@pytest.mark.parametrize(
    ("kind", "raw", "value", "text"),
    [
        ("F", b" -0.105110487569652D+07", -1051104.87569652, "-0.105110487569652E+07"),
        ("F", b"1.5d-3", 0.0015, "1.5e-3"),
        ("F", b"12.50\0\0\0", 12.5, "12.50"),
        ("F", b"  +.5", 0.5, "+.5"),
        ("F", b"-99.9999999", -99.9999999, "-99.9999999"),
        ("F", b"-999.9999998", -999.9999998, "-999.9999998"),
        ("F", b"-999.9", -999.9, "-999.9"),
        ("F", b"-9.999999999999999E+02", -999.9999999999999, "-9.999999999999999E+02"),
        ("F", b"0.0000000", 0.0, "0.0000000"),
        ("I", b"028000", 28000, "28000"),
        ("I", b"1   ", 1, "1"),
        ("I", b" -99", -99, "-99"),
        ("I", b"4096.000", 4096, "4096"),
        ("A", b" A\0B \0\0", "A B", "A B"),
        ("E", "SEASAT  1".encode("cp037") + b"\0\xff", "SEASAT 1", "SEASAT 1"),
        ("B", b"\xff\xfe", 65534, "65534"),
        ("B", b"  ", 8224, "8224"),
        ("S", b"\xff\xfe", -2, "-2"),
        ("R", struct.pack(">d", 0.1 + 0.2), 0.1 + 0.2, "0.30000000000000004"),
    ],
)
def test_value_and_text(kind, raw, value, text):
    record = record_of(f"x 1 {kind}{len(raw)}", raw)
    assert (record["x"], type(record["x"]), record.text("x")) == (value, type(value), text)


@pytest.mark.parametrize(
    ("kind", "raw"),
    [
        *((kind, b"        ") for kind in "AIFBR"),
        *((kind, bytes(8)) for kind in "AIF"),
        ("F", b"  -999.9999999"),
        ("F", b"-9999999.9999999"),
        ("F", b"-999.999"),
        ("F", b"-9.999999999999999D+03"),
        ("F", b"-9999.9999999999E-99"),
        ("F", b"   NAN"),
        ("I", b"-999"),
    ],
)
def test_blank_or_not_used_is_none(kind, raw):
    record = record_of(f"x 1 {kind}{len(raw)}", raw)
    assert (record["x"], record.text("x"), record.real("x"), record_items(record)) == (None, "", None, {})


@pytest.mark.parametrize(
    ("kind", "raw"),
    [
        *(
            ("F", raw)
            for raw in (b"inf", b"-Infinity", b"1_000", b"1E999", b"17,12345", b"1 2", b"-", b"0x10")
        ),
        *(("I", raw) for raw in (b"1_0", b"1.5", b"1E300", b"\xb2", b"****")),
        ("R", struct.pack(">d", float("nan"))),
    ],
)
def test_unreadable_is_none_and_one_warning(kind, raw):
    warnings = []
    record = record_of(f"x 1 {kind}{len(raw)}", raw, warnings.append)
    assert (record.text("x"), record["x"], record.real("x"), record_items(record)) == ("", None, None, {})
    [warning] = warnings
    assert warning.startswith(f"FILE: trial record, field x (bytes 1-{len(raw)}) is not a number")


def test_warning_names_the_place_and_escapes_the_text():
    warnings = []
    record = record_of("n 1 I1\ng 2 3G8@n\n  v 2 2F4", b"2 1.0 2.0 3.0\x1b[2J", warnings.append)
    assert [entry["v"] for entry in record["g"]] == [(1.0, 2.0), None]
    assert warnings == ['FILE: trial.g[2] record, field v (bytes 14-17) is not a number: "\\x1b[2J"']
    assert [(field.first, field.last, field.format) for field in record["g"][1].fields] == [(10, 17, "2F4")]


def test_a_field_that_is_bad_in_every_entry_is_warned_of_once():
    warnings = []
    assert record_items(record_of("g 1 50G2\n  x 1 I1\n  y 2 I1", b"*1" * 50, warnings.append)).keys() == {
        "G_Y"
    }
    assert len(warnings) == 1


def test_partly_blank_numbers():
    record = record_of("x 1 4F2", b" 1   3  ")
    assert (record["x"], record.reals("x"), record.text("x")) == ((1.0, None, 3.0, None), None, "1 nan 3")


@pytest.mark.parametrize(
    ("data", "numbers", "warns"),
    [
        (b" 2123", (1, 2), 0),
        (b"  123", None, 0),
        (b" 31", (1,), 1),
        (b"991234", (1, 2, 3), 1),
        (b"-1123", None, 1),
    ],
)
def test_repeats_are_bounded_by_count_table_and_record(data, numbers, warns):
    warnings = []
    assert record_of("n 1 I2\nx 3 3I1@n", data, warnings.append)["x"] == numbers
    entries = record_of("n 1 I2\ng 3 3G1@n\n  x 3 I1", data, warnings.append).group("g")
    assert tuple(entry["x"] for entry in entries) == (numbers or ())
    assert len(warnings) == 2 * warns


def test_missing_names():
    record = record_of("near 1 I2 m\nfar 3 I4", b"12 3")
    assert dict(record) == {"near": 12}
    assert [(field.name, field.first, field.last, field.unit) for field in record.fields] == [
        ("near", 1, 2, "m")
    ]
    for name in ("far", "other"):
        assert [get(name) for get in (record.get, record.integer, record.real, record.reals)] == [None] * 4
        assert (record.text(name), record.group(name)) == ("", ())
    with pytest.raises(TypeError):
        record["near"] = 1
    assert record_of("far 3 I4", b"")


def test_a_number_held_as_text():
    assert [record_of("zone 1 A4", zone).integer("zone") for zone in (b"0012", b"UT33")] == [12, None]


def test_records_pickle(read, build):
    data = build((18, 30, 18, 20), 50_000, {141: "   1", 145: "19x8", 387: "1.5".rjust(22) * 6})
    [record] = read(data, warn=lambda message: None)
    assert len(record["state_vectors"]) == 1
    copy = pickle.loads(pickle.dumps(record))
    assert copy.group("state_vectors")[0]["velocity"] == (1.5, 1.5, 1.5)
    assert copy.raw() == data
    with pytest.warns(CeosWarning, match="field year"):
        assert copy["year"] is None


def test_domains():
    table = "name 1 A4\nspare 5 A1\nblob 6 X2\nrows 8 2G2\n  a 8 I1\n  b 9 I1\nsets 12 2G2\n  v 12 2I1"
    records = [record_of(table, data) for data in (b"a\x07\nb xx12 45678", b"     xx        ", b"c")]
    records.append(record_of(table, b"last"))
    assert record_domains(records) == {
        "CEOS_TRIAL": {
            "NAME": "a\\x07\\nb",
            "ROWS_A": "1",
            "ROWS_B": "2 4",
            "SETS_1_V": "5 6",
            "SETS_2_V": "7 8",
        },
        "CEOS_TRIAL_4": {"NAME": "last"},
    }


@seeded
@given(st.floats(-1e30, 1e30), st.sampled_from("ED"), st.sampled_from([bytes.rjust, bytes.ljust]))
def test_no_digit_is_lost(number, exponent, justify):
    raw = justify(f"{number:.16E}".replace("E", exponent).encode(), 24, b"\0")
    record = record_of("text 1 F24\nbinary 25 R8", raw + struct.pack(">d", number))
    assert record["text"] == number
    assert [float(text) for text in record_items(record).values()] == [number, number]


@seeded
@given(st.text("0123456789+-.EDe_naif \0", min_size=1, max_size=8), st.sampled_from("IF"))
def test_any_text_is_a_finite_number_or_none(text, kind):
    record = record_of(f"x 1 {kind}{len(text)}", text.encode(), lambda message: None)
    if record["x"] is not None:
        assert abs(record["x"]) < float("inf")
        assert not set(text) & set("_naif")
