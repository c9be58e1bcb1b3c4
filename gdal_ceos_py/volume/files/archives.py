"""Archives and compressed files: the GDAL path into one, or the reason why it cannot be read."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, TYPE_CHECKING

from ...errors import CeosError, NotOursError
from . import file_names, gzipped
from .archive_probe import TAR_BLOCK, Stream, is_sign_of_product, is_tar, starts_with_product, tar_members
from .file_groups import Volume
from .file_system import File, FileSystem
from .search_budget import LOCAL, SearchBudget, SearchBudgetSpentError
from .signatures import GZIP, ISO, ISO_MARK, ISO_MARK_OFFSET, TAR, ZIP, Packing, archive_kind, packing_of

if TYPE_CHECKING:
    from zipfile import ZipInfo

_ZIP_ENCRYPTED = 1
# Stored, Deflate and Deflate64.
_GDAL_ZIP_METHODS = (0, 8, 9)
_DOWNLOAD_ADVICE = "as after a download that did not finish; download it again"


class DamagedArchiveError(NotOursError):
    """An archive that is cut short or damaged before any sign of what it holds."""


def unreadable_packing(files: FileSystem, path: str, head: bytes) -> Packing | None:
    """The file's archive or compression format, if it is one that the driver cannot read."""
    if packing := packing_of(head):
        return packing
    # An ISO image begins with zeros.
    if any(head) or not head:
        return None
    with files.open(path) as file:
        return ISO if file.read(ISO_MARK_OFFSET, len(ISO_MARK)) == ISO_MARK else None


def advice(path: str, packing: Packing) -> str:
    return f"{path}: is {packing.name}, which the driver cannot read; unpack it with {packing.program} first"


def refuse_packing(files: FileSystem, path: str, packing: Packing) -> CeosError:
    """The error for a file in a format that cannot be read.

    It is a NotOursError, which leaves the file to other drivers, unless the name or the first members show a
    product.
    """
    is_ours = file_names.suggests_product(os.path.basename(path))
    with suppress(SearchBudgetSpentError), files.open(path) as file:
        is_ours = is_ours or starts_with_product(file, SearchBudget(files, path), is_iso=packing == ISO)
    return (CeosError if is_ours else NotOursError)(advice(path, packing))


class Archive:
    """A zip or a tar, gzipped or not. `kind` is empty for any other file."""

    def __init__(self, budget: SearchBudget, path: str) -> None:
        self._budget, self.path = budget, path
        self._is_gzipped = archive_kind(gzipped.head_of(budget, path)) == GZIP
        head = gzipped.inflated_head(budget, path)
        # Only a tar or a zip is looked for inside gzip.
        self.kind = TAR if is_tar(head) else archive_kind(head).replace(GZIP, "")
        self._directory: list[ZipInfo] = []

    @property
    def root(self) -> str:
        """The folder that GDAL makes of the archive."""
        # GDAL knows that a tar is compressed only by its name.
        is_known = self.kind == TAR and self.path.upper().endswith((".TAR.GZ", ".TGZ"))
        inner = self.path if is_known else self._inflated_path
        # Braces let GDAL take any name and any nesting, unless the name itself leaves one open.
        inner = f"{{{inner}}}" if inner.count("{") == inner.count("}") else inner
        return f"/vsi{self.kind}/{inner}"

    @property
    def _inflated_path(self) -> str:
        return gzipped.inflated(self.path) if self._is_gzipped else self.path

    def shows_product(self) -> bool:
        """Whether the archive's name or its members suggest a product.

        Raises SearchBudgetSpentError if the archive is too long to tell.
        """
        return self._shows_product(self._budget)

    def _shows_product(self, budget: SearchBudget) -> bool:
        if file_names.suggests_product(os.path.basename(self.path)):
            return True
        with budget.open(self.path) as file:
            if starts_with_product(file, budget):
                return True
            if self.kind != ZIP:
                return False
            if self._is_gzipped:
                # Its directory is at the far end of the compressed stream.
                budget.spend(archive_bytes=file.size)
                return False
            directory = _zip_directory(file, budget) or []
        names = (_base_name(member.filename) for member in directory[: LOCAL.entries])
        return any(map(file_names.suggests_product, names))

    def fault(self, holds_product: bool) -> CeosError | None:
        """What keeps the products in it from being read, if anything does."""
        with self._budget.open(self._inflated_path) as file:
            if self.kind == ZIP:
                return self._zip_fault(file, holds_product)
            return self._tar_fault(file, holds_product)

    def unlisted_product(self, listed_folders: Iterable[str], holds_product: bool) -> CeosError | None:
        """An error if GDAL leaves a product out of its listing of the archive. Call it after `fault`.

        It drops any path with two slashes in a row, which some final characters in Shift-JIS make.
        """
        paths = [member.filename for member in self._directory]
        if self.kind == TAR and self._may_hide_product(listed_folders, holds_product):
            with self._budget.open(self._inflated_path) as file:
                paths = _tar_paths(file, self._budget)
        for path in paths:
            is_dropped = "//" in path.replace("\\", "/")
            if is_dropped and file_names.suggests_product(_base_name(path)):
                cause = f"GDAL cannot read the name of the folder that holds {_base_name(path)}"
                return CeosError(f"{self.path}: {cause}; unpack the {self.kind} first")
        return None

    def _may_hide_product(self, listed_folders: Iterable[str], holds_product: bool) -> bool:
        """Whether there is a reason to read a tar's names again. It has no directory, so that is slow."""
        if self._budget.is_unlimited and not holds_product:
            return True
        inside = f"{self.root}/"
        return any(folder.startswith(inside) and not folder[-1].isascii() for folder in listed_folders)

    def _zip_fault(self, file: File, holds_product: bool) -> CeosError | None:
        directory = _zip_directory(file, self._budget)
        if directory is None:
            return None if holds_product else self._damage("the zip is incomplete or damaged")
        self._directory = directory
        for member in directory:
            packing = _zip_packing(member)
            if not packing:
                continue
            is_unrelated_file = holds_product and file_names.parse(_base_name(member.filename)) is None
            if not is_unrelated_file:
                is_ours = holds_product or self._is_ours()
                return (CeosError if is_ours else NotOursError)(advice(self.path, packing))
        return None

    def _tar_fault(self, file: File, holds_product: bool) -> CeosError | None:
        is_whole_blocks = file.size % TAR_BLOCK == 0
        # A whole tar ends with blocks of zeros.
        if is_whole_blocks and not any(file.read(max(file.size - TAR_BLOCK, 0), TAR_BLOCK)):
            return None
        stream: IO[bytes] = Stream(file, self._budget)  # type: ignore[assignment]
        cut = next((member for member in tar_members(stream) if member.end > file.size), None)
        if cut and (is_sign_of_product(cut) or file_names.parse(cut.name) or not holds_product):
            return self._damage(f"the archive is cut short inside {cut.name}", holds_product)
        return None if holds_product or is_whole_blocks else self._damage("the archive is cut short")

    def _damage(self, cause: str, holds_product: bool = False) -> CeosError:
        is_ours = holds_product or self._is_ours()
        return (CeosError if is_ours else DamagedArchiveError)(f"{self.path}: {cause}, {_DOWNLOAD_ADVICE}")

    def _is_ours(self) -> bool:
        with suppress(SearchBudgetSpentError):
            return self._shows_product(SearchBudget(self._budget, self.path))
        return False


def _zip_directory(file: File, budget: SearchBudget) -> list[ZipInfo] | None:
    import zipfile

    try:
        return zipfile.ZipFile(Stream(file, budget)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return None


def _tar_paths(file: File, budget: SearchBudget) -> list[str]:
    """The paths of a tar's members, with one character for each byte, as far as the tar is whole."""
    import tarfile

    stream: IO[bytes] = Stream(file, budget)  # type: ignore[assignment]
    paths = []
    with suppress(tarfile.TarError), tarfile.open(fileobj=stream, mode="r:", encoding="latin-1") as archive:
        while member := archive.next():
            paths.append(member.name)
    return paths


def _base_name(path: str) -> str:
    return path.rpartition("/")[2]


def _zip_packing(member: ZipInfo) -> Packing | None:
    if member.flag_bits & _ZIP_ENCRYPTED:
        return Packing("a zip with a password", "unzip or `7z x`")
    if member.compress_type not in _GDAL_ZIP_METHODS:
        return Packing("a zip whose compression is not Deflate", "`7z x`")
    return None


def not_an_archive(path: str, head: bytes) -> CeosError:
    """The error for a file that has an archive's name but not its content.

    A failed download leaves an empty file, or the server's web page.
    """
    cause = "this archive is damaged, or is no archive" if head else "this archive is empty"
    is_ours = file_names.suggests_product(os.path.basename(path))
    return (CeosError if is_ours else DamagedArchiveError)(f"{path}: {cause}, {_DOWNLOAD_ADVICE}")


def without_packed_files(files: FileSystem, volume: Volume) -> tuple[Volume, list[str]]:
    """The volume less its files that need unpacking, and advice on each. An error if no image is left."""
    packed = {}
    for path in volume.members:
        if file_names.is_packed_name(os.path.basename(path)):
            with suppress(CeosError):
                if packing := packing_of(gzipped.head_of(files, path)):
                    packed[path] = advice(path, packing)
    images = [path for path in volume.images if path not in packed]
    if volume.images and not images:
        raise CeosError(packed[volume.images[0]])
    paths = {role: path for role, path in volume.paths.items() if path not in packed}
    return volume._replace(paths=paths, images=images), list(packed.values())
