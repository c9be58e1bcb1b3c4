"""The 12 bytes that start every CEOS record."""

from __future__ import annotations

import struct
from typing import NamedTuple

HEADER_BYTES = 12


class Header(NamedTuple):
    sequence: int
    codes: tuple[int, int, int, int]  # first subtype, type, second and third subtype
    length: int
    byte_order: str  # ">" or "<", as struct and numpy write it


def read_header(data: bytes, byte_order: str = "") -> Header | None:
    """The header that `data` starts with, or None if it is too short. Its numbers are not judged.

    Without `byte_order`, take the one that numbers the record 1, or else gives the smaller numbers.
    """
    if len(data) < HEADER_BYTES:
        return None
    if byte_order:
        sequence, first, kind, second, third, length = struct.unpack_from(byte_order + "I4BI", data)
        return Header(sequence, (first, kind, second, third), length, byte_order)
    readings = filter(None, (read_header(data, ">"), read_header(data, "<")))
    return min(readings, key=lambda header: (header.sequence != 1, header.sequence + header.length))
