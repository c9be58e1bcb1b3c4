"""ceos:focus"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterRasterDestination

from ...errors import Warn
from ...output import safe_writing
from ...volume.dataset_names import join_name
from ..layer_factory import make_layer
from . import tool_parameters
from .product_tool import ProductTool
from .tool_parameters import Values

if TYPE_CHECKING:
    from ...processing.batches.jobs import Task


class FocusTool(ProductTool):
    """Focuses raw echoes into a single-look complex GeoTIFF, and shows its amplitude on the map.

    It takes the stripmap modes of PALSAR level 1.0, JERS-1, SEASAT and ERS. The image is in zero-Doppler
    geometry, keeps the phase, and has an RPC. It is not calibrated.
    """

    NAME, LABEL = "focus", "Focus raw echoes"

    def parameters(self) -> list[Any]:
        return [
            *tool_parameters.focusing(),
            tool_parameters.partial(),
            QgsProcessingParameterRasterDestination("OUTPUT", "Focused"),
        ]

    def task(self, values: Values, options: dict[str, str], warn: Warn) -> Task:
        from ...processing.batches.jobs import Task
        from ...processing.focus import open_for_focusing, write_focused

        # The layer of a raw product shows the view AMPLITUDE.
        options.pop("VIEW", None)
        write = partial(write_focused, tool_parameters.focus_options(values))
        return Task(write, safe_writing.TIFF, options, overwrite=True, open=open_for_focusing)

    def results(self, values: Values, context: Any) -> dict[str, str]:
        self._output: str = values["OUTPUT"]
        return super().results(values, context)

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """QGIS cannot draw complex values, so it is to load the amplitude's layer in place of the file."""
        to_load = context.layersToLoadOnCompletion()
        if self._output in to_load:
            layer: Any = make_layer(join_name(self._output), {}, feedback.pushWarning, lambda done: None)
            context.temporaryLayerStore().addMapLayer(layer)
            details = to_load[layer.id()] = to_load.pop(self._output)
            details.name, details.forceName = layer.name(), True
            context.setLayersToLoadOnCompletion(to_load)
        return {"OUTPUT": self._output}
