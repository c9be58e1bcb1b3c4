"""Read-only access to bytes: the contract, and its implementation for plain files."""

from __future__ import annotations

import os
import re
import stat
from abc import ABC, abstractmethod

from ...errors import CeosError

_ARCHIVE_SYSTEMS = re.compile(r"(?:/vsi(?:zip|tar|gzip)/\{?)*")


def is_virtual(path: str) -> bool:
    return path.startswith("/vsi")


def is_in_archive(path: str) -> bool:
    return path.startswith(("/vsizip/", "/vsitar/", "/vsigzip/"))


def is_remote(path: str) -> bool:
    """Whether the file, or the outermost archive that holds it, may be on a server."""
    outermost = _ARCHIVE_SYSTEMS.sub("", path, count=1)
    # GDAL takes /vsizip/vsicurl/ for /vsizip//vsicurl/.
    outermost = f"/{outermost}" if is_in_archive(path) and outermost.startswith("vsi") else outermost
    return is_virtual(outermost) and not outermost.startswith("/vsimem/")


def join(folder: str, name: str) -> str:
    if folder.endswith(("/", os.sep)):
        return folder + name
    # Windows takes either separator, except in a path that starts with \\?\.
    return folder + (os.sep if os.sep in folder and not is_virtual(folder) else "/") + name


class File(ABC):
    """An open file. It is for one thread at a time, and has no way to write."""

    path: str
    size: int

    @abstractmethod
    def read(self, offset: int, count: int) -> bytes:
        """Return up to `count` bytes: fewer only at the end of the file. A failure is a CeosError."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> File:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class FileSystem(ABC):
    """Plain files, or GDAL's virtual ones (/vsizip/, /vsicurl/ and the rest)."""

    @abstractmethod
    def open(self, path: str) -> File:
        """Open a regular file, or raise CeosError."""

    @abstractmethod
    def is_file(self, path: str) -> bool: ...

    @abstractmethod
    def is_folder(self, path: str) -> bool: ...

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """The entries of a folder; none if it cannot be listed."""


class _PlainFile(File):
    """An open file of the operating system."""

    def __init__(self, path: str) -> None:
        self.path = path
        try:
            # Opening a pipe would hang.
            if not stat.S_ISREG(os.stat(path).st_mode):
                raise CeosError(f"{path}: not a regular file")
            self._stream = open(path, "rb")  # noqa: SIM115
            self.size = os.fstat(self._stream.fileno()).st_size
        except OSError as error:
            raise CeosError(f"{path}: {error.strerror}") from error

    def read(self, offset: int, count: int) -> bytes:
        try:
            self._stream.seek(offset)
            return self._stream.read(max(0, min(count, self.size - offset)))
        except OSError as error:
            raise CeosError(f"{self.path}: {error.strerror} at byte {offset}") from error

    def close(self) -> None:
        self._stream.close()


class PlainFiles(FileSystem):
    """The operating system's files, with no GDAL."""

    def open(self, path: str) -> File:
        return _PlainFile(path)

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)

    def is_folder(self, path: str) -> bool:
        return os.path.isdir(path)

    def names(self, folder: str) -> list[str]:
        try:
            return os.listdir(folder)
        except OSError:
            return []


class ForwardingFiles(FileSystem):
    """A file system that passes each call on to the one that serves its path."""

    @abstractmethod
    def _serving(self, path: str) -> FileSystem: ...

    def open(self, path: str) -> File:
        return self._serving(path).open(path)

    def is_file(self, path: str) -> bool:
        return self._serving(path).is_file(path)

    def is_folder(self, path: str) -> bool:
        return self._serving(path).is_folder(path)

    def names(self, folder: str) -> list[str]:
        return self._serving(folder).names(folder)


class _SharedFile(File):
    """A file that `KeptOpen` holds open for several callers."""

    def __init__(self, file: File) -> None:
        self._file, self.path, self.size = file, file.path, file.size

    def read(self, offset: int, count: int) -> bytes:
        return self._file.read(offset, count)

    def close(self) -> None:
        """Do nothing: `KeptOpen.release` closes the file."""


class KeptOpen(ForwardingFiles):
    """A file system that keeps files open until `release`, since reopening restarts a compressed stream."""

    _MOST_FILES = 32

    def __init__(self, files: FileSystem) -> None:
        self._files = files
        self._kept: dict[str, File] | None = {}

    def _serving(self, path: str) -> FileSystem:
        return self._files

    def open(self, path: str) -> File:
        if self._kept is None or (path not in self._kept and len(self._kept) >= self._MOST_FILES):
            return self._files.open(path)
        if path not in self._kept:
            self._kept[path] = self._files.open(path)
        return _SharedFile(self._kept[path])

    def release(self) -> None:
        kept, self._kept = self._kept or {}, None
        for file in kept.values():
            file.close()
