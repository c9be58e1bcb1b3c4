"""The units of the layouts' fields, in metres, seconds and hertz."""

from __future__ import annotations

_DAY = 86400
IN_BASE_UNITS = {
    **{"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "1e7 m": 1e7},
    **{"mm/s": 1e-3, "cm/s": 1e-2, "m/s": 1.0, "km/s": 1e3, "1e9 m/day": 1e9 / _DAY},
    **{"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0},
    **{"uHz": 1e-6, "mHz": 1e-3, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
}
