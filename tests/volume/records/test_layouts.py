"""The tables are sound in themselves."""

import itertools
import re
import subprocess
import sys

import pytest

from gdal_ceos_py.volume.records import DIALECTS, Header, Layout, find_layout
from gdal_ceos_py.volume.records.dialects import load_dialect
from gdal_ceos_py.volume.records.header import RecordCodes
from gdal_ceos_py.volume.records.layout_notation import PACKED_PER_BYTE
from gdal_ceos_py.volume.records.layouts import superstructure
from gdal_ceos_py.volume.sidecars import orbit_attitude_files


def layouts_of(name):
    dialect = load_dialect(name)
    yield from dialect.descriptors.values()
    yield from (rule.layout for rule in (*dialect.records, *dialect.lines))
    yield from filter(None, (dialect.other_line, dialect.line_suffix, dialect.text))
    yield from (layout for blocks in (dialect.blocks or {}).values() for _, layout in blocks)


LAYOUTS = {
    **{name: list(layouts_of(name)) for name in DIALECTS},
    "superstructure": [value for value in vars(superstructure).values() if isinstance(value, Layout)],
    "sidecars": [orbit_attitude_files.ORBIT_FILE, orbit_attitude_files.ATTITUDE_FILE],
}


def span(field):
    """From and to, in 24ths of a byte: bits, three-bit groups and decimal digits all divide that."""
    if field.kind in PACKED_PER_BYTE:
        step = 24 // PACKED_PER_BYTE[field.kind]
        start = (field.first - 1) * 24 + field.skip * step
        return start, start + field.width * step
    return (field.first - 1) * 24, (field.first if field.format == "X*" else field.last) * 24


def faults(fields, first, last, counters=()):
    fields = sorted(fields, key=span)
    counters = {*counters, *(field.name for field in fields if field.kind in "IB")}
    for before, after in itertools.combinations(fields, 2):
        if span(before)[1] > span(after)[0]:
            yield f"{before.name} overlaps {after.name}"
    for field in fields:
        if field.first < first or (last and span(field)[1] > last * 24):
            yield f"{field.name} lies outside"
        if not {field.counter, field.stride_field} <= {"", *counters}:
            yield f"{field.name} has no counter"
        if not re.fullmatch("[a-z][a-z0-9_]*", field.name) or field.kind not in "AEIFBSRXGbtd":
            yield f"{field.name} is malformed"
        yield from faults(field.members, field.first, field.first + field.width - 1, counters)


@pytest.mark.parametrize("family", LAYOUTS)
def test_no_layout_overlaps_itself_or_runs_past_its_record(family):
    for layout in LAYOUTS[family]:
        has_header = family not in ("mda", "sidecars") and "line" not in layout.name
        assert list(faults(layout.fields.values(), 13 if has_header else 1, layout.length)) == [], layout


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("a 13 A4\nb 16 I4", "a overlaps b"),
        ("a 13 3F4\nb 24 I4", "a overlaps b"),
        ("a 13 b0+10\nb 14 b1+2", "a overlaps b"),
        ("a 13 t11+6\nb 13 t16+5", "a overlaps b"),
        ("a 13 2G10\n  x 13 I4\nb 30 I4", "a overlaps b"),
        ("a 13 2G10\n  x 13 I4\n  y 16 I4", "x overlaps y"),
        ("a 13 2G10\n  x 20 I4", "x lies outside"),
        ("a 98 A4", "a lies outside"),
        ("a 12 A4", "a lies outside"),
        ("a 13 2F4@count", "a has no counter"),
    ],
)
def test_the_check_can_fail(table, fault):
    assert list(faults(Layout("bad", 100, table).fields.values(), 13, 100)) == [fault]


def test_no_table_hides_a_row_behind_another_of_the_same_name():
    for table in {table for layouts in LAYOUTS.values() for layout in layouts for table in layout.tables}:
        names = re.findall(r"^\w+", table, re.MULTILINE)
        assert len(names) == len(set(names)), table


@pytest.mark.parametrize("dialect", [name for name in DIALECTS if name != "mda"])
def test_every_family_describes_its_image_by_the_same_numbers(dialect):
    fields = find_layout(dialect, "image", Header(1, RecordCodes(63, 192, 18, 18), 720, ">")).fields
    names = "record_length line_count pixels_per_line bytes_per_pixel prefix_bytes data_bytes suffix_bytes"
    assert {fields[name].kind for name in names.split()} == {"I"}


def test_a_family_loads_alone_and_without_numpy():
    code = """
import sys
from gdal_ceos_py.volume.records import dialects, metadata_domains, stock_keys
from gdal_ceos_py.volume.sidecars import orbit_attitude_files, summary_txt
dialects.load_dialect("prism")
print(*sys.modules)
"""
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "gdal_ceos_py.volume.records.layouts.prism" in modules
    assert not {"numpy", "dataclasses", "gdal_ceos_py.volume.records.layouts.sar_leader"} & set(modules)
