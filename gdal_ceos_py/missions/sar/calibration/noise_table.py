"""ASF's rule: sigma0 = a2 * (power - a1 * noise) + a3, with the noise table spread over the width."""

from __future__ import annotations

from collections.abc import Sequence

from ....errors import Kind
from ....model.scene import Raster
from ...common.volume_contents import VolumeContents
from ..computed_views import TABLE_CELLS, interpolated
from ..designation import SUMMARY, Designation
from .backscatter import Backscatter, Calibration, SmoothField, look_up, refuse_calibration_factor


def calibrate_less_noise(
    contents: VolumeContents, designation: Designation, raster: Raster, incidence: SmoothField | None
) -> Calibration | None:
    is_complex = raster.bands[0].recipe.data_type.startswith("C")
    # ScanSAR's table runs by look angle, at steps that the product does not give.
    is_scansar = (contents.real(SUMMARY, "beam_count") or 1) > 1
    if is_complex or is_scansar or raster.georeference.grid:
        return None
    a1, a2, a3 = (contents.real("radiometric", name) for name in ("noise_scale", "linear_scale", "offset"))
    noise = contents.reals("radiometric", "noise")
    # Coefficients of -99 mean "not calibrated".
    if not noise or len(noise) < 2 or a1 is None or a1 < 0 or a2 is None or a2 <= 0 or a3 in (None, -99):
        return None
    assert a3 is not None

    def offset(columns: Sequence[float], row: float) -> list[float]:
        return [
            a3 - a2 * a1 * look_up(noise, (column - 0.5) * len(noise) / raster.width) for column in columns
        ]

    def backscatter(polarization: str) -> Backscatter:
        refuse_calibration_factor(contents)
        if contents.text("data_quality", "calibration_status").startswith("UNCAL"):
            contents.warn(
                Kind.CALIBRATION_LIMIT, f"{contents.leader}: ASF marks this product as uncalibrated"
            )
        return Backscatter(a2, interpolated(offset, raster, TABLE_CELLS))

    return Calibration(backscatter)
