"""The "Add CEOS product" window: a path, and a tree of the products and views under it."""

from __future__ import annotations

import html
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from qgis.core import QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from ..reader.product_labels import display_label
from ..volume.dataset_names import has_prefix, join_name, split_name
from .background_threads import BackgroundThreads
from .gdal_datasets import DatasetChoice, child_datasets, open_dataset
from .layer_metadata import is_raw, summary

TITLE = "Add CEOS product"
_LAST_FOLDER = "gdal_ceos_py/lastFolder"
_NAME = Qt.ItemDataRole.UserRole
_Indicator = QTreeWidgetItem.ChildIndicatorPolicy
_DESCRIPTION_COLUMN = 4


class _Contents(NamedTuple):
    """What a dataset name holds."""

    # Empty for a folder or an archive of several products.
    facts: Mapping[str, str]
    has_bands: bool
    children: Sequence[DatasetChoice]
    warnings: Sequence[str]


def _contents(name: str) -> _Contents:
    warnings: list[str] = []
    dataset = open_dataset(name, {}, warnings.append)
    return _Contents(dataset.GetMetadata(), bool(dataset.RasterCount), child_datasets(dataset), warnings)


class ProductDialog(QDialog):  # type: ignore[misc]
    """The window. It passes the dataset names that the user chooses to `add`."""

    def __init__(
        self, parent: Any, background: BackgroundThreads, add: Callable[[Sequence[str]], None]
    ) -> None:
        super().__init__(parent)
        self._background, self._add = background, add
        self._shown = ""
        self.setWindowTitle(TITLE)
        self.resize(820, 420)

        self._path = QLineEdit(placeholderText="Any file of a product, a folder, or an archive")
        self._path.editingFinished.connect(lambda: self.look_in(self._path.text().strip()))
        row = QHBoxLayout()
        row.addWidget(self._path)
        for label, pick in (("File…", self._pick_file), ("Folder…", self._pick_folder)):
            row.addWidget(QPushButton(label, autoDefault=False, clicked=pick))

        self._tree = QTreeWidget()
        self._tree.setHeaderLabels(["Product or view", "Level", "Date", "Polarization", "Description"])
        self._tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self._tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._tree.itemExpanded.connect(self._expand)
        self._status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._progress = QProgressBar(visible=False)

        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Cancel, accepted=self.accept, rejected=self.reject
        )
        button = buttons.addButton("Add", QDialogButtonBox.ButtonRole.AcceptRole)
        button.setEnabled(False)
        self._tree.itemSelectionChanged.connect(lambda: button.setEnabled(bool(self._tree.selectedItems())))
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        for widget in (self._tree, self._progress, self._status, buttons):
            layout.addWidget(widget)

    def look_in(self, path: str) -> None:
        """Show the products and views at `path`."""
        if path == self._shown:
            return
        self._shown = path
        self._path.setText(path)
        self._tree.clear()
        self._status.clear()
        self._progress.hide()
        if path:
            name = path if has_prefix(path) else join_name(os.path.expanduser(path))
            self._read(name, partial(self._show_top, name))

    def accept(self) -> None:
        self._add([item.data(0, _NAME) for item in self._tree.selectedItems()])
        super().accept()

    def done(self, result: int) -> None:
        # Stop reading the facts of a long list, and do not begin again as the path loses the focus.
        self._path.blockSignals(True)
        self._shown = ""
        super().done(result)

    def _pick_file(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, TITLE, QgsSettings().value(_LAST_FOLDER, ""))
        self._picked(path)

    def _pick_folder(self) -> None:
        self._picked(QFileDialog.getExistingDirectory(self, TITLE, QgsSettings().value(_LAST_FOLDER, "")))

    def _picked(self, path: str) -> None:
        if path:
            QgsSettings().setValue(_LAST_FOLDER, os.path.dirname(path))
            self.look_in(path)

    def _start(self, name: str, show: Callable[[_Contents], None], failed: Callable[[str], None]) -> None:
        """Open `name` in the background. Neither callback runs if the user has moved on."""
        shown = self._shown

        def if_still_shown(callback: Callable[[Any], None], outcome: Any) -> None:
            if not sip.isdeleted(self) and shown == self._shown:
                callback(outcome)

        self._background.run(
            os.path.basename(shown),
            partial(_contents, name),
            partial(if_still_shown, show),
            partial(if_still_shown, failed),
        )

    def _read(self, name: str, show: Callable[[_Contents], None]) -> None:
        def end(status: str) -> None:
            self._progress.hide()
            self._status.setText(status)

        def succeeded(contents: _Contents) -> None:
            end("\n".join(contents.warnings))
            show(contents)

        self._status.setText("Reading…")
        self._progress.setMaximum(0)
        self._progress.show()
        self._start(name, succeeded, end)

    def _show_top(self, name: str, contents: _Contents) -> None:
        """Fill the tree's top level with the one product, or with each of several."""
        self._tree.clear()
        parent = self._tree.invisibleRootItem()
        if contents.has_bands or contents.facts.get("MISSION"):
            path, _ = split_name(name)
            parent = _item(parent, DatasetChoice(name, display_label(path)))
            _show_facts(parent, contents.facts)
        if not contents.has_bands:
            # Only its beams or images make layers.
            parent.setFlags(parent.flags() & ~Qt.ItemFlag.ItemIsSelectable)
        self._show_children(parent, contents)
        parent.setExpanded(True)
        self._tree.setCurrentItem(parent if contents.has_bands else parent.child(0))
        self._tree.setFocus()

    def _expand(self, item: Any) -> None:
        if item.childIndicatorPolicy() == _Indicator.ShowIndicator:
            item.setChildIndicatorPolicy(_Indicator.DontShowIndicatorWhenChildless)
            self._read(item.data(0, _NAME), partial(self._show_children, item))

    def _show_children(self, parent: Any, contents: _Contents) -> None:
        if sip.isdeleted(parent):
            return
        products = []
        for choice in contents.children:
            item = _item(parent, choice)
            if choice.has_subdatasets:
                item.setChildIndicatorPolicy(_Indicator.ShowIndicator)
            if not choice.view:
                products.append(item)
        self._read_facts(products, 0)

    def _read_facts(self, items: Sequence[Any], done: int) -> None:
        """Fill in the products' rows one by one, so that the other threads stay free to add layers."""
        is_finished = done == len(items) or sip.isdeleted(items[done])
        self._progress.setVisible(not is_finished)
        if is_finished:
            return
        self._progress.setMaximum(len(items))
        self._progress.setValue(done)
        item = items[done]

        def show(contents: _Contents) -> None:
            if not sip.isdeleted(item):
                _show_facts(item, contents.facts)
            self._read_facts(items, done + 1)

        def failed(message: str) -> None:
            if not sip.isdeleted(item):
                item.setText(_DESCRIPTION_COLUMN, message)
            self._read_facts(items, done + 1)

        self._start(item.data(0, _NAME), show, failed)


def _item(parent: Any, choice: DatasetChoice) -> Any:
    item = QTreeWidgetItem(parent, [choice.label])
    item.setText(_DESCRIPTION_COLUMN, choice.description if choice.view else "")
    item.setData(0, _NAME, choice.name)
    path, _ = split_name(choice.name)
    item.setToolTip(0, f"<nobr>{html.escape(path)}</nobr>")
    return item


def _show_facts(item: Any, facts: Mapping[str, str]) -> None:
    """Name a product by its facts. Its file's name stays where it states no mission."""
    brief = summary(facts)
    description = ", ".join(filter(None, [brief.scene, "unfocused raw echoes" if is_raw(facts) else ""]))
    texts = brief.mission or item.text(0), brief.level, brief.date, brief.polarization, description
    for column, text in enumerate(texts):
        item.setText(column, text)
