"""ceos:quicklook"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterRasterDestination

from ...errors import Warn
from ...output import safe_writing
from . import tool_parameters
from .product_tool import ProductTool
from .tool_parameters import Values

if TYPE_CHECKING:
    from ...processing.batches.jobs import Task


class QuicklookTool(ProductTool):
    """Draws a product as a small, stretched picture.

    SAR is shown in dB, several polarizations in colour, and raw echoes focused. A .tif file is georeferenced,
    and a .png file is not.
    """

    NAME, LABEL = "quicklook", "Quicklook"

    def parameters(self) -> list[Any]:
        return [
            tool_parameters.whole_number("SIZE", "Longer side, at most (pixels)", 1024, maxValue=8192),
            *tool_parameters.opening(),
            QgsProcessingParameterRasterDestination("OUTPUT", "Quicklook"),
        ]

    def task(self, values: Values, options: dict[str, str], warn: Warn) -> Task:
        from ...processing.batches.jobs import Task
        from ...processing.quicklook import write_quicklook

        # The layer of a raw product shows the view AMPLITUDE, which would keep the echoes unfocused.
        if not values["VIEW"] and options.get("VIEW") == "AMPLITUDE":
            del options["VIEW"]
        kind = safe_writing.PNG if safe_writing.PNG.fits_name(values["OUTPUT"]) else safe_writing.TIFF
        return Task(partial(write_quicklook, int(values["SIZE"])), kind, options, overwrite=True)
