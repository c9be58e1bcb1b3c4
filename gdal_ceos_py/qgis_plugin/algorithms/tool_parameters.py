"""The parameters that the tools share. They are named after the commands' flags: --dem-fill is DEM_FILL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...focusing.focus_options import WEIGHTINGS, FocusOptions

# The value of each parameter by its name: a bool, a number, a choice's text, or None where it is not set.
Values = Mapping[str, Any]


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def flag(name: str, label: str) -> Any:
    return QgsProcessingParameterBoolean(name, label, False)


def number(name: str, label: str, **limits: float) -> Any:
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, optional=True, **limits
    )


def whole_number(name: str, label: str, default: int, **limits: float) -> Any:
    return QgsProcessingParameterNumber(name, label, defaultValue=default, minValue=1, **limits)


def choice(name: str, label: str, choices: Sequence[str]) -> Any:
    return QgsProcessingParameterEnum(name, label, list(choices), optional=True, usesStaticStrings=True)


def partial() -> Any:
    return advanced(flag("PARTIAL", "Take only the whole lines of a truncated image"))


def opening() -> list[Any]:
    """The driver's open options."""
    return [
        QgsProcessingParameterString("VIEW", "View, such as SIGMA0_DB", optional=True),
        partial(),
        advanced(
            number("REFERENCE_INCIDENCE", "Reference incidence angle (degrees)", minValue=0, maxValue=90)
        ),
        advanced(number("CALIBRATION_FACTOR", "Calibration factor CF (dB)", minValue=-200, maxValue=200)),
    ]


def focusing() -> list[Any]:
    return [
        number("HEIGHT", "Mean ellipsoidal ground height (m)", minValue=-500, maxValue=9000),
        choice("WEIGHTING", "Weighting to lower the sidelobes", list(WEIGHTINGS)),
        advanced(number("DOPPLER_CENTROID", "Approximate Doppler centroid (Hz)")),
        advanced(flag("NO_NOTCH", "Leave narrow-band interference in")),
        advanced(flag("SEASAT_STC", "Undo SEASAT's estimated sensitivity time control")),
        advanced(flag("SEASAT_CUBIC_PHASE", "Correct the estimated error of SEASAT's chirp")),
    ]


def focus_options(values: Values) -> FocusOptions:
    return FocusOptions(
        height=values["HEIGHT"],
        weighting=values["WEIGHTING"] or "none",
        doppler_centroid=values["DOPPLER_CENTROID"],
        notch=not values["NO_NOTCH"],
        seasat_stc=values["SEASAT_STC"],
        seasat_cubic_phase=values["SEASAT_CUBIC_PHASE"],
    )
