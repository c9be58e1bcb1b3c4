"""Finding a file's records by following their lengths."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdal_ceos_py import CeosError
from gdal_ceos_py.volume import limits
from gdal_ceos_py.volume.files.file_system import File, PlainFiles
from gdal_ceos_py.volume.records import DIALECTS, decode_record, read_header, read_records
from gdal_ceos_py.volume.records.metadata_domains import record_domains
from gdal_ceos_py.volume.records.stock_keys import stock_items

DESCRIPTOR, SUMMARY, FACILITY = (11, 192, 18, 18), (18, 10, 18, 20), (18, 200, 18, 70)


class MemoryFile(File, PlainFiles):
    """One file in memory, which notes what is read."""

    path = "FILE"

    def __init__(self, data):
        self.data, self.size, self.reads = data, len(data), []

    def open(self, path):
        return self

    def read(self, offset, count):
        self.reads.append((offset, len(self.data[offset : offset + count])))
        return self.data[offset : offset + count]

    def close(self):
        pass


@pytest.fixture
def leader(build):
    return build(DESCRIPTOR, 720) + build(SUMMARY, 4096, {397: "ALOS"}, 2)


def test_records_are_known_by_header_not_by_order(read, build):
    parts = [(DESCRIPTOR, 720), (FACILITY, 5000), ((1, 2, 3, 4), 40), (FACILITY, 3072), (SUMMARY, 4096)]
    records = read(b"".join(build(*part) for part in parts), dialect="palsar")
    assert [(record.name, record.offset, record.length) for record in records] == [
        ("leader_descriptor", 0, 720),
        ("facility_geolocation", 720, 5000),
        ("unknown", 5720, 40),
        ("facility", 5760, 3072),
        ("data_set_summary", 8832, 4096),
    ]


def test_payloads_are_skipped_in_few_forward_reads_and_come_on_demand(build, leader):
    big = build(FACILITY, 3_000_000, {13: "   7", 67: "first", 2_999_997: "last"})
    file = MemoryFile(leader + big * 3 + build(FACILITY, 5000, {2025: "6435.0"}))
    records = read_records(file, "FILE", "leader", "palsar", pytest.fail)
    domains, stock = record_domains(records), stock_items({"leader": records})
    assert domains["CEOS_FACILITY_3"] == {"RECORD_NUMBER": "7"}
    assert (
        domains["CEOS_FACILITY_GEOLOCATION"]["ORIGIN_PIXEL"]
        == stock["CEOS_FACILITY_5_ORIGIN_PIXEL"]
        == "6435.0"
    )
    assert len(file.reads) == 5 and sum(count for _, count in file.reads) < 80_000
    assert all(at + count <= after for (at, count), (after, _) in zip(file.reads, file.reads[1:]))
    assert records[3].raw() == big
    assert records[3]["payload"] == big[66:]


def test_payload_of_a_file_that_has_shrunk_is_an_error(read, build, tmp_path):
    [record] = read(build(FACILITY, 100_000))
    (tmp_path / "FILE").write_bytes(bytes(99_999))
    with pytest.raises(CeosError, match="now ends inside its facility record"):
        record.raw()


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        (b"\0\0\0\3\x12", "is cut off inside its header"),
        (b"\0\0\0\3\x12\x1e\x12\x14\0\0\x12\x48....", "gives its length as 4680 bytes, but only 16 remain"),
        (b"\0\0\0\3\x12\x1e\x12\x14\xff\xff\xff\xff", "gives its length as 4294967295 bytes"),
        (bytes(5000), "gives its length as 0 bytes"),
    ],
    ids=["header", "body", "huge", "zeros"],
)
def test_broken_chain_gives_the_records_before_it(read, leader, tail, cause):
    warnings = []
    assert read(leader + tail, warn=warnings.append)[-1]["mission_id"] == "ALOS"
    [warning] = warnings
    assert f"FILE: record 3, at offset 4816, {cause}" in warning


@pytest.mark.parametrize("padding", [bytes(304), b" " * 304, b"\r\n"])
def test_padding_to_a_block_is_no_fault(read, leader, padding):
    assert len(read(leader + padding)) == 2


@pytest.mark.parametrize(("size", "cause"), [(0, "is empty"), (5, "cut off"), (719, "only 719 remain")])
def test_file_without_a_whole_record(read, leader, size, cause):
    with pytest.raises(CeosError, match=f"FILE: .*{cause}"):
        read(leader[:size])


def test_limits(read, build, monkeypatch):
    assert len(read(build(FACILITY, 12) * limits.HEADER_RECORDS)) == 1000
    with pytest.raises(CeosError, match="more records than the limit of 1000"):
        read(build(FACILITY, 12) * (limits.HEADER_RECORDS + 1))
    with pytest.raises(CeosError, match="more fields than the limit of 1048576 bytes"):
        read(build((18, 40, 18, 20), 16384) * 65)
    monkeypatch.setattr(limits, "RECORD_BYTES", 719)
    with pytest.raises(CeosError, match="record 1 has 720 bytes; the limit is 719"):
        read(build(DESCRIPTOR, 720))


def test_image_gives_its_descriptor_unless_more_is_asked(read, build):
    image = build((50, 192, 18, 18), 720) + build((50, 11, 18, 20), 200) * 2000
    assert [record.name for record in read(image, "image")] == ["image_descriptor"]
    assert [record.name for record in read(image, "image", limit=2)] == ["image_descriptor", "processed_line"]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("sequence", "length"), [(1, 720), (1, 65536), (2, 5964), (256, 512), (65536, 21100)]
)
def test_header_in_either_byte_order(build, order, sequence, length):
    assert read_header(build(SUMMARY, length, {}, sequence, order)) == (sequence, SUMMARY, length, order)


def test_no_pixel_is_taken_for_a_prefix_field(build):
    line = build((50, 11, 31, 20), 612, fill=b"\7")
    assert dict(decode_record(line[:12], "FILE", "image", "esa", pytest.fail)) == {
        "sequence_number": 1,
        "record_length": 612,
    }


def test_short_seasat_header(read):
    warnings = []
    assert [record.name for record in read(b" " * 3000, "sar_header", "mda", warnings.append)] == [
        "sar_header",
        "platform_position",
    ]
    assert "ends at byte 3000, before the end of its attitude block" in warnings[0]
    with pytest.raises(CeosError, match="sar_header block"):
        read(b"", "sar_header", "mda")


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(
    dialect=st.sampled_from([name for name in DIALECTS if name != "mda"]),
    codes=st.tuples(
        st.sampled_from([10, 18, 36, 63]), st.sampled_from([10, 18, 20, 30, 36, 40, 50, 70, 120, 200])
    ),
    length=st.sampled_from([12, 17, 400, 1620, 4232, 4680, 5000, 7726, 13212]),
    fill=st.sampled_from([b" ", b"\0", b"9", b"1"]),
    junk=st.dictionaries(st.integers(13, 400), st.binary(max_size=8), max_size=4),
)
def test_any_record_gives_printable_metadata(build, dialect, codes, length, fill, junk):
    junk = {first: value for first, value in junk.items() if first + len(value) <= length}
    data = build((*codes, 18, 20), length, junk, fill=fill)
    texts = []
    [record] = read_records(MemoryFile(data), "FILE", "leader", dialect, texts.append)
    for items in (*record_domains([record]).values(), stock_items({"leader": [record]})):
        texts += items.values()
    assert all(text and text.isprintable() for text in texts)
    assert record.raw() == data
