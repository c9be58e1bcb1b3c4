"""Giving other programs the driver: `install`, `run` and `doctor`."""
