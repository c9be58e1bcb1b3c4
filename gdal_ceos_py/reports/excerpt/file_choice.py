"""Which files go into an excerpt. It must find them even where the reader cannot."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress

from ...errors import CeosError
from ...volume.files import file_names, gzipped
from ...volume.files.file_groups import Volume
from ...volume.files.file_system import FileSystem, join
from ...volume.files.folder_products import volumes_in
from ...volume.files.shown_paths import shown_path
from ...volume.files.signatures import is_ceos
from ...volume.files.volume_search import find_volumes

# In a larger folder, files that belong to no product are not likely to be parts of this one.
_MOST_LOOSE_FILES = 32


def product_files(files: FileSystem, path: str) -> list[str]:
    """The files of the one product at an absolute path, or those that may be a product's."""
    try:
        volumes = find_volumes(files, path)
    except CeosError:
        if not (unrecognised := _unrecognised_files(files, path)):
            raise
        return unrecognised
    if len(volumes) > 1:
        first = shown_path(volumes[0].entry)
        raise CeosError(f"{path}: holds {len(volumes)} products; name one, such as {first}")
    (volume,) = volumes
    return list(dict.fromkeys([*volume.members, *_summaries(volume), *_loose_ceos_files(files, volume)]))


def _summaries(volume: Volume) -> list[str]:
    """Where summaries are named for their scenes, only this scene's."""
    paths = [gzipped.on_disk(path) for path in volume.summaries]
    scene, _, _ = volume.key.stem.partition("-")
    named = [path for path in paths if scene and scene in os.path.basename(path).upper()]
    return named or paths[:_MOST_LOOSE_FILES]


def _loose_ceos_files(files: FileSystem, volume: Volume) -> list[str]:
    """CEOS files beside an incomplete product that are in no other. Their names may follow no scheme."""
    if volume.images and file_names.LEADER in volume.paths and volume.key.scheme:
        return []
    folder = os.path.dirname(volume.entry)
    names = _file_names(files, folder)
    whole = [other for other in volumes_in(files, folder, names) if other.images and other.paths]
    taken = {path for other in whole for path in other.members}
    loose = [path for name in names if (path := join(folder, name)) not in taken]
    return [path for path in loose if _is_ceos_file(files, path)] if len(loose) <= _MOST_LOOSE_FILES else []


def _is_ceos_file(files: FileSystem, path: str) -> bool:
    with suppress(CeosError):
        return is_ceos(gzipped.inflated_head(files, path))
    return False


def _file_names(files: FileSystem, folder: str) -> list[str]:
    names = sorted(name for name in files.names(folder) if not name.startswith("."))
    return [name for name in names if files.is_file(join(folder, name))]


def _unrecognised_files(files: FileSystem, path: str) -> list[str]:
    """A file with those that are named like it, or the files in a folder that are named as a product's."""
    if files.is_folder(path):
        names = _file_names(files, path)
        named = [name for name in names if file_names.parse(name) or file_names.is_summary(name)]
        return _few(path, named or [name for name in names if not file_names.is_other_format(name)] or names)
    if not files.is_file(path):
        return []
    folder, name = os.path.split(path)
    member = file_names.parse(name)
    others = _file_names(files, folder) if member else []
    alike = [one for one in others if member and (other := file_names.parse(one)) and other.key == member.key]
    return _few(folder, alike) or [path]


def _few(folder: str, names: Sequence[str]) -> list[str]:
    return [join(folder, name) for name in names] if len(names) <= _MOST_LOOSE_FILES else []
