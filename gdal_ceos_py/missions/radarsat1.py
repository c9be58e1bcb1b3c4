"""RADARSAT-1's focused products."""

from __future__ import annotations

from ..errors import CeosError
from ..geometry.arithmetic import horner
from ..geometry.radar import Axis
from ..model.scene import Scene
from .common.labels import Labels
from .common.volume_contents import VolumeContents
from .sar.calibration.gain_table import calibrate_by_gain_table
from .sar.designation import SUMMARY, Designation, stated_designation
from .sar.location.standard_location import Location
from .sar.mission_parts import SarMission
from .sar.sar_reader import read_sar

DIALECT = "radarsat"
_LEVELS = ("SGF", "SGX", "SGC", "SCN", "SCW", "SSG", "SPG", "SLC")
# By the product type that the leader spells out.
_SPELLED_LEVELS = {
    "SAR GEOREF FINE": "SGF",
    "SAR GEOREF EXTRA FINE": "SGX",
    "SCANSAR NARROW": "SCN",
    "SCANSAR WIDE": "SCW",
    "SPECIAL PRODUCT(SINGL-LOOK COMP)": "SLC",
    "SLANT RANGE COMPLEX": "SLC",
}
_RAW_FORMATS = ("CI*1", "CI*2", "CIS2", "CIU2")


def is_own(labels: Labels) -> bool:
    return labels.matches(r"RSAT|RADARSAT|\bR1(_\d|$)")


def _designate(contents: VolumeContents) -> Designation:
    stated = stated_designation(contents)
    file_ids = " ".join(image.descriptor.text("file_id") for image in contents.images)
    level = next((level for level in _LEVELS if f"-{level}" in file_ids), "")
    level = level or _SPELLED_LEVELS.get(contents.text(SUMMARY, "product_type").upper(), stated.level)
    compensation = contents.find("radiometric_compensation")
    beams = [table.text("beam_type") for table in compensation.group("tables")] if compensation else []
    mode = " ".join(beams) or contents.text(SUMMARY, "beam_types")
    return stated._replace(mission="RADARSAT-1", level=level, mode=mode)


class _Location(Location):
    """The standard geometry, with the ground-to-slant polynomial of CSA's processing record."""

    def range_curve(self) -> Axis | None:
        record = self.contents.find("processing_parameters")
        spacing = self.contents.real(SUMMARY, "pixel_spacing")
        sets = record.group("ground_to_slant_sets") if record else ()
        coefficients = sets[len(sets) // 2].reals("ground_to_slant_coefficients") if sets else None
        if not coefficients or not spacing:
            return None
        return lambda pixels: horner(coefficients, pixels * spacing)


def read(contents: VolumeContents) -> Scene:
    labels = contents.labels
    if labels.sample_format in _RAW_FORMATS or (labels.sample_format and "SAR-RAW" in labels.file_ids):
        raise CeosError(
            f"{contents.volume.entry}: RADARSAT-1 RAW (level 0 echoes) is not supported, since its "
            "records vary in length; its focused products are"
        )
    return read_sar(contents, SarMission(_designate, _Location, calibrate_by_gain_table))
