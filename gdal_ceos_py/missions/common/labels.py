"""The texts that identify a volume's mission and facility.

They are read at fixed offsets, since the layouts of the records depend on the mission.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import CeosError
from ...volume.files.file_system import File, FileSystem
from ...volume.files.signatures import is_ceos
from ...volume.records import read_header

_DESCRIPTOR_BYTES = 432
_SUMMARY_BYTES = 1142
_DIRECTORY_RECORD_BYTES = 360
# The type code of a data set summary.
_SUMMARY = 10
_SCENE_ID = re.compile(r"AL(?:PSM|AV2|PSR)[A-Z]\d{9}|ALOS2\d{9}-\d{6}|ALOS4\d{13}|AS2\d{11}-\d{6}")


class Labels(NamedTuple):
    """The identifying texts of a volume, in upper case. Each is empty if none of its files gives it."""

    # Each file descriptor's format document (bytes 17-28), and its file ID with what follows (49-92).
    file_ids: str = ""
    sample_format: str = ""
    has_sar_lines: bool = False
    # From the leader's data set summary: bytes 397-412, 1047-1062, 1063-1070 and 1111-1142.
    mission: str = ""
    facility: str = ""
    system: str = ""
    product_type: str = ""
    # The volume directory's text record.
    volume_text: str = ""
    # SEASAT's raw files have no labels, and are known by their names and sizes.
    is_mda: bool = False

    def matches(self, pattern: str) -> bool:
        """Whether the file IDs or the mission ID match a regular expression."""
        return any(re.search(pattern, text) for text in (self.file_ids, self.mission))

    def joined(self, other: Labels) -> Labels:
        """These labels, with what they lack taken from `other`."""
        merged = Labels._make(mine or theirs for mine, theirs in zip(self, other))
        return merged._replace(file_ids=f"{self.file_ids} {other.file_ids}".strip())


def find_scene_id(text: str) -> str:
    """The scene ID in JAXA's style that `text` contains, or ""."""
    found = _SCENE_ID.search(text.upper())
    return found[0] if found else ""


def read_labels(files: FileSystem, paths: Sequence[str]) -> Labels:
    """The labels of the first of `paths` that is a readable CEOS file."""
    for path in paths:
        try:
            with files.open(path) as file:
                if labels := _labels_of(file):
                    return labels
        except CeosError:
            continue
    return Labels()


def _text(record: bytes, first: int, last: int) -> str:
    """Bytes `first` to `last`, counted from 1 as in the specifications."""
    return record[first - 1 : last].replace(b"\0", b" ").strip().upper().decode("latin-1")


def _labels_of(file: File) -> Labels | None:
    descriptor = file.read(0, _DESCRIPTOR_BYTES)
    header = read_header(descriptor)
    if not header or not is_ceos(descriptor):
        return None
    labels = Labels(f"{_text(descriptor, 17, 28)} {_text(descriptor, 49, 92)}")
    if header.length == _DIRECTORY_RECORD_BYTES:
        last = file.read(max(file.size - _DIRECTORY_RECORD_BYTES, 0), _DIRECTORY_RECORD_BYTES)
        return labels._replace(volume_text=_text(last, 17, 116))
    second = file.read(header.length, _SUMMARY_BYTES)
    first_subtype, type_code = second[4:6].ljust(2)
    if first_subtype in (10, 18) and type_code == _SUMMARY:
        return labels._replace(
            mission=_text(second, 397, 412),
            facility=_text(second, 1047, 1062),
            system=_text(second, 1063, 1070),
            product_type=_text(second, 1111, 1142),
        )
    # A line of SAR data has first subtype 50, whatever the descriptor calls itself.
    return labels._replace(sample_format=_text(descriptor, 429, 432), has_sar_lines=first_subtype == 50)
