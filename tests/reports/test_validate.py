"""Sound products pass, and each check fails on the damage that it is there for."""

import struct

import pytest
from support.commands import copy, run
from support.products import (
    DATA,
    DESCRIPTOR,
    MAP,
    SUMMARY,
    cut,
    edit,
    image_of,
    line_offset,
    nudge,
    overwrite,
    records,
)

from gdal_ceos_py import samples
from gdal_ceos_py.reports.validation.findings import CHECKS

# The first two of a record's codes.
VOLUME_DESCRIPTOR, FILE_POINTER, SCENE_HEADER = (192, 192), (219, 192), (18, 18)


def checks_of(path, status, code):
    (report,) = run("validate", "--json", path, code=code).json
    assert report["valid"] == (code == 0)
    return {one["check"]: " ".join(one["messages"]) for one in report["checks"] if one["status"] == status}


def test_every_sample_passes_with_nothing_to_note():
    reports = run("validate", "--json", DATA).json
    assert len(reports) == len(samples.KINDS)
    assert [one for report in reports for one in report["checks"] if one["messages"]] == []
    assert {one["check"] for report in reports for one in report["checks"] if one["status"] == "ok"} == {
        *CHECKS
    }


def in_line(row, byte, value):
    """Damage to the first image, at a byte number of one line's record."""
    data = value if isinstance(value, bytes) else struct.pack(">i", value)
    return lambda sample: overwrite(image_of(sample), line_offset(image_of(sample), row) + byte - 1, data)


def in_volume(kind, byte, text):
    return lambda sample: edit(sample.path, kind, {byte: text})


def nudged(kind, byte, change):
    return lambda sample: nudge(sample.leader, kind, byte, 16, change)


def blank_in_histogram(sample):
    overwrite(next(sample.folder.glob("TRL*")), 8460 + 20, b" " * 400)


def without(pattern):
    return lambda sample: next(sample.folder.glob(pattern)).unlink()


def with_surplus(sample):
    overwrite(image_of(sample), image_of(sample).stat().st_size, bytes(600))


def with_a_line_repeated(sample):
    """As a tape drive that went back a block leaves it."""
    image = image_of(sample)
    overwrite(
        image, line_offset(image, 38), image.read_bytes()[line_offset(image, 37) : line_offset(image, 38)]
    )


def renumbered_in_leader(sample):
    overwrite(sample.leader, list(records(sample.leader))[2][0], struct.pack(">I", 9))


def without_third_leader_record(sample):
    data, (start, _, length) = sample.leader.read_bytes(), list(records(sample.leader))[2]
    sample.leader.write_bytes(data[:start] + data[start + length :])


def without_last_leader_record(sample):
    cut(sample.leader, list(records(sample.leader))[-1][0])


def with_another_leader(sample):
    other = samples.write("asnaro2-1.5", sample.folder.parent / "other", orbit_number=7)
    sample.leader.write_bytes(other.leader.read_bytes())


def with_corners_moved(sample):
    for byte in (1073, 1105, 1137, 1169):
        nudge(sample.leader, MAP, byte, 16, 0.05)


# fmt: off
DAMAGE = [
    ("files", "alos2-1.5", without("IMG-HV*"), "1 of its 2 image files"),
    ("files", "alos2-1.5", without("TRL*"), "lists a trailer file"),
    ("files", "alos2-1.5", without("LED*"), "no leader"),
    ("files", "jers-pri", lambda sample: cut(image_of(sample), 0), "the file is empty"),
    ("files", "asnaro2-1.5", with_another_leader, "another scene"),
    ("records", "jers-pri", without_third_leader_record, "record number 4"),
    ("records", "jers-pri", in_line(37, 9, 999), "headers are damaged: row 37"),
    ("records", "jers-pri", in_line(37, 5, b"\0\0\0\0"), "headers are damaged: row 37"),
    ("records", "jers-pri", with_a_line_repeated, "from 39 to 39 at row 38"),
    ("records", "jers-pri", lambda sample: cut(sample.leader, sample.leader.stat().st_size - 9), "LEA_01"),
    ("records", "jers-pri", lambda sample: edit(sample.leader, SUMMARY, {477: "right?  "}), "bytes 477-484"),
    ("counts", "jers-pri", lambda sample: cut(image_of(sample), 30_000), "of its 180 lines"),
    ("counts", "seasat-raw", lambda sample: cut(image_of(sample), 30_000), "cut short"),
    ("counts", "alos2-1.1", with_surplus, "600 bytes after its last line"),
    ("counts", "jers-pri", without_last_leader_record, "lists 5 records, but 4 follow"),
    ("counts", "jers-pri", in_volume(VOLUME_DESCRIPTOR, 161, "   3"), "3 file pointers"),
    ("counts", "jers-pri", in_volume(FILE_POINTER, 101, "     500"), "500 records"),
    ("georeferencing", "jers-pri", with_corners_moved, "corners"),
    ("georeferencing", "jers-pri", nudged(SUMMARY, 117, 2), "stated centre"),
    ("georeferencing", "asnaro2-1.5", with_corners_moved, "disagree"),
    ("georeferencing", "asnaro2-1.1", in_line(37, 193, 33_000_000), "pixels: row 37"),
    ("georeferencing", "prism-1b2-geocoded", nudged(SCENE_HEADER, 1733, 0.01), "corners"),
    ("lines", "palsar-1.0", in_line(37, 97, 1), "lost or damaged: row 37"),
    ("lines", "palsar-1.0", in_line(37, 13, 99), "from 37 to 99 at row 37"),
    ("lines", "palsar-1.0", in_line(37, 413, bytes(588)), "only zeros, and so no echo: row 37"),
    ("dummies", "prism-1b1", in_line(17, 27, 6000), "more dummy pixels than their 4992: row 17"),
    ("histogram", "prism-1b2-geocoded", in_line(180, 235, b"\1"), "differ at 2 of 256 values"),
    ("histogram", "prism-1b2-geocoded", blank_in_histogram, "histogram differ"),
    ("histogram", "prism-1b1", in_line(20, 4000, b"\1"), "IMG-02"),
]
# fmt: on


@pytest.mark.parametrize(
    ("check", "kind", "damage", "words"), DAMAGE, ids=[f"{d[0]}: {d[3]}" for d in DAMAGE]
)
def test_damage_fails_its_check(tmp_path, check, kind, damage, words):
    # The words of a check in a folder's name must not steer what is reported.
    sample = samples.write(kind, tmp_path / "a: the PRF changes")
    damage(sample)
    assert words in checks_of(sample.folder, "failed", 1)[check]


def test_pixels_that_joining_would_crop_are_reported(tmp_path):
    """Opening looks at too few lines to see this one."""
    sample = samples.write("prism-1b1", tmp_path, height=300)
    in_line(101, 27, 5)(sample)
    assert "not all dummy in row 101" in checks_of(sample.path, "failed", 1)["dummies"]


@pytest.mark.parametrize("kind", ["prism-1b1", "palsar-1.0", "seasat-raw"])
def test_lost_lines_are_listed(tmp_path, kind):
    sample = samples.write(kind, tmp_path, lost_lines=[3, 7, 8, 9])
    assert checks_of(sample.path, "failed", 1)["lines"].endswith("rows 3, 7-9")


@pytest.mark.parametrize(
    ("options", "check", "words"),
    [
        ({"prf_change": 30}, "timing", "from row 30"),
        ({"range_change": 41}, "timing", "slant range (m) changes"),
        ({"calibration_lines": (2, 3)}, "lines", "not echoes: rows 0-1, 253-255"),
    ],
)
def test_what_a_sound_product_may_have_is_a_note(tmp_path, options, check, words):
    assert words in checks_of(samples.write("palsar-1.0", tmp_path, **options).path, "note", 0)[check]


@pytest.mark.parametrize(
    ("quirk", "check", "words"),
    [
        (renumbered_in_leader, "records", "record number 9"),
        (lambda sample: edit(sample.leader, SUMMARY, {453: "north?  "}), "records", "bytes 453-460"),
        (lambda sample: edit(sample.leader, SUMMARY, {445: "first   "}), "records", "orbit_number"),
        (lambda sample: edit(sample.leader, DESCRIPTOR, {187: "  1000"}), "counts", "1000 bytes"),
    ],
)
def test_a_quirk_is_a_note_and_no_warning(tmp_path, quirk, check, words):
    sample = samples.write("jers-pri", tmp_path)
    quirk(sample)
    assert words in checks_of(sample.path, "note", 0)[check]
    assert run("info", sample.path).err == ""


@pytest.mark.parametrize(("kind", "byte"), [("ers-raw", 211), ("palsar-1.0", 285)])
def test_a_gap_in_the_frame_counter_is_lost_echoes_and_a_bit_error_is_not(tmp_path, kind, byte):
    sample = samples.write(kind, tmp_path)
    for row in range(sample.shape[0]):
        in_line(row, byte, 5000 + row + 7 * (row >= 21) + 1024 * (row == 50))(sample)
    assert checks_of(sample.path, "failed", 1)["lines"].endswith("skips echoes: 7 lost at row 21")


def test_a_gap_in_time_is_a_note(tmp_path):
    sample = samples.write("prism-1b1", tmp_path)
    in_line(17, 21, 5_599_000)(sample)
    assert "ms at row 17" in checks_of(sample.path, "note", 0)["timing"]


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("palsar-1.0", {"start": "2008-12-31T23:59:55"}),
        ("prism-1b1", {"start": "2009-06-30T23:59:58", "extraction_shift": 40}),
        ("asnaro2-1.5", {"centre": (179.99, -17.0)}),
        ("asnaro2-1.1", {"centre": (179.99, 83.0), "scene_height": 900}),
    ],
    ids=str,
)
def test_unusual_is_not_invalid(tmp_path, kind, options):
    assert checks_of(samples.write(kind, tmp_path, **options).path, "note", 0) == {}


def test_one_bad_product_among_several_sets_the_exit_code(tmp_path):
    copy("jers-pri", tmp_path)
    cut(copy("ers-pri", tmp_path) / "DAT_01.001", 9000)
    verdicts = [line for line in run("validate", tmp_path, code=1).out.splitlines() if line[0] != " "]
    assert [line.rpartition(": ")[2] for line in verdicts] == ["NOT VALID", "valid"]


def test_outside_products(shared):
    assert run("validate", shared / "conformance/products").out.count(": valid") == 14
    # These have the agencies' own headers, and only their images are cut short.
    for name in ("alos2-1.5-utm", "ers2-raw", "radarsat1-asf"):
        failed = checks_of(shared / "real" / name, "failed", 1)
        assert list(failed) == ["counts"] and "cut short" in failed["counts"]
