"""The products in one folder, and the one that a given file belongs to."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...errors import CeosError, NotOursError
from .. import limits
from . import file_names, gzipped, leader_pairing
from .file_groups import Volume, gather, is_product, listing_around
from .file_names import IMAGE, LEADER, ProductKey
from .file_system import FileSystem, join
from .signatures import ceos_role

_SUMMARY_BYTES = _COMPARED_BYTES = 65536


def volumes_in(
    files: FileSystem, folder: str, names: Sequence[str], every_file: bool = False
) -> list[Volume]:
    """The products among a folder's `names`.

    `every_file` also finds images of unknown names beside other products, and in folders of any size.
    """
    named = gather(files, folder, names)
    volumes = [volume for volume in named if is_product(files, volume)]
    candidates = leader_pairing.candidates(names)
    has_whole_product = any(leader_pairing.is_whole(volume) for volume in volumes)
    if (has_whole_product or len(candidates) > limits.UNNAMED_FILES) and not every_file:
        return volumes
    roles = leader_pairing.roles_by_content(files, folder, candidates)
    if not has_whole_product and (pair := leader_pairing.only_pair(files, folder, names, roles, named)):
        return [pair]
    taken = {file_names.original(path) for volume in volumes for path in volume.members}
    images = [
        path for path, role in roles.items() if role == IMAGE and file_names.original(path) not in taken
    ]
    if any(volume.images for volume in volumes) and not every_file:
        return volumes
    return [*volumes, *(leader_pairing.lone_volume(files, path, IMAGE) for path in images)]


def is_shared_folder(files: FileSystem, path: str) -> bool:
    """Whether it is a folder that holds more than products' files, and so maybe another driver's dataset."""
    if not files.is_folder(path):
        return False
    names = [
        name for name in files.names(path) if not name.startswith(".") and not file_names.is_summary(name)
    ]
    taken = {member for volume in volumes_in(files, path, names) for member in volume.members}
    return any(join(path, name) not in taken for name in names)


def volumes_around(files: FileSystem, path: str) -> list[Volume]:
    """The product that a file belongs to. Only a summary can belong to several."""
    folder, name = os.path.split(path)
    member, head = file_names.parse(name), gzipped.inflated_head(files, path)
    if role := ceos_role(head, member.role if member else ""):
        return [_volume_around(files, path, role)]
    if member and member.key.scheme != file_names.BY_EXTENSION:
        # Sidecars, MDA files and damaged files have no CEOS header, so the product's other files decide.
        named = gather(files, folder, listing_around(files, path), path)
        if any(join(folder, name) in volume.members for volume in named):
            volume = _volume_around(files, path, member.role)
            if is_product(files, volume):
                return [volume]
    if file_names.is_summary(name) and (volumes := _described_by(files, path, head)):
        return volumes
    raise NotOursError(f"{path}: {'not a CEOS file' if head else 'the file is empty'}")


def _volume_around(files: FileSystem, path: str, role: str) -> Volume:
    """The volume that holds a file. `role` is what the file is, which its name may not say."""
    folder, name = os.path.split(path)
    names, itself = listing_around(files, path), join(folder, name)
    named = gather(files, folder, names, itself) if file_names.parse(name) else []
    volume = next((one for one in named if itself in one.members), Volume(ProductKey("", name), {}, [], []))
    volume = _with_file(volume, itself, gzipped.readable(files, path), role)
    if (
        not leader_pairing.is_whole(volume)
        and len(candidates := leader_pairing.candidates(names)) <= limits.UNNAMED_FILES
    ):
        roles = leader_pairing.roles_by_content(files, folder, candidates)
        if roles:
            pair = leader_pairing.only_pair(files, folder, names, roles, gather(files, folder, names))
            if pair and itself in pair.members:
                return _with_file(pair, itself, gzipped.readable(files, path), roles.get(itself, role))
    if not leader_pairing.is_whole(volume) and os.path.islink(path):
        # A lone link leads to a file whose siblings are beside its target.
        at_target = _volume_around(files, os.path.realpath(path), role)
        if len(at_target.members) > len(volume.members):
            return at_target
    return volume


def _with_file(volume: Volume, listed_as: str, path: str, role: str) -> Volume:
    """The volume with the named file in its true role."""
    paths = {role: other for role, other in volume.paths.items() if gzipped.on_disk(other) != listed_as}
    images = [other for other in volume.images if gzipped.on_disk(other) != listed_as]
    if role == IMAGE:
        return volume._replace(paths=paths, images=sorted([*images, path], key=gzipped.on_disk), chosen=path)
    return volume._replace(paths={**paths, role: path}, images=images)


def _described_by(files: FileSystem, summary: str, head: bytes) -> list[Volume]:
    """The products beside a summary file whose names it mentions, or else all that are beside it."""
    readable = gzipped.readable(files, summary)
    with files.open(readable) as file:
        # Dropping NULs is enough to find ASCII names in UTF-16.
        text = file.read(0, _SUMMARY_BYTES).replace(b"\0", b"").decode("latin-1").upper()
    names = listing_around(files, summary, _leader_named_in(text))
    volumes = volumes_in(files, os.path.dirname(summary), names)
    volumes = [
        volume._replace(summaries=[readable]) for volume in volumes if volume.key.scheme or volume.doubt
    ]
    if not volumes and b"Scs_SceneID" in head.replace(b"\0", b""):
        raise CeosError(f"{summary}: the product's other files are not beside this summary")
    mentioned = [volume for volume in volumes if all(part in text for part in volume.key.stem.split("-"))]
    return mentioned or volumes


def _leader_named_in(summary_text: str) -> str:
    """The leader's name as a summary gives it. It holds no separator, so it cannot lead out of the folder."""
    name = "LED-" + summary_text.partition('"LED-')[2].partition('"')[0]
    return name if all(character.isalnum() or character in "-_.+" for character in name) else ""


def are_same_product(files: FileSystem, one: Volume, other: Volume) -> bool:
    """Whether both have images and the same leader, as an archive and what was unpacked from it."""

    def start(volume: Volume) -> bytes:
        with files.open(volume.paths.get(LEADER) or volume.images[0]) as file:
            return file.read(0, _COMPARED_BYTES)

    try:
        return bool(one.images and other.images) and start(one) == start(other)
    except CeosError:
        return False
