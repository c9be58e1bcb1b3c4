"""From the name that a user gives to the products under it: a file, a folder, or an archive."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Sequence
from typing import Callable

from ...errors import CeosError, NotOursError
from .. import limits
from . import file_names, gzipped
from .archives import Archive, not_an_archive, refuse_packing, unreadable_packing
from .file_groups import Volume, gather, is_product
from .file_system import FileSystem, is_in_archive, is_virtual, join
from .folder_products import are_same_product, volumes_around, volumes_in
from .search_budget import LONG_ARCHIVES, SearchBudget, SearchBudgetSpentError
from .shown_paths import gdal_path, shown_path
from .signatures import archive_kind, is_ceos

# Takes each file or folder that a search passes over, and the reason.
Skip = Callable[[str, CeosError], None]


def absolute(path: str) -> str:
    """A path that survives chdir. `..` stays, since dropping it would go wrong after a symlink."""
    if os.name == "nt" and path.startswith("\\\\?\\"):
        # Windows takes no forward slash in such a path.
        return path.replace("/", "\\")
    if is_virtual(path) or os.path.isabs(path):
        return path
    return os.path.join(os.getcwd(), path) if ".." in path else os.path.abspath(path)


def find_volumes(
    files: FileSystem,
    path: str,
    everywhere: bool = False,
    *,
    bounded: bool = False,
    skip: Skip = lambda path, error: None,
) -> list[Volume]:
    """The products under a path. Finding none is an error: NotOursError, unless there was a sign of one.

    The search goes no deeper than the first folders that hold products, and only into the archives that are
    directly in the named folder. `everywhere` drops both rules, and the limit on entries. `bounded` is for a
    name that may be another driver's: the search then gives up unless it soon sees a sign of a product.
    """
    path = absolute(gzipped.on_disk(path))
    search = _Search(files, path, everywhere, bounded, skip)
    try:
        if files.is_file(path):
            volumes = search.in_file(path)
        elif files.is_folder(path):
            volumes = search.in_tree(path, nesting=0)
        elif member := _shown_member(files, path, bounded):
            return find_volumes(files, member, everywhere, bounded=bounded, skip=skip)
        else:
            raise NotOursError(f"{path}: no such file or folder")
    except SearchBudgetSpentError:
        raise NotOursError(f"{path}: no CEOS product is in the part of it that was searched") from None
    if not volumes:
        raise search.best_reason() or NotOursError(f"{path}: holds no CEOS product")
    return volumes


def _shown_member(files: FileSystem, path: str, bounded: bool) -> str | None:
    """GDAL's path for an archive's member that is named as the commands print it, if there is one."""
    may_be_decoded = is_in_archive(path) and not path.isascii()
    if not may_be_decoded and (bounded or is_virtual(path)):
        return None
    return gdal_path(SearchBudget(files, path), shown_path(path))


class _Search:
    """One search, with what it has spent and what it has passed over."""

    def __init__(self, files: FileSystem, start: str, everywhere: bool, bounded: bool, skip: Skip) -> None:
        self._files, self._start, self._skip = SearchBudget(files, start), start, skip
        self._files.is_unlimited = not bounded
        self._everywhere = everywhere
        self._entries = 0
        self._seen: set[str] = set()
        self._found = False
        # How many whole search budgets were spent on archives with no product.
        self._budgets_wasted = 0.0
        self._reasons: list[CeosError] = []

    def best_reason(self) -> CeosError | None:
        """Why nothing was found, where a file was passed over that is or may be a product."""
        ours = [error for error in self._reasons if not isinstance(error, NotOursError)]
        return next(iter(ours or self._reasons), None)

    def in_file(self, path: str) -> list[Volume]:
        head = gzipped.head_of(self._files, path)
        is_plain_ceos = is_ceos(head)
        if not is_plain_ceos and (archive := self._archive(path, head)):
            return self._in_archive(archive, nesting=0)
        self._files.is_unlimited |= is_plain_ceos or is_ceos(gzipped.inflated_head(self._files, path))
        return volumes_around(self._files, path)

    def _archive(self, path: str, head: bytes) -> Archive | None:
        """The file as an archive, or None if it is not one. Raises for an archive that cannot be read."""
        if packing := unreadable_packing(self._files, path, head):
            raise refuse_packing(self._files, path, packing)
        if archive_kind(head) and (archive := Archive(self._files, path)).kind:
            return archive
        if file_names.is_archive_name(os.path.basename(path)):
            raise not_an_archive(path, head)
        return None

    def _in_archive(self, archive: Archive, nesting: int) -> list[Volume]:
        if nesting >= limits.ARCHIVE_DEPTH:
            raise CeosError(f"{self._start}: archives are nested more than {limits.ARCHIVE_DEPTH} deep")
        # Listing a tar reads through all of it, so there must be a reason to, or little to read.
        if not self._files.is_unlimited and archive.shows_product():
            self._files.is_unlimited = True
        volumes = self.in_tree(archive.root, nesting + 1)
        if fault := archive.fault(holds_product=bool(volumes)):
            raise fault
        if unlisted := archive.unlisted_product(self._seen, holds_product=bool(volumes)):
            if not volumes:
                raise unlisted
            self._skip(archive.path, unlisted)
        return volumes

    def in_tree(self, root: str, nesting: int) -> list[Volume]:
        """The products in a folder, below it and in its archives. `nesting` counts the archives around it."""
        volumes, packed = self._in_folders(root, nesting)
        if self._everywhere or (self._files.is_unlimited and not volumes):
            return volumes + [volume for path in packed for volume in self._in_packed(path, nesting)]
        # A product that is here unpacked too counts once.
        return volumes + [
            volume
            for volume in self._in_each_within_bounds(packed, nesting)
            if not any(are_same_product(self._files, volume, other) for other in volumes)
        ]

    def _in_each_within_bounds(self, packed: Sequence[str], nesting: int) -> list[Volume]:
        """The products in archives. Each has its own budget, so a long one does not hide the next."""
        volumes, unsearched = [], []
        for path in packed:
            if self._budgets_wasted > LONG_ARCHIVES and not file_names.suggests_product(
                os.path.basename(path)
            ):
                unsearched.append(path)
                continue
            search = _Search(self._files, self._start, everywhere=False, bounded=True, skip=self._skip)
            found = search._in_packed(path, nesting)
            volumes += found
            self._reasons += search._reasons
            if not found:
                self._budgets_wasted += search._files.share_spent + search._budgets_wasted
        if unsearched:
            first = unsearched[0]
            self._skip(
                first, CeosError(f"{first}: it and later archives were not searched; name one to open it")
            )
        return volumes

    def _in_packed(self, path: str, nesting: int) -> list[Volume]:
        """The products in one archive. A bad or overlong one gives none, and does not end the search."""
        try:
            archive = self._archive(path, gzipped.head_of(self._files, path))
            volumes = self._in_archive(archive, nesting) if archive else []
        except SearchBudgetSpentError:
            return []
        except CeosError as error:
            self._reasons.append(error)
            self._skip(path, error)
            return []
        if archive and not volumes:
            self._skip(path, NotOursError(f"{path}: holds no CEOS product"))
        return volumes

    def _in_folders(self, root: str, nesting: int) -> tuple[list[Volume], list[str]]:
        """The products in a tree's folders, and its archives. The nearest folders are searched first."""
        found: dict[tuple[str, ...], list[Volume]] = {}
        packed: list[str] = []
        waiting: deque[tuple[str, tuple[str, ...]]] = deque([(root, ())])
        while waiting:
            folder, subfolders = waiting.popleft()
            names = self._names(folder)
            found[subfolders] = volumes_in(self._files, folder, names, every_file=self._everywhere)
            if found[subfolders]:
                self._found = True
                self._files.is_unlimited = True
            self._files.spend(entries=len(names))
            if self._everywhere:
                self._skip_ruined(folder, names, found[subfolders])
            # In a tree of unrelated archives, only those at the top are opened.
            if nesting or self._everywhere or not subfolders:
                packed += self._packed_files(folder, names, found[subfolders])
            if self._everywhere or not found[subfolders]:
                waiting += [
                    (join(folder, name), (*subfolders, name))
                    for name in self._folders_in(folder, names, subfolders)
                ]
        return [volume for subfolders in sorted(found) for volume in found[subfolders]], packed

    def _skip_ruined(self, folder: str, names: Sequence[str], volumes: Sequence[Volume]) -> None:
        """Report files that have a product's names but no CEOS header, as a failed download leaves them."""
        taken = {file_names.original(os.path.basename(path)) for volume in volumes for path in volume.members}
        left = [
            name
            for name in names
            if file_names.original(name) not in taken
            and file_names.suggests_product(name)
            and not file_names.is_packed_name(name)
            and self._files.is_file(join(folder, name))
        ]
        for volume in gather(self._files, folder, left):
            if not is_product(self._files, volume):
                cause = "has the name of a product's file, but is empty or does not begin as a CEOS file"
                self._reasons.append(CeosError(f"{volume.entry}: {cause}"))
                self._skip(volume.entry, self._reasons[-1])

    def _names(self, folder: str) -> list[str]:
        identity = folder if is_virtual(folder) else os.path.realpath(folder)
        if identity in self._seen:
            return []
        self._seen.add(identity)
        names = sorted(
            name for name in self._files.names(folder) if not name.startswith(".") and name != "__MACOSX"
        )
        if not names and not is_virtual(folder) and not os.access(folder, os.R_OK | os.X_OK):
            self._skip(folder, CeosError(f"{folder}: this folder cannot be read"))
        self._entries += len(names)
        if self._entries > limits.FOLDER_ENTRIES and not self._everywhere:
            refusal = CeosError if self._found else NotOursError
            raise refusal(f"{self._start}: holds over {limits.FOLDER_ENTRIES} files; name one product")
        return names

    def _folders_in(self, folder: str, names: Sequence[str], subfolders: Sequence[str]) -> list[str]:
        below = [name for name in names if self._files.is_folder(join(folder, name))]
        if below and len(subfolders) >= limits.FOLDER_DEPTH:
            self._skip(
                folder, NotOursError(f"{folder}: the folders in it are over {limits.FOLDER_DEPTH} deep")
            )
            return []
        return below

    def _packed_files(self, folder: str, names: Sequence[str], volumes: Sequence[Volume]) -> list[str]:
        """Archives, and compressed files that are in no product."""
        taken = {file_names.original(path) for volume in volumes for path in volume.members}
        paths = (join(folder, name) for name in names if self._may_be_packed(name))
        return [
            path for path in paths if file_names.original(path) not in taken and self._files.is_file(path)
        ]

    def _may_be_packed(self, name: str) -> bool:
        if file_names.is_other_format(name) or file_names.is_summary(name):
            return file_names.is_archive_name(name)
        # A download may lose its ending.
        return file_names.is_packed_name(name) or (self._everywhere and "." not in file_names.original(name))
