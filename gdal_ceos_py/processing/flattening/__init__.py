"""Radiometric terrain flattening, after Small (2011). docs/reference/flattening.md gives the method."""
