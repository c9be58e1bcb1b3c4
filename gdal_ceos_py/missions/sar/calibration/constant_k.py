"""ESA's rule: sigma0 = power / K * sin(incidence) / sin(reference incidence)."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ....errors import CeosError, Kind
from ....geometry.earth import DEGREE
from ....model.scene import Raster
from ...common.volume_contents import VolumeContents
from ..computed_views import interpolated
from ..designation import Designation
from .backscatter import Backscatter, Calibration, SmoothField, refuse_calibration_factor

_FACILITY = "facility_general"


class ByConstantK:
    """Calibration by ESA's constant K. `reference_incidence` is in degrees, or None if unknown."""

    def __init__(self, reference_incidence: float | None = None) -> None:
        self.reference_incidence = reference_incidence

    def __call__(
        self,
        contents: VolumeContents,
        designation: Designation,
        raster: Raster,
        incidence: SmoothField | None,
    ) -> Calibration | None:
        constant = contents.real(_FACILITY, "calibration_constant")
        if not constant or constant < 0 or not incidence:
            return None

        def backscatter(polarization: str) -> Backscatter:
            refuse_calibration_factor(contents)
            divisor = constant * math.sin(self._reference(contents) * DEGREE)
            if contents.real(_FACILITY, "antenna_pattern_flag") == 0:
                contents.warn(
                    Kind.CALIBRATION_LIMIT,
                    f"{contents.leader}: the image is not corrected for the antenna pattern, "
                    f"which the product does not hold, so {contents.open_options.view} is too low towards "
                    "the swath's edges",
                )

            def gain(columns: Sequence[float], row: float) -> list[float]:
                return [math.sin(angle * DEGREE) / divisor for angle in incidence(columns, row)]

            return Backscatter(interpolated(gain, raster))

        return Calibration(backscatter)

    def _reference(self, contents: VolumeContents) -> float:
        reference = contents.open_options.reference_incidence or self.reference_incidence
        if reference is None:
            raise CeosError(
                f"{contents.leader}: gives the constant K but not the incidence angle that it "
                f"refers to, so {contents.open_options.view} needs "
                f"{contents.host.option_name('REFERENCE_INCIDENCE')}, in degrees",
                kind=Kind.NEEDS_REFERENCE_INCIDENCE,
            )
        return reference
