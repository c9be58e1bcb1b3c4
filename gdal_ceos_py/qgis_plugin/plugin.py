"""The plugin's entry point, which QGIS starts and stops."""

from __future__ import annotations

from contextlib import ExitStack, closing, suppress
from importlib import import_module
from typing import Any

from osgeo import gdal
from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..driver.registration import register
from ..errors import CeosError
from .algorithms.provider import Provider
from .browser import ICON, Browser
from .dialog import TITLE
from .drop_handler import DropHandler
from .gdal_tools import GdalTools
from .layer_adder import LayerAdder
from .project_paths import ProjectPathUpdater

# Unless it is NO, GDAL leaves a note of a .tar.gz's size beside it.
_GZIP_NOTES = "CPL_VSIL_GZIP_WRITE_PROPERTIES"


class Plugin:
    """Registers the driver, and adds the tools, the menu item, the drop handler and the Browser's items."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._undo = ExitStack()
        self._is_started = False

    def initProcessing(self) -> None:
        """Start all that needs no window. qgis_process calls this alone."""
        if self._is_started:
            return
        register()
        self._is_started, undo = True, self._undo
        if gdal.GetConfigOption(_GZIP_NOTES) is None:
            gdal.SetConfigOption(_GZIP_NOTES, "NO")
        undo.enter_context(closing(ProjectPathUpdater()))
        provider, registry = Provider(), QgsApplication.processingRegistry()
        registry.addProvider(provider)
        undo.callback(registry.removeProvider, provider)
        # A QGIS may come without Processing's GDAL tools.
        with suppress(ImportError):
            utilities = import_module("processing.algs.gdal.GdalUtils").GdalUtils
            undo.enter_context(closing(GdalTools(utilities)))

    def initGui(self) -> None:
        """QGIS calls this before it opens any project."""
        iface, undo = self._iface, self._undo
        adder = undo.enter_context(closing(LayerAdder(iface)))
        try:
            self.initProcessing()
        except CeosError as error:
            adder.tell(f"The driver cannot start: {error}", Qgis.MessageLevel.Critical)
            return
        undo.enter_context(closing(Browser(iface.browserModel(), adder.add)))

        handler = DropHandler(adder.add)
        iface.registerCustomDropHandler(handler)
        undo.callback(iface.unregisterCustomDropHandler, handler)

        added = QgsProject.instance().layerWasAdded
        added.connect(adder.inspect)
        undo.callback(added.disconnect, adder.inspect)

        action = QAction(QIcon(ICON), f"{TITLE}…", iface.mainWindow())
        action.setObjectName("mActionAddCeosProduct")
        action.triggered.connect(lambda: adder.choose())
        undo.callback(action.deleteLater)
        iface.insertAddLayerAction(action)
        undo.callback(iface.removeAddLayerAction, action)
        iface.addToolBarIcon(action)
        undo.callback(iface.removeToolBarIcon, action)

    def unload(self) -> None:
        """The driver stays until QGIS ends, since open layers need it."""
        self._undo.close()
