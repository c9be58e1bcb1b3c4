"""The "CEOS products" group of the Processing Toolbox and of qgis_process."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..browser import ICON
from .convert_tool import ConvertTool
from .focus_tool import FocusTool
from .quicklook_tool import QuicklookTool


class Provider(QgsProcessingProvider):  # type: ignore[misc]
    """Lists the tools."""

    def id(self) -> str:
        return "ceos"

    def name(self) -> str:
        return "CEOS products"

    def icon(self) -> Any:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for tool in (ConvertTool, FocusTool, QuicklookTool):
            self.addAlgorithm(tool())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "png"]
