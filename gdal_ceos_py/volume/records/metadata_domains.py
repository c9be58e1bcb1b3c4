"""Records as GDAL metadata domains."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import printable
from .field_values import join
from .layout_notation import Field
from .record import Record


def record_domains(records: Iterable[Record]) -> dict[str, dict[str, str]]:
    """A domain for each record that says anything: CEOS_FILE_POINTER, then CEOS_FILE_POINTER_2 and so on."""
    domains = {}
    seen: dict[str, int] = {}
    for record in records:
        number = seen[record.name] = seen.get(record.name, 0) + 1
        items = record_items(record)
        if items:
            domains[f"CEOS_{record.name.upper()}" + (f"_{number}" if number > 1 else "")] = items
    return domains


def record_items(record: Record) -> dict[str, str]:
    """Every field that is neither blank nor opaque."""
    return _items(record.for_metadata(), record.layout.fields.values(), "")


def _items(record: Record, fields: Iterable[Field], prefix: str) -> dict[str, str]:
    items = {}
    for field in fields:
        if text := record.text(field.name):
            items[prefix + field.name.upper()] = printable(text)
        elif field.members and not field.is_opaque:
            items.update(_group_items(record.group(field.name), field.members, prefix + field.name.upper()))
    return items


def _group_items(entries: tuple[Record, ...], members: tuple[Field, ...], key: str) -> dict[str, str]:
    items = {}
    if any(member.repeats or member.kind == "A" for member in members):
        for number, entry in enumerate(entries, 1):
            items.update(_items(entry, members, f"{key}_{number}_"))
        return items
    # A table of plain numbers goes by columns: attitude would otherwise take up to 1,700 items.
    for member in members:
        if column := join([entry.text(member.name) for entry in entries]):
            items[f"{key}_{member.name.upper()}"] = column
    return items
