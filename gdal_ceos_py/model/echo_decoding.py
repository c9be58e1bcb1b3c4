"""Decodes raw echoes to floats: with numpy if it is already imported, or else with byte operations."""

from __future__ import annotations

import struct
import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ..errors import CeosError
from ..volume.files.file_system import File
from .band_recipes import Decoded, Mosaic, Piece, Recipe, Stored, Unbiased

_SCAN_LINES = 256


class Run(NamedTuple):
    """Consecutive lines of a file: `size` of them from line `first`, which counts from 0."""

    first: int
    size: int


def clip_runs(runs: Sequence[Run], first: int, count: int) -> Iterator[Run]:
    """The file's lines for `count` rows from row `first`, in the raster that `runs` make."""
    for run in runs:
        size = min(run.size - first, count)
        if size > 0:
            yield Run(run.first + first, size)
            count -= size
        first = max(first - run.size, 0)


def missing_line(path: str, present: int) -> CeosError:
    return CeosError(f"{path}: the file is cut short, and has no line past number {present}")


def _mid_scale(bits: int) -> float:
    """The level of an unsigned sample that stands for zero signal: 15.5 for five bits."""
    return ((1 << bits) - 1) / 2


@lru_cache
def _float_tables(bits: int) -> tuple[bytes, bytes]:
    """Tables for `bytes.translate`, from a sample to the third and the fourth byte of its float."""
    # A level less the mid-scale has so few digits that only the top two bytes of its float are not zero.
    floats = struct.pack("<256f", *((byte % (1 << bits)) - _mid_scale(bits) for byte in range(256)))
    return floats[2::4], floats[3::4]


def _loaded_numpy() -> Any:
    """numpy if it is fully imported, or else None.

    It is never imported here, since the Python that GDAL starts may lack it.
    """
    module = sys.modules.get("numpy")
    return module if hasattr(module, "frombuffer") and hasattr(module, "float32") else None


def _put_floats(floats: memoryview, parts: Sequence[bytes], bits: int) -> None:
    """Write each level less the mid-scale as a Float32, taking one from each of the parts in turn.

    Bits above `bits` are ignored.
    """
    step = len(parts)
    if np := _loaded_numpy():
        for start, levels in enumerate(parts):
            values = np.frombuffer(levels, "u1") & ((1 << bits) - 1)
            np.subtract(values, np.float32(_mid_scale(bits)), out=np.frombuffer(floats, "<f4")[start::step])
        return
    # A bytearray takes strided bytes much faster than a memoryview does.
    packed = bytearray(len(floats))
    for start, levels in enumerate(parts):
        for position, table in enumerate(_float_tables(bits), 2):
            packed[4 * start + position :: 4 * step] = levels.translate(table)
    floats[:] = packed


class IqEchoes(NamedTuple):
    """Lines of unsigned I and Q bytes, whose fill must come out as zero and may differ from line to line."""

    path: str
    # In bytes: where the first line starts, the length of a record, and the length of its prefix.
    first_record: int
    record_length: int
    prefix: int
    # The samples in a line, and the bits in each I or Q value.
    width: int
    bits: int
    runs: Sequence[Run]
    lines_present: int
    # The offsets in a prefix of the line's sample count and of its beam number. Zero if there is none.
    count_at: int = 0
    beam_at: int = 0
    beam: int = 0

    @property
    def height(self) -> int:
        return sum(run.size for run in self.runs)

    def signal(self) -> Decoded:
        """The recipe for the complex samples, less the mid-scale."""
        return Decoded("CFloat32", self.width, self.height, self.path, self._decode, self._portable)

    def as_stored(self, component: int) -> Recipe:
        """The I bytes for 0, the Q bytes for 1."""
        whole, pieces, row = self._bytes(component), [], 0
        for run in self.runs:
            pieces.append(Piece(whole, 0, run.first, self.width, run.size, 0, row))
            row += run.size
        return whole if row == whole.height else Mosaic("Byte", self.width, row, pieces)

    def _bytes(self, component: int) -> Stored:
        last_run = self.runs[-1]
        height = last_run.first + last_run.size
        start = self.first_record + self.prefix + component
        present = min(self.lines_present, height)
        return Stored("Byte", self.width, height, self.path, start, 2, self.record_length, present)

    def _lines(self, file: File, first: int, count: int) -> Iterator[tuple[int, bytes, int]]:
        """Each line's number in the file, its bytes, and how many of its samples are signal."""
        stride, start, end = self.record_length, self.prefix, self.prefix + 2 * self.width
        blank = bytes(2 * self.width)
        for run in clip_runs(self.runs, first, count):
            records = file.read(self.first_record + run.first * stride, run.size * stride)
            if len(records) < run.size * stride:
                raise missing_line(self.path, min(self.lines_present, run.first + len(records) // stride))
            for line, at in enumerate(range(0, len(records), stride), run.first):
                levels = records[at + start : at + end]
                # No echo saturates the converter from end to end: such a line was lost.
                yield line, levels, 0 if levels == blank else self._signal_samples(records, at, line)

    def _signal_samples(self, records: bytes, at: int, line: int) -> int:
        if self.beam_at and struct.unpack_from(">I", records, at + self.beam_at)[0] not in (0, self.beam):
            raise CeosError(f"{self.path}: line {line + 1} breaks the pattern of bursts of scan {self.beam}")
        count: int = struct.unpack_from(">I", records, at + self.count_at)[0] if self.count_at else 0
        if self.width < count <= (self.record_length - self.prefix) // 2:
            raise CeosError(
                f"{self.path}: line {line + 1} has {count} samples, in a raster {self.width} wide"
            )
        return count if 0 < count < self.width else self.width

    def _decode(self, file: File, first: int, count: int, floats: memoryview) -> None:
        lines = list(self._lines(file, first, count))
        size = 8 * self.width
        _put_floats(floats, [b"".join([levels for _, levels, _ in lines])], self.bits)
        for row, (_, _, samples) in enumerate(lines):
            if samples < self.width:
                floats[row * size + 8 * samples : (row + 1) * size] = bytes(size - 8 * samples)

    def _portable(self, file: File) -> Recipe:
        """The same values as a mosaic that needs no Python. It reads every line to find the fill."""
        i, q = self._bytes(0), self._bytes(1)
        whole = Unbiased("CFloat32", self.width, i.height, i, q, _mid_scale(self.bits))
        lines = (
            line
            for first in range(0, self.height, _SCAN_LINES)
            for line in self._lines(file, first, _SCAN_LINES)
        )
        # Rows make one piece while they are consecutive in the file and have as many samples.
        shapes = [(line - row, samples) for row, (line, _, samples) in enumerate(lines)]
        pieces, row = [], 0
        for (shift, samples), group in groupby(shapes):
            height = len(list(group))
            if samples:
                pieces.append(Piece(whole, 0, row + shift, samples, height, 0, row))
            row += height
        return Mosaic("CFloat32", self.width, self.height, pieces)


_HIGH_SAMPLE = bytes(byte >> 2 for byte in range(256))
_MIDDLE_TOP = bytes((byte & 3) << 3 for byte in range(256))
_MIDDLE_BOTTOM = bytes(byte >> 5 for byte in range(256))


class PackedEchoes(NamedTuple):
    """Lines of real 5-bit samples, three to a big-endian word, as SEASAT has them.

    The earliest sample is taken to be in bits 14 to 10.
    """

    path: str
    record_length: int
    prefix: int
    width: int
    height: int

    def signal(self) -> Decoded:
        return Decoded("Float32", self.width, self.height, self.path, self._decode)

    def _decode(self, file: File, first: int, count: int, floats: memoryview) -> None:
        stride, size = self.record_length, self.width // 3 * 2
        records = file.read(first * stride, count * stride)
        if len(records) < count * stride:
            raise missing_line(self.path, file.size // stride)
        words = b"".join([records[at : at + size] for at in range(self.prefix, len(records), stride)])
        _put_floats(floats, _samples_of(words), 5)


def _samples_of(words: bytes) -> Sequence[bytes]:
    """The first, second and third sample of each word, in the low bits of a byte."""
    if np := _loaded_numpy():
        native = np.frombuffer(words, ">u2").astype("u2")
        return [(native >> shift).astype("u1").tobytes() for shift in (10, 5, 0)]
    high, low = words[::2], words[1::2]
    # Big integers are the standard library's way to OR two byte strings.
    top, bottom = (
        int.from_bytes(part, "little")
        for part in (high.translate(_MIDDLE_TOP), low.translate(_MIDDLE_BOTTOM))
    )
    return high.translate(_HIGH_SAMPLE), (top | bottom).to_bytes(len(high), "little"), low
