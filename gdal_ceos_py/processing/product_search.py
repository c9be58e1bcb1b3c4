"""Every product under the paths that a user names, and a name for what is made of each."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import CeosError, NotOursError, Warn
from ..reader.python_host import AnyFiles
from ..volume.dataset_names import has_prefix
from ..volume.files import file_names
from ..volume.files.archives import DamagedArchiveError
from ..volume.files.file_system import is_virtual
from ..volume.files.folder_products import volumes_around, volumes_in
from ..volume.files.volume_search import absolute, find_volumes

_LONGEST_LABEL = 100


class Found(NamedTuple):
    # A file that opens the product, or else the path that `error` is about.
    path: str
    error: str = ""


def is_product(path: str) -> bool:
    """Whether it is a product's own file, or the very folder that holds them."""
    files = AnyFiles()
    with suppress(CeosError):
        if files.is_folder(path):
            return bool(volumes_in(files, path, files.names(path)))
        return bool(volumes_around(files, absolute(path)))
    return False


def find_products(paths: Iterable[str], warn: Warn) -> list[Found]:
    """Each product once, however many of the paths lead to it."""
    found = (one for path in paths for one in _under(path, warn))
    return list({_identity(one.path): one for one in found}.values())


def _under(path: str, warn: Warn) -> Iterator[Found]:
    if has_prefix(path):
        yield Found(path, f"{path}: name the product's own path, and give a view with --view")
        return
    path = _identity(absolute(path))
    skipped: dict[str, CeosError] = {}
    try:
        volumes = find_volumes(AnyFiles(), path, everywhere=True, skip=skipped.__setitem__)
    except CeosError as error:
        volumes = []
        # The search gives what it skipped as its reason.
        is_told_below = error in skipped.values()
        if not (is_told_below and _is_failure(error)):
            yield Found(path, f"{path}: holds no product that can be read" if is_told_below else str(error))
    yield from (Found(volume.entry) for volume in volumes)
    for skipped_path, passed_over in skipped.items():
        if _is_failure(passed_over):
            yield Found(skipped_path, str(passed_over))
        else:
            warn(f"skipped {passed_over}")


def _is_failure(error: CeosError) -> bool:
    """Whether it is about a product, or about a download that may have been one."""
    return isinstance(error, DamagedArchiveError) or not isinstance(error, NotOursError)


def _identity(path: str) -> str:
    """A link to a file is kept, since the files beside the link may be the product."""
    if is_virtual(path):
        return path
    if os.path.isdir(path):
        return os.path.realpath(path)
    return os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))


def output_stem(path: str) -> str:
    """A readable label, then a digest of the product's place, so that no other product alters it."""
    *folders, name = re.split(r"[/\\]", _identity(path).replace("}", ""))
    member = file_names.parse(name)
    if member and member.key[0] == file_names.JAXA:
        label = name if member.role == file_names.IMAGE else name[4:]
    elif member and member.key[0] == file_names.BY_EXTENSION:
        label = name.rpartition(".")[0]
    else:
        # ESA gives every product's files the same names.
        label = re.sub(r"(?i)\.(ceos|zip|tar|tgz|tar\.gz)$", "", folders[-1])
    label = re.sub(r"[^A-Za-z0-9_.+-]+", "_", label).strip("._-")[:_LONGEST_LABEL] or "product"
    return f"{label}_{hashlib.sha256(os.fsencode(_identity(path))).hexdigest()[:12]}"
