"""What `dump` shows: records field by field, and line headers as a table."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError, printable
from ..processing.input_product import InputProduct
from ..volume.records import Record
from ..volume.records.layout_notation import Field

_ROWS_AT_ONCE = 1024


class ListedField(NamedTuple):
    """A field to print, and the record or group member that holds it.

    A field of a group is named like state_vectors[2].position.
    """

    name: str
    field: Field
    owner: Record


class ListedRecord(NamedTuple):
    """A record to print, under its name in `Product.records`, with the fields that were chosen."""

    name: str
    record: Record
    entries: list[ListedField]


def _matches(names: Sequence[str], patterns: Sequence[str]) -> bool:
    """Whether any name fits any pattern, or there are no patterns.

    A whole name always matches, though its brackets mean something in a pattern.
    """
    lowered = [pattern.lower() for pattern in patterns]
    return not patterns or any(name == one or fnmatchcase(name, one) for name in names for one in lowered)


def _entries(record: Record, prefix: str = "") -> Iterator[ListedField]:
    for field in record.fields:
        if field.members and not field.is_opaque:
            for number, member in enumerate(record.group(field.name), 1):
                yield from _entries(member, f"{prefix}{field.name}[{number}].")
        else:
            yield ListedField(prefix + field.name, field, record)


def select(product: InputProduct, records: Sequence[str], fields: Sequence[str]) -> list[ListedRecord]:
    """The records and fields whose names fit the patterns. No patterns means all."""
    product.require_one()
    named = {
        name: record for name, record in product.records.items() if _matches([name, record.name], records)
    }
    if not named:
        kinds = ", ".join(dict.fromkeys(record.name for record in product.records.values()))
        raise CeosError(f"{product.path}: has no record {' or '.join(records)}; its records are {kinds}")
    listed = []
    for name, record in named.items():
        entries = [
            entry
            for entry in _entries(record)
            if _matches([entry.name, entry.name.partition("[")[0], entry.field.name], fields)
        ]
        if entries or not fields:
            listed.append(ListedRecord(name, record, entries))
    if not listed:
        raise CeosError(f"{product.path}: has no field {' or '.join(fields)}")
    return listed


def heading(name: str, record: Record) -> str:
    codes = f", codes {' '.join(map(str, record.codes))}" if any(record.codes) else ""
    return printable(
        f"{name}: {os.path.basename(record.path)}, offset {record.offset}, {record.length} bytes{codes}"
    )


def as_text(listed: Sequence[ListedRecord]) -> Iterator[str]:
    for name, record, entries in listed:
        yield heading(name, record)
        width = max((len(entry.name) for entry in entries), default=0)
        for label, field, owner in entries:
            text = f"<{field.last - field.first + 1} bytes>" if field.is_opaque else owner.text(field.name)
            unit = f" [{field.unit}]" if field.unit else ""
            place = f"{field.first:>7}-{field.last:<7}{field.format:<8}"
            yield f"{place} {label:<{width}}  {printable(text)}{unit}".rstrip()


def as_json(listed: Sequence[ListedRecord]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "file": record.path,
            "offset": record.offset,
            "length": record.length,
            "codes": record.codes,
            "fields": [
                {
                    "name": label,
                    "first": field.first,
                    "last": field.last,
                    "format": field.format,
                    "unit": field.unit or None,
                    "value": None if field.is_opaque else _finite(owner[field.name]),
                }
                for label, field, owner in entries
            ],
        }
        for name, record, entries in listed
    ]


def _finite(value: Any) -> Any:
    """The value, with text for NaN and infinity. A binary field can hold them, and JSON cannot."""
    if isinstance(value, tuple):
        return [_finite(part) for part in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def line_table(product: InputProduct, band: int | str, fields: Sequence[str]) -> Iterator[Sequence[object]]:
    """The column names, then a row for each line. Repeated values get a column each; opaque bytes are hex."""
    product.require_raster()
    headers = product.line_headers(band)
    names = [name for name in headers.dtype.names or () if _matches([name], fields)]
    if not names:
        known = ", ".join(headers.dtype.names or ())
        raise CeosError(f"{product.path}: its lines have no field {' or '.join(fields)}; they have {known}")
    columns: dict[str, NDArray[Any]] = {"row": np.arange(len(headers))}
    for name in names:
        values = headers[name]
        if values.ndim == 1:
            columns[name] = values
        elif values.dtype == np.uint8:
            columns[name] = np.array([octets.tobytes().hex() for octets in values])
        else:
            columns.update({f"{name}_{number}": part for number, part in enumerate(values.T, 1)})
    yield list(columns)
    for start in range(0, len(headers), _ROWS_AT_ONCE):
        yield from zip(*(values[start : start + _ROWS_AT_ONCE].tolist() for values in columns.values()))
