"""Describing a product: `info`, `dump`, `validate` and `stac`."""
