"""Finding the records of a file by following their lengths."""

from __future__ import annotations

from ...errors import CeosError, Diagnostic, Kind, Report
from .. import limits
from ..files.file_system import File, FileSystem
from .dialects import RULE_BYTES, find_layout, load_dialect
from .header import HEADER_BYTES, Header, read_header
from .layout_notation import Layout
from .record import Record

# The bytes of one file that its layouts cover. A real leader has under a tenth of this.
FIELD_BYTES = 2**20
_LONG_READ = 64 * 1024
_SHORT_READ = 1024
# Records up to this size are kept whole: reading ahead has mostly fetched them already.
_SMALL_RECORD = 17 * 1024
# Copies from tape are padded to a whole block. More padding than this may be a lost record.
_BLOCK_BYTES = 512


class _ForwardReader:
    """A buffered reader for offsets that only increase.

    It reads ahead since a read may be an HTTP request, and never back since that restarts a gzip stream.
    """

    def __init__(self, file: File, ahead: int) -> None:
        self._file = file
        self._ahead = ahead
        self._start = 0
        self._held = b""

    def read(self, offset: int, count: int) -> bytes:
        end = self._start + len(self._held)
        if offset > end:
            # A payload was skipped, and most likely another follows.
            self._start, self._held = offset, self._file.read(offset, max(count, _SHORT_READ))
        elif min(offset + count, self._file.size) > end:
            more = self._file.read(end, max(offset + count - end, self._ahead))
            self._start, self._held = offset, self._held[offset - self._start :] + more
        return self._held[offset - self._start : offset - self._start + count]


def read_records(
    files: FileSystem, path: str, role: str, dialect: str, warn: Report, limit: int | None = None
) -> list[Record]:
    """The file's records, or the first `limit`. An image gives only its descriptor unless `limit` is set.

    A record with an impossible length ends the list, with a warning. A file without one whole record, or
    past the limits, is a CeosError.
    """
    family = load_dialect(dialect)
    with files.open(path) as file:
        if family.blocks:
            return _read_blocks(file, family.blocks.get(role, ())[:limit], warn)
        if (role == "image" and limit is None) or (role == "trailer" and not family.trailer_has_records):
            limit = 1
        reader = _ForwardReader(file, _LONG_READ if limit is None else _SHORT_READ)
        records: list[Record] = []
        offset = field_bytes = 0
        while len(records) != limit and (offset < file.size or not records):
            start = reader.read(offset, RULE_BYTES)
            header = read_header(start, records[0].byte_order if records else "")
            if header is None or not HEADER_BYTES <= header.length <= file.size - offset:
                fault = _describe_break(header, len(records) + 1, offset, file.size)
                if not records:
                    raise CeosError(f"{path}: {fault}", kind=Kind.RECORD if file.size else Kind.FILE)
                if not _is_padding(reader, offset, file.size):
                    warn(Diagnostic(Kind.RECORD, f"{path}: {fault}; only the records before it are read"))
                break
            layout = find_layout(dialect, role, header, start)
            field_bytes += min(header.length, layout.extent)
            _check_limits(path, header, len(records) + 1, field_bytes)
            kept = header.length if header.length <= _SMALL_RECORD and role != "image" else _SHORT_READ
            data = reader.read(offset, min(header.length, max(layout.extent, kept)))
            records.append(Record(layout, data, path, warn, offset, header, files))
            offset += header.length
    return records


def decode_record(
    data: bytes, path: str, role: str, dialect: str, warn: Report, offset: int = 0, byte_order: str = ""
) -> Record:
    """The record that `data` starts with. Fields past the end of `data` are left out.

    For an image line pass the prefix alone, so that no pixel is taken for a field. `offset` is where the
    record lies in its file.
    """
    header = None if load_dialect(dialect).blocks else read_header(data, byte_order)
    return Record(find_layout(dialect, role, header, data), data, path, warn, offset, header)


def _is_padding(reader: _ForwardReader, offset: int, file_size: int) -> bool:
    """Whether the rest of the file only fills up its last block."""
    return file_size - offset < _BLOCK_BYTES and not reader.read(offset, _BLOCK_BYTES).strip(b" \0\r\n\x1a")


def _describe_break(header: Header | None, number: int, offset: int, size: int) -> str:
    if size == 0:
        return "the file is empty"
    place = f"record {number}, at offset {offset},"
    if header is None:
        return f"{place} is cut off inside its header"
    if header.length < HEADER_BYTES:
        return f"{place} gives its length as {header.length} bytes, less than its own header"
    return f"{place} gives its length as {header.length} bytes, but only {size - offset} remain"


def _check_limits(path: str, header: Header, number: int, field_bytes: int) -> None:
    if header.length > limits.RECORD_BYTES:
        raise CeosError(
            f"{path}: record {number} has {header.length} bytes; the limit is {limits.RECORD_BYTES}"
        )
    if number > limits.HEADER_RECORDS:
        raise CeosError(f"{path}: more records than the limit of {limits.HEADER_RECORDS}")
    if field_bytes > FIELD_BYTES:
        raise CeosError(f"{path}: its records hold more fields than the limit of {FIELD_BYTES} bytes")


def _read_blocks(file: File, blocks: tuple[tuple[int, Layout], ...], warn: Report) -> list[Record]:
    data = file.read(0, max((offset + layout.length for offset, layout in blocks), default=0))
    records: list[Record] = []
    for offset, layout in blocks:
        if offset + layout.length > len(data):
            fault = (
                f"{file.path}: the file ends at byte {file.size}, before the end of its {layout.name} block"
            )
            if not records:
                raise CeosError(fault, kind=Kind.RECORD)
            warn(Diagnostic(Kind.RECORD, fault))
            break
        records.append(Record(layout, data[offset : offset + layout.length], file.path, warn, offset))
    return records
