"""ERS-1 and ERS-2. The leader is as for JERS-1; a raw line holds the satellite's own telemetry."""

from __future__ import annotations

from functools import cache

from ..dialects import Rule
from ..layout_notation import Layout
from . import esa, sar
from .superstructure import LINE_START

# Where each facility starts the telemetry, as ISCE2 reads them.
ESA_TELEMETRY, D_PAF_TELEMETRY, CCRS_TELEMETRY = 203, 199, 193

# Name, bytes from the telemetry's start, and format.
_TELEMETRY = (
    ("format_code", 0, "B1"),
    ("orbit_code", 1, "B1"),
    ("onboard_time", 2, "B4"),
    ("activity_code", 6, "B2"),
    ("frame_number", 8, "B4"),
    ("window_code", 12, "B2"),
    ("pulse_interval_code", 14, "B2"),
    ("calibration_attenuation_code", 16, "B1"),
    ("receiver_attenuation_code", 17, "B1"),
)
# The rest of bytes 21-192 is left out: facilities differ, and ESRIN writes the pixel count there as text.
_BEFORE_TELEMETRY = {
    ESA_TELEMETRY: """
packet_counter                    193  B1
subcommutation_counter            194  B1
general_header                    195  X8
""",
    CCRS_TELEMETRY: """
millisecond_of_day                 45  B4    ms
""",
}


@cache
def signal_line(telemetry_byte: int) -> Layout:
    """The prefix of a raw line whose telemetry starts at that byte, counted from 1."""
    telemetry = "\n".join(f"{name} {telemetry_byte + offset} {form}" for name, offset, form in _TELEMETRY)
    before = _BEFORE_TELEMETRY.get(telemetry_byte, "")
    return Layout("signal_line", 412, LINE_START, "record_index 17 B4", before, telemetry)


DIALECT = esa.DIALECT._replace(lines=(Rule(10, signal_line(ESA_TELEMETRY)), *sar.DIALECT.lines))
