"""One record, as a mapping from field name to value."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...errors import CeosError, CeosWarning, Diagnostic, Kind, Report, printable
from ..files.file_system import FileSystem
from . import field_values
from .header import NO_CODES, Header
from .layout_notation import Field, Layout
from .units import IN_BASE_UNITS

_QUOTED_BYTES = 40


def _python_warning(message: Diagnostic) -> None:
    if message.kind is not Kind.QUIRK:
        warnings.warn(str(message), CeosWarning, stacklevel=2)


class Record(Mapping[str, Any]):
    """A read-only mapping from field name to str, int, float, bytes or None, or a tuple of them.

    A repeated group is a tuple of records. `data` may stop short of the record's end: the rest is read from
    `files` on demand, and without `files` the fields beyond it are left out.
    """

    def __init__(
        self,
        layout: Layout,
        data: bytes,
        path: str,
        warn: Report,
        offset: int = 0,
        header: Header | None = None,
        files: FileSystem | None = None,
    ) -> None:
        self.layout = layout
        self.name = layout.name
        self.path = path
        self.offset = offset
        self.sequence, self.codes, self.length, self.byte_order = header or Header(
            0, NO_CODES, len(data), ">"
        )
        self._data = data
        self._files = files
        self._warn = warn
        self._table: Mapping[str, Field] = layout.fields
        self._end = self.length if files else min(self.length, len(data))
        # In a group's entry: how many bytes it lies after the first entry.
        self._shift = 0
        self._parent: Record | None = None
        self._values: dict[str, Any] = {}
        self._faults: dict[str, str] = {}
        self._warned: set[str] = set()
        self._fault_kind = Kind.RECORD

    def __getitem__(self, name: str) -> Any:
        field = self._table[name]
        if not self._holds(field):
            raise KeyError(name)
        value = self._value(field)
        self._warn_of_fault(name)
        return value

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._table and self._holds(self._table[name])

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._table if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<Record {self.name}: {self.length} bytes at offset {self.offset} of {self.path!r}>"

    def __getstate__(self) -> dict[str, Any]:
        # The callback belongs to the process that opened the file.
        return {**self.__dict__, "_warn": _python_warning}

    @property
    def fields(self) -> tuple[Field, ...]:
        """The fields that this record holds. In a group's entry too, bytes count from the record's start."""
        fields = (self._table[name] for name in self)
        return tuple(
            field._replace(first=field.first + self._shift, last=min(field.last + self._shift, self._end))
            for field in fields
        )

    def for_metadata(self) -> Record:
        """A copy for fields that are only displayed. It reports an unreadable one as a quirk, not a fault."""
        duplicate = copy.copy(self)
        duplicate._warn, duplicate._fault_kind = self._warn, Kind.QUIRK
        duplicate._values, duplicate._faults, duplicate._warned = {}, {}, set(self._warned)
        return duplicate

    def raw(self, first: int = 1, last: int | None = None) -> bytes:
        """The whole record with its header, or its bytes `first` to `last`, which count from 1."""
        last = self._end if last is None else min(last, self._end)
        if last <= len(self._data) or first > last or self._files is None:
            return self._data[first - 1 : last]
        with self._files.open(self.path) as file:
            data = file.read(self.offset + first - 1, last - first + 1)
        if len(data) <= last - first:
            raise CeosError(f"{self.path}: the file now ends inside its {self.name} record", kind=Kind.RECORD)
        return data

    def text(self, name: str) -> str:
        """A text field, or any other as it is written: numbers keep their own digits."""
        field = self._table.get(name)
        if field is None or field.kind in "GX" or not self._holds(field):
            return ""
        try:
            if not field.repeats:
                raw = self._data[field.first - 1 + self._shift : field.last + self._shift]
                return field_values.as_written(field, raw, self.byte_order)
            return field_values.join(
                [field_values.as_written(field, raw, self.byte_order) for raw in self._raw_values(field)]
            )
        except ValueError:
            self._decode(field)  # This stores the message for the fault.
            return ""
        finally:
            if self._faults:
                self._warn_of_fault(name)

    def integer(self, name: str) -> int | None:
        number = self._number(name)
        return None if number is None or number != int(number) else int(number)

    def real(self, name: str) -> float | None:
        number = self._number(name)
        return None if number is None else float(number)

    def unit(self, name: str) -> float:
        """How many metres, seconds or hertz one of the field's units is."""
        return IN_BASE_UNITS[self._table[name].unit]

    def measure(self, name: str) -> float | None:
        """A length, time or frequency in metres, seconds or hertz."""
        number = self.real(name)
        if number is None:
            return None
        unit = self.unit(name)
        # Dividing keeps 2155172 mHz as 2155.172, where multiplying by 0.001 would not.
        return number * unit if unit >= 1 else number / round(1 / unit)

    def reals(self, name: str) -> tuple[float, ...] | None:
        """Repeated numbers, if every one of them is there."""
        value = self.get(name)
        if isinstance(value, tuple) and all(isinstance(number, (int, float)) for number in value):
            return tuple(map(float, value)) or None
        return None

    def group(self, name: str) -> tuple[Record, ...]:
        """The entries of a repeated group, each as a record."""
        return (self.get(name) or ()) if name in self and self._table[name].members else ()

    def _holds(self, field: Field) -> bool:
        may_be_empty = field.counter or field.kind in "GX"
        return (field.first - 1 if may_be_empty else field.last) + self._shift <= self._end

    def _warn_of_fault(self, name: str) -> None:
        if name in self._faults and name not in self._warned:
            self._warned.add(name)
            self._warn(Diagnostic(self._fault_kind, self._faults[name]))

    def _number(self, name: str) -> int | float | None:
        value = self.get(name)
        if isinstance(value, str):
            # What is a number in one family may be text in another, such as a UTM zone.
            try:
                return field_values.real(value.encode("latin-1"))
            except ValueError:
                return None
        return value if isinstance(value, (int, float)) else None

    def _describe_position(self, field: Field, first: int = 0, last: int = 0) -> str:
        first, last = first or field.first + self._shift, last or field.last + self._shift
        return f"{self.path}: {self.name} record, field {field.name} (bytes {first}-{last})"

    def _value(self, field: Field) -> Any:
        if field.kind == "X":
            return self.raw(field.first + self._shift, field.last + self._shift)
        if field.name not in self._values:
            self._values[field.name] = self._entries(field) if field.members else self._decode(field)
        return self._values[field.name]

    def _decode(self, field: Field) -> Any:
        decoded = []
        for index, raw in enumerate(self._raw_values(field)):
            try:
                decoded.append(field_values.decode(field, raw, self.byte_order))
            except ValueError:
                first = field.first + self._shift + index * len(raw)
                shown = printable(raw[:_QUOTED_BYTES].decode("latin-1").strip(" "))
                place = self._describe_position(field, first, first + len(raw) - 1)
                self._faults[field.name] = f'{place} is not a number: "{shown}"'
                return None
        if not field.repeats:
            return decoded[0]
        return tuple(decoded) if decoded.count(None) < len(decoded) else None

    def _raw_values(self, field: Field) -> list[bytes]:
        start = field.first - 1 + self._shift
        if not field.repeats:
            return [self._data[start : field.last + self._shift]]
        stop = start + self._count(field, field.width) * field.width
        return [self._data[at : at + field.width] for at in range(start, stop, field.width)]

    def _stated(self, name: str) -> int:
        """The value of a count or size field. A group's entry also looks in the record that holds it."""
        owner = self if name in self._table or self._parent is None else self._parent
        return owner.integer(name) or 0

    def _count(self, field: Field, stride: int) -> int:
        """How many repeats of a field are present: as its counter says, but no more than fit."""
        room = min(field.repeats, (self._end - self._shift - field.first + 1) // stride)
        if not field.counter:
            return room
        stated = self._stated(field.counter) * field.per_count
        if not 0 <= stated <= room:
            fault = f"has room for {room} entries, but {field.counter} asks for {stated}"
            self._faults[field.name] = f"{self._describe_position(field)} {fault}"
        return max(0, min(stated, room))

    def _stride(self, group: Field) -> int:
        """The bytes in each entry of a group. ASF understates it, so the first entry's count can raise it."""
        if not group.stride_field:
            return group.width
        stated, values_field = self._stated(group.stride_field), group.members[-1]
        counters = [member for member in group.members if member.name == values_field.counter]
        if stated <= 0 or not counters:
            return stated
        try:
            count = field_values.integer(self._data[counters[0].first - 1 : counters[0].last]) or 0
        except ValueError:
            return stated
        needed = values_field.first - group.first + count * values_field.width
        return max(stated, needed) if needed <= group.width else stated

    def _entries(self, field: Field) -> tuple[Record, ...] | None:
        stride = self._stride(field)
        if not 0 < stride <= field.width:
            if self._stated(field.counter):
                self._faults[field.name] = (
                    f"{self._describe_position(field)} cannot have entries of {stride} bytes"
                )
            return None
        data = self.raw() if field.is_opaque else self._data
        count = self._count(field, stride)
        if not field.counter:
            filled = len(data[field.first - 1 : field.last].rstrip(b" "))
            count = min(count, -(-filled // stride))
        table = {member.name: member for member in field.members}
        entries = []
        # A field that is unreadable in every entry is one fault, not a hundred.
        warned: set[str] = set()
        for index in range(count):
            entry = Record(self.layout, data, self.path, self._warn, self.offset)
            entry.name = f"{self.name}.{field.name}[{index + 1}]"
            entry.codes, entry.length, entry.byte_order = self.codes, self.length, self.byte_order
            entry._table, entry._parent, entry._shift = table, self, index * stride
            entry._end = field.first - 1 + (index + 1) * stride
            entry._warned, entry._fault_kind = warned, self._fault_kind
            entries.append(entry)
        return tuple(entries) or None


def find_record(records: Iterable[Record], name: str) -> Record | None:
    """The first record of that name."""
    return next((record for record in records if record.name == name), None)
