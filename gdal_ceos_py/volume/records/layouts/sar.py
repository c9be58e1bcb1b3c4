"""Any CEOS SAR product. The other SAR dialects put their own rules before these."""

from __future__ import annotations

from ..dialects import Dialect, Rule
from . import sar_leader
from .platform_position import PLATFORM_POSITION
from .sar_lines import PROCESSED_LINE, SIGNAL_LINE
from .superstructure import IMAGE_DESCRIPTOR, inventory

DIALECT = Dialect(
    descriptors={**sar_leader.descriptors(inventory(421, 6, "facility")), "image": IMAGE_DESCRIPTOR},
    records=(
        Rule(10, sar_leader.DATA_SET_SUMMARY),
        Rule(20, sar_leader.MAP_PROJECTION),
        Rule(30, PLATFORM_POSITION),
        Rule(40, sar_leader.ATTITUDE),
        Rule(60, sar_leader.DATA_QUALITY),
        Rule(70, sar_leader.DATA_HISTOGRAM),
        Rule(80, sar_leader.RANGE_SPECTRA),
        *(Rule(type_code, layout) for type_code, layout in sar_leader.OPAQUE.items()),
    ),
    lines=(Rule(10, SIGNAL_LINE), Rule(11, PROCESSED_LINE)),
)
