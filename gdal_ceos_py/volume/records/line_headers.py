"""The prefix and suffix of every line, as one array. This imports numpy, so opening a product must not."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import CeosError
from ..files.file_system import File
from .field_values import unpack
from .layout_notation import PACKED_PER_BYTE, Field, Layout

_BLOCK_BYTES = 4 * 2**20
# Between lines longer than this, seeking beats reading through the pixels.
_SEEK_STRIDE = 32 * 1024
# In echoes. A longer jump is the counter starting again.
_LONGEST_GAP = 30_000
_NUMPY_KINDS = {"B": "u", "S": "i", "R": "f"}


def read_line_headers(
    file: File,
    offset: int,
    stride: int,
    count: int,
    layout: Layout,
    prefix_bytes: int,
    byte_order: str = ">",
    suffix: Layout | None = None,
) -> NDArray[np.void]:
    """A structured array in native byte order, with a row for each of `count` lines from `offset` on.

    `prefix_bytes` counts from the start of a line's record, and fields beyond it are left out. `suffix` lays
    out the last bytes of each record. Values are as stored, but a decimal time with a bad digit is -1.
    """
    suffix_bytes = suffix.length if suffix else 0
    if stride < max(1, prefix_bytes + suffix_bytes):
        raise CeosError(f"{file.path}: lines of {stride} bytes cannot hold their prefix and suffix")
    if offset + count * stride > file.size:
        whole = max(0, file.size - offset) // stride
        raise CeosError(f"{file.path}: the file has {whole} whole lines, not {count}")
    placed = [(field, 0) for field in layout.fields.values() if field.last <= prefix_bytes]
    head_bytes = max((field.last for field, _ in placed), default=0)
    placed += [(field, head_bytes) for field in suffix.fields.values()] if suffix else []
    rows = np.zeros(count, [(field.name, _native_type(field)) for field, _ in placed])
    step = max(1, _BLOCK_BYTES // min(stride, _SEEK_STRIDE))
    for start in range(0, count, step):
        block = rows[start : start + step]
        ends = _read_ends(file, offset + start * stride, stride, len(block), head_bytes, suffix_bytes)
        for field, shift in placed:
            block[field.name] = _column(
                field, ends[:, shift + field.first - 1 : shift + field.last], byte_order
            )
    return rows


def pulse_gaps(rows: NDArray[Any], counter: NDArray[np.int64]) -> list[tuple[int, int]]:
    """(row, how many echoes are missing before it), from the radar's pulse counter at those rows.

    A count is negative where echoes are repeated. A value that fits neither neighbour is a bit error.
    """
    if len(rows) < 3:
        return []
    # In polarimetry a channel has every second pulse. A counter that never moves is not in use.
    step = round(float(np.median(np.diff(counter) / np.diff(rows))))
    if step < 1:
        return []
    # How far the counter is ahead of the row. It is constant where no echo is missing.
    lead = counter - step * rows
    agrees = np.diff(lead) == 0
    confirmed = np.append(agrees, False) | np.insert(agrees, 0, False)
    jumps = zip(rows[confirmed][1:], np.diff(lead[confirmed]) // step)
    return [(int(row), int(count)) for row, count in jumps if 0 < abs(count) < _LONGEST_GAP]


def _native_type(field: Field) -> np.dtype[Any]:
    if field.kind == "X":
        return np.dtype((np.uint8, (field.width,)))
    if field.kind == "d":
        return np.dtype(np.int16)
    if field.kind in PACKED_PER_BYTE:
        return np.min_scalar_type(2**field.width - 1)
    return np.dtype((f"{_NUMPY_KINDS[field.kind]}{field.width}", (field.repeats,) if field.repeats else ()))


def _column(field: Field, octets: NDArray[np.uint8], byte_order: str) -> Any:
    if field.kind == "X":
        return octets
    if field.kind in PACKED_PER_BYTE:
        return unpack(field, octets.T.astype(np.int64))
    numbers = np.ascontiguousarray(octets).view(f"{byte_order}{_NUMPY_KINDS[field.kind]}{field.width}")
    return numbers if field.repeats else numbers[:, 0]


def _read_ends(file: File, offset: int, stride: int, count: int, head: int, tail: int) -> NDArray[np.uint8]:
    """The first `head` and last `tail` bytes of each line, side by side."""
    if stride <= _SEEK_STRIDE:
        lines = np.frombuffer(_read(file, offset, count * stride), np.uint8).reshape(count, stride)
        return np.hstack([lines[:, :head], lines[:, stride - tail :]])
    starts = range(offset, offset + count * stride, stride)
    data = b"".join(_read(file, at, head) + _read(file, at + stride - tail, tail) for at in starts)
    return np.frombuffer(data, np.uint8).reshape(count, head + tail)


def _read(file: File, offset: int, count: int) -> bytes:
    data = file.read(offset, count) if count else b""
    if len(data) < count:
        raise CeosError(f"{file.path}: the file now ends at byte {offset + len(data)}")
    return data
