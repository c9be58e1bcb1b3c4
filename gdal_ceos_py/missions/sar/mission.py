"""The parts that a SAR mission supplies."""

from __future__ import annotations

from typing import Callable, NamedTuple

from ..common.contents import Contents
from .calibration.backscatter import Calibrate
from .designation import Designation, stated_designation
from .echoes.reader import EchoReader
from .location.standard import Location


class SarMission(NamedTuple):
    """Each part defaults to what the CEOS standard says."""

    designate: Callable[[Contents], Designation] = stated_designation
    location: type[Location] = Location
    # The standard has no rule for calibration.
    calibrate: Calibrate | None = None
    echo_reader: type[EchoReader] = EchoReader
    # In a detected image.
    zero_is_nodata: bool = False
