"""A progress bar in QGIS's message bar, for a product that is slow to open, such as one in a large zip."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar

_REFRESH_MS = 400
_BAR_WIDTH = 200


class ProgressMessage:
    """It appears only if the work outlasts the first refresh, and stays until `close`."""

    def __init__(self, message_bar: Any, title: str, text: str) -> None:
        self._message_bar, self._title, self._text = message_bar, title, text
        self._done: float | None = None
        self._item: Any = None
        self._bar: Any = None
        self._timer = QTimer(interval=_REFRESH_MS, timeout=self._refresh)
        self._timer.start()

    def report(self, done: float) -> None:
        """Take the part of the work that is done, from 0 to 1, on any thread. Until then the bar is busy."""
        self._done = done

    def close(self) -> None:
        self._timer.stop()
        if self._item is not None and not sip.isdeleted(self._item):
            self._message_bar.popWidget(self._item)

    def _refresh(self) -> None:
        if self._item is None:
            self._item = self._message_bar.createMessage(self._title, html.escape(self._text, quote=False))
            self._bar = QProgressBar(maximum=0, maximumWidth=_BAR_WIDTH)
            self._item.layout().addWidget(self._bar)
            self._message_bar.pushWidget(self._item, Qgis.MessageLevel.Info, 0)
        # The user may have closed the message.
        if self._done is not None and not sip.isdeleted(self._bar):
            self._bar.setMaximum(100)
            self._bar.setValue(round(100 * self._done))
