"""Paths and GDAL's names for archive members, as the hrefs of STAC assets."""

from __future__ import annotations

import os
import re
from itertools import accumulate

_BRACED_ARCHIVE = re.compile(r"(/vsi(?:zip|tar)/)(\{.*)", re.DOTALL)
_GZIP = "/vsigzip/"


def href(path: str) -> str:
    """The path with forward slashes, and without the braces that GDAL puts around an archive."""
    if found := _split(path):
        handler, archive, member = found
        return handler + href(archive) + member
    # Windows takes no forward slashes in a \\?\ name.
    return path if "\\\\?\\" in path else path.replace(os.sep, "/")


def outermost_archive(path: str) -> str | None:
    """The file that holds `path`, through any nesting. None for a path that names no archive in braces."""
    if not (found := _split(path)):
        return None
    _, archive, _ = found
    archive = archive.removeprefix(_GZIP)
    return outermost_archive(archive) or archive


def _split(path: str) -> tuple[str, str, str] | None:
    """`/vsizip/{a.zip}/b` gives `/vsizip/`, `a.zip` and `/b`."""
    if path.startswith(_GZIP) and (found := _split(path.removeprefix(_GZIP))):
        handler, archive, member = found
        return _GZIP + handler, archive, member
    if not (match := _BRACED_ARCHIVE.match(path)):
        return None
    handler, rest = match.groups()
    depths = list(accumulate((character == "{") - (character == "}") for character in rest))
    if 0 not in depths:
        return None
    closing = depths.index(0)
    return handler, rest[1:closing], rest[closing + 1 :]
