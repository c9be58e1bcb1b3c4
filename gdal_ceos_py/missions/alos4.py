"""ALOS-4 PALSAR-3, levels 1.1 and 1.5. Its geometry and calibration are ALOS-2's."""

from __future__ import annotations

import re

from ..model.scene import Scene
from .alos2 import POLARIZATION_COUNTS
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.factor import ByFactor
from .sar.designation import Designation, jaxa_designation
from .sar.location.jaxa_location import JaxaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "alos4"
# The mode follows the path, the frame and the date: ALOS40182900250502UWDPRD0107.
_MODE = r"ALOS4\d{13}([A-Z]{3})"


def is_own(labels: Labels) -> bool:
    return labels.matches(r"AL4 ?SAR|ALOS-?4")


def _designate(contents: VolumeContents) -> Designation:
    stated = jaxa_designation(contents, "ALOS-4", "PALSAR-3")
    found = re.search(_MODE, f"{stated.scene_id} {contents.volume.key.stem}")
    mode = found[1] if found else ""
    return stated._replace(mode=mode, image_count=stated.image_count or POLARIZATION_COUNTS.get(mode[-1:], 0))


def read(contents: VolumeContents) -> Scene:
    calibrate = ByFactor(single_look_term=-32.0)
    return read_sar(contents, SarMission(_designate, JaxaLocation, calibrate, zero_is_nodata=True))
