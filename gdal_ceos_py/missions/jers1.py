"""JERS-1: raw echoes from ESA, JAXA or ASF, and ESA's PRI, IMM and SLC images."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import Kind
from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.constant_k import ByConstantK
from .sar.designation import Designation, stripmap_designation
from .sar.location.esa_location import EsaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

if TYPE_CHECKING:
    from .sar.echoes.echo_reader import EchoReader

DIALECT = "esa"


def is_own(labels: Labels) -> bool:
    return labels.matches(r"J-?ERS|JE1 S|\bJ1(_\d|$)")


def _designate(contents: VolumeContents) -> Designation:
    return stripmap_designation(contents, "JERS-1", polarization="HH")


def _load_echo_reader() -> type[EchoReader]:
    from .sar.echoes.jers_echoes import JersEchoReader

    return JersEchoReader


def read(contents: VolumeContents) -> Scene:
    scene = read_sar(contents, SarMission(_designate, EsaLocation, ByConstantK(), _load_echo_reader))
    if contents.images and contents.images[0].data_type == "CFloat32":
        contents.warn(
            Kind.LINE,
            f"{contents.images[0].path}: JAXA stores its level 1.1 of JERS-1 in patches that need a corner "
            "turn, which is not made; the lines are given as stored",
        )
    return scene
