"""Replaces a mission's location or calibration where the processing facility has its own."""

from __future__ import annotations

from ..common import facilities
from ..common.volume_contents import VolumeContents
from .designation import SUMMARY
from .mission_parts import SarMission

_ASF_SUMMARY_SUBTYPE = 10


def with_facility_parts(mission: SarMission, contents: VolumeContents) -> SarMission:
    """The mission with its facility's parts. Few products need them, so each is imported when needed."""
    summary, radiometric = contents.find(SUMMARY), contents.find("radiometric")
    # ASF also runs JAXA's processor, whose records keep JAXA's codes.
    if (
        contents.facility is facilities.ASF
        and summary
        and summary.codes.first_subtype == _ASF_SUMMARY_SUBTYPE
    ):
        from .location.asf_location import AsfLocation

        mission = mission._replace(location=AsfLocation)
    if radiometric and "noise" in radiometric:
        from .calibration.noise_table import calibrate_less_noise

        mission = mission._replace(calibrate=calibrate_less_noise)
    if contents.facility is facilities.ESA_ALOS:
        from .location.jaxa_location import EsaAlosLocation

        mission = mission._replace(location=EsaAlosLocation)
    return mission
