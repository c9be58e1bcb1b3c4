"""The files that make one product, as their names group them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import CeosError
from . import file_names, gzipped
from .duplicate_files import NamedFile, best_copies, split_products
from .file_names import IMAGE, LEADER, VOLUME, ProductKey
from .file_system import FileSystem, join
from .gzipped import head_of
from .signatures import ceos_role, is_ceos, packing_of

__all__ = ["Volume", "gather", "head_of", "is_product", "join", "listing_around"]

# SEASAT's MDA header files have no signature, but fixed sizes in bytes.
_MDA_SIZES = {VOLUME: 3060, LEADER: 24660}


class Volume(NamedTuple):
    """The paths of one product's files. That of a gzipped file starts with /vsigzip/."""

    key: ProductKey
    # By role, all but the images. Any of them may be empty or damaged.
    paths: dict[str, str]
    images: list[str]
    # The folder's summary files, which may be another product's.
    summaries: list[str]
    # Whether it shares its folder with other products.
    crowded: bool = False
    # The image that was named, to be read without the others.
    chosen: str = ""
    # Why the leader may be another product's, where the names do not settle it.
    doubt: str = ""

    @property
    def entry(self) -> str:
        """A file that opens this product."""
        path = self.chosen or self.paths.get(VOLUME) or self.paths.get(LEADER) or self.images[0]
        return gzipped.on_disk(path)

    @property
    def members(self) -> list[str]:
        """Its files as the folder lists them, without the summaries."""
        return [gzipped.on_disk(path) for path in (*self.paths.values(), *self.images)]


def gather(files: FileSystem, folder: str, names: Iterable[str], around: str = "") -> list[Volume]:
    """The products among a folder's `names`, or only those named like the file `around`."""
    groups: dict[ProductKey, list[NamedFile]] = {}
    summaries = []
    for name in sorted(names):
        if file_names.is_summary(name):
            summaries.append(gzipped.readable_by_name(files, join(folder, name)))
        elif member := file_names.parse(name):
            groups.setdefault(member.key, []).append(NamedFile(join(folder, name), member))
    crowded = sum(any(file.member.role == LEADER for file in group) for group in groups.values()) > 1
    wanted = file_names.parse(os.path.basename(around))
    volumes = []
    for key, group in groups.items():
        if wanted and key != wanted.key:
            continue
        products = split_products(files, group)
        alike = [
            _with_files(files, Volume(key, {}, [], summaries, crowded), best_copies(files, product, around))
            for product in products
        ]
        volumes += [
            volume._replace(doubt=_pairing_doubt(files, volume, product, alike))
            for volume, product in zip(alike, products)
            if volume.images or VOLUME in volume.paths or LEADER in volume.paths
        ]
    return volumes


def _with_files(files: FileSystem, volume: Volume, product: Sequence[NamedFile]) -> Volume:
    for path, member in product:
        role = member.role
        if member.key.scheme == file_names.BY_EXTENSION:
            role = _role_by_content(files, path, member)
        if role == IMAGE:
            volume.images.append(gzipped.readable_by_name(files, path))
        elif role:
            volume.paths.setdefault(role, gzipped.readable_by_name(files, path))
    return volume


def _role_by_content(files: FileSystem, path: str, member: file_names.Member) -> str:
    try:
        head = gzipped.inflated_head(files, path)
    except CeosError:
        return ""
    # An empty or packed file keeps its name's role, so that the message can point to it.
    return ceos_role(head, member.role) if head and not packing_of(head) else member.role


def _pairing_doubt(
    files: FileSystem, volume: Volume, product: Sequence[NamedFile], alike: Sequence[Volume]
) -> str:
    """Why the volume's leader and images may be of different products, or else nothing.

    A browser numbers each name by itself, so `(1)` on two files does not prove them a pair. `alike` holds
    every volume in the folder that has the same key.
    """
    if LEADER not in volume.paths or not volume.images or file_names.is_named_for_scene(product[0].member):
        return ""
    if any(bool(other.images) != (LEADER in other.paths) for other in alike):
        return "the folder holds files of several products under these names, and not all are complete"
    # Only a difference in size would show that two were fetched in mixed order.
    others = [other for other in alike if other.images and other is not volume]
    if any(_size(files, other.images[0]) == _size(files, volume.images[0]) for other in others):
        return "another product of the same size has these names, with another copy's number"

    def copy_marks(path: str) -> set[str]:
        original = file_names.original(os.path.basename(path))
        return {file.copy_mark for file in product if file.original == original}

    is_matched = all(copy_marks(image) & copy_marks(volume.paths[LEADER]) for image in volume.images)
    return "" if is_matched else "their names differ by a copy's number"


def _size(files: FileSystem, path: str) -> int:
    with files.open(path) as file:
        return file.size


def is_product(files: FileSystem, volume: Volume) -> bool:
    """Whether the content of the leader, the volume directory or an image confirms what the names suggest."""
    is_named_as_mda = volume.key.scheme == file_names.MDA
    main = [(role, volume.paths[role]) for role in (LEADER, VOLUME) if role in volume.paths]
    for role, path in main + [(IMAGE, image) for image in volume.images]:
        try:
            head = gzipped.inflated_head(files, path)
            is_confirmed = _is_mda(files, path, role, head) if is_named_as_mda else is_ceos(head)
            if is_confirmed:
                return True
        except CeosError:
            continue
    return False


def _is_mda(files: FileSystem, path: str, role: str, head: bytes) -> bool:
    if role == IMAGE:
        # In a SEASAT echo record, bytes 126 and 128 give 5 bits a sample and PRF code 4.
        return [byte & 7 for byte in head[125:128:2]] == [5, 4]
    with files.open(path) as file:
        return file.size == _MDA_SIZES[role]


def listing_around(files: FileSystem, path: str, like: str = "") -> list[str]:
    """The names in a file's folder. If it cannot be listed, those that exist of the usual ones for `like`."""
    folder, name = os.path.split(path)
    names = files.names(folder)
    if name in names:
        return names
    # File systems that ignore case open a name that they list otherwise.
    same = [other for other in names if other.upper() == name.upper()]
    if same:
        return [name, *(other for other in names if other not in same)]
    usual = file_names.usual_siblings(like or name)
    return [name, *(other for other in usual if other != name and files.is_file(join(folder, other)))]
