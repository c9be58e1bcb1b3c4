"""ceos:convert"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputRasterLayer,
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...errors import CeosError, Warn
from ...focusing.focus_options import usable_cores
from ...output import safe_writing
from . import tool_parameters
from .product_tool import ProductTool
from .tool_parameters import Values, advanced, choice, flag, number, whole_number

if TYPE_CHECKING:
    from ...processing.batches.jobs import Task

# The outputs beside a flattened map, in the order of FLATTENING_COMPANIONS.
_COMPANIONS = {"LOCAL_INCIDENCE": "Local incidence", "MASK": "Layover and shadow mask"}


class ConvertTool(ProductTool):
    """Writes a product as a Cloud Optimized GeoTIFF.

    A map product keeps its grid and its pixels. A swath is put on a map, by default in UTM, and a DEM
    corrects it for terrain. Complex values need a view such as SIGMA0_DB, and raw echoes need focusing.

    If the view is left empty, that of the input layer is used.
    """

    NAME, LABEL = "convert", "Convert to GeoTIFF"

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        for name, label in _COMPANIONS.items():
            self.addOutput(QgsProcessingOutputRasterLayer(name, label))

    def parameters(self) -> list[Any]:
        return [
            *tool_parameters.opening(),
            QgsProcessingParameterCrs("CRS", "Target CRS", optional=True),
            number("RESOLUTION", "Pixel size, in the unit of the CRS", minValue=0),
            QgsProcessingParameterExtent("BBOX", "Extent to write", optional=True),
            QgsProcessingParameterRasterLayer("DEM", "DEM, to correct for terrain", optional=True),
            choice("DEM_HEIGHTS", "The DEM's heights are above", ["ellipsoid", "egm96", "egm2008"]),
            flag("FLATTEN", "Flatten GAMMA0 for terrain"),
            flag("FOCUS", "Focus raw echoes, and map their amplitude"),
            advanced(number("DEM_FILL", "Height where the DEM has none (m)")),
            advanced(
                choice("RESAMPLING", "Resampling", ["nearest", "bilinear", "cubic", "lanczos", "average"])
            ),
            advanced(whole_number("LOOKS_ROWS", "Rows to average in power first", 1)),
            advanced(whole_number("LOOKS_COLUMNS", "Columns to average in power first", 1)),
            advanced(flag("NO_WARP", "Keep a swath's own rows and columns, with GCPs")),
            *map(advanced, tool_parameters.focusing()),
            QgsProcessingParameterRasterDestination("OUTPUT", "Converted"),
        ]

    def task(self, values: Values, options: dict[str, str], warn: Warn) -> Task:
        from ...processing.batches.jobs import Task
        from ...processing.bbox import Bbox
        from ...processing.beams import open_product_or_beams
        from ...processing.convert import FLATTENING_COMPANIONS, Conversion
        from ...processing.dem import open_dem
        from ...processing.focus import open_for_focusing
        from ...processing.multilook import Looks
        from ...processing.warp import WarpOptions

        _check_combination(values)
        dem, focus = values["DEM"], values["FOCUS"]
        looks = Looks(int(values["LOOKS_ROWS"]), int(values["LOOKS_COLUMNS"]))
        warping = WarpOptions(
            crs=values["CRS"] or "",
            resolution=values["RESOLUTION"] or None,
            resampling=values["RESAMPLING"] or "",
            dem=open_dem([dem], values["DEM_HEIGHTS"] or "", values["DEM_FILL"], warn) if dem else None,
            looks=None if looks == Looks() else looks,
            bbox=Bbox(*values["BBOX"]) if values["BBOX"] else None,
        )
        conversion = Conversion(
            warping,
            no_warp=values["NO_WARP"],
            threads=usable_cores(),
            focus=tool_parameters.focus_options(values) if focus else None,
            flatten=values["FLATTEN"],
        )
        conversion.check()
        if focus:
            # The layer of a raw product shows the view AMPLITUDE.
            options.pop("VIEW", None)
        return Task(
            conversion.write,
            safe_writing.TIFF,
            options,
            overwrite=True,
            open=open_for_focusing if focus else open_product_or_beams,
            companions=FLATTENING_COMPANIONS if values["FLATTEN"] else (),
        )

    def results(self, values: Values, context: Any) -> dict[str, str]:
        from ...processing.convert import FLATTENING_COMPANIONS

        output = values["OUTPUT"]
        results = {"OUTPUT": output}
        if not values["FLATTEN"]:
            return results
        for (name, label), ending in zip(_COMPANIONS.items(), FLATTENING_COMPANIONS):
            results[name] = safe_writing.companion_path(output, ending)
            if context.willLoadLayerOnCompletion(output):
                details = QgsProcessingContext.LayerDetails(label, context.project(), name)
                context.addLayerToLoadOnCompletion(results[name], details)
        return results


def _check_combination(values: Values) -> None:
    """Refuse what would otherwise be ignored."""
    excluded = {
        "FLATTEN": ("NO_WARP", "FOCUS"),
        "NO_WARP": ("CRS", "RESOLUTION", "RESAMPLING", "DEM"),
        "FOCUS": ("VIEW",),
    }
    needed = {
        **dict.fromkeys(("FLATTEN", "DEM_HEIGHTS", "DEM_FILL"), "DEM"),
        **{parameter.name(): "FOCUS" for parameter in tool_parameters.focusing()},
    }
    given = {name for name, value in values.items() if value is not None and value is not False}
    for name in sorted(given):
        if clashes := given.intersection(excluded.get(name, ())):
            raise CeosError(f"{name} cannot go with {min(clashes)}")
        if name in needed and needed[name] not in given:
            raise CeosError(f"{name} needs {needed[name]}")
