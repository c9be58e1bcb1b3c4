"""CSA's rule: sigma0 = (power + A3) / A2 * sin(incidence), with the gains A2 listed from near range."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ....geometry.earth import DEGREE
from ....model.scene import Raster
from ...common.volume_contents import VolumeContents
from ..computed_views import TABLE_CELLS, interpolated
from ..designation import Designation
from .backscatter import Backscatter, Calibration, SmoothField, look_up, refuse_calibration_factor


def calibrate_by_gain_table(
    contents: VolumeContents, designation: Designation, raster: Raster, incidence: SmoothField | None
) -> Calibration | None:
    record = contents.find("radiometric")
    if not record or not incidence or raster.bands[0].recipe.data_type.startswith("C"):
        return None
    gains, step, a3 = record.reals("gains"), record.integer("sample_increment"), record.real("offset") or 0.0
    if not gains or len(gains) < 2 or min(gains) <= 0 or not step or step < 0:
        return None

    def gain(columns: Sequence[float], row: float) -> list[float]:
        angles = incidence(columns, row)
        starts_at_near_range = angles[0] < angles[-1]
        from_near = columns if starts_at_near_range else [raster.width - column for column in columns]
        return [
            math.sin(angle * DEGREE) / look_up(gains, (x - 0.5) / step) for angle, x in zip(angles, from_near)
        ]

    def offset(columns: Sequence[float], row: float) -> list[float]:
        return [a3 * value for value in gain(columns, row)]

    def backscatter(polarization: str) -> Backscatter:
        refuse_calibration_factor(contents)
        gains = interpolated(gain, raster, TABLE_CELLS)
        return Backscatter(gains, interpolated(offset, raster, TABLE_CELLS) if a3 else 0.0)

    return Calibration(backscatter)
