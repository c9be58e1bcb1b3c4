"""Dataset names of the form CEOS_PY:"path":VIEW."""

from __future__ import annotations

from ..errors import CeosError

PREFIX = "CEOS_PY:"


def has_prefix(name: str) -> bool:
    return name[: len(PREFIX)].upper() == PREFIX


def join_name(path: str, view: str = "") -> str:
    return f'{PREFIX}"{path}"' + (f":{view}" if view else "")


def split_name(name: str) -> tuple[str, str]:
    """Return the path and the view, which may be empty.

    A view holds no quote, so the path runs to the last one and needs no escapes. rasterio strips the quotes
    from subdataset names, and gdal_calc strips a quote that ends a name, so such names are read too.
    """
    if not has_prefix(name):
        return name, ""
    rest = name[len(PREFIX) :]
    if rest.startswith('"'):
        path, quote, tail = rest.removeprefix('"').rpartition('"')
        if not quote:
            return tail, ""
        if tail and not tail.startswith(":"):
            raise CeosError(f'{name}: not of the form {PREFIX}"path":VIEW')
        return path, tail.removeprefix(":").upper()
    path, colon, view = rest.rpartition(":")
    # A single letter before the colon is a Windows drive.
    if colon and len(path) > 1 and view.replace("_", "").isalnum():
        return path, view.upper()
    return rest, ""
