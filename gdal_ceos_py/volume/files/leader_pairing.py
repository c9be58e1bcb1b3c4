"""Products whose names do not group them: a folder's only leader goes with its only image."""

from __future__ import annotations

import os
import struct
from collections.abc import Sequence

from ...errors import CeosError
from .. import limits
from . import file_names, gzipped
from .file_groups import Volume
from .file_names import IMAGE, LEADER, TRAILER, ProductKey
from .file_system import FileSystem, join
from .signatures import ceos_role

# A radar's data set summary, and an optical scene header.
_SCENE_RECORD_TYPES = (10, 18)


def candidates(names: Sequence[str]) -> list[str]:
    """The names that any file of a product might have."""
    visible = (name for name in sorted(names) if not name.startswith("."))
    return [
        name for name in visible if not file_names.is_other_format(name) and not file_names.is_summary(name)
    ]


def roles_by_content(files: FileSystem, folder: str, names: Sequence[str]) -> dict[str, str]:
    """The role of each CEOS file among `names`, by its path."""
    roles = {}
    for name in names:
        path, member = join(folder, name), file_names.parse(name)
        try:
            head = gzipped.inflated_head(files, path) if files.is_file(path) else b""
        except CeosError:
            continue
        # Any file may be called .dat.
        is_generic_name = member and member.key.scheme == file_names.BY_EXTENSION and member.role == IMAGE
        named_role = member.role if member and not is_generic_name else ""
        if role := ceos_role(head, named_role):
            roles[path] = role
    # CSA's and ASF's trailers begin as their leaders do, but do not go on to describe the scene.
    leaders = [path for path in roles if roles[path] == LEADER]
    if len(leaders) > 1:
        trailers = [path for path in leaders if not _describes_scene(files, path)]
        if trailers != leaders:
            roles.update(dict.fromkeys(trailers, TRAILER))
    return roles


def _describes_scene(files: FileSystem, path: str) -> bool:
    """Whether the file's second record is a data set summary or a scene header."""
    try:
        with files.open(gzipped.readable(files, path)) as file:
            (descriptor_length,) = struct.unpack(">8xI", file.read(0, 12))
            (second_type,) = struct.unpack(">5xB", file.read(descriptor_length, 6))
    except (CeosError, struct.error):
        return False
    return second_type in _SCENE_RECORD_TYPES


def lone_volume(files: FileSystem, path: str, role: str) -> Volume:
    """A volume of this one file."""
    key, readable = ProductKey("", os.path.basename(path)), gzipped.readable(files, path)
    return Volume(key, {}, [readable], []) if role == IMAGE else Volume(key, {role: readable}, [], [])


def is_whole(volume: Volume) -> bool:
    """Whether the volume has both a leader and an image."""
    return bool(volume.images) and LEADER in volume.paths


def only_pair(
    files: FileSystem, folder: str, names: Sequence[str], roles: dict[str, str], named: Sequence[Volume]
) -> Volume | None:
    """The product made of the folder's only leader and only image, or None if there is no such pair.

    `named` holds the volumes that the file names suggest, and `roles` each file's role by its content.
    """
    leaders, images = ([path for path in roles if roles[path] == role] for role in (LEADER, IMAGE))
    if len(leaders) != 1 or not images or len(candidates(names)) > limits.UNNAMED_FILES:
        return None
    # The polarizations or CCDs of one product count as one image.
    with_images = next((volume for volume in named if set(images) <= set(volume.members)), None)
    if (len(images) > 1 and not with_images) or _are_of_other_scenes(leaders[0], images[0]):
        return None
    with_leader = next((volume for volume in named if leaders[0] in volume.members), None)
    parts = [volume for volume in (with_leader, with_images) if volume]
    paths = {role: path for volume in parts for role, path in volume.paths.items()}
    # Drop a file whose content contradicts the role that its name suggests.
    paths = {role: path for role, path in paths.items() if roles.get(gzipped.on_disk(path), role) == role}
    for role in set(roles.values()) - {IMAGE}:
        if len(only := [path for path in roles if roles[path] == role]) == 1:
            paths[role] = gzipped.readable(files, only[0])
    keys = [volume.key for volume in parts if volume.key.scheme == file_names.JAXA]
    summaries = [join(folder, name) for name in sorted(names) if file_names.is_summary(name)]
    return Volume(
        key=keys[-1] if keys else ProductKey("", os.path.basename(images[0])),
        paths=paths,
        images=[gzipped.readable(files, path) for path in images],
        summaries=[gzipped.readable_by_name(files, path) for path in summaries],
        doubt="their names do not match",
    )


def _are_of_other_scenes(leader_path: str, image_path: str) -> bool:
    """Whether both have an agency's name, and for different scenes. Characters added to one do not count."""
    leader, image = (file_names.parse(os.path.basename(path)) for path in (leader_path, image_path))
    if not leader or not image:
        return False
    if leader.role != LEADER or image.role != IMAGE or leader.key.scheme != image.key.scheme:
        return False
    if not (file_names.has_scene_number(leader) and file_names.has_scene_number(image)):
        return False
    shorter, longer = sorted((leader.key.stem, image.key.stem), key=len)
    return not _is_subsequence(shorter, longer)


def _is_subsequence(shorter: str, longer: str) -> bool:
    """Whether `longer` holds all the characters of `shorter`, in order."""
    rest = iter(longer)
    return all(character in rest for character in shorter)
