"""Puts products on the map, and tells the user what is amiss."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QInputDialog, QLabel

from ..errors import Diagnostic, Kind
from ..reader.product_labels import display_label
from ..volume.dataset_names import split_name
from .background_threads import BackgroundThreads
from .dialog import ProductDialog
from .layer_checks import background_check
from .layer_factory import make_layer

_TITLE = "CEOS"
_ANGLE = "REFERENCE_INCIDENCE"


class LayerAdder:
    """Adds layers for dataset names, asks the user where it must, and shows warnings in the message bar."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._background = BackgroundThreads()
        self._windows: list[Any] = []
        self._layer_being_added: Any = None

    def close(self) -> None:
        self._background.close()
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

        def succeeded(found: Any) -> None:
            if isinstance(found, list):
                self.choose(name)
            else:
                self._place(found)
            self._tell_all(warnings)

        def failed(message: Diagnostic) -> None:
            if message.kind is Kind.NEEDS_REFERENCE_INCIDENCE:
                self._ask_for_angle(name, message)
            else:
                self._tell_failure(message)

        work = partial(make_layer, name, options, warnings.append)
        path, _ = split_name(name)
        self._background.run(display_label(path), work, succeeded, failed)

    def _place(self, layer: Any) -> None:
        self._layer_being_added = layer
        QgsProject.instance().addMapLayer(layer)
        self._layer_being_added = None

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
        self._background.run(layer.name(), check, self._tell_all, self._tell_failure)

    def _tell_all(self, warnings: Sequence[str]) -> None:
        for warning in dict.fromkeys(warnings):
            self.tell(warning)

    def _tell_failure(self, message: str) -> None:
        self.tell(message, Qgis.MessageLevel.Critical)
