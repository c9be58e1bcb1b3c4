"""The 12 bytes that start every CEOS record."""

from __future__ import annotations

import struct
from typing import NamedTuple

HEADER_BYTES = 12


class RecordCodes(NamedTuple):
    """Bytes 5 to 8 of a record, which say what kind of record it is."""

    first_subtype: int
    type_code: int
    second_subtype: int
    third_subtype: int


# For blocks that have no CEOS header.
NO_CODES = RecordCodes(0, 0, 0, 0)


class Header(NamedTuple):
    """A record's header: its number in the file from 1, its codes, and its whole length in bytes."""

    sequence: int
    codes: RecordCodes
    length: int
    byte_order: str  # ">" or "<", as struct and numpy write it


def read_header(data: bytes, byte_order: str = "") -> Header | None:
    """The header that `data` starts with, or None if it is too short. Its numbers are not checked.

    Without `byte_order`, take the one that numbers the record 1, or else gives the smaller numbers.
    """
    if len(data) < HEADER_BYTES:
        return None
    if byte_order:
        sequence, first, kind, second, third, length = struct.unpack_from(byte_order + "I4BI", data)
        return Header(sequence, RecordCodes(first, kind, second, third), length, byte_order)
    readings = filter(None, (read_header(data, ">"), read_header(data, "<")))
    return min(readings, key=lambda header: (header.sequence != 1, header.sequence + header.length))
