"""ALOS PALSAR, levels 1.0, 1.1 and 1.5."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..geometry.radar import DopplerCentroid, Radar
from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.factor import ByFactor
from .sar.calibration.jaxa_notices import correct_palsar
from .sar.designation import SUMMARY, Designation, jaxa_designation
from .sar.location.frame import Frame
from .sar.location.jaxa_location import JaxaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

if TYPE_CHECKING:
    from .sar.echoes.echo_reader import EchoReader

DIALECT = "palsar"
# By the first letter of the product ID.
_MODES = {"H": "FINE", "W": "SCANSAR", "D": "DIRECT_DOWNLINK", "P": "POLARIMETRY", "C": "CALIBRATION"}
# By the last digit of the sensor ID, as in "ALOS  -L -H 60-".
_SUBMODES = {"0": "FINE", "1": "SCANSAR", "2": "POLARIMETRY", "3": "DIRECT_DOWNLINK"}
_WAVELENGTH = 0.2360571


def is_own(labels: Labels) -> bool:
    return labels.matches(r"AL1 ?PSR") or labels.mission in ("ALOS", "ALOS1", "ALOS-1")


def _designate(contents: VolumeContents) -> Designation:
    stated = jaxa_designation(contents, "ALOS", "PALSAR")
    submode = re.search(r" 6(\d)-", contents.text(SUMMARY, "sensor_id"))
    return stated._replace(
        mode=_MODES.get(stated.product_id[:1]) or _SUBMODES.get(submode[1] if submode else "", ""),
        image_count=stated.image_count or int(contents.real(SUMMARY, "channel_count") or 0),
    )


class _Location(JaxaLocation):
    """JAXA's geometry with a Doppler centroid: PALSAR's level 1.1 is not in zero-Doppler geometry."""

    def doppler_centroid(self) -> DopplerCentroid | None:
        coefficients = self.contents.reals(SUMMARY, "doppler_center_coefficients")
        if not coefficients or not any(coefficients):
            return None
        constant, per_kilometre = coefficients
        wavelength = self.contents.real(SUMMARY, "wavelength") or _WAVELENGTH
        return DopplerCentroid(wavelength, (constant, per_kilometre / 1e3))

    def doubts(self, frame: Frame, radar: Radar, spacing: float, time_slack: float) -> Iterator[str]:
        yield from super().doubts(frame, radar, spacing, time_slack)
        if not self.contents.reals(SUMMARY, "doppler_center_coefficients"):
            yield "the Doppler centroid is not stated, and is taken to be zero"


def _load_echo_reader() -> type[EchoReader]:
    from .sar.echoes.palsar_echoes import PalsarEchoReader

    return PalsarEchoReader


def read(contents: VolumeContents) -> Scene:
    calibrate = ByFactor(single_look_term=-32.0, correction=correct_palsar)
    return read_sar(
        contents, SarMission(_designate, _Location, calibrate, _load_echo_reader, zero_is_nodata=True)
    )
