"""PALSAR from ESA's processor, as SNAP reads it."""

from __future__ import annotations

from ..dialects import Dialect, Rule
from . import jaxa

# From kilometres of image range to kilometres of slant range. JAXA has its annotations here.
_SUMMARY = "ground_to_slant_coefficients 2015 4F20 km"


def adapt(dialect: Dialect) -> Dialect:
    """A mission's dialect with ESA's layouts tried first."""
    return dialect.preferring(Rule(10, jaxa.DATA_SET_SUMMARY.up_to(2006, length=4096).extended(_SUMMARY)))
