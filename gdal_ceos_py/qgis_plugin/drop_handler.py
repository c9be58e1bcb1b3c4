"""Takes the files, folders and Browser entries that are dropped on QGIS."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtCore import QTimer

from ..driver.registration import gdal_files
from ..reader.product_search import holds_product, one_path_per_product
from ..volume.dataset_names import join_name

URI_KEY = "gdal_ceos_py"


class DropHandler(QgsCustomDropHandler):  # type: ignore[misc]
    """Claims the dropped items that are products, and passes their dataset names to `add`."""

    def __init__(self, add: Callable[[Sequence[str]], None]) -> None:
        super().__init__()
        self._add = add
        self._dropped: list[str] = []

    def customUriProviderKey(self) -> str:
        return URI_KEY

    def handleCustomUriDrop(self, uri: Any) -> None:
        self._add([uri.uri])

    def handleFileDrop(self, path: str) -> bool:
        if not holds_product(gdal_files(), path):
            return False
        # QGIS hands over a drop's files one by one.
        self._dropped.append(os.path.normpath(path))
        QTimer.singleShot(0, self._add_dropped)
        return True

    def _add_dropped(self) -> None:
        paths, self._dropped = self._dropped, []
        self._add([join_name(path) for path in one_path_per_product(gdal_files(), paths)])
