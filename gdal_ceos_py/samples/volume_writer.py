"""Writes the files of a CEOS volume, and the directory that lists them."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .record_builder import Array, Codes, Lines, Record

LABEL = "SYNTHETIC"
NOTICE = "SYNTHETIC SAMPLE, NOT AN OBSERVATION"
CREATED = "20240101"
SOFTWARE = "001.000"
_BLOCK_BYTES = 2**21
_CLASSES = {
    "SARL": "SARLEADER FILE",
    "IMOP": "IMAGERY OPTIONS FILE",
    "SART": "SARTRAILER FILE",
    "LEAD": "LEADER",
    "IMGY": "IMAGERY",
    "TRAI": "TRAILER",
    "SPPL": "SUPPLEMENTAL",
}


class Dialect(NamedTuple):
    """How an agency fills in the volume directory."""

    document: str
    volume_id: str
    set_id: str
    file_ids: Mapping[str, str]  # By class code.
    text_type: int = 192
    counts_all_records: bool = False  # At byte 165, where others count their text records.
    volume_document: str = ""


class _Member(NamedTuple):
    """A file that the volume directory lists."""

    code: str
    descriptor: Record
    records: int
    longest: int
    fixed: bool


def write_lines(
    path: Path,
    head: bytes,
    prefix: Lines,
    body: Callable[[Array], Array] | None,
    tail: Lines | None,
    length: int,
) -> None:
    """Write lines of `length` bytes. `body` gives the pixels of some rows; without it they stay holes."""
    count, start = prefix.data.shape
    suffix = tail.data if tail else np.zeros((count, 0), np.uint8)
    end = length - suffix.shape[1]
    with path.open("xb", buffering=-1 if body else 0) as file:
        file.write(head)
        if body is None:
            for before, after in zip(prefix.data, suffix):
                file.write(before.tobytes())
                file.seek(end - start, os.SEEK_CUR)
                file.write(after.tobytes())
            file.truncate(len(head) + count * length)
            return
        for rows in np.array_split(np.arange(count), min(count, count * length // _BLOCK_BYTES + 1)):
            block = np.zeros((len(rows), length), np.uint8)
            pixels = np.ascontiguousarray(body(rows)).reshape(len(rows), -1).view(np.uint8)
            block[:, :start], block[:, end:] = prefix.data[rows], suffix[rows]
            block[:, start : start + pixels.shape[1]] = pixels
            file.write(block.data)


def write_new(path: Path, data: bytes) -> Path:
    with path.open("xb") as file:
        file.write(data)
    return path


def write_records(path: Path, records: Sequence[Record]) -> Path:
    for number, record in enumerate(records, 1):
        record.raw(1, number.to_bytes(4, "big"))
    return write_new(path, b"".join(record.data for record in records))


class Volume:
    """Add the files in their order, then close it. No file is ever overwritten."""

    def __init__(self, folder: Path, dialect: Dialect) -> None:
        self.folder, self.dialect = folder, dialect
        self.paths: list[Path] = []
        self._members: list[_Member] = []

    def descriptor(self, code: str, subtype: int, length: int) -> Record:
        """The part that every file's first record shares."""
        record = Record((subtype, 192, 18, 18), length)
        record.put(13, "A4 A12 A2 A2 A12", "A", self.dialect.document, " A", " A", SOFTWARE)
        record.put(45, "I4 A16", len(self._members) + 1, self.dialect.file_ids[code])
        return record.put(65, "A4 I8 I4", "FSEQ", 1, 4, "FTYP", 5, 4, "FLGT", 9, 4)

    def add(self, name: str, code: str, records: Sequence[Record]) -> Path:
        lengths = {len(record) for record in records}
        self._members.append(_Member(code, records[0], len(records), max(lengths), len(lengths) == 1))
        self.paths.append(write_records(self.folder / name, records))
        return self.paths[-1]

    def add_image(
        self,
        name: str,
        code: str,
        descriptor: Record,
        codes: Codes,
        prefix: Lines,
        body: Callable[[Array], Array] | None,
        suffix: Lines | None = None,
    ) -> Path:
        count, length = len(prefix.data), int(descriptor.data[186:192])
        prefix.put(1, "u4", np.arange(count) + 2).put(5, "u1", *codes).put(9, "u4", length)
        longest = max(length, len(descriptor))
        self._members.append(_Member(code, descriptor, count + 1, longest, length == len(descriptor)))
        self.paths.append(self.folder / name)
        write_lines(self.paths[-1], bytes(descriptor.data), prefix, body, suffix, length)
        return self.paths[-1]

    def close(self, name: str, text: Mapping[int, str], null_name: str = "") -> Path:
        """Write the directory. `text` holds the text record's fields, by first byte."""
        pointers = [self._pointer(number, member) for number, member in enumerate(self._members, 1)]
        head = self._head((192, 192, 18, 18))
        head.put(161, "I4", len(pointers), len(pointers) + 2 if self.dialect.counts_all_records else 1)
        note = Record((18, self.dialect.text_type, 18, 18), 360).put(13, "A2", "A")
        for byte, words in text.items():
            note.put(byte, "A40", words)
        if null_name:
            write_records(self.folder / null_name, [self._head((192, 192, 63, 18)).put(161, "I4", 0, 1)])
        self.paths.insert(0, write_records(self.folder / name, [head, *pointers, note]))
        return self.paths[0]

    def summarize(self, level_tag: str, items: Mapping[str, object]) -> None:
        """Write JAXA's summary.txt, unless another product in the folder has one."""
        files = {f"Pdi_{level_tag}ProductFileName{n:02d}": path.name for n, path in enumerate(self.paths, 1)}
        everything = {
            **items,
            "Pdi_ProductDataSize": f"{sum(path.stat().st_size for path in self.paths) / 2**20:.1f}",
            f"Pdi_CntOf{level_tag}ProductFileName": len(files),
            **files,
            "Pdi_ProductFormat": "CEOS",
            "Ach_TimeCheck": "OK",
            "Rad_PracticeResultCode": "00",
        }
        # For ALOS-2, other readers know only JAXA's two facilities, and a sample must not claim either.
        if items.get("Lbi_Satellite") == "ALOS2":
            everything["Odi_SiteDateTime"] = f"PROCESS:{LABEL} {CREATED} 000000"
        else:
            everything["Lbi_ProcessFacility"] = LABEL
        groups = ["Odi", "Scs", "Pds", "Img", "Pdi", "Ach", "Rad", "Lbi"]
        keys = sorted(everything, key=lambda key: groups.index(key[:3]))
        with suppress(FileExistsError):
            write_new(self.folder / "summary.txt", "".join(f'{k}="{everything[k]}"\n' for k in keys).encode())

    def _head(self, codes: Codes) -> Record:
        dialect = self.dialect
        record = Record(codes, 360).put(13, "A4 A12", "A", dialect.volume_document or dialect.document)
        record.put(29, "A2 A2 A12", " A", " A", SOFTWARE).put(
            45, "A16", LABEL, dialect.volume_id, dialect.set_id
        )
        record.put(93, "I2", 1, 1, 1, 1).put(
            101, "I4", 1 if dialect.counts_all_records else len(self._members), 1, 1
        )
        return record.put(113, "A8 A8 A12 A8 A12", CREATED, "00000000", "NONE", "NONE", LABEL)

    @staticmethod
    def _pointer(number: int, member: _Member) -> Record:
        record = Record((219, 192, 18, 18), 360).put(13, "A4 I4", "A", number)
        record.raw(21, bytes(member.descriptor.data[48:64])).put(
            37, "A28 A4", _CLASSES[member.code], member.code
        )
        content = ("BINARY ONLY", "BINO") if member.code == "IMGY" else ("MIXED BINARY AND ASCII", "MBAA")
        record.put(69, "A28 A4", *content).put(
            101, "I8", member.records, len(member.descriptor), member.longest
        )
        record.put(125, "A12 A4", *(("FIXED LENGTH", "FIXD") if member.fixed else ("VARIABLE LEN", "VARE")))
        return record.put(141, "I2 I2 I8 I8", 1, 1, 1, member.records)


def summary_places(frame: str, centre: tuple[float, float], lon: Array, lat: Array) -> dict[str, object]:
    """The centre and the clockwise corners, as summary.txt names them."""
    names = ("Center", "LeftTop", "RightTop", "RightBottom", "LeftBottom")
    return {
        f"Img_{frame}Scene{name}{axis}": f"{degrees:.3f}"
        for name, place in zip(names, [centre, *zip(lon, lat)])
        for axis, degrees in (("Latitude", place[1]), ("Longitude", place[0]))
    }
