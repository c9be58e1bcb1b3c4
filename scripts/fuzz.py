"""Fuzz the record, sidecar and name parsers with atheris (pip install atheris numpy).

    python scripts/fuzz.py CORPUS_FOLDER [--only records|lines|sidecars|names] -max_total_time=600

Other options go to libFuzzer. An empty corpus is seeded from data_samples/ and from CEOS_TEST_DATA, if set.
A finding is any exception but CeosError, text with control characters, or an input that takes too much
time or memory.
"""

import argparse
import contextlib
import os
import sys
from pathlib import Path

import atheris
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

with atheris.instrument_imports(include=["gdal_ceos_py"]):
    from gdal_ceos_py.errors import CeosError
    from gdal_ceos_py.volume import dataset_names, records
    from gdal_ceos_py.volume.files import file_names
    from gdal_ceos_py.volume.files.file_system import File, FileSystem
    from gdal_ceos_py.volume.records import line_headers, metadata_domains, stock_keys
    from gdal_ceos_py.volume.sidecars import metadata_xml, orbit_attitude_files, summary_txt

ROLES = ("leader", "volume", "image", "trailer", "supplemental", "null", "sar_header", "universal_header")
SIDECARS = (
    summary_txt.summary_items,
    metadata_xml.metadata_items,
    orbit_attitude_files.orbit_items,
    orbit_attitude_files.attitude_items,
)
SEED_BYTES = 20_000


class OneFile(File, FileSystem):
    """A file in memory, which is also the file system that holds it."""

    path = "fuzzed"

    def __init__(self, data):
        self.data, self.size = data, len(data)

    def read(self, offset, count):
        assert offset >= 0 and count >= 0
        return self.data[offset : offset + count]

    def open(self, path):
        return self

    def close(self):
        pass

    def is_file(self, path):
        return True

    def is_folder(self, path):
        return False

    def names(self, folder):
        return []


def check_message(message):
    assert message.startswith(OneFile.path) and message.isprintable(), ascii(message)


def check_items(items):
    for key, value in items.items():
        assert key.replace("_", "a").isalnum() and value and value.isprintable(), ascii((key, value))


# Each target takes two numbers from 0 to 255 that pick its options, and the data to parse.
def fuzz_records(first, second, data):
    dialect, role = records.DIALECTS[first % len(records.DIALECTS)], ROLES[second % len(ROLES)]
    found = records.read_records(OneFile(data), OneFile.path, role, dialect, check_message)
    for items in metadata_domains.record_domains(found).values():
        check_items(items)
    check_items(stock_keys.stock_items({role: found}, found))
    stock_keys.raw_record_domains({role: found})
    for record in found:
        assert record.raw() == data[record.offset : record.offset + record.length]
        for field in record.fields[second % 8 :: 8]:
            for get in (record.get, record.text, record.integer, record.real, record.reals, record.group):
                get(field.name)


def fuzz_lines(first, second, data):
    """Decode a line's prefix both as a record and as an array, and compare the two."""
    dialect = records.DIALECTS[first % len(records.DIALECTS)]
    data = data[:600]
    line = records.decode_record(data, OneFile.path, "image", dialect, check_message)
    if not line.name.endswith("_line") or line.length < len(data):
        return
    size = len(data)
    rows = line_headers.read_line_headers(OneFile(data), 0, size, 1, line.layout, size, line.byte_order)
    for name in rows.dtype.names:
        value = tuple(line[name]) if isinstance(line[name], bytes) else line[name]
        if value is not None and not (isinstance(value, tuple) and None in value):
            assert np.array_equal(rows[name][0], value), name


def fuzz_sidecars(first, second, data):
    parser = SIDECARS[first % len(SIDECARS)]
    check_items(parser(data, OneFile.path, check_message))
    if parser is orbit_attitude_files.orbit_items:
        orbit_attitude_files.state_vectors(data, OneFile.path, check_message)


def fuzz_names(first, second, data):
    name = data[:300].decode("utf-8", "surrogateescape")
    assert dataset_names.split_name(dataset_names.join_name(name, "HH")) == (name, "HH")
    assert dataset_names.split_name(dataset_names.join_name(name)) == (name, "")
    file_names.is_summary(name)
    if "/" not in name:
        for sibling in file_names.usual_siblings(name):
            assert "/" not in sibling and sibling not in ("", ".", ".."), ascii((name, sibling))
    file_names.parse(name)
    with contextlib.suppress(CeosError):
        dataset_names.split_name(dataset_names.PREFIX + name)


TARGETS = {"records": fuzz_records, "lines": fuzz_lines, "sidecars": fuzz_sidecars, "names": fuzz_names}


def seeds(path):
    """Inputs made from one file: the target, two bytes that pick its options, then the data."""
    yield bytes([3, 0, 0]) + path.name.encode()
    data = path.read_bytes()
    header = records.read_header(data)
    if header is None or header.sequence != 1:
        yield from (bytes([2, parser, 0]) + data[:SEED_BYTES] for parser in range(len(SIDECARS)))
        yield bytes([0, records.DIALECTS.index("mda"), ROLES.index("sar_header")]) + data[:6000]
        return
    offset = 0
    for _ in range(20):
        header = records.read_header(data[offset : offset + 12])
        if header is None or header.length < 12:
            return
        record = data[offset : offset + header.length]
        for dialect in range(len(records.DIALECTS)):
            if header.codes.first_subtype in (50, 237) and header.codes.type_code != 192:
                yield bytes([1, dialect, 0]) + record[:600]
            elif len(record) <= SEED_BYTES:
                yield bytes([0, dialect, 2 if record[268:269] == b"B" else 0]) + record
        offset += header.length


def seed(corpus):
    corpus.mkdir(parents=True, exist_ok=True)
    if any(corpus.iterdir()):
        return
    folders = [ROOT / "data_samples", *map(Path, filter(None, [os.environ.get("CEOS_TEST_DATA")]))]
    paths = (path for folder in folders for path in sorted(folder.rglob("*")) if path.is_file())
    # One input for each kind of start is enough.
    kinds = {data[:3] + data[7:24]: data for path in paths for data in seeds(path)}
    for number, data in enumerate(kinds.values()):
        (corpus / f"seed-{number}").write_bytes(data)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", choices=TARGETS)
    arguments, options = parser.parse_known_args()
    seed(arguments.corpus)
    targets = list(TARGETS.values())

    def run(data):
        if len(data) < 3:
            return
        target = targets[data[0] % len(targets)]
        if arguments.only in (None, target.__name__.removeprefix("fuzz_")):
            try:
                target(data[1], data[2], data[3:])
            except CeosError as error:
                check_message(str(error))

    limits = [
        "-timeout=10",
        "-rss_limit_mb=1024",
        f"-max_len={SEED_BYTES}",
        "-reload=0",
        "-print_final_stats=1",
    ]
    atheris.Setup([sys.argv[0], str(arguments.corpus), *limits, *options], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
