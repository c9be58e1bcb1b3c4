"""Any other CEOS SAR image: pixels and positions, but no calibration, whose rule differs by mission."""

from __future__ import annotations

from ..scene import Reading
from .common.contents import Contents
from .common.labels import Labels
from .sar.mission import SarMission
from .sar.reader import read_sar

DIALECT = "sar"


def is_own(labels: Labels) -> bool:
    return bool(labels.has_sar_lines or labels.mission or "SAR" in labels.file_ids)


def read(contents: Contents) -> Reading:
    return read_sar(contents, SarMission())
