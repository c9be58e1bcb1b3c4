"""PALSAR from ERSDAC, whose units are not JAXA's. The facts are those that GMTSAR and ISCE2 rely on."""

from __future__ import annotations

from ..dialects import Dialect, Rule
from . import jaxa
from .platform_position import platform_position

_STATE_VECTORS = """
state_vectors                     387  512G132@point_count
  position                        387  3F22  m
  velocity                        453  3F22  mm/s
"""


def adapt(dialect: Dialect) -> Dialect:
    """A mission's dialect with ERSDAC's layouts tried first."""
    return dialect.preferring(
        Rule(10, jaxa.DATA_SET_SUMMARY.extended("sampling_rate 711 F16 Hz")),
        Rule(30, platform_position(0, 512, _STATE_VECTORS)),
    )
