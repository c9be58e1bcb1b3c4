"""Takes the files, folders and Browser entries that are dropped on QGIS."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtCore import QTimer

from ..volume.dataset_names import join_name
from .product_entries import is_ours, once_each

URI_KEY = "gdal_ceos_py"


class DropHandler(QgsCustomDropHandler):  # type: ignore[misc]
    def __init__(self, add: Callable[[Sequence[str]], None]) -> None:
        super().__init__()
        self._add = add
        self._dropped: list[str] = []

    def customUriProviderKey(self) -> str:
        return URI_KEY

    def handleCustomUriDrop(self, uri: Any) -> None:
        self._add([uri.uri])

    def handleFileDrop(self, path: str) -> bool:
        if not is_ours(path):
            return False
        # QGIS hands over a drop's files one by one.
        self._dropped.append(os.path.normpath(path))
        QTimer.singleShot(0, self._add_dropped)
        return True

    def _add_dropped(self) -> None:
        paths, self._dropped = self._dropped, []
        self._add([join_name(path) for path in once_each(paths)])
