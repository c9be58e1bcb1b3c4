"""What a calibration rule yields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple, Optional

from ....errors import CeosError
from ....model.band_recipes import Interpolated
from ....model.scene import Raster
from ...common.volume_contents import VolumeContents
from ..designation import Designation

# (columns, row) -> a value for each column.
SmoothField = Callable[[Sequence[float], float], Sequence[float]]


class Backscatter(NamedTuple):
    """The calibration of one band: sigma0 = gain * power + offset, where power is

    value

    ².
    """

    gain: float | Interpolated
    offset: float | Interpolated = 0.0
    # For the band's metadata.
    items: Mapping[str, str] = {}


class Calibration(NamedTuple):
    """How a raster is calibrated."""

    # Takes a band's polarization. It is called when a view of backscatter is opened, and may warn or raise.
    backscatter: Callable[[str], Backscatter]
    # For the raster's metadata.
    items: Mapping[str, str] = {}


# Takes a raster and its incidence angles. None for a product that cannot be calibrated.
Calibrate = Callable[[VolumeContents, Designation, Raster, Optional[SmoothField]], Optional[Calibration]]


def refuse_calibration_factor(contents: VolumeContents) -> None:
    """Raise if CALIBRATION_FACTOR was given to a rule that has no factor CF to replace."""
    if contents.open_options.calibration_factor is not None:
        option = contents.host.option_name("CALIBRATION_FACTOR")
        raise CeosError(
            f"{contents.leader}: is not calibrated by a factor CF, so {option} does not apply to it"
        )


def look_up(table: Sequence[float], index: float) -> float:
    """A table's value at a fractional index: linear between the entries, and beyond the ends."""
    below = min(max(int(index), 0), len(table) - 2)
    return table[below] + (index - below) * (table[below + 1] - table[below])
