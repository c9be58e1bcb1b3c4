"""The small files beside a product.

Each parser takes a file's bytes, its path and a callback, and gives the items of one metadata domain. A
product opens without its sidecars, so a parser never raises: it warns, and gives what it could read.
"""

from __future__ import annotations

from ...errors import CeosError
from .. import limits
from ..files.file_system import FileSystem


def read_sidecar(files: FileSystem, path: str) -> bytes:
    """The whole file, or a CeosError if it is past the limit."""
    with files.open(path) as file:
        if file.size > limits.SIDECAR_BYTES:
            raise CeosError(
                f"{path}: {file.size} bytes, and the limit for a sidecar is {limits.SIDECAR_BYTES}"
            )
        return file.read(0, file.size)
