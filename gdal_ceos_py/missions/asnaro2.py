"""ASNARO-2, levels 1.1 and 1.5. Unlike PALSAR, its level 1.1 has no -32 dB term."""

from __future__ import annotations

from functools import cached_property

from ..geometry import times
from ..geometry.arithmetic import scaled
from ..geometry.orbit import State
from ..model.scene import Scene
from ..volume.files.file_names import ORBIT
from ..volume.sidecars import orbit_attitude_files, read_sidecar
from .common.labels import Labels
from .common.state_vectors import is_orbit
from .common.volume_contents import VolumeContents
from .sar.calibration.factor import ByFactor
from .sar.designation import MAP, SUMMARY, Designation, jaxa_designation
from .sar.location.jaxa_location import JaxaLocation
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "asnaro2"
_MODES = {"SP_": "SPOTLIGHT_1", "SP2": "SPOTLIGHT_2", "SM_": "STRIPMAP", "SS_": "SCANSAR"}


def is_own(labels: Labels) -> bool:
    return labels.matches(r"AS2 ?SAR|ASNARO")


def _designate(contents: VolumeContents) -> Designation:
    stated = jaxa_designation(contents, "ASNARO-2")
    codes = f"{contents.text(SUMMARY, 'sensor_id')} -{stated.product_id}"
    return stated._replace(mode=next((mode for code, mode in _MODES.items() if f"-{code}" in codes), ""))


class _Location(JaxaLocation):
    """JAXA's geometry, with the orbit from the ORB file where the leader has none, and a map's height."""

    @cached_property
    def states(self) -> list[State]:
        return super().states or self._attached_states()

    def projection_height(self) -> float:
        metres = self.contents.measure(MAP, "projection_height")
        return metres if metres is not None and abs(metres) < 1e4 else super().projection_height()

    def _attached_states(self) -> list[State]:
        contents, path = self.contents, self.contents.volume.paths.get(ORBIT, "")
        if path not in contents.files or not contents.find(SUMMARY):
            return []
        vectors = orbit_attitude_files.state_vectors(
            read_sidecar(contents.host.files, path), path, contents.report
        )
        states = [
            State(time, scaled(vector.position, 1), scaled(vector.velocity, 1))
            for vector in vectors
            if (time := times.from_date(*vector.date, vector.second_of_day)) is not None
        ]
        return states if is_orbit(states) else []


def read(contents: VolumeContents) -> Scene:
    return read_sar(contents, SarMission(_designate, _Location, ByFactor(), zero_is_nodata=True))
