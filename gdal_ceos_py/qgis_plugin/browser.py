"""Browser entries: one for each product, with its views as children. QGIS makes them in other threads."""

from __future__ import annotations

import html
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsDataItem,
    QgsDataItemProvider,
    QgsDataProvider,
    QgsDirectoryItem,
    QgsErrorItem,
    QgsMimeDataUtils,
    QgsZipItem,
)
from qgis.gui import QgsDataItemGuiProvider, QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QModelIndex, QThreadPool
from qgis.PyQt.QtGui import QIcon

from ..driver.registration import gdal_files
from ..errors import CeosError
from ..reader.product_labels import display_label
from ..reader.product_search import holds_product
from ..volume.dataset_names import join_name
from ..volume.files.file_names import is_archive_name
from .drop_handler import URI_KEY
from .gdal_datasets import DatasetChoice, child_datasets, open_dataset
from .product_entries import EntryPicker

ICON = os.path.join(os.path.dirname(__file__), "icon.svg")
_NAME = "CEOS products"
# For the Browser's threads to leave the provider before it is deleted.
_CLOSE_TIMEOUT_MS = 30_000


class _Item(QgsDataItem):  # type: ignore[misc]
    """A product or a view in the Browser's tree."""

    def __init__(self, parent: Any, choice: DatasetChoice, path: str) -> None:
        super().__init__(Qgis.BrowserItemType.Custom, parent, choice.label, path, _NAME)
        self.choice = choice
        self.setToolTip(html.escape(choice.description))
        if choice.has_subdatasets:
            self.setCapabilitiesV2(self.capabilities2() | Qgis.BrowserItemCapability.Fertile)
        else:
            self.setState(Qgis.BrowserItemState.Populated)

    def icon(self) -> Any:
        return QIcon(ICON) if self.choice.has_subdatasets else QgsApplication.getThemeIcon("/mIconRaster.svg")

    def hasDragEnabled(self) -> bool:
        return True

    def mimeUris(self) -> list[Any]:
        uri = QgsMimeDataUtils.Uri()
        uri.layerType, uri.providerKey, uri.name, uri.uri = "custom", URI_KEY, self.name(), self.choice.name
        return [uri]

    def createChildren(self) -> list[Any]:
        try:
            choices = child_datasets(open_dataset(self.choice.name, {}))
        except CeosError as error:
            children = [QgsErrorItem(self, str(error), f"{self.path()}/error")]
        else:
            children = [
                _Item(self, choice, f"{self.path()}/{number}") for number, choice in enumerate(choices)
            ]
        for child in children:
            sip.transferto(child, self)
        return children


class _Provider(QgsDataItemProvider):  # type: ignore[misc]
    """What QGIS asks, for each file that the Browser lists, whether it is a product."""

    def __init__(self) -> None:
        super().__init__()
        self._entries = EntryPicker()

    def name(self) -> str:
        return _NAME

    def capabilities(self) -> Any:
        if hasattr(Qgis, "DataItemProviderCapability"):  # From QGIS 3.36.
            return Qgis.DataItemProviderCapabilities(Qgis.DataItemProviderCapability.Files)
        return QgsDataProvider.DataCapability.File

    def createDataItem(self, path: str, parent: Any) -> Any:
        # QGIS lists most zip and plain tar files itself, and then asks about their members.
        is_listed = (
            holds_product(gdal_files(), path) if is_archive_name(path) else self._entries.is_entry(path)
        )
        if not is_listed:
            return None
        choice = DatasetChoice(join_name(path), display_label(path), os.path.basename(path))
        # Another provider may list the same file, and the Browser tells items apart by their paths.
        item = _Item(parent, choice, f"{URI_KEY}:{path}")
        sip.transferto(item, parent)
        return item


class _Actions(QgsDataItemGuiProvider):  # type: ignore[misc]
    """The double click and the context menu of our items."""

    def __init__(self, add: Callable[[Sequence[str]], None]) -> None:
        super().__init__()
        self._add = add

    def name(self) -> str:
        return _NAME

    def handleDoubleClick(self, item: Any, _context: Any) -> bool:
        if isinstance(item, _Item):
            self._add([item.choice.name])
        return isinstance(item, _Item)

    def populateContextMenu(self, item: Any, menu: Any, selected: Sequence[Any], _context: Any) -> None:
        if isinstance(item, _Item):
            names = [one.choice.name for one in selected if isinstance(one, _Item)] or [item.choice.name]
            action = menu.addAction("Add Layer to Project" if len(names) == 1 else "Add Layers to Project")
            action.triggered.connect(lambda: self._add(names))


class Browser:
    """Adds products to QGIS's Browser, until `close`."""

    def __init__(self, model: Any, add: Callable[[Sequence[str]], None]) -> None:
        self._model = model
        self._provider, self._actions = _Provider(), _Actions(add)
        QgsApplication.dataItemProviderRegistry().addProvider(self._provider)
        QgsGui.dataItemGuiProviderRegistry().addProvider(self._actions)
        _set_listed_in_archives(True)
        for item in list(self._items(QModelIndex())):
            if isinstance(item, QgsDirectoryItem) and item.state() == Qgis.BrowserItemState.Populated:
                item.refresh()

    def close(self) -> None:
        QThreadPool.globalInstance().waitForDone(_CLOSE_TIMEOUT_MS)
        _set_listed_in_archives(False)
        QgsApplication.dataItemProviderRegistry().removeProvider(self._provider)
        QgsGui.dataItemGuiProviderRegistry().removeProvider(self._actions)
        for item in list(self._items(QModelIndex())):
            if isinstance(item, _Item):
                item.parent().deleteChildItem(item)

    def _items(self, parent: Any) -> Iterator[Any]:
        """Every item that the Browser has made so far, except the children of ours."""
        for row in range(self._model.rowCount(parent)):
            index = self._model.index(row, 0, parent)
            item = self._model.dataItem(index)
            yield item
            if not isinstance(item, _Item):
                yield from self._items(index)


def _set_listed_in_archives(wanted: bool) -> None:
    """Put our provider on, or take it off, the list of those that QGIS asks about a zip's members."""
    # The list belongs to the class, but only an instance can set it.
    archive = QgsZipItem(None, "", "")
    if hasattr(archive, "sProviderNames"):
        others = [name for name in archive.sProviderNames if name != _NAME]
        archive.sProviderNames = [*others, _NAME] if wanted else others
