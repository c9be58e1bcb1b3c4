"""Layouts, and the notation of their tables.

A row is `name first format [unit]`. Bytes count from 1, as in the specifications. Spare bytes have no row.

    A16  text                    B4  unsigned binary integer     X100  opaque bytes (X* to the record's end)
    I4   integer, as text        S4  signed binary integer       E80   EBCDIC text
    F16  real number, as text    R8  IEEE floating point

    b6+10   10 bits after skipping 6, the most significant first
    t26+5   the same, where each byte holds only its three low bits
    d1+3    3 decimal digits of four bits each, after skipping 1

    10F24           ten values
    512F16@count    as many as the field `count` says, and at most 512 (@count*2: twice as many)
    28G132@count    a group that repeats every 132 bytes (@count/size: as often as the field `size` says).
                    The indented rows below it are its first entry.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from .. import limits

# How many of its bits or digits a packed field keeps in a byte.
PACKED_PER_BYTE = {"b": 8, "t": 3, "d": 2}
_DIGITS = "0123456789"


class Field(NamedTuple):
    """One row of a layout's table. `first` and `last` are byte numbers in the record, counted from 1."""

    name: str
    first: int
    last: int  # when every repeat is present
    format: str
    unit: str
    kind: str  # the format's letter
    width: int  # of one value: in bytes, or in the bits or digits of a packed field
    repeats: int = 0  # 0 for a single value
    skip: int = 0  # bits or digits of the first byte that come before a packed field
    counter: str = ""  # the field that says how many repeats are present
    per_count: int = 1  # repeats for each that `counter` counts
    stride_field: str = ""  # the field that gives the size of a group's entries
    members: tuple[Field, ...] = ()  # the fields of a group's first entry

    @property
    def is_opaque(self) -> bool:
        return all(member.is_opaque for member in self.members) if self.members else self.kind == "X"


class Layout:
    """The fields of one kind of record. A row replaces any of the same name in an earlier table.

    `length` is the record's length in its specification, or 0 if that varies.
    """

    def __init__(self, name: str, length: int, *tables: str) -> None:
        self.name = name
        self.length = length
        self.tables = tables

    @cached_property
    def fields(self) -> dict[str, Field]:
        """By name, in the order of their bytes. The tables are parsed on first use."""
        rows = {field.name: field for table in self.tables for field in _parse_table(table)}
        ordered = sorted(rows.values(), key=lambda field: (field.first, field.skip))
        return {field.name: field for field in ordered}

    @cached_property
    def extent(self) -> int:
        """How many bytes hold everything but the opaque payloads."""
        return max((field.last for field in self.fields.values() if not field.is_opaque), default=0)

    def extended(self, *tables: str) -> Layout:
        """This layout with more rows, which replace any of the same name."""
        return Layout(self.name, self.length, *self.tables, *tables)

    def up_to(self, last_byte: int, length: int) -> Layout:
        """The fields that start by `last_byte`, for a record of `length` that agrees with this one so far."""
        tables = (
            "\n".join(row for row in table.splitlines() if row and int(row.split()[1]) <= last_byte)
            for table in self.tables
        )
        return Layout(self.name, length, *tables)

    def __reduce__(self) -> tuple[type[Layout], tuple[object, ...]]:
        return Layout, (self.name, self.length, *self.tables)

    def __repr__(self) -> str:
        return f"<Layout {self.name}>"


def _parse_table(table: str) -> list[Field]:
    fields: list[Field] = []
    for row in filter(None, table.splitlines()):
        name, first, notation, *unit = row.split()
        field = _parse_row(name, int(first), notation, " ".join(unit))
        if row.startswith(" "):
            fields[-1] = fields[-1]._replace(members=(*fields[-1].members, field))
        else:
            fields.append(field)
    return fields


def _parse_row(name: str, first: int, notation: str, unit: str) -> Field:
    shape, _, counter = notation.partition("@")
    single = shape.lstrip(_DIGITS)
    kind, size = single[0], single[1:]
    if kind in PACKED_PER_BYTE:
        per_byte = PACKED_PER_BYTE[kind]
        skipped, width = map(int, size.split("+"))
        first, skip = first + skipped // per_byte, skipped % per_byte
        last = first + (skip + width - 1) // per_byte
        return Field(name, first, last, f"{kind}{skip}+{width}", unit, kind, width, skip=skip)
    width = limits.RECORD_BYTES if size == "*" else int(size)
    repeats = int(shape[: -len(single)] or 0)
    counter, _, stride_field = counter.partition("/")
    counter, _, factor = counter.partition("*")
    last = first + width * (repeats or 1) - 1
    return Field(
        name,
        first,
        last,
        shape,
        unit,
        kind,
        width,
        repeats,
        counter=counter,
        per_count=int(factor or 1),
        stride_field=stride_field,
    )
