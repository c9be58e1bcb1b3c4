"""Radiometric terrain flattening, after Small (2011). docs/flattening.md gives the method."""
