"""Files whose names differ only by what was added to them: one file twice, or files of several products."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Callable, NamedTuple

from ...errors import CeosError
from . import file_names, gzipped
from .file_names import Member
from .file_system import FileSystem
from .name_suffixes import take_apart
from .signatures import is_ceos

_COMPARED_BYTES = 65536


class NamedFile(NamedTuple):
    """A file whose name follows a scheme."""

    path: str
    member: Member

    @property
    def original(self) -> str:
        return file_names.original(os.path.basename(self.path))

    @property
    def copy_mark(self) -> str:
        return take_apart(os.path.basename(self.path)).copy_mark

    @property
    def additions(self) -> str:
        """Its copy mark and its added endings."""
        return self.copy_mark + take_apart(os.path.basename(self.path)).added_endings.upper()


def split_products(files: FileSystem, group: Sequence[NamedFile]) -> list[list[NamedFile]]:
    """Split the files of one product key into products.

    Within each product, files of one original name are copies of each other; see `best_copies`.
    """
    by_original_name = [
        _valid_copies(files, copies) for copies in _grouped(group, lambda file: file.original)
    ]
    kept = [file for copies in by_original_name for file in copies]
    # A second file with the name of a scene is a second download.
    if file_names.is_named_for_scene(group[0].member):
        return [kept]
    if all(_are_one_file(files, copies) for copies in by_original_name):
        return [kept]
    by_name_and_mark = [same for copies in by_original_name for same in _grouped(copies, _copy_mark)]
    if all(_are_one_file(files, copies) for copies in by_name_and_mark):
        return _grouped(kept, _copy_mark)
    return _grouped(kept, lambda file: file.additions)


def _copy_mark(file: NamedFile) -> str:
    return file.copy_mark


def _grouped(group: Sequence[NamedFile], key: Callable[[NamedFile], str]) -> list[list[NamedFile]]:
    groups: dict[str, list[NamedFile]] = {}
    for file in group:
        groups.setdefault(key(file), []).append(file)
    return [groups[name] for name in sorted(groups)]


def _valid_copies(files: FileSystem, copies: list[NamedFile]) -> list[NamedFile]:
    """Of files with one original name, those that begin as a product's file does, or else the shortest path.

    This drops an export to another format, and a browser's empty placeholder.
    """

    def is_valid(file: NamedFile) -> bool:
        try:
            head = gzipped.inflated_head(files, file.path)
        except CeosError:
            return False
        return bool(head) if file.member.key.scheme == file_names.MDA else is_ceos(head)

    if len(copies) == 1:
        return copies
    return [file for file in copies if is_valid(file)] or [min(copies, key=lambda file: len(file.path))]


def best_copies(files: FileSystem, product: Sequence[NamedFile], named: str) -> list[NamedFile]:
    """One file of each original name: the one that the user named, or else the download that finished."""
    named_mark = take_apart(os.path.basename(named)).copy_mark

    def preference(file: NamedFile) -> tuple[bool, int, bool, int]:
        with files.open(file.path) as opened:
            return file.path == named, opened.size, file.copy_mark == named_mark, -len(file.path)

    by_original_name = _grouped(product, lambda file: file.original)
    best = [max(copies, key=preference) if len(copies) > 1 else copies[0] for copies in by_original_name]
    return sorted(best)


def _are_one_file(files: FileSystem, copies: Sequence[NamedFile]) -> bool:
    try:
        return all(_have_same_content(files, copies[0].path, other.path) for other in copies[1:])
    except CeosError:
        return False


def _have_same_content(files: FileSystem, path: str, other_path: str) -> bool:
    """Whether two files agree at the start, middle and end of the shorter, which may be unfinished."""
    if any(file_names.is_packed_name(os.path.basename(one)) for one in (path, other_path)):
        # The rest could be compared only by inflating it.
        start, other_start = (
            gzipped.inflated_head(files, one, _COMPARED_BYTES) for one in (path, other_path)
        )
        return start == other_start
    with files.open(path) as file, files.open(other_path) as other:
        shorter, longer = sorted((file.size, other.size))
        # A very short file proves nothing, since many scenes have the same descriptor.
        if shorter < min(_COMPARED_BYTES, longer // 4):
            return False
        count = min(shorter, _COMPARED_BYTES)
        offsets = sorted({0, (shorter - count) // 2, shorter - count})
        return all(file.read(offset, count) == other.read(offset, count) for offset in offsets)
