"""What browsers, file managers, compressors and CD-ROMs add to a file's name."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

_COMPRESSED = "gz|z|bz2|xz|zst"
_UNFINISHED = "crdownload|part|partial|download|filepart"
# A browser adds .bin or .txt to a name whose type it does not know.
_ADDED_ENDING = re.compile(rf"\.(?:bin|txt|{_COMPRESSED}|{_UNFINISHED})$", re.IGNORECASE)
_COPY_MARK = re.compile(
    r"""
    (?: \ ?\(\d{1,3}\)                              # DAT_01 (1).001, from Chrome, Edge and Firefox
      | \ (?:-\ )?copy(?:\ \d+|\ \(\d+\))?          # DAT_01 - Copy.001, from a file manager
    ) (?=\.|$)
    | -\d(?=\.(?:\d{3}|txt)$)                       # DAT_01-1.001, from Safari
    | (?<=[A-Z]\d)-\d(?=\.\d)                       # ...FBDR1-1.5GUA, from Safari
    | (?:(?<=\D)|(?<=\.\d{3})|(?<=-[FB]\d))[-.]\d$  # DAT_01.001.1, from wget
    """,
    re.IGNORECASE | re.VERBOSE,
)


class NameParts(NamedTuple):
    """A file's name, taken apart: `DAT_01 (1).001.gz` is `DAT_01.001`, ` (1)` and `.gz`."""

    original: str
    copy_mark: str
    added_endings: str


def without_cd_marks(name: str) -> str:
    """The name without the version and final dot that a CD-ROM adds."""
    stem, semicolon, version = name.rpartition(";")
    return (stem if semicolon and version.isdigit() else name).rstrip(".")


# Each name of a folder is asked about several times in a row.
@lru_cache(maxsize=64)
def take_apart(name: str) -> NameParts:
    """Separate the name that the agency gave from what was added to it."""
    name, mark, endings = without_cd_marks(name), "", ""
    while True:
        if found := _COPY_MARK.search(name):
            mark += found[0].upper()
        elif found := _ADDED_ENDING.search(name):
            endings = found[0] + endings
        else:
            return NameParts(name, mark, endings)
        name = name[: found.start()] + name[found.end() :]
