"""Checks that a leader belongs to the image beside it, by their identifiers, sizes and times."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from ...errors import Kind
from ...geometry import times
from ...volume.files.file_names import IMAGE, LEADER
from .labels import find_scene_id
from .state_vectors import line_time

if TYPE_CHECKING:
    from .volume_contents import VolumeContents

_FILE_CLASS = re.compile("SARL|IMOP|LEAD|IMGY")
# No scene lasts this long, in seconds, from its centre to either end.
_LONGEST_HALF_SCENE = 600


def leader_mismatch(contents: VolumeContents) -> str:
    """Why the leader must be of another scene than the first image, or "" if nothing shows that."""
    return (
        _other_kind(contents) or _other_scene_id(contents) or _other_size(contents) or _other_time(contents)
    )


def _product_kind(contents: VolumeContents, role: str) -> str | None:
    """What precedes the file's class in its ID: "AL2 SARC" in "AL2 SARCIMOP". None if it names no class."""
    file_id = contents.records[role][0].text("file_id")
    file_class = _FILE_CLASS.search(file_id)
    return file_id[: file_class.start()] if file_class else None


def _other_kind(contents: VolumeContents) -> str:
    of_leader, of_image = _product_kind(contents, LEADER), _product_kind(contents, IMAGE)
    if of_leader is None or of_image is None or of_leader == of_image:
        return ""
    return f'it is for "{of_leader}" and the image is "{of_image}"'


def _other_scene_id(contents: VolumeContents) -> str:
    """A mismatch if the volume file and the image's name agree on another ID. One alone only warns."""
    own = find_scene_id(contents.scene_id)
    listed = find_scene_id(contents.directory_text("scene_id"))
    named = find_scene_id(os.path.basename(contents.images[0].path))
    if not own:
        return ""
    if named == listed and named not in ("", own):
        return f"it describes {own}, not {named}"
    # Files get renamed, so a name alone does not outweigh the leader.
    for other, source in ((listed, "the volume file gives"), (named, "the files are named")):
        if other not in ("", own):
            contents.warn(
                Kind.FILE,
                f"{contents.leader}: may be of another scene: it describes {own}, but {source} {other}",
            )
            break
    return ""


def _other_size(contents: VolumeContents) -> str:
    record, image = contents.find("scene_header") or contents.find("map_projection"), contents.images[0]
    if not record:
        return ""
    width, height = record.integer("pixels_per_line"), record.integer("line_count")
    is_same_size = width in (image.width, image.frame_width) and height == image.height
    if not width or not height or is_same_size:
        return ""
    return f"it gives a size of {width} x {height}, but {image.path} is {image.width} x {image.height}"


def _other_time(contents: VolumeContents) -> str:
    centre = times.parse(contents.text("data_set_summary", "scene_center_time"))
    line = contents.images[0].first_line()
    # The lines of a map product have a date but no time.
    start = line_time(line) if line and line.integer("millisecond_of_day") else None
    if centre is not None and start is not None and abs(centre - start) > _LONGEST_HALF_SCENE:
        return f"it is dated {times.iso(centre)}, but the image begins at {times.iso(start)}"
    return ""
