"""Fixtures that build CEOS records from bytes, and read them back."""

import struct

import pytest

from gdal_ceos_py.volume.files.file_system import PlainFiles
from gdal_ceos_py.volume.records import read_records


@pytest.fixture(scope="session")
def build():
    """A record of blanks with the given header, and text or bytes at byte numbers that count from 1."""

    def build(codes, length, fields=None, sequence=1, order=">", fill=b" "):
        data = bytearray(struct.pack(order + "I4BI", sequence, *codes, length).ljust(length, fill))
        for first, value in (fields or {}).items():
            value = value.encode("latin-1") if isinstance(value, str) else value
            data[first - 1 : first - 1 + len(value)] = value
        assert len(data) == length
        return bytes(data)

    return build


@pytest.fixture
def read(tmp_path):
    """Read the records of some bytes. A warning fails the test, unless it passes its own callback."""

    def read(data, role="leader", dialect="sar", warn=pytest.fail, limit=None):
        path = tmp_path / "FILE"
        path.write_bytes(data)
        return read_records(PlainFiles(), str(path), role, dialect, warn, limit)

    return read


@pytest.fixture
def read_real(shared):
    def read_real(pattern, role, dialect, limit=None):
        [path] = shared.glob(pattern)
        return read_records(PlainFiles(), str(path), role, dialect, pytest.fail, limit)

    return read_real
