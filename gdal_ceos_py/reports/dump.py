"""What `dump` shows: records field by field, sidecars, and line headers as a table."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple, Union

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError, printable
from ..processing.input_product import InputProduct
from ..volume.records import Record
from ..volume.records.header import NO_CODES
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


class ListedSidecar(NamedTuple):
    """A sidecar to print, such as summary.txt, with the items that were chosen."""

    name: str
    path: str
    entries: list[tuple[str, str]]


Listed = Union[ListedRecord, ListedSidecar]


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


def _sidecars(product: InputProduct) -> list[ListedSidecar]:
    """Each is named after its metadata domain: CEOS_SUMMARY gives `summary`."""
    sidecars = product.scene.sidecars
    # The scene's list of files ends with them, in this order.
    paths = product.files[len(product.files) - len(sidecars) :]
    return [
        ListedSidecar(domain.removeprefix("CEOS_").lower(), path, list(items.items()))
        for (domain, items), path in zip(sidecars.items(), paths)
    ]


def select(product: InputProduct, records: Sequence[str], fields: Sequence[str]) -> list[Listed]:
    """The records, sidecars and fields whose names fit the patterns. No patterns means all."""
    product.require_one()
    sidecars = _sidecars(product)
    listed: list[Listed] = []
    for name, record in product.records.items():
        if _matches([name, record.name], records):
            entries = [
                entry
                for entry in _entries(record)
                if _matches([entry.name, entry.name.partition("[")[0], entry.field.name], fields)
            ]
            listed.append(ListedRecord(name, record, entries))
    for sidecar in sidecars:
        if _matches([sidecar.name, os.path.basename(sidecar.path).lower()], records):
            items = [(key, text) for key, text in sidecar.entries if _matches([key.lower()], fields)]
            listed.append(sidecar._replace(entries=items))
    if not listed:
        names = [record.name for record in product.records.values()] + [one.name for one in sidecars]
        kinds = ", ".join(dict.fromkeys(names))
        raise CeosError(f"{product.path}: has no record {' or '.join(records)}; its records are {kinds}")
    listed = [one for one in listed if one.entries or not fields]
    if not listed:
        raise CeosError(f"{product.path}: has no field {' or '.join(fields)}")
    return listed


def heading(name: str, record: Record) -> str:
    codes = f", codes {' '.join(map(str, record.codes))}" if any(record.codes) else ""
    return printable(
        f"{name}: {os.path.basename(record.path)}, offset {record.offset}, {record.length} bytes{codes}"
    )


def as_text(listed: Sequence[Listed]) -> Iterator[str]:
    for one in listed:
        yield from _record_text(one) if isinstance(one, ListedRecord) else _sidecar_text(one)


def _record_text(listed: ListedRecord) -> Iterator[str]:
    yield heading(listed.name, listed.record)
    width = max((len(entry.name) for entry in listed.entries), default=0)
    for label, field, owner in listed.entries:
        text = f"<{field.last - field.first + 1} bytes>" if field.is_opaque else owner.text(field.name)
        unit = f" [{field.unit}]" if field.unit else ""
        place = f"{field.first:>7}-{field.last:<7}{field.format:<8}"
        yield f"{place} {label:<{width}}  {printable(text)}{unit}".rstrip()


def _sidecar_text(sidecar: ListedSidecar) -> Iterator[str]:
    yield f"{sidecar.name}: {os.path.basename(sidecar.path)}"
    width = max((len(key) for key, _ in sidecar.entries), default=0)
    for key, text in sidecar.entries:
        yield f"    {key:<{width}}  {text}"


def as_json(listed: Sequence[Listed]) -> list[dict[str, Any]]:
    return [_record_json(one) if isinstance(one, ListedRecord) else _sidecar_json(one) for one in listed]


def _record_json(listed: ListedRecord) -> dict[str, Any]:
    record = listed.record
    return {
        "name": listed.name,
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
            for label, field, owner in listed.entries
        ],
    }


def _sidecar_json(sidecar: ListedSidecar) -> dict[str, Any]:
    """A sidecar has a record's keys, so that one loop reads both. Its byte numbers are all 0."""
    fields = [
        {"name": key, "first": 0, "last": 0, "format": "A", "unit": None, "value": text}
        for key, text in sidecar.entries
    ]
    return {
        "name": sidecar.name,
        "file": sidecar.path,
        "offset": 0,
        "length": 0,
        "codes": NO_CODES,
        "fields": fields,
    }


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
