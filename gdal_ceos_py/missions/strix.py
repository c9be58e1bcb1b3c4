"""Synspective's StriX SLC, in ALOS-2's format.

It has no SIGMA0: SNAP takes the radiometric record's factor as linear and sarpy as decibels, and no document
at hand settles it.
"""

from __future__ import annotations

import re

from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.designation import Designation, jaxa_designation
from .sar.location.jaxa_location import JaxaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "alos2"
_MODES = {"SM": "STRIPMAP", "SL": "SLIDING_SPOTLIGHT", "ST": "STARING_SPOTLIGHT"}


def is_own(labels: Labels) -> bool:
    return labels.matches("STRIX")


def _designate(contents: VolumeContents) -> Designation:
    stated = jaxa_designation(contents, "STRIX")
    found = re.search(r"\b(SM|SL|ST)[LR]?SLC", f"{stated.product_id} {contents.volume.key.stem}")
    return stated._replace(level="SLC", mode=_MODES[found[1]] if found else "")


def read(contents: VolumeContents) -> Scene:
    return read_sar(contents, SarMission(_designate, JaxaLocation))
