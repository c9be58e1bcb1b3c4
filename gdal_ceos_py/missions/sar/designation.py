"""What a SAR product is, in the spelling that the metadata uses."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..common.image_file import IQ
from ..common.volume_contents import VolumeContents

# The names of two records of the leader.
SUMMARY, MAP = "data_set_summary", "map_projection"
# By the words that processors use for them.
_LEVELS = {
    "RAW": "RAW",
    "UNPROCESSED": "RAW",
    "SLC": "SLC",
    "COMPLEX": "SLC",
    "IMM": "IMM",
    "PRI": "PRI",
    "PRECISION": "PRI",
}
_JAXA_LEVELS_BY_TYPE = {IQ: "1.0", "CFloat32": "1.1", "CInt16": "1.1", "Float32": "1.1"}
_JAXA_LEVELS_BY_LETTER = {"A": "1.0", "B": "1.1", "C": "1.5"}


class Designation(NamedTuple):
    """The mission, level, mode and identifiers of a SAR product. A text is empty if it is unknown."""

    mission: str
    level: str
    scene_id: str
    sensor: str = "SAR"
    mode: str = ""
    product_id: str = ""
    # Of a radar that has only one.
    polarization: str = ""
    # How many image files the whole product has; 0 if unknown.
    image_count: int = 0


def stated_designation(contents: VolumeContents) -> Designation:
    """The designation in the leader's own words."""
    return Designation(
        mission=contents.text(SUMMARY, "mission_id"),
        level=contents.text(SUMMARY, "product_level") or contents.text(SUMMARY, "product_type"),
        scene_id=contents.text(SUMMARY, "scene_id") or contents.text(SUMMARY, "scene_reference"),
        image_count=len(contents.image_pointers()),
    )


def stripmap_designation(contents: VolumeContents, mission: str, polarization: str) -> Designation:
    """The designation for JERS-1, SEASAT and ERS, which had one mode and one polarization."""
    stated = stated_designation(contents)
    level = _stripmap_level(contents) or stated.level
    return stated._replace(mission=mission, level=level, mode="STRIPMAP", polarization=polarization)


def _stripmap_level(contents: VolumeContents) -> str:
    data_type = contents.images[0].data_type if contents.images else ""
    if data_type in (IQ, "CInt16"):
        return "RAW" if data_type == IQ else "SLC"
    stated = f"{contents.text(SUMMARY, 'product_type')} {contents.file_id()}".upper()
    return next((level for word, level in _LEVELS.items() if word in stated), "")


def jaxa_designation(contents: VolumeContents, mission: str, sensor: str = "SAR") -> Designation:
    """The designation of products in JAXA's style, whose levels are 1.0, 1.1, 1.5 and so on."""
    listed = contents.directory_text("product_id").partition(":")[2].strip()
    named = re.search(r"-([A-Z_2]{1,4}\d\.\d[A-Z_]{3})", contents.volume.key.stem)
    return Designation(
        mission=mission,
        level=_jaxa_level(contents),
        scene_id=contents.scene_id,
        sensor=sensor,
        product_id=listed or (named[1] if named else ""),
        image_count=len(contents.image_pointers()),
    )


def _jaxa_level(contents: VolumeContents) -> str:
    if contents.images and contents.images[0].data_type in _JAXA_LEVELS_BY_TYPE:
        return _JAXA_LEVELS_BY_TYPE[contents.images[0].data_type]
    if stated := re.search(r"\d\.\d", contents.text(SUMMARY, "product_level"), re.ASCII):
        return stated[0]
    descriptors = [image.descriptor for image in contents.images] or contents.image_pointers()
    # In "AL2 SARCIMOP", the letter before the file's class.
    return _JAXA_LEVELS_BY_LETTER.get(descriptors[0].text("file_id")[7:8], "") if descriptors else ""
