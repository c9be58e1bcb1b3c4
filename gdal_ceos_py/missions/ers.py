"""ERS-1 and ERS-2: raw echoes, and PRI and SLC images."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.constant_k import ByConstantK
from .sar.designation import SUMMARY, Designation, stripmap_designation
from .sar.location.esa_location import EsaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

if TYPE_CHECKING:
    from .sar.echoes.echo_reader import EchoReader

DIALECT = "ers"
# ERS2, ERS-2, E-ERS2, E2, or a file called E2_12345; but not JERS-1 or J-ERS1.
_NAME = r"(?:(?<![A-Z])(?<!J-)ERS-?|\bE(?=[12](?:_\d|$)))([12]?)"
_REFERENCE_INCIDENCE = 23.0


def is_own(labels: Labels) -> bool:
    return labels.matches(_NAME)


def _designate(contents: VolumeContents) -> Designation:
    stated = contents.text(SUMMARY, "mission_id"), contents.file_id(), contents.labels.file_ids
    numbers = (number for text in stated for number in re.findall(_NAME, text.upper()) if number)
    return stripmap_designation(contents, f"ERS-{next(numbers, '')}".rstrip("-"), polarization="VV")


def _load_echo_reader() -> type[EchoReader]:
    from .sar.echoes.ers_echoes import ErsEchoReader

    return ErsEchoReader


def read(contents: VolumeContents) -> Scene:
    return read_sar(
        contents, SarMission(_designate, EsaLocation, ByConstantK(_REFERENCE_INCIDENCE), _load_echo_reader)
    )
