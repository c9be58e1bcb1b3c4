"""Names for a product that are made from its path alone: one to show, and one for its output files."""

from __future__ import annotations

import hashlib
import os
import re

from ..member_names import readable_names
from ..volume.files import file_names
from ..volume.files.name_suffixes import take_apart
from .product_search import canonical_path

_LONGEST_LABEL = 100


def display_label(path: str) -> str:
    """The product's name in QGIS's Browser and dialog."""
    folder, name = os.path.split(readable_names(path).rstrip("/" + os.sep))
    member = file_names.parse(name)
    if not member or (member.role == file_names.IMAGE and member.part):
        return name
    scheme = member.key.scheme
    renamed = take_apart(name)
    if scheme == file_names.JAXA:
        return _without_jaxa_prefix(renamed.original)
    if scheme == file_names.BY_EXTENSION:
        return _without_extension(renamed.original) + renamed.copy_mark
    # VDF_DAT.001 is every ESA product's name.
    return f"{os.path.basename(folder).rstrip('}')} ({name})"


def output_stem(path: str) -> str:
    """The start of a batch output's name: a label, then a digest of the path that keeps products apart.

    A second run finds its finished outputs by this name, so it must not change between releases.
    """
    path = canonical_path(path)
    label = re.sub(r"[^A-Za-z0-9_.+-]+", "_", _output_label(path)).strip("._-")
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()
    return f"{label[:_LONGEST_LABEL] or 'product'}_{digest[:12]}"


def _output_label(path: str) -> str:
    *folders, name = re.split(r"[/\\]", path.replace("}", ""))
    if member := file_names.parse(name):
        scheme = member.key.scheme
        if scheme == file_names.JAXA:
            return name if member.role == file_names.IMAGE else _without_jaxa_prefix(name)
        if scheme == file_names.BY_EXTENSION:
            return _without_extension(name)
    # ESA gives every product's files the same names.
    return re.sub(r"(?i)\.(ceos|zip|tar|tgz|tar\.gz)$", "", folders[-1])


def _without_jaxa_prefix(name: str) -> str:
    return name[len("VOL-") :]


def _without_extension(name: str) -> str:
    stem, _, _ = name.rpartition(".")
    return stem
