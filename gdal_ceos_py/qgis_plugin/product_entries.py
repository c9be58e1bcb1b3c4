"""Tells cheaply which files, folders and archives are products. Safe on any thread."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable
from contextlib import suppress

from ..driver.registration import gdal_files
from ..errors import CeosError, NotOursError
from ..volume.files import file_names
from ..volume.files.file_groups import Volume
from ..volume.files.folder_products import volumes_around, volumes_in
from ..volume.files.name_suffixes import take_apart
from ..volume.files.volume_search import find_volumes

_FOLDERS_REMEMBERED = 8


def label_of(path: str) -> str:
    """A product's name, from its path alone."""
    folder, name = os.path.split(path.rstrip("/" + os.sep))
    member = file_names.parse(name)
    if not member or (member.role == file_names.IMAGE and member.part):
        return name
    if member.key[0] == file_names.JAXA:
        return take_apart(name).original[4:]
    if member.key[0] == file_names.BY_EXTENSION:
        bare, copy_mark, _ = take_apart(name)
        return bare.rpartition(".")[0] + copy_mark
    # VDF_DAT.001 is every ESA product's name.
    return f"{os.path.basename(folder).rstrip('}')} ({name})"


def is_ours(path: str) -> bool:
    """Whether a file, folder or archive is or holds a product, be it a damaged one."""
    try:
        find_volumes(gdal_files(), path, bounded=True)
    except NotOursError:
        return False
    except CeosError:
        pass
    return True


def once_each(paths: Iterable[str]) -> list[str]:
    """Several files of one product stand for the whole product."""
    groups: dict[str, list[str]] = {}
    for path in paths:
        product = path
        with suppress(CeosError):
            if os.path.isfile(path):
                volumes = volumes_around(gdal_files(), path)
                product = volumes[0]._replace(chosen="").entry if len(volumes) == 1 else path
        groups.setdefault(product, []).append(path)
    return [product if len(given) > 1 else given[0] for product, given in groups.items()]


class Entries:
    """Picks one file of each product, for a caller that goes through a folder's files in turn."""

    def __init__(self) -> None:
        self._files, self._lock = gdal_files(), threading.Lock()
        # By folder: the names of its products' entries, and the names that have not been asked about yet.
        self._folders: dict[str, tuple[set[str], set[str]]] = {}

    def is_entry(self, path: str) -> bool:
        folder, name = os.path.split(path)
        if file_names.is_other_format(name):
            return False
        with self._lock:
            entries, unasked = self._folders.pop(folder, (set(), set()))
        # A name that is new, or comes a second time, begins another pass.
        if name not in unasked:
            entries = {os.path.basename(volume.entry) for volume in self._volumes_in(folder)}
            unasked = set(self._files.names(folder))
        unasked.discard(name)
        with self._lock:
            self._folders[folder] = entries, unasked
            if len(self._folders) > _FOLDERS_REMEMBERED:
                del self._folders[next(iter(self._folders))]
        return name in entries

    def _volumes_in(self, folder: str) -> list[Volume]:
        """Neither below the folder nor in its archives."""
        try:
            return volumes_in(self._files, folder, self._files.names(folder))
        except CeosError:
            return []
