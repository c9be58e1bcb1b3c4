"""The "Add CEOS product" window: a path, and a tree of the products and views under it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from ..volume.dataset_names import has_prefix, join_name
from .background_threads import BackgroundThreads
from .gdal_datasets import DatasetChoice, child_datasets, open_dataset, title

TITLE = "Add CEOS product"
_LAST_FOLDER = "gdal_ceos_py/lastFolder"
_NAME = Qt.ItemDataRole.UserRole
_Indicator = QTreeWidgetItem.ChildIndicatorPolicy


class ProductDialog(QDialog):  # type: ignore[misc]
    """The window. It passes the dataset names that the user chooses to `add`."""

    def __init__(
        self, parent: Any, background: BackgroundThreads, add: Callable[[Sequence[str]], None]
    ) -> None:
        super().__init__(parent)
        self._background, self._add = background, add
        self._shown = ""
        self.setWindowTitle(TITLE)
        self.resize(720, 420)

        self._path = QLineEdit(placeholderText="Any file of a product, a folder, or an archive")
        self._path.editingFinished.connect(lambda: self.look_in(self._path.text().strip()))
        row = QHBoxLayout()
        row.addWidget(self._path)
        for label, pick in (("File…", self._pick_file), ("Folder…", self._pick_folder)):
            row.addWidget(QPushButton(label, autoDefault=False, clicked=pick))

        self._tree = QTreeWidget()
        self._tree.setHeaderLabels(["Product or view", "Description"])
        self._tree.setColumnWidth(0, 380)
        self._tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._tree.itemExpanded.connect(self._expand)
        self._status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)

        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Cancel, accepted=self.accept, rejected=self.reject
        )
        button = buttons.addButton("Add", QDialogButtonBox.ButtonRole.AcceptRole)
        button.setEnabled(False)
        self._tree.itemSelectionChanged.connect(lambda: button.setEnabled(bool(self._tree.selectedItems())))
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        for widget in (self._tree, self._status, buttons):
            layout.addWidget(widget)

    def look_in(self, path: str) -> None:
        """Show the products and views at `path`."""
        if path == self._shown:
            return
        self._shown = path
        self._path.setText(path)
        self._tree.clear()
        self._status.clear()
        if path:
            name = path if has_prefix(path) else join_name(os.path.expanduser(path))
            self._read(name, partial(self._show_top, name))

    def accept(self) -> None:
        self._add([item.data(0, _NAME) for item in self._tree.selectedItems()])
        super().accept()

    def _pick_file(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, TITLE, QgsSettings().value(_LAST_FOLDER, ""))
        self._picked(path)

    def _pick_folder(self) -> None:
        self._picked(QFileDialog.getExistingDirectory(self, TITLE, QgsSettings().value(_LAST_FOLDER, "")))

    def _picked(self, path: str) -> None:
        if path:
            QgsSettings().setValue(_LAST_FOLDER, os.path.dirname(path))
            self.look_in(path)

    def _read(self, name: str, show: Callable[[str, Sequence[DatasetChoice]], None]) -> None:
        shown, warnings = self._shown, list[str]()

        def work() -> tuple[str, list[DatasetChoice]]:
            dataset = open_dataset(name, {}, warnings.append)
            return title(dataset, name) if dataset.RasterCount else "", child_datasets(dataset)

        def finish(status: str, found: tuple[str, list[DatasetChoice]] | None) -> None:
            # The user may have moved on.
            if not sip.isdeleted(self) and shown == self._shown:
                self._status.setText(status)
                if found:
                    show(*found)

        self._status.setText("Reading…")
        self._background.run(
            os.path.basename(shown),
            work,
            lambda found: finish("\n".join(warnings), found),
            lambda message: finish(message, None),
        )

    def _show_top(self, name: str, label: str, choices: Sequence[DatasetChoice]) -> None:
        """Fill the tree's top level. An empty label means that there are only subdatasets."""
        self._tree.clear()
        parent = self._tree.invisibleRootItem()
        if label:
            parent = _item(parent, DatasetChoice(name, label))
        self._show_children(parent, label, choices)
        parent.setExpanded(True)
        self._tree.setCurrentItem(self._tree.topLevelItem(0))
        self._tree.setFocus()

    def _expand(self, item: Any) -> None:
        if item.childIndicatorPolicy() == _Indicator.ShowIndicator:
            item.setChildIndicatorPolicy(_Indicator.DontShowIndicatorWhenChildless)
            self._read(item.data(0, _NAME), partial(self._show_children, item))

    def _show_children(self, parent: Any, _label: str, choices: Sequence[DatasetChoice]) -> None:
        if sip.isdeleted(parent):
            return
        for choice in choices:
            item = _item(parent, choice)
            if choice.has_subdatasets:
                item.setChildIndicatorPolicy(_Indicator.ShowIndicator)


def _item(parent: Any, choice: DatasetChoice) -> Any:
    item = QTreeWidgetItem(parent, [choice.label, choice.description])
    item.setData(0, _NAME, choice.name)
    return item
