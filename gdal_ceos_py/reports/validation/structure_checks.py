"""The header files' record chains, and the counts and sizes that one file states of another."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...processing.internal_product import InternalProduct
from ...volume.files.file_names import IMAGE, LEADER, SUPPLEMENTAL, TRAILER, VOLUME
from ...volume.files.signatures import ROLE_BY_CLASS
from ...volume.records import Record
from ...volume.records.metadata_domains import record_domains
from .findings import COUNTS, FAILED, FILES, NOTE, RECORDS, Finding

# Copies from tape are padded to a whole block.
_PADDING = 512


class _Shape(NamedTuple):
    """None where the file does not show it."""

    path: str
    records: int | None
    first_length: int
    longest: int | None


def check_structure(product: InternalProduct) -> Iterator[Finding]:
    by_role = product.scene.records
    # Decoding is lazy, and this reports every unreadable field that the reader did not need.
    record_domains(record for records in by_role.values() for record in records)
    yield Finding(RECORDS)
    # SEASAT's raw format has no record headers, and states no counts.
    if not any(any(records[0].codes) for records in by_role.values()):
        return
    yield Finding(COUNTS)
    for role, records in by_role.items():
        if role != IMAGE:
            yield from _sequence(records)
        if role in (LEADER, SUPPLEMENTAL) or (role == TRAILER and len(records) > 1):
            yield from _inventory(records)
    for descriptor in by_role.get(IMAGE, ()):
        yield from _surplus(product, descriptor)
    if VOLUME in by_role:
        yield from _pointers(product, by_role[VOLUME])
    else:
        yield Finding(FILES, NOTE, f"{product.path}: has no volume file to say which files belong to it")


def _size(product: InternalProduct, path: str) -> int:
    with product.file_system.open(path) as file:
        return file.size


def _sequence(records: Sequence[Record]) -> Iterator[Finding]:
    for before, record in zip(records, records[1:]):
        if record.sequence != before.sequence + 1:
            message = f"record number {record.sequence} ({record.name}) follows number {before.sequence}"
            # Records are found by their codes, so only a lost one matters.
            is_whole = sum(_listed_counts(records[0]).values()) == len(records) - 1
            yield Finding(RECORDS, NOTE if is_whole else FAILED, f"{record.path}: {message}")
            return


def _listed_counts(descriptor: Record) -> dict[str, int]:
    """A descriptor gives the count and the length of each kind of record after it."""
    kinds = [name.removesuffix("_count") for name in descriptor if name.endswith("_count")]
    fields = descriptor.for_metadata()
    return {kind: fields.integer(f"{kind}_count") or 0 for kind in kinds if f"{kind}_length" in descriptor}


def _inventory(records: Sequence[Record]) -> Iterator[Finding]:
    descriptor, *rest = records
    counts = _listed_counts(descriptor)
    listed = sum(counts.values())
    if not listed:
        return
    if listed != len(rest):
        message = f"its descriptor lists {listed} records, but {len(rest)} follow it"
        yield Finding(COUNTS, FAILED if listed > len(rest) else NOTE, f"{descriptor.path}: {message}")
    for kind in counts:
        stated = descriptor.for_metadata().integer(f"{kind}_length")
        lengths = [record.length for record in rest if record.name == kind]
        # Facility records go by several names.
        if stated and lengths and max(lengths) != stated and kind != "facility":
            message = f"its descriptor gives {stated} bytes for the {kind} record, which has {max(lengths)}"
            yield Finding(COUNTS, NOTE, f"{descriptor.path}: {message}")


def _surplus(product: InternalProduct, descriptor: Record) -> Iterator[Finding]:
    count, length = descriptor.integer("record_count"), descriptor.integer("record_length")
    surplus = _size(product, descriptor.path) - descriptor.length - count * length if count and length else 0
    if surplus > 0:
        status = NOTE if surplus < _PADDING else FAILED
        yield Finding(COUNTS, status, f"{descriptor.path}: has {surplus} bytes after its last line")


def _shapes(product: InternalProduct, role: str) -> list[_Shape]:
    records = product.scene.records.get(role, ())
    if role == IMAGE:
        # Whether an image has the lines that its descriptor states is checked when it is opened.
        stated = ((one, one.integer("record_count"), one.integer("record_length")) for one in records)
        return [
            _Shape(one.path, count + 1 if count else None, one.length, length)
            for one, count, length in stated
        ]
    if not records:
        return []
    first = records[0]
    # JAXA's SAR trailers go on with a thumbnail that has no record header.
    if role == TRAILER and len(records) == 1 and _size(product, first.path) >= first.length + _PADDING:
        return [_Shape(first.path, None, first.length, None)]
    return [_Shape(first.path, len(records), first.length, max(record.length for record in records))]


def _differences(pointer: Record, shape: _Shape) -> list[str]:
    longest = pointer.integer("maximum_record_length")
    pairs = {
        "records": (pointer.integer("record_count"), shape.records),
        "bytes in its first record": (pointer.integer("first_record_length"), shape.first_length),
        # Some processors count the descriptor among the records, and others do not.
        "bytes in its longest record": (
            longest,
            longest if shape.longest and longest == max(shape.first_length, shape.longest) else shape.longest,
        ),
    }
    return [
        f"{stated} {what}, not {real}"
        for what, (stated, real) in pairs.items()
        if stated and real and stated != real
    ]


def _pointers(product: InternalProduct, directory: Sequence[Record]) -> Iterator[Finding]:
    path = directory[0].path
    pointers = [record for record in directory if record.name == "file_pointer"]
    stated = directory[0].integer("file_pointer_count")
    if stated is not None and stated != len(pointers):
        yield Finding(COUNTS, FAILED, f"{path}: lists {stated} file pointers, but has {len(pointers)}")
    for role in (LEADER, IMAGE, TRAILER, SUPPLEMENTAL):
        own = [one for one in pointers if ROLE_BY_CLASS.get(one.text("file_class_code")) == role]
        shapes = _shapes(product, role)
        # Opening tells of missing leaders and images, and knows when one image was asked for alone.
        if own and not shapes and role in (TRAILER, SUPPLEMENTAL):
            yield Finding(FILES, FAILED, f"{path}: lists a {role} file, which is missing or empty")
        for shape in shapes if own else ():
            differences = min((_differences(pointer, shape) for pointer in own), key=len)
            if differences:
                name = os.path.basename(shape.path)
                yield Finding(COUNTS, FAILED, f"{path}: says that {name} has {'; '.join(differences)}")
