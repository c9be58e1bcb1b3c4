"""Puts products on the map, and tells the user what is amiss."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from qgis.core import Qgis, QgsDataProvider, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QInputDialog, QLabel, QPushButton
from qgis.utils import active_plugins

from ..errors import Diagnostic, Kind
from ..reader.product_labels import display_label
from ..volume.dataset_names import split_name
from .background_threads import BackgroundThreads
from .dialog import ProductDialog
from .layer_checks import background_check
from .layer_factory import make_layer
from .layer_metadata import is_raw, remember_identity, saved_identity
from .layer_source import product_of, vrt_facts
from .progress_message import ProgressMessage

_TITLE = "CEOS"
_ANGLE = "REFERENCE_INCIDENCE"
_FOCUS_TOOL = "ceos:focus"


class LayerAdder:
    """Adds layers for dataset names, asks the user where it must, and shows warnings in the message bar."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._background = BackgroundThreads()
        self._windows: list[Any] = []
        self._in_progress: set[ProgressMessage] = set()
        self._layer_being_added: Any = None

    def close(self) -> None:
        self._background.close()
        for progress in self._in_progress:
            progress.close()
        for window in list(self._windows):
            window.reject()

    def add(self, names: Sequence[str]) -> None:
        for name in names:
            self._add(name, {})

    def choose(self, name: str = "") -> None:
        """Open the dialog, at the product of `name` if one is given."""
        dialog = ProductDialog(self._iface.mainWindow(), self._background, self.add)
        self._show(dialog)
        if name:
            path, _ = split_name(name)
            dialog.look_in(path)

    def tell(self, message: str, level: Any = Qgis.MessageLevel.Warning) -> None:
        # It stays until it is closed. The bar takes HTML, and a message may quote a file.
        self._iface.messageBar().pushMessage(_TITLE, html.escape(message, quote=False), level, 0)

    def _add(self, name: str, options: Mapping[str, str]) -> None:
        warnings: list[str] = []
        path, _ = split_name(name)
        progress = ProgressMessage(self._iface.messageBar(), _TITLE, f"Opening {display_label(path)}…")
        self._in_progress.add(progress)

        def end_progress() -> None:
            self._in_progress.discard(progress)
            progress.close()

        def succeeded(found: Any) -> None:
            end_progress()
            self._tell_all(warnings)
            if isinstance(found, list):
                self.choose(name)
            else:
                self._place(found)

        def failed(message: Diagnostic) -> None:
            end_progress()
            if message.kind is Kind.NEEDS_REFERENCE_INCIDENCE:
                self._ask_for_angle(name, message)
            else:
                self._tell_failure(message)

        work = partial(make_layer, name, options, warnings.append, progress.report)
        self._background.run(display_label(path), work, succeeded, failed)

    def _place(self, layer: Any) -> None:
        self._layer_being_added = layer
        QgsProject.instance().addMapLayer(layer)
        self._layer_being_added = None
        if is_raw(saved_identity(layer)):
            self._offer_focusing(layer)

    def _offer_focusing(self, layer: Any) -> None:
        text = f"{layer.name()} shows unfocused raw echoes, whose position on the map is approximate."
        if product_of(layer.source()).view.startswith("SCAN"):
            self.tell(f"{text} ScanSAR echoes cannot be focused.", Qgis.MessageLevel.Info)
            return
        bar = self._iface.messageBar()
        item = bar.createMessage(_TITLE, html.escape(text, quote=False))
        button = QPushButton("Focus…")
        button.clicked.connect(partial(self._open_focus_tool, layer.source()))
        item.layout().addWidget(button)
        bar.pushWidget(item, Qgis.MessageLevel.Info, 0)

    def _open_focus_tool(self, source: str, _checked: bool = False) -> None:
        if "processing" not in active_plugins:
            self.tell("To focus, enable Processing in Plugins > Manage and Install Plugins.")
            return
        import_module("processing").execAlgorithmDialog(_FOCUS_TOOL, {"INPUT": source})

    def _ask_for_angle(self, name: str, reason: str) -> None:
        question = QInputDialog(self._iface.mainWindow())
        question.setWindowTitle("Reference incidence angle")
        question.setLabelText(
            f"<p>{html.escape(reason)}.</p>"
            "<p>Enter the reference incidence angle, in degrees, that the product's maker gives:</p>"
        )
        question.findChild(QLabel).setWordWrap(True)
        question.textValueSelected.connect(
            lambda text: self._add(name, {_ANGLE: text.strip().replace(",", ".")})
        )
        self._show(question)

    def _show(self, window: Any) -> None:
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.finished.connect(lambda _result: self._windows.remove(window))
        self._windows.append(window)
        window.show()

    def inspect(self, layer: Any) -> None:
        """Tell the faults of a product that came another way, such as with a project."""
        if layer is self._layer_being_added or not (check := background_check(layer)):
            return

        def passed(warnings: Sequence[str]) -> None:
            self._tell_all(warnings)
            if not sip.isdeleted(layer):
                _replace_vrt_source(layer)

        self._background.run(layer.name(), check, passed, self._tell_failure)

    def _tell_all(self, warnings: Sequence[str]) -> None:
        for warning in dict.fromkeys(warnings):
            self.tell(warning)

    def _tell_failure(self, message: str) -> None:
        self.tell(message, Qgis.MessageLevel.Critical)


def _replace_vrt_source(layer: Any) -> None:
    """Give a layer of release 0.1.0 its map name. Its VRT turns fill into 1 on GDAL 3.12 and later."""
    facts = vrt_facts(layer.source())
    if facts is None or not layer.isValid():
        return
    # QGIS keeps the rest of the style.
    nodata = [layer.dataProvider().userNoDataValues(band + 1) for band in range(layer.bandCount())]
    layer.setDataSource(
        product_of(layer.source()).text, layer.name(), "gdal", QgsDataProvider.ProviderOptions()
    )
    for band, ranges in enumerate(nodata, 1):
        layer.dataProvider().setUserNoDataValue(band, ranges)
    remember_identity(layer, facts)
