"""Takes the reader's place where that cannot load. It reads nothing, but restores GDAL's own CEOS drivers."""

from __future__ import annotations

import sys

from .api import CE_WARNING, CPLE_APP_DEFINED, Gdal
from .attachment import Hook, Opener
from .requests import OpenRequest

OLD_PYTHON = "CEOS_PY needs Python 3.9 or later"
# Byte 6 of a CEOS file is the type code of a descriptor record.
_TYPE_CODE, _DESCRIPTOR = slice(5, 6), b"\xc0"


def _opener_for(gdal: Gdal) -> Opener:
    def decline(request: OpenRequest) -> None:
        is_ceos = (
            request.name.upper().startswith("CEOS_PY:") or request.first_bytes[_TYPE_CODE] == _DESCRIPTOR
        )
        if is_ceos and sys.hexversion < 0x03090000:
            started = f"{sys.version_info.major}.{sys.version_info.minor}"
            advice = "Put a later python3 first on PATH, or set PYTHONSO to its shared library."
            gdal.report(CE_WARNING, CPLE_APP_DEFINED, f"{OLD_PYTHON}, and GDAL started {started}. {advice}")

    return decline


HOOK = Hook(lambda request: False, _opener_for)
