"""SEASAT's PRI and SLC images. Its raw echoes are not CEOS: seasat_mda.py reads them."""

from __future__ import annotations

from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.constant_k import ByConstantK
from .sar.designation import Designation, stripmap_designation
from .sar.location.esa_location import EsaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "esa"


def is_own(labels: Labels) -> bool:
    return labels.matches("SEAS")


def _designate(contents: VolumeContents) -> Designation:
    return stripmap_designation(contents, "SEASAT", polarization="HH")


def read(contents: VolumeContents) -> Scene:
    return read_sar(contents, SarMission(_designate, EsaLocation, ByConstantK()))
