"""An image file: its size and sample type by its descriptor, and access to its lines."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Callable

from ...errors import CeosError, Kind, NotOursError
from ...model.band_recipes import Stored
from ...model.echo_decoding import Run
from ...model.host import Host
from ...model.scene import Lines
from ...volume import limits
from ...volume.files import file_names
from ...volume.records import (
    HEADER_BYTES,
    Layout,
    Record,
    find_layout,
    load_dialect,
    read_header,
    read_records,
    suffix_layout,
)
from .line_records import LineRecords

# Unsigned I and Q bytes, which is no type of GDAL's.
IQ = "IQ"
# GDAL's data type, by the descriptor's format code and bytes per pixel.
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
# Some descriptors count the record header in the prefix and some do not: these are the ones that do.
_PREFIXES_WITH_HEADER = (34, 192, 292, 412, 544, 800, 1056)
_PREFIXES_WITHOUT_HEADER = (0, 180, 400)


class ImageFile:
    """An open image file, with one band and one record for each line.

    `width` and `height` are the raster's, and `frame_width` is the width without border pixels.
    `lines_present` is below `height` in a truncated file. `first_offset`, `record_length`, `prefix` and
    `suffix` are in bytes, and the prefix includes the record header. `listed_height` is the height that the
    other files give, for a descriptor that gives none.
    """

    def __init__(self, path: str, dialect: str, host: Host, listed_height: int = 0) -> None:
        self.path, self._dialect, self._host = path, dialect, host
        self.descriptor = read_records(host.files, path, file_names.IMAGE, dialect, host.report)[0]
        member = file_names.parse(os.path.basename(path))
        # What the file's name gives: the polarization, CCD or band, and the ScanSAR beam.
        self.named_part = member.part if member else ""
        self.named_scan = member.scan if member else ""
        self._file = host.files.open(path)
        self._lines: dict[int, Record] = {}
        try:
            self._read_shape(listed_height)
            self.lines_present = self._records.count_present(self.height, self._number("bottom_border_lines"))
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
        first_header = self._file.read(descriptor.length, HEADER_BYTES)
        # A header's last four bytes are its record's length.
        self.record_length = number("record_length") or int.from_bytes(first_header[8:], "big")
        if not self.record_length:
            raise NotOursError(f"{self.path}: the descriptor gives no record length")
        # Border lines are not part of the raster.
        self._border_lines = number("top_border_lines") + number("bottom_border_lines")
        self.first_offset = descriptor.length + number("top_border_lines") * self.record_length
        self._records = LineRecords(self.path, self._file, self.first_offset, self.record_length, self._host)
        self.line_layout = find_layout(self._dialect, file_names.IMAGE, self._records.first_header)
        self._read_height(listed_height)
        self.suffix = number("suffix_bytes")
        self.prefix = self._find_prefix()
        # How many pixels a record has room for.
        self.capacity = (self.record_length - self.prefix - self.suffix) // self._pixel_bytes
        self.width = self.frame_width = number("pixels_per_line") or self.capacity
        self.left_border = 0
        bordered = number("left_border_pixels") + self.width + number("right_border_pixels")
        # As in GDAL's SAR_CEOS, borders are part of the raster, except in JAXA's style of descriptor.
        if descriptor.codes.first_subtype != 50 and bordered <= self.capacity:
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
            records = (self._file.size - self.descriptor.length) // self.record_length
            self.height = records - self._border_lines
        if self.height <= 0:
            raise NotOursError(f"{self.path}: the descriptor gives no number of lines, and the file has none")

    def _find_prefix(self) -> int:
        """The bytes before a line's pixels, the record header included."""
        stated, data = self.descriptor.integer("prefix_bytes"), self._number("data_bytes")
        room = self.record_length - data - self.suffix
        if data and room >= HEADER_BYTES and (stated is None or room in (stated, stated + HEADER_BYTES)):
            return room
        if stated in _PREFIXES_WITH_HEADER + _PREFIXES_WITHOUT_HEADER:
            prefix = stated + HEADER_BYTES * (stated in _PREFIXES_WITHOUT_HEADER)
            if data and room > prefix:
                self._host.warn(
                    Kind.COUNT, f"{self.path}: {room - prefix} bytes of each record are unaccounted for"
                )
            if not data or room > prefix:
                return prefix
        # GDAL's own driver may read the output of a processor that this one does not know.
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

    def _offset(self, line: int) -> int:
        return self.first_offset + line * self.record_length

    def bytes_of(self, line: int, start: int, count: int) -> bytes:
        """`count` bytes of a line's record, from `start`. Lines and bytes count from 0."""
        return self._file.read(self._offset(line) + start, count)

    def line(self, line: int) -> Record:
        """A line's prefix. Lines count from 0."""
        if line not in self._lines:
            data = self.bytes_of(line, 0, self.prefix)
            header = read_header(data, ">")
            first = self._records.first_header
            is_like_first = header and first and header.codes == first.codes
            layout = self.line_layout if is_like_first else load_dialect(self._dialect).other_line
            self._lines[line] = Record(layout, data, self.path, self._host.report, self._offset(line), header)
        return self._lines[line]

    def use_line_layout(self, layout: Layout) -> None:
        """Set the layout of the lines' prefixes, where their header codes do not tell it."""
        self.line_layout = layout
        self._lines.clear()

    def field_reader(self, field: str) -> Callable[[int], int]:
        """A function that reads one binary field of any line, without decoding the whole prefix."""
        found = self.line_layout.fields.get(field)
        start, width = (found.first - 1, found.width) if found else (0, 0)
        return lambda line: int.from_bytes(self.bytes_of(line, start, width), "big")

    def first_line(self) -> Record | None:
        return self.line(0) if self.lines_present else None

    def edge_lines(self) -> Iterator[Record]:
        """The prefixes of the first and the last line, as far as the metadata needs them."""
        if self.lines_present:
            yield self.line(0)
        # Only the prefix of a processed SAR line has anything for the metadata.
        if self.lines_present == self.height and self.line(0).integer("first_slant_range"):
            yield self.line(self.height - 1)

    def stored(self, rows: int) -> Stored:
        """The recipe for the pixels of the first `rows` lines."""
        start, present = self._offset(0) + self.prefix, min(self.lines_present, rows)
        size, stride = self._pixel_bytes, self.record_length
        return Stored(self.data_type, self.width, rows, self.path, start, size, stride, present)

    def lines(self, rows: int) -> Lines:
        """Where the records of the first `rows` lines lie."""
        runs = [Run(0, min(rows, self.lines_present))]
        suffix = suffix_layout(self._dialect) if self.suffix else None
        return Lines(
            self.path, self._offset(0), self.record_length, runs, self.line_layout, self.prefix, suffix
        )
