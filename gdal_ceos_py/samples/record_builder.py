"""Builds records, addressed by the specifications' byte numbers, which start at 1."""

from __future__ import annotations

import struct
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Codes = tuple[int, int, int, int]


class Record:
    """A blank record with its 12-byte header, or a bare block of text if it has no codes."""

    def __init__(self, codes: Codes | None, length: int) -> None:
        self.data = bytearray(b" " * length)
        if codes:
            self.data[:12] = struct.pack(">I4BI", 1, *codes, length)

    def __len__(self) -> int:
        return len(self.data)

    @property
    def type(self) -> int:
        return self.data[5]

    def put(self, byte: int, formats: str, *values: object) -> Record:
        """Write adjacent fields. The Fortran formats repeat as needed, and None skips a field."""
        for form, value in zip(cycle(formats.split()), values):
            width, _, decimals = form[1:].partition(".")
            if value is not None:
                text = _text(form[0], int(width), int(decimals or 0), value)
                if len(text) > int(width):
                    raise ValueError(f"{value!r} does not fit the {form} field at byte {byte}")
                self.raw(byte, text.encode("ascii"))
            byte += int(width)
        return self

    def raw(self, byte: int, data: bytes) -> Record:
        if byte - 1 + len(data) > len(self):
            raise ValueError(f"{len(data)} bytes at byte {byte} run past a record of {len(self)}")
        self.data[byte - 1 : byte - 1 + len(data)] = data
        return self


def _text(letter: str, width: int, decimals: int, value: Any) -> str:
    if letter == "A":
        return str(value).ljust(width)
    if letter == "I":
        return f"{round(value):{width}d}"
    if letter == "F":
        # Large numbers give up decimals, as they do in real leaders. Adding zero turns -0.0 into 0.0.
        decimals = max(0, min(decimals, width - len(f"{value:.{decimals}f}".partition(".")[0]) - 1))
        return f"{round(float(value), decimals) + 0.0:{width}.{decimals}f}"
    return f"{value + 0.0:{width}.{decimals}E}".replace("E", letter)


class Lines:
    """The binary prefix or suffix of every line of an image."""

    def __init__(self, count: int, size: int) -> None:
        self.data: Array = np.zeros((count, size), np.uint8)

    def put(self, byte: int, dtype: str, *values: ArrayLike) -> Lines:
        """Write adjacent big-endian numbers, each the same on every line or given by line."""
        for value in values:
            numbers = np.broadcast_to(value if dtype[0] == "f" else np.rint(value), len(self.data))
            stored = numbers.astype(f">{dtype}").reshape(-1, 1)
            if dtype[0] != "f" and np.any(stored[:, 0] != numbers):
                raise ValueError(f"a line's value does not fit the {dtype} field at byte {byte}")
            self.raw(byte, stored.view(np.uint8))
            byte += stored.itemsize
        return self

    def raw(self, byte: int, data: Array) -> Lines:
        self.data[:, byte - 1 : byte - 1 + data.shape[-1]] = data
        return self


def bit_groups(count: int, group: int, *fields: tuple[int, ArrayLike]) -> Array:
    """Join (width, value) fields, high bit first, and cut them into bytes of `group` bits each."""
    bits = np.zeros((count, sum(width for width, _ in fields)), np.uint8)
    end = 0
    for width, value in fields:
        end += width
        number = np.asarray(value).astype(np.int64)
        for bit in range(int(number.max()).bit_length())[:width]:
            bits[:, end - 1 - bit] = number >> bit & 1
    return np.packbits(bits.reshape(count, -1, group), axis=-1)[..., 0] >> np.uint8(8 - group)
