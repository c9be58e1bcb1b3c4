"""ALOS-2 PALSAR-2, levels 1.1, 1.5 and 2.1. Level 1.1 ScanSAR has a file for each beam and polarization."""

from __future__ import annotations

from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.factor import ByFactor
from .sar.calibration.jaxa_notices import correct_alos2
from .sar.designation import Designation, jaxa_designation
from .sar.location.jaxa_location import JaxaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "alos2"
# By the last letter of a mode, such as FBD.
POLARIZATION_COUNTS = {"D": 2, "Q": 4}


def is_own(labels: Labels) -> bool:
    return labels.matches(r"AL2 ?SAR|ALOS-?2")


def _designate(contents: VolumeContents) -> Designation:
    stated = jaxa_designation(contents, "ALOS-2", "PALSAR-2")
    mode = stated.product_id[:3]
    return stated._replace(mode=mode, image_count=stated.image_count or POLARIZATION_COUNTS.get(mode[-1:], 0))


def read(contents: VolumeContents) -> Scene:
    calibrate = ByFactor(single_look_term=-32.0, correction=correct_alos2)
    return read_sar(contents, SarMission(_designate, JaxaLocation, calibrate, zero_is_nodata=True))
