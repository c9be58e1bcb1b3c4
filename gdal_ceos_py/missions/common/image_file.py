"""An image file: the shape that its descriptor claims, checked against a few of its lines."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Callable, TypeVar

from ...errors import CeosError, Kind, NotOursError
from ...model.band_recipes import Stored
from ...model.echo_decoding import Run
from ...model.host import Host
from ...model.scene import Lines
from ...volume import limits
from ...volume.files import file_names
from ...volume.files.file_system import is_virtual
from ...volume.records import (
    Header,
    Layout,
    Record,
    find_layout,
    load_dialect,
    read_header,
    read_records,
    suffix_layout,
)

# Unsigned I and Q bytes, which is no type of GDAL's.
IQ = "IQ"
_TYPES = {
    ("IU1", 1): "Byte",
    ("UI1", 1): "Byte",
    ("I*1", 1): "Byte",
    ("IU2", 2): "UInt16",
    ("UI2", 2): "UInt16",
    ("R*4", 4): "Float32",
    ("C*8", 8): "CFloat32",
    ("CI*4", 4): "CInt16",
    ("CIS4", 4): "CInt16",
    # ESA's table gives this code for complex products too.
    ("IU2", 4): "CInt16",
    ("CI*1", 2): IQ,
    ("CI*2", 2): IQ,
    ("CIU2", 2): IQ,
}
_HEADER = 12
# Some descriptors count the record header in the prefix and some do not: these are the ones that do.
_PREFIXES_WITH_HEADER = (34, 192, 292, 412, 544, 800, 1056)
_PREFIXES_WITHOUT_HEADER = (0, 180, 400)
_MOST_CHANGES = 64
_Value = TypeVar("_Value")


def changes(value: Callable[[int], _Value | None], lines: list[int]) -> list[tuple[int, _Value]]:
    """The first value, then each line where it changes, found by bisection between the given `lines`.

    A value that changes and changes back between two of them goes unseen.
    None stands for a line that says nothing.
    """
    known = [(line, found) for line in lines if (found := value(line)) is not None]
    result = known[:1]
    for (low, _), (end, last) in zip(known, known[1:]):
        while result[-1][1] != last and len(result) <= _MOST_CHANGES:
            high, after = end, last
            while high - low > 1:
                middle = (low + high) // 2
                found = value(middle)
                if found is None or found == result[-1][1]:
                    low = middle
                else:
                    high, after = middle, found
            result.append((high, after))
            low = high
    return result


def probe_lines(path: str, count: int) -> list[int]:
    """Lines spread over a file: many where a read is cheap, few where it may be a request to a server."""
    probes = min(count, 65 if _is_local(path) else 5)
    return sorted({(count - 1) * index // max(probes - 1, 1) for index in range(probes)})


def _is_local(path: str) -> bool:
    return not is_virtual(path) or path.startswith("/vsimem/")


class ImageFile:
    """An open image file. `listed_height` is what the other files say, for a descriptor that does not."""

    def __init__(self, path: str, dialect: str, host: Host, listed_height: int = 0) -> None:
        self.path, self._dialect, self._host = path, dialect, host
        self.descriptor = read_records(host.files, path, file_names.IMAGE, dialect, host.report)[0]
        member = file_names.parse(os.path.basename(path))
        self.named_part, self.named_scan = member[2:] if member else ("", "")
        self._file = host.files.open(path)
        self._lines: dict[int, Record] = {}
        try:
            self._read_shape(listed_height)
            self._count_lines()
        except CeosError:
            self._file.close()
            raise

    def close(self) -> None:
        self._file.close()

    def _number(self, name: str) -> int:
        value = self.descriptor.integer(name) or 0
        if value < 0:
            raise CeosError(f"{self.path}: the descriptor gives {value} for {name}")
        return value

    def _read_shape(self, listed_height: int) -> None:
        number, descriptor = self._number, self.descriptor
        code, self._pixel_bytes = descriptor.text("data_format_code").upper(), number("bytes_per_pixel")
        if descriptor.byte_order != ">" or max(number("band_count"), number("records_per_line")) > 1:
            raise NotOursError(f"{self.path}: has several bands or records a line, or is little-endian")
        self.data_type = self._data_type(code)
        first = self._file.read(descriptor.length, _HEADER)
        self.record_length = number("record_length") or int.from_bytes(first[8:], "big")
        if not self.record_length:
            raise NotOursError(f"{self.path}: the descriptor gives no record length")
        # Border lines are not part of the raster.
        self._border_lines = number("top_border_lines") + number("bottom_border_lines")
        self.first_offset = descriptor.length + number("top_border_lines") * self.record_length
        self._first = self._header(0)
        self.line_layout = find_layout(self._dialect, file_names.IMAGE, self._first)
        self._read_height(listed_height)
        self.suffix = number("suffix_bytes")
        self.prefix = self._find_prefix()
        # How many pixels a record has room for.
        self.capacity = (self.record_length - self.prefix - self.suffix) // self._pixel_bytes
        self.width = self.frame_width = number("pixels_per_line") or self.capacity
        self.left_border = 0
        bordered = number("left_border_pixels") + self.width + number("right_border_pixels")
        # As in GDAL's SAR_CEOS, borders are part of the raster, except in JAXA's style of descriptor.
        if descriptor.codes[0] != 50 and bordered <= self.capacity:
            self.width, self.left_border = bordered, number("left_border_pixels")
        self._check_sizes()

    def _data_type(self, code: str) -> str:
        dialect = load_dialect(self._dialect)
        if code in dialect.unsigned_echo_codes and self._pixel_bytes == 2:
            return IQ
        if (code, self._pixel_bytes) in _TYPES:
            return _TYPES[code, self._pixel_bytes]
        is_damaged = dialect.is_specified and any(code == known for known, _ in _TYPES)
        cause = f'samples of type "{code}" with {self._pixel_bytes} bytes a pixel are not supported'
        raise (CeosError if is_damaged else NotOursError)(f"{self.path}: {cause}")

    def _read_height(self, listed_height: int) -> None:
        in_records = max(self._number("record_count") - self._border_lines, 0)
        self.height = self._number("line_count") or in_records or listed_height
        self.height_is_from_size = not self.height
        if self.height_is_from_size:
            self.height = (
                self._file.size - self.descriptor.length
            ) // self.record_length - self._border_lines
        if self.height <= 0:
            raise NotOursError(f"{self.path}: the descriptor gives no number of lines, and the file has none")

    def _find_prefix(self) -> int:
        stated, data = self.descriptor.integer("prefix_bytes"), self._number("data_bytes")
        room = self.record_length - data - self.suffix
        if data and room >= _HEADER and (stated is None or room in (stated, stated + _HEADER)):
            return room
        if stated in _PREFIXES_WITH_HEADER + _PREFIXES_WITHOUT_HEADER:
            prefix = stated + _HEADER * (stated in _PREFIXES_WITHOUT_HEADER)
            if data and room > prefix:
                self._host.warn(
                    Kind.COUNT, f"{self.path}: {room - prefix} bytes of each record are unaccounted for"
                )
            if not data or room > prefix:
                return prefix
        # GDAL's own driver may know the habits of a processor that we do not.
        raise (NotOursError if self._dialect == "sar" else CeosError)(
            f"{self.path}: the descriptor's sizes contradict each other: a prefix of {stated}, "
            f"{data} bytes of data and a suffix of {self.suffix} do not make its record length of "
            f"{self.record_length}",
            kind=Kind.COUNT,
        )

    def _check_sizes(self) -> None:
        if self.record_length > limits.RECORD_BYTES or max(self.width, self.height) > limits.RASTER_SIDE:
            raise CeosError(
                f"{self.path}: {self.width} x {self.height} pixels in records of {self.record_length} bytes "
                f"are past the limits of {limits.RASTER_SIDE} pixels a side and {limits.RECORD_BYTES} bytes"
            )
        if not 0 < self.width <= self.capacity:
            raise CeosError(
                f"{self.path}: the descriptor's sizes contradict each other: {self.width} pixels a line, "
                f"in records with room for {self.capacity}",
                kind=Kind.COUNT,
            )
        if self._number("record_count") not in (0, self.height, self.height + self._border_lines):
            self._host.warn(
                Kind.COUNT,
                f"{self.path}: the descriptor's sizes contradict each other: {self.height} lines "
                f"in {self._number('record_count')} records",
            )

    def _count_lines(self) -> None:
        whole, rest = divmod(max(self._file.size - self.first_offset, 0), self.record_length)
        self.lines_present = min(whole, self.height)
        if self._first and self._first.length != self.record_length:
            raise CeosError(
                f"{self.path}: the sizes contradict each other: the descriptor gives records of "
                f"{self.record_length} bytes, but the first line has {self._first.length}",
                kind=Kind.COUNT,
            )
        # Reaching the end of a compressed file means inflating all of it, so a size that adds up must do.
        compressed = "/vsizip/" in self.path or "/vsigzip/" in self.path or "GZ}" in self.path.upper()
        if self.lines_present and not (compressed and (whole, rest) == (self.height, 0)):
            self._drop_unwritten_lines()
            self._check_records(probe_lines(self.path, self.lines_present))
        # Some raw formats make every eighth record longer.
        self._check_records(list(range(min(self.lines_present, 9))))
        if self.lines_present < self.height:
            self._host.warn(
                Kind.COUNT,
                f"{self.path}: the file is cut short: it has {self.lines_present} of its {self.height} lines",
            )
        elif whole > self.height + self._number("bottom_border_lines"):
            self._host.warn(
                Kind.COUNT, f"{self.path}: has room for {whole} lines, but its descriptor gives {self.height}"
            )

    def _header(self, line: int) -> Header | None:
        data = self.bytes_of(line, 0, _HEADER)
        return read_header(data, ">") if any(data) else None

    def _drop_unwritten_lines(self) -> None:
        """An interrupted download may have its full size, with zeros in place of the rest."""
        low, high = -1, self.lines_present - 1
        if self._header(high):
            return
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._header(middle) else (low, middle)
        # The zeros may begin anywhere in the last line that has a header.
        self.lines_present = max(low, 0)

    def _in_step(self, line: int) -> bool:
        header = self._header(line)
        return bool(
            header
            and self._first
            and (header.codes, header.length) == (self._first.codes, self._first.length)
        )

    def _check_records(self, lines: list[int]) -> None:
        for line in lines:
            if self._in_step(line):
                continue
            if not all(
                self._in_step(near) for near in (line - 1, line + 1) if 0 <= near < self.lines_present
            ):
                raise CeosError(
                    f"{self.path}: the records vary in length, or some are damaged: line {line + 1} or one "
                    f"beside it is not a record of {self.record_length} bytes where one should be",
                    kind=Kind.RECORD,
                )
            self._host.warn(Kind.RECORD, f"{self.path}: line {line + 1} has a damaged record header")
        last = self._header(lines[-1]) if lines and self._in_step(lines[-1]) else None
        if last and self._first and last.sequence - self._first.sequence != lines[-1]:
            self._host.warn(
                Kind.RECORD,
                f"{self.path}: line {lines[-1] + 1} is record number {last.sequence}: records before it are "
                "missing or repeated, and lines may be out of place",
            )

    def _offset(self, line: int) -> int:
        return self.first_offset + line * self.record_length

    def bytes_of(self, line: int, start: int, count: int) -> bytes:
        return self._file.read(self._offset(line) + start, count)

    def line(self, line: int) -> Record:
        """A line's prefix. Lines count from 0."""
        if line not in self._lines:
            data = self.bytes_of(line, 0, self.prefix)
            header = read_header(data, ">")
            is_like_first = header and self._first and header.codes == self._first.codes
            layout = self.line_layout if is_like_first else load_dialect(self._dialect).other_line
            self._lines[line] = Record(layout, data, self.path, self._host.report, self._offset(line), header)
        return self._lines[line]

    def use_line_layout(self, layout: Layout) -> None:
        """For lines whose header codes do not tell their layout."""
        self.line_layout = layout
        self._lines.clear()

    def counter(self, field: str) -> Callable[[int], int]:
        """Reads one binary field of any line, which is quicker than decoding the line's prefix."""
        found = self.line_layout.fields.get(field)
        start, width = (found.first - 1, found.width) if found else (0, 0)
        return lambda line: int.from_bytes(self.bytes_of(line, start, width), "big")

    def first_line(self) -> Record | None:
        return self.line(0) if self.lines_present else None

    def edge_lines(self) -> Iterator[Record]:
        if self.lines_present:
            yield self.line(0)
        # Only the prefix of a processed SAR line has anything for the metadata.
        if self.lines_present == self.height and self.line(0).integer("first_slant_range"):
            yield self.line(self.height - 1)

    def stored(self, rows: int) -> Stored:
        start, present = self._offset(0) + self.prefix, min(self.lines_present, rows)
        size, stride = self._pixel_bytes, self.record_length
        return Stored(self.data_type, self.width, rows, self.path, start, size, stride, present)

    def lines(self, rows: int) -> Lines:
        runs = [Run(0, min(rows, self.lines_present))]
        suffix = suffix_layout(self._dialect) if self.suffix else None
        return Lines(
            self.path, self._offset(0), self.record_length, runs, self.line_layout, self.prefix, suffix
        )
