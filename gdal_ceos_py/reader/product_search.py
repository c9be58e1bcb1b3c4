"""Finds products for the commands, the xarray engine and the QGIS plugin. It needs no other package."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import CeosError, NotOursError, Warn
from ..volume.dataset_names import has_prefix
from ..volume.files.archives import DamagedArchiveError
from ..volume.files.file_groups import Volume
from ..volume.files.file_system import FileSystem, is_virtual
from ..volume.files.folder_products import volumes_around, volumes_in
from ..volume.files.volume_search import absolute, find_volumes


class Found(NamedTuple):
    """One result of a search: a product, or a path that should have given one."""

    # A file that opens the product, or else the path that `error` is about.
    path: str
    error: str = ""


def products_in_folder(files: FileSystem, folder: str) -> list[Volume]:
    """The products whose files are directly in a folder: neither below it nor in its archives."""
    try:
        return volumes_in(files, folder, files.names(folder))
    except CeosError:
        return []


def products_at(files: FileSystem, path: str) -> list[Volume]:
    """The product that a file belongs to, or the products directly in a folder."""
    try:
        if files.is_folder(path):
            return products_in_folder(files, path)
        return volumes_around(files, absolute(path))
    except CeosError:
        return []


def holds_product(files: FileSystem, path: str) -> bool:
    """Whether a short search of a file, folder or archive finds a product, even a damaged one."""
    try:
        find_volumes(files, path, bounded=True)
    except NotOursError:
        return False
    except CeosError:
        pass
    return True


def one_path_per_product(files: FileSystem, paths: Iterable[str]) -> list[str]:
    """The paths, with several files of one product replaced by the file that opens all of it."""
    paths_by_product: dict[str, list[str]] = {}
    for path in paths:
        volumes = products_at(files, path) if os.path.isfile(path) else []
        product = volumes[0]._replace(chosen="").entry if len(volumes) == 1 else path
        paths_by_product.setdefault(product, []).append(path)
    return [product if len(given) > 1 else given[0] for product, given in paths_by_product.items()]


def find_products(files: FileSystem, paths: Iterable[str], warn: Warn) -> list[Found]:
    """Every product at or below the paths, in archives too, and each of them once."""
    found = (one for path in paths for one in _search(files, path, warn))
    return list({canonical_path(one.path): one for one in found}.values())


def _search(files: FileSystem, path: str, warn: Warn) -> Iterator[Found]:
    if has_prefix(path):
        yield Found(path, f"{path}: name the product's own path, and give a view with --view")
        return
    path = canonical_path(absolute(path))
    skipped: dict[str, CeosError] = {}
    try:
        volumes = find_volumes(files, path, everywhere=True, skip=skipped.__setitem__)
    except CeosError as error:
        volumes = []
        # The search gives what it skipped as its reason.
        is_about_skipped = error in skipped.values()
        if not (is_about_skipped and _is_failure(error)):
            yield Found(
                path, f"{path}: holds no product that can be read" if is_about_skipped else str(error)
            )
    yield from (Found(volume.entry) for volume in volumes)
    for skipped_path, reason in skipped.items():
        if _is_failure(reason):
            yield Found(skipped_path, str(reason))
        else:
            warn(f"skipped {reason}")


def _is_failure(error: CeosError) -> bool:
    """Whether an error is about a product, or about a download that may have been one."""
    return isinstance(error, DamagedArchiveError) or not isinstance(error, NotOursError)


def canonical_path(path: str) -> str:
    """The path with links to folders resolved. A link to a file stays, since its neighbours may be the
    product.
    """
    if is_virtual(path):
        return path
    if os.path.isdir(path):
        return os.path.realpath(path)
    return os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
