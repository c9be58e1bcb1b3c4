"""Picks the one file of each product that the Browser lists. Safe on any thread."""

from __future__ import annotations

import os
import threading

from ..driver.registration import gdal_files
from ..reader.product_search import products_in_folder
from ..volume.files import file_names

_FOLDERS_REMEMBERED = 8


class EntryPicker:
    """Picks one file of each product, its entry, for a caller that goes through a folder's files in turn.

    It searches a folder once for each pass, not once for each file.
    """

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
            entries = {os.path.basename(volume.entry) for volume in products_in_folder(self._files, folder)}
            unasked = set(self._files.names(folder))
        unasked.discard(name)
        with self._lock:
            self._folders[folder] = entries, unasked
            if len(self._folders) > _FOLDERS_REMEMBERED:
                del self._folders[next(iter(self._folders))]
        return name in entries
