"""Runs in QGIS: the things that a user does and sees, and a loop that takes code from the tests."""

import ast
import json
import os
import sys
import time
import traceback

import pyplugin_installer
import qgis.utils
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsDataItemGuiContext, QgsGui
from qgis.PyQt.QtCore import (
    QEventLoop,
    QMimeData,
    QModelIndex,
    QPoint,
    QPointF,
    QSocketNotifier,
    Qt,
    QTimer,
    QUrl,
)
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtTest import QSignalSpy, QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QDialog,
    QDockWidget,
    QLabel,
    QLineEdit,
    QMenu,
    QProgressBar,
    QPushButton,
    QTreeView,
    QTreeWidget,
)
from qgis.utils import iface

PLUGIN = "gdal_ceos_qgis"
window, canvas, project = iface.mainWindow(), iface.mapCanvas(), QgsProject.instance()
model = iface.browserModel()
uncaught = []


def pause(milliseconds=10):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        pause()


def settle(milliseconds=20):
    pause(milliseconds)
    wait_for(lambda: QApplication.overrideCursor() is None)


def reset():
    for dialog in dialogs():
        dialog.reject()
    project.clear()
    iface.messageBar().clearWidgets()
    settle()


def leave():
    project.setDirty(False)
    QTimer.singleShot(0, iface.actionExit().trigger)


def has_driver():
    return gdal.GetDriverByName("CEOS_PY") is not None


def install(path):
    pyplugin_installer.instance().installFromZipFile(path)
    assert PLUGIN in qgis.utils.active_plugins


def plugin_module(name):
    return next(module for key, module in sys.modules.items() if key.endswith(f".qgis_plugin.{name}"))


def drop_data(data, target=None):
    target, keys = target or canvas.viewport(), (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(target, QDragEnterEvent(QPoint(40, 40), Qt.DropAction.CopyAction, data, *keys))
    QApplication.sendEvent(target, QDropEvent(QPointF(40, 40), Qt.DropAction.CopyAction, data, *keys))
    # QGIS acts on a drop after 50 ms.
    pause(80)
    settle()


def drop(*paths, target=None):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    drop_data(data, target)
    return names()


def layers():
    return sorted(project.mapLayers().values(), key=lambda layer: layer.name())


def names():
    return [layer.name() for layer in layers()]


def messages():
    # QGIS shows its own for a project that is slow to load, or that an older QGIS saved.
    own = ("Loading", "This project file was saved by QGIS")
    items = [item for item in iface.messageBar().items() if not item.text().startswith(own)]
    return [[int(item.level()), item.text()] for item in items]


def percentages():
    """Of the progress bars in the message bar."""
    return [bar.value() for item in iface.messageBar().items() for bar in item.findChildren(QProgressBar)]


def values_at(layer, places, band=1):
    to_layer = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), layer.crs(), project)
    return [layer.dataProvider().sample(to_layer.transform(QgsPointXY(*place)), band)[0] for place in places]


def cell_centres(layer, places):
    """The longitude and latitude of the centre of the layer's cell at each place."""
    to_layer = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), layer.crs(), project)
    to_lonlat = QgsCoordinateTransform(layer.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), project)
    extent, across, down = layer.extent(), layer.rasterUnitsPerPixelX(), layer.rasterUnitsPerPixelY()
    centres = []
    for point in (to_layer.transform(QgsPointXY(*place)) for place in places):
        assert extent.contains(point)
        x = extent.xMinimum() + ((point.x() - extent.xMinimum()) // across + 0.5) * across
        y = extent.yMinimum() + ((point.y() - extent.yMinimum()) // down + 0.5) * down
        centres.append(list(to_lonlat.transform(x, y)))
    return centres


def stored_at(layer, places, band=1):
    """QGIS applies a band's scale and offset."""
    scale, offset = layer.dataProvider().bandScale(band), layer.dataProvider().bandOffset(band)
    return [(value - offset) / scale for value in values_at(layer, places, band)]


def picture(layer):
    # QGIS zooms to a first layer a moment after it is added, which would cancel the drawing.
    settle()
    canvas.waitWhileRendering()
    drawn = QSignalSpy(canvas.mapCanvasRefreshed)
    canvas.setExtent(layer.extent())
    canvas.refresh()
    wait_for(lambda: len(drawn) and not canvas.isDrawing())
    return canvas.grab().toImage()


def colours_at(layer, places):
    """What the canvas shows."""
    image, settings = picture(layer), canvas.mapSettings()
    to_map = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem("EPSG:4326"), settings.destinationCrs(), project
    )
    points = [settings.mapToPixel().transform(to_map.transform(QgsPointXY(*place))) for place in places]
    ratio = image.devicePixelRatio()
    return [image.pixelColor(int(point.x() * ratio), int(point.y() * ratio)).getRgb()[:3] for point in points]


def dialogs():
    return [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()]


def press(dialog, label):
    next(
        button for button in dialog.findChildren(QPushButton) if button.text().replace("&", "") == label
    ).click()
    settle()


def write(widget, text):
    QTest.keyClicks(widget, text)
    widget.editingFinished.emit()
    settle()


def rows(item):
    return [item.child(at) for at in range(item.childCount())]


def status(dialog):
    return dialog.findChild(QLabel).text()


def open_dialog(path):
    """The dialog and its tree, after a path has been typed."""
    action().trigger()
    (dialog,) = dialogs()
    write(dialog.findChild(QLineEdit), path)
    return dialog, dialog.findChild(QTreeWidget)


def action():
    return window.findChild(QAction, "mActionAddCeosProduct")


def browser_view():
    return window.findChild(QDockWidget, "Browser").findChild(QTreeView)


def children(index):
    """Expand an entry of the Browser, and wait for its thread."""
    view = browser_view()
    view.expand(view.model().mapFromSource(index))
    if model.canFetchMore(index):
        model.fetchMore(index)
    wait_for(lambda: model.dataItem(index).state() == Qgis.BrowserItemState.Populated)
    return [model.index(row, 0, index) for row in range(model.rowCount(index))]


def browse(folder, *labels):
    """The entry that lies by way of `labels` under a folder, which becomes a favourite."""
    roots = [model.index(row, 0) for row in range(model.rowCount(QModelIndex()))]
    index = next(root for root in roots if model.dataItem(root).type() == Qgis.BrowserItemType.Favorites)
    if folder not in [model.dataItem(child).dirPath() for child in children(index)]:
        model.dataItem(index).addDirectory(folder, os.path.basename(folder))
    index = next(child for child in children(index) if model.dataItem(child).dirPath() == folder)
    for label in labels:
        index = next(child for child in children(index) if child.data() == label)
    return index


def listed(folder, *labels):
    return sorted(child.data() for child in children(browse(folder, *labels)))


def double_click(index):
    view = browser_view()
    view.doubleClicked.emit(view.model().mapFromSource(index))
    settle()


def choose_from_menu(index, label):
    menu, item = QMenu(), model.dataItem(index)
    for provider in QgsGui.dataItemGuiProviderRegistry().providers():
        provider.populateContextMenu(item, menu, [item], QgsDataItemGuiContext())
    (chosen,) = (entry for entry in menu.actions() if entry.text() == label)
    chosen.trigger()
    settle()


class Feedback(QgsProcessingFeedback):
    """What a tool's window would show."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.steps, self._cancel_at = [], cancel_at
        self.progressChanged.connect(self._note, Qt.ConnectionType.DirectConnection)

    def _note(self, percent):
        self.steps.append(percent)
        if self._cancel_at is not None and percent > self._cancel_at:
            self.cancel()


def run_tool(tool, feedback=None, **parameters):
    """The tool's results, or the text of its error."""
    import processing

    try:
        return processing.run(tool, parameters, feedback=feedback or Feedback())
    except QgsProcessingException as error:
        return str(error)


def answer():
    notifier.setEnabled(False)
    line = sys.__stdin__.readline()
    if not line:  # The tests have gone.
        os._exit(1)
    code, values = json.loads(line)
    try:
        scope, tree = {**globals(), **values}, ast.parse(code)
        last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
        exec(compile(tree, "<test>", "exec"), scope)
        value = eval(ast.unparse(last), scope)
        assert not uncaught, uncaught.pop()
        reply = json.dumps({"value": value})
    except Exception:
        reply = json.dumps({"error": traceback.format_exc()})
    print(reply, file=answers, flush=True)
    notifier.setEnabled(True)


sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
answers = os.fdopen(int(os.environ["ANSWERS"]), "w")
notifier = QSocketNotifier(0, QSocketNotifier.Type.Read)
notifier.activated.connect(answer)
