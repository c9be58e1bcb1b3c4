"""Adds names to the lists in a gdalrc's text, and takes exactly those away again.

A comment above each changed line records the change, so that any later release can undo it:

    # gdal-ceos-py 1 {"key": "GDAL_SKIP", "added": ["CEOS"], "base": ["GIF"], "was": "GDAL_SKIP=GIF"}
    # gdal-ceos-py 1 {"section": true, "created": ["file"]}
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from typing import Any

from ..driver.hook.stock import split_skip_list
from ..errors import CeosError

DRIVER_PATH, SKIP = "GDAL_PYTHON_DRIVER_PATH", "GDAL_SKIP"
_SECTION = "[configoptions]"
_FORMAT = 1
_RECORD = re.compile(r"# gdal-ceos-py (\d+) (\{.*\})\s*")
_SETTING = re.compile(r"([^#=:][^=:]*?)[ \t]*[=:][ \t]*(.*)")


def split(key: str, value: str) -> list[str]:
    """The names or folders in the value of a setting, as GDAL splits it."""
    if key == SKIP:
        return split_skip_list(value)
    return re.findall(rf'(?:"[^"]*"|[^{os.pathsep}])+', value)


def join(key: str, names: Sequence[str]) -> str:
    """The value of a setting that lists these names or folders."""
    if key != SKIP:
        return os.pathsep.join(names)
    # Without a comma, GDAL would split "ESRI Shapefile".
    return ",".join(names) + ("," if len(names) == 1 and " " in names[0] else "")


def path_entry(folder: os.PathLike[str]) -> str:
    """A folder as an entry of a search path: in quotes if it has the path separator in its name."""
    return f'"{folder}"' if os.pathsep in str(folder) else str(folder)


class Gdalrc:
    """The text of a gdalrc, with its line ends and every line that is not ours unchanged."""

    def __init__(self, text: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._lacks_final_newline = bool(text) and not text.endswith("\n")
        self._lines = re.findall(r"[^\n]*\n", text + self._newline * self._lacks_final_newline)

    @property
    def text(self) -> str:
        text = "".join(self._lines)
        return text.removesuffix(self._newline) if self._lacks_final_newline else text

    def get(self, key: str) -> list[str] | None:
        """The list that GDAL ends up with, if the key is set."""
        settings = self._settings(key)
        return split(key, settings[max(settings)]) if settings else None

    def added(self, key: str) -> list[str]:
        """The names that `install` added to a setting."""
        return [name for _, record in self._records() if record.get("key") == key for name in record["added"]]

    def add(self, key: str, names: Sequence[str], inherited: Sequence[str], created: Sequence[str]) -> None:
        """Add names to a setting, under a comment that records the change.

        `inherited` is the value that holds if the key is not set in this file. `created` says whether
        `install` makes the "file" and its "folder"; `undo` returns it.
        """
        own = self.get(key)
        base = list(inherited) if own is None else own
        added = [name for name in names if name not in base]
        if not added and own is not None:
            return
        if own is None:
            start = stop = self._section_start(created)
        else:
            start = max(self._settings(key))
            stop = start + 1
        was = "".join(self._lines[start:stop])
        record = self._record(key=key, added=added, base=base, was=was)
        self._lines[start:stop] = [record, f"{key}={join(key, base + added)}{self._newline}"]

    def undo(self) -> list[str]:
        """Take out our additions, and keep what the user has changed since. Return `created` from `add`."""
        created: list[str] = []
        for index, record in reversed(self._records()):
            del self._lines[index]
            if "key" in record:
                self._undo_setting(index, record)
            else:
                created += record["created"]
                self._drop_section_if_empty(index)
        return created

    def _undo_setting(self, record_index: int, record: dict[str, Any]) -> None:
        key = record["key"]
        settings = self._settings(key)
        index = min(
            (index for index in settings if index >= record_index), default=max(settings, default=None)
        )
        if index is None:
            return
        left = [name for name in split(key, settings[index]) if name not in record["added"]]
        line = record["was"] if left == record["base"] else f"{key}={join(key, left)}{self._newline}"
        self._lines[index : index + 1] = [line] if line else []

    def _drop_section_if_empty(self, index: int) -> None:
        following = [line.strip() for line in self._lines[index:] if line.strip() and line[0] != "#"]
        if following[:1] == [_SECTION] and (len(following) == 1 or following[1].startswith("[")):
            del self._lines[[line.strip() for line in self._lines].index(_SECTION, index)]

    def _section_start(self, created: Sequence[str]) -> int:
        headers = [index for index, line in enumerate(self._lines) if line.rstrip("\r\n") == _SECTION]
        if headers:
            return headers[-1] + 1
        self._lines += [self._record(section=True, created=list(created)), _SECTION + self._newline]
        return len(self._lines)

    def _settings(self, key: str) -> dict[int, str]:
        """Each value of the key, by its line's index."""
        found, in_section = {}, False
        for index, line in enumerate(line.rstrip("\r\n") for line in self._lines):
            if line.startswith("["):
                in_section = line == _SECTION
            elif in_section and (match := _SETTING.fullmatch(line)) and match[1].upper() == key:
                found[index] = match[2]
        return found

    def _record(self, **facts: object) -> str:
        return f"# gdal-ceos-py {_FORMAT} {json.dumps(facts)}{self._newline}"

    def _records(self) -> list[tuple[int, dict[str, Any]]]:
        records = []
        for index, line in enumerate(self._lines):
            if not (match := _RECORD.fullmatch(line)):
                continue
            if int(match[1]) > _FORMAT:
                raise CeosError(
                    f"line {index + 1} was written by a later gdal-ceos-py: use that to uninstall"
                )
            try:
                record = json.loads(match[2])
            except ValueError:
                record = {}
            if record.keys() not in ({"key", "added", "base", "was"}, {"section", "created"}):
                raise CeosError(f"line {index + 1}, a record of `gdal-ceos install`, is damaged: edit it out")
            records.append((index, record))
        return records
