"""The parts that a SAR mission supplies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable, NamedTuple

from ..common.volume_contents import VolumeContents
from .calibration.backscatter import Calibrate
from .designation import Designation, stated_designation
from .location.standard_location import Location

if TYPE_CHECKING:
    from .echoes.echo_reader import EchoReader


def _standard_echo_reader() -> type[EchoReader]:
    from .echoes.echo_reader import EchoReader

    return EchoReader


class SarMission(NamedTuple):
    """How to name, locate, calibrate and decode a SAR mission's products.

    Each part defaults to what the CEOS standard says.
    """

    designate: Callable[[VolumeContents], Designation] = stated_designation
    location: type[Location] = Location
    # The standard has no rule for calibration.
    calibrate: Calibrate | None = None
    # Imports the class and returns it, so that opening a focused image loads no code for raw echoes.
    load_echo_reader: Callable[[], type[EchoReader]] = _standard_echo_reader
    # Whether zero marks a pixel with no data, in a detected image.
    zero_is_nodata: bool = False
