"""Builds GDAL bands from the model's recipes."""
