"""Runs what reads products away from the main thread.

QGIS's task manager would be the usual way, but in 3.22 a task added as another ends may never start.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, QRunnable, Qt, QThreadPool, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication

from ..driver.error_messages import as_diagnostic
from ..errors import Report

# One slow archive must not hold up the rest.
_THREADS = 4


class _Job(QRunnable):  # type: ignore[misc]
    """A function in the form that Qt's thread pool runs."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work

    def run(self) -> None:
        self._work()


class BackgroundThreads(QObject):  # type: ignore[misc]
    """A thread pool that hands each result to the main thread, and shows a busy cursor meanwhile."""

    _ended = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(_THREADS)
        self._outcomes: deque[Callable[[], None]] = deque()
        self._pending = 0
        self._is_closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        label: str,
        work: Callable[[], Any],
        succeeded: Callable[[Any], None],
        failed: Report,
    ) -> None:
        """Start `work`. One callback then runs on the main thread, unless the pool is closed first."""

        def attempt() -> None:
            if self._is_closed:
                return
            try:
                self._outcomes.append(partial(succeeded, work()))
            except Exception as error:
                self._outcomes.append(partial(failed, as_diagnostic(error, label)))
            self._ended.emit()

        self._set_pending(self._pending + 1)
        self._pool.start(_Job(attempt))

    def close(self) -> None:
        """Wait for the threads, and drop their results.

        QGIS shuts GDAL down next, so no thread may be left in it, and no layer left to be freed later.
        """
        self._is_closed = True
        self._pool.waitForDone()
        self._outcomes.clear()
        self._set_pending(0)

    def _deliver(self) -> None:
        if self._is_closed:
            return
        try:
            self._outcomes.popleft()()
        finally:
            self._set_pending(self._pending - 1)

    def _set_pending(self, count: int) -> None:
        if count > 0 and not self._pending:
            QApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
        elif count <= 0 and self._pending:
            QApplication.restoreOverrideCursor()
        self._pending = max(count, 0)
