"""What the tools share: one product in, one file out, with progress and cancelling.

The tools import `processing/` only when they run, since QGIS's Python may lack a package that it needs.
"""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...driver.error_messages import explain
from ...errors import Warn
from ...volume.map_names import MapName
from ..browser import ICON
from ..layer_source import product_of
from .tool_parameters import Values

if TYPE_CHECKING:
    from ...processing.batches.jobs import Task

_OPEN_OPTIONS = "VIEW", "PARTIAL", "REFERENCE_INCIDENCE", "CALIBRATION_FACTOR"


class ProductTool(QgsProcessingAlgorithm):  # type: ignore[misc]
    """A tool gives its name, its label, its parameters and its task. Its docstring is its help."""

    NAME = LABEL = ""

    def parameters(self) -> list[Any]:
        """All but INPUT. The last is OUTPUT."""
        raise NotImplementedError

    def task(self, values: Values, options: dict[str, str], warn: Warn) -> Task:
        """The work to do. `options` are the open options of the layer and of the parameters."""
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.LABEL

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(paragraph.split()) for paragraph in (self.__doc__ or "").split("\n\n"))

    def icon(self) -> Any:
        return QIcon(ICON)

    def createInstance(self) -> ProductTool:
        return type(self)()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(
            QgsProcessingParameterRasterLayer("INPUT", "Product (a layer, file, folder or archive)")
        )
        for parameter in self.parameters():
            self.addParameter(parameter)

    def checkParameterValues(self, parameters: Any, context: Any) -> tuple[bool, str]:
        """INPUT need not make a layer, as ScanSAR's beams do not. The reader says what is wrong with it."""
        for definition in self.parameterDefinitions():
            name = definition.name()
            # Without a context, QGIS does not try to load the layer.
            layer_context = None if name == "INPUT" else context
            if not definition.checkValueIsAcceptable(parameters.get(name), layer_context):
                return False, f"Incorrect parameter value for {name}"
        return True, ""

    def prepareAlgorithm(self, parameters: Any, context: Any, _feedback: Any) -> bool:
        """Look the layer up here, on the main thread."""
        value = parameters.get("INPUT")
        if not isinstance(value, QgsRasterLayer):
            text = value if isinstance(value, str) else self.parameterAsString(parameters, "INPUT", context)
            value = QgsProcessingUtils.mapLayerFromString(text, context, False) or text
        if isinstance(value, str) and os.path.exists(value):
            self._product = MapName(value)
        else:
            self._product = product_of(value if isinstance(value, str) else value.source())
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        def progress(done: float) -> bool:
            feedback.setProgress(100 * done)
            return not feedback.isCanceled()

        def warn(message: str) -> None:
            feedback.pushWarning(self._with_parameter_names(message))

        values = {
            one.name(): self._value(one, parameters, context) for one in self.parameterDefinitions()[1:]
        }
        path = self._product.path
        try:
            from ...processing.batches.jobs import Job, write_one

            task = self.task(values, self._open_options(values), warn)
            write_one(Job(path, values["OUTPUT"], task), warn, progress)
        except ModuleNotFoundError as error:
            raise QgsProcessingException(
                f"{self.LABEL} needs the Python package {(error.name or '').partition('.')[0]}, which QGIS's "
                "Python lacks. Install it with the installer that QGIS came from, or with that Python's pip."
            ) from None
        except Exception as error:
            cause = "Cancelled. Nothing was written." if feedback.isCanceled() else explain(error, path)
            raise QgsProcessingException(self._with_parameter_names(cause)) from None
        return self.results(values, context)

    def results(self, values: Values, context: Any) -> dict[str, str]:
        """The files that were written, by the names of their outputs."""
        return {"OUTPUT": values["OUTPUT"]}

    def _open_options(self, values: Values) -> dict[str, str]:
        """The layer's view and open options, where no parameter replaces them."""
        options = {**self._product.open_options, "VIEW": self._product.view}
        for key in _OPEN_OPTIONS:
            value = values.get(key)
            if value is not None and value is not False:
                options[key] = "YES" if value is True else str(value).strip().upper()
        return {key: text for key, text in options.items() if text}

    def _value(self, definition: Any, parameters: Any, context: Any) -> Any:
        """A parameter's value as plain data; None if it is not set."""
        name, kind = definition.name(), definition.type()
        if definition.isDestination():
            return self.parameterAsOutputLayer(parameters, name, context)
        if kind == "boolean":
            return self.parameterAsBoolean(parameters, name, context)
        if kind == "crs":
            crs = self.parameterAsCrs(parameters, name, context)
            return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019) if crs.isValid() else None
        if kind == "extent":
            box = self.parameterAsExtent(parameters, name, context, QgsCoordinateReferenceSystem("EPSG:4326"))
            return None if box.isEmpty() else (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        if kind == "raster":
            layer = self.parameterAsRasterLayer(parameters, name, context)
            return layer.source() if layer else None
        text = self.parameterAsString(parameters, name, context)
        return float(text) if text and kind == "number" else text or None

    def _with_parameter_names(self, message: str) -> str:
        """The message with this tool's parameters in place of the command line's flags."""

        def label(flag: re.Match[str]) -> str:
            name = flag[1].upper().replace("-", "_")
            definition = self.parameterDefinition(name) or self.parameterDefinition(f"{name}_ROWS")
            return definition.name() if definition else flag[0]

        return re.sub(r"(?<!\S)--([a-z][a-z-]*)", label, message)
