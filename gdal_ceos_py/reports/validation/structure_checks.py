"""Checks of the record numbers in each file, and of the counts and sizes that descriptors state."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...processing.input_product import InputProduct
from ...volume.files.file_names import IMAGE, LEADER, SUPPLEMENTAL, TRAILER, VOLUME
from ...volume.files.signatures import ROLE_BY_CLASS
from ...volume.records import Record
from ...volume.records.metadata_domains import record_domains
from .findings import COUNTS, FAILED, FILES, NOTE, RECORDS, Finding

# Copies from tape are padded to a whole block.
_PADDING = 512


class _FileStructure(NamedTuple):
    """A file's count of records, and the bytes in its first and longest. None where it is not known."""

    path: str
    records: int | None
    first_length: int
    longest: int | None


def check_structure(product: InputProduct) -> Iterator[Finding]:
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


def _size(product: InputProduct, path: str) -> int:
    with product.file_system.open(path) as file:
        return file.size


def _sequence(records: Sequence[Record]) -> Iterator[Finding]:
    """The first break in a file's record numbers."""
    for before, record in zip(records, records[1:]):
        if record.sequence != before.sequence + 1:
            message = f"record number {record.sequence} ({record.name}) follows number {before.sequence}"
            # Records are found by their codes, so only a lost one matters.
            is_whole = sum(_listed_counts(records[0]).values()) == len(records) - 1
            yield Finding(RECORDS, NOTE if is_whole else FAILED, f"{record.path}: {message}")
            return


def _listed_counts(descriptor: Record) -> dict[str, int]:
    """How many records of each kind a file descriptor says follow it."""
    kinds = [name.removesuffix("_count") for name in descriptor if name.endswith("_count")]
    fields = descriptor.for_metadata()
    return {kind: fields.integer(f"{kind}_count") or 0 for kind in kinds if f"{kind}_length" in descriptor}


def _inventory(records: Sequence[Record]) -> Iterator[Finding]:
    """Whether a file has the records, and the lengths, that its descriptor lists."""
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


def _surplus(product: InputProduct, descriptor: Record) -> Iterator[Finding]:
    """Bytes after an image's last line."""
    count, length = descriptor.integer("record_count"), descriptor.integer("record_length")
    surplus = _size(product, descriptor.path) - descriptor.length - count * length if count and length else 0
    if surplus > 0:
        status = NOTE if surplus < _PADDING else FAILED
        yield Finding(COUNTS, status, f"{descriptor.path}: has {surplus} bytes after its last line")


def _file_structures(product: InputProduct, role: str) -> list[_FileStructure]:
    records = product.scene.records.get(role, ())
    if role == IMAGE:
        # Whether an image has the lines that its descriptor states is checked when it is opened.
        stated = ((one, one.integer("record_count"), one.integer("record_length")) for one in records)
        return [
            _FileStructure(one.path, count + 1 if count else None, one.length, length)
            for one, count, length in stated
        ]
    if not records:
        return []
    first = records[0]
    # JAXA's SAR trailers go on with a thumbnail that has no record header.
    if role == TRAILER and len(records) == 1 and _size(product, first.path) >= first.length + _PADDING:
        return [_FileStructure(first.path, None, first.length, None)]
    return [_FileStructure(first.path, len(records), first.length, max(record.length for record in records))]


def _differences(pointer: Record, structure: _FileStructure) -> list[str]:
    """What a file pointer record states wrongly of a file."""
    longest = pointer.integer("maximum_record_length")
    real_longest = structure.longest
    # Some processors count the descriptor among the records, and others do not.
    if real_longest and longest == max(structure.first_length, real_longest):
        real_longest = longest
    pairs = {
        "records": (pointer.integer("record_count"), structure.records),
        "bytes in its first record": (pointer.integer("first_record_length"), structure.first_length),
        "bytes in its longest record": (longest, real_longest),
    }
    return [
        f"{stated} {what}, not {real}"
        for what, (stated, real) in pairs.items()
        if stated and real and stated != real
    ]


def _pointers(product: InputProduct, directory: Sequence[Record]) -> Iterator[Finding]:
    """Whether the files are as the volume directory's file pointer records describe them."""
    path = directory[0].path
    pointers = [record for record in directory if record.name == "file_pointer"]
    stated = directory[0].integer("file_pointer_count")
    if stated is not None and stated != len(pointers):
        yield Finding(COUNTS, FAILED, f"{path}: lists {stated} file pointers, but has {len(pointers)}")
    for role in (LEADER, IMAGE, TRAILER, SUPPLEMENTAL):
        own = [one for one in pointers if ROLE_BY_CLASS.get(one.text("file_class_code")) == role]
        structures = _file_structures(product, role)
        # Opening tells of missing leaders and images, and knows when one image was asked for alone.
        if own and not structures and role in (TRAILER, SUPPLEMENTAL):
            yield Finding(FILES, FAILED, f"{path}: lists a {role} file, which is missing or empty")
        for structure in structures if own else ():
            differences = min((_differences(pointer, structure) for pointer in own), key=len)
            if differences:
                name = os.path.basename(structure.path)
                yield Finding(COUNTS, FAILED, f"{path}: says that {name} has {'; '.join(differences)}")
