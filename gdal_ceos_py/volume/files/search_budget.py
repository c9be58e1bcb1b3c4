"""How much is read of a folder or archive that has not yet shown any sign of a product."""

from __future__ import annotations

from typing import NamedTuple

from .file_system import File, FileSystem, ForwardingFiles, is_in_archive, is_remote


class Bounds(NamedTuple):
    """The most that one search may spend. docs/reference/damaged.md lists the values."""

    # Names in the folders that are listed.
    entries: int
    # Files that are opened, and folders that are listed.
    visits: int
    # Bytes that are read from one archive, as it is stored.
    archive_bytes: int


LOCAL = Bounds(entries=10_000, visits=2_000, archive_bytes=64 * 2**20)
REMOTE = Bounds(entries=1_000, visits=50, archive_bytes=2**20)
# A folder's unrelated archives together may cost as much as this many long ones.
LONG_ARCHIVES = 4


class SearchBudgetSpentError(Exception):
    """Raised when a search has spent its budget and must stop.

    It is not a CeosError, since a search takes that for one bad file and goes on to the next.
    """


class SearchBudget(ForwardingFiles):
    """A file system that counts what a search reads, and raises SearchBudgetSpentError at the bounds.

    The search sets `is_unlimited` once it has seen a sign of a product. The bounds then no longer apply.
    """

    def __init__(self, files: FileSystem, start: str) -> None:
        self.unbounded: FileSystem = files.unbounded if isinstance(files, SearchBudget) else files
        self._bounds = REMOTE if is_remote(start) else LOCAL
        self._spent = Bounds(0, 0, 0)
        self.is_unlimited = False

    @property
    def share_spent(self) -> float:
        """The largest fraction of any one bound that is spent. Above 1, that bound is exceeded."""
        return max(spent / bound for spent, bound in zip(self._spent, self._bounds))

    def spend(self, entries: int = 0, visits: int = 0, archive_bytes: int = 0) -> None:
        spent = self._spent
        self._spent = Bounds(
            spent.entries + entries, spent.visits + visits, spent.archive_bytes + archive_bytes
        )
        if not self.is_unlimited and self.share_spent > 1:
            raise SearchBudgetSpentError

    def _serving(self, path: str) -> FileSystem:
        return self.unbounded

    def open(self, path: str) -> File:
        self.spend(visits=1)
        return self.unbounded.open(path)

    def names(self, folder: str) -> list[str]:
        # GDAL lists a whole archive at once.
        self.spend(visits=0 if is_in_archive(folder) else 1)
        return self.unbounded.names(folder)
