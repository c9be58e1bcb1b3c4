"""The parts that a SAR mission supplies."""

from __future__ import annotations

from typing import Callable, NamedTuple

from ..common.volume_contents import VolumeContents
from .calibration.backscatter import Calibrate
from .designation import Designation, stated_designation
from .echoes.echo_reader import EchoReader
from .location.standard_location import Location


class SarMission(NamedTuple):
    """How to name, locate, calibrate and decode a SAR mission's products.

    Each part defaults to what the CEOS standard says.
    """

    designate: Callable[[VolumeContents], Designation] = stated_designation
    location: type[Location] = Location
    # The standard has no rule for calibration.
    calibrate: Calibrate | None = None
    echo_reader: type[EchoReader] = EchoReader
    # Whether zero marks a pixel with no data, in a detected image.
    zero_is_nodata: bool = False
