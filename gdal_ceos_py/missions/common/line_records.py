"""Counting the whole lines of an image file, and checking that their records lie where they should."""

from __future__ import annotations

from ...errors import CeosError, Kind
from ...model.host import Host
from ...volume.files.file_system import File
from ...volume.records import (
    HEADER_BYTES,
    Header,
    read_header,
)
from .line_probes import probe_lines


class LineRecords:
    """The records of an image file's lines: `record_length` bytes each, from byte `first_offset` on."""

    def __init__(self, path: str, file: File, first_offset: int, record_length: int, host: Host) -> None:
        self.path, self._file, self._host = path, file, host
        self.first_offset, self.record_length = first_offset, record_length
        self.first_header = self.header(0)
        self._present = 0

    def count_present(self, height: int, bottom_border: int) -> int:
        """How many of the `height` lines the file has whole. Warns or raises if records are out of place."""
        whole, rest = divmod(max(self._file.size - self.first_offset, 0), self.record_length)
        self._present = min(whole, height)
        if self.first_header and self.first_header.length != self.record_length:
            raise CeosError(
                f"{self.path}: the sizes contradict each other: the descriptor gives records of "
                f"{self.record_length} bytes, but the first line has {self.first_header.length}",
                kind=Kind.COUNT,
            )
        # Reaching the end of a compressed file means inflating all of it, so a right size is trusted.
        compressed = "/vsizip/" in self.path or "/vsigzip/" in self.path or "GZ}" in self.path.upper()
        if self._present and not (compressed and (whole, rest) == (height, 0)):
            self._drop_unwritten_lines()
            self._check_records(probe_lines(self.path, self._present))
        # Some raw formats make every eighth record longer.
        self._check_records(list(range(min(self._present, 9))))
        if self._present < height:
            self._host.warn(
                Kind.COUNT,
                f"{self.path}: the file is cut short: it has {self._present} of its {height} lines",
            )
        elif whole > height + bottom_border:
            self._host.warn(
                Kind.COUNT, f"{self.path}: has room for {whole} lines, but its descriptor gives {height}"
            )
        return self._present

    def header(self, line: int) -> Header | None:
        """None where the file has ended, or has only zeros."""
        data = self._file.read(self.first_offset + line * self.record_length, HEADER_BYTES)
        return read_header(data, ">") if any(data) else None

    def _drop_unwritten_lines(self) -> None:
        """Leave out the zeros at the end of an interrupted download that has its full size."""
        low, high = -1, self._present - 1
        if self.header(high):
            return
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.header(middle) else (low, middle)
        # The zeros may begin anywhere in the last line that has a header.
        self._present = max(low, 0)

    def _is_like_first(self, line: int) -> bool:
        """Whether a line's header has the codes and the length of the first line's."""
        header = self.header(line)
        return bool(
            header
            and self.first_header
            and (header.codes, header.length) == (self.first_header.codes, self.first_header.length)
        )

    def _check_records(self, lines: list[int]) -> None:
        """One damaged header between sound ones is a warning. Several in a row are an error."""
        for line in lines:
            if self._is_like_first(line):
                continue
            if not all(
                self._is_like_first(near) for near in (line - 1, line + 1) if 0 <= near < self._present
            ):
                raise CeosError(
                    f"{self.path}: the records vary in length, or some are damaged: line {line + 1} or one "
                    f"beside it is not a record of {self.record_length} bytes where one should be",
                    kind=Kind.RECORD,
                )
            self._host.warn(Kind.RECORD, f"{self.path}: line {line + 1} has a damaged record header")
        last = self.header(lines[-1]) if lines and self._is_like_first(lines[-1]) else None
        if last and self.first_header and last.sequence - self.first_header.sequence != lines[-1]:
            self._host.warn(
                Kind.RECORD,
                f"{self.path}: line {lines[-1] + 1} is record number {last.sequence}: records before it are "
                "missing or repeated, and lines may be out of place",
            )
