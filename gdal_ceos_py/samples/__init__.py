"""Writes synthetic products of every kind.

The writer shares no code with the reader, so each checks the other: bytes follow the specifications'
tables, and positions come from a forward simulation.
"""

from __future__ import annotations

import os
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from .kinds import COMMON, STRIPMAP_ECHOES, TABLE, real_size_of
from .options import Options
from .sample import Sample

__all__ = ["KINDS", "Sample", "write"]

KINDS = {name: kind.description for name, kind in TABLE.items()}


def write(kind: str, folder: str | os.PathLike[str], *, full_size: bool = False, **options: Any) -> Sample:
    """Write a product of one of KINDS into a folder, and return the truth about it.

    It is small, with coarse pixels, unless `full_size` is set. Stripmap echoes then have a real radar's
    parameters, even with a smaller `width` or `height`. `Options` lists the other keywords.
    No file is overwritten: a name that is taken raises FileExistsError, except that another product's
    summary.txt is left as it is.
    """
    if kind not in TABLE:
        raise ValueError(f"{kind!r} is not a kind of sample; choose from {', '.join(TABLE)}")
    entry = TABLE[kind]
    takes = f"{COMMON} {entry.takes}".split()
    if unknown := sorted(set(options) - set(takes)):
        raise TypeError(f"{kind} does not take {', '.join(unknown)}; it takes full_size, {', '.join(takes)}")
    chosen = {**entry.defaults, **options}
    real_size = real_size_of(kind, chosen)
    width, height = real_size if full_size else entry.size
    chosen = {"width": width, "height": height, **chosen}
    if full_size and kind in STRIPMAP_ECHOES:
        real_size = chosen["width"], chosen["height"]
    chosen["start"] = _utc(chosen["start"])
    checked = Options(real_size, **chosen)
    Path(folder).mkdir(parents=True, exist_ok=True)
    return entry.write(Path(folder), checked)


def _utc(start: datetime | str) -> datetime:
    if isinstance(start, str):
        start = datetime.fromisoformat(start.removesuffix("Z"))
    return start.astimezone(timezone.utc).replace(tzinfo=None) if start.tzinfo else start
