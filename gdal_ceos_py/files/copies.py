"""Files whose names differ only by what was added to them: one file twice, or files of several products."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import CeosError
from . import gzipped, naming
from .content import is_ceos
from .naming import Member
from .renaming import take_apart
from .system import FileSystem

_COMPARED_BYTES = 65536


class NamedFile(NamedTuple):
    """A file whose name follows a scheme."""

    path: str
    member: Member

    @property
    def original(self) -> str:
        return naming.original(os.path.basename(self.path))

    @property
    def copy_mark(self) -> str:
        return take_apart(os.path.basename(self.path)).copy_mark


def split_products(files: FileSystem, group: Sequence[NamedFile], named: str) -> list[list[NamedFile]]:
    """The products among files of one key, each with one file of each original name.

    `named` is the path that the user gave, which no copy of it replaces.
    """
    marks = sorted({file.copy_mark for file in group})
    by_mark = [
        _best_copies(files, [file for file in group if file.copy_mark == mark], named) for mark in marks
    ]
    candidates = [file for product in by_mark for file in product]
    # A second file with the name of a scene is a second download.
    is_one_scene = naming.is_named_for_scene(group[0].member)
    if is_one_scene or all(_are_one_file(files, copies) for copies in _by_original(candidates)):
        return [_best_copies(files, candidates, named)]
    return by_mark


def _by_original(group: Sequence[NamedFile]) -> list[list[NamedFile]]:
    copies: dict[str, list[NamedFile]] = {}
    for file in group:
        copies.setdefault(file.original, []).append(file)
    return list(copies.values())


def _best_copies(files: FileSystem, group: Sequence[NamedFile], named: str) -> list[NamedFile]:
    named_mark = take_apart(os.path.basename(named)).copy_mark

    def merit(file: NamedFile) -> tuple[bool, bool, int, bool, int]:
        try:
            with files.open(file.path) as opened:
                size = opened.size
            is_readable = is_ceos(gzipped.inflated_head(files, file.path))
        except CeosError:
            size, is_readable = 0, False
        # A file that is not CEOS, such as an export under the same name, does not win by its size or name.
        is_named = file.path == named and (is_readable or file.member.key[0] == naming.MDA)
        # The longer of two downloads is the one that finished.
        size = size if is_readable or file.member.key[0] == naming.MDA else min(size, 1)
        return is_named, is_readable, size, file.copy_mark == named_mark, -len(file.path)

    return [max(copies, key=merit) if len(copies) > 1 else copies[0] for copies in _by_original(group)]


def _are_one_file(files: FileSystem, copies: Sequence[NamedFile]) -> bool:
    """Whether they agree at the start, the middle and the end of the shortest, which may be unfinished."""
    try:
        return all(_agree(files, copies[0].path, other.path) for other in copies[1:])
    except CeosError:
        return False


def _agree(files: FileSystem, path: str, other_path: str) -> bool:
    with files.open(path) as file, files.open(other_path) as other:
        size = min(file.size, other.size)
        count = min(size, _COMPARED_BYTES)
        offsets = sorted({0, (size - count) // 2, size - count})
        return all(file.read(offset, count) == other.read(offset, count) for offset in offsets)
