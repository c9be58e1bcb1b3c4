"""Any other CEOS SAR image: pixels and positions, but no calibration, whose rule differs by mission."""

from __future__ import annotations

from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "sar"


def is_own(labels: Labels) -> bool:
    return bool(labels.has_sar_lines or labels.mission or "SAR" in labels.file_ids)


def read(contents: VolumeContents) -> Scene:
    return read_sar(contents, SarMission())
