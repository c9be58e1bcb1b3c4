"""The checks of `gdal-ceos validate`. Each yields findings, which `validate.py` gathers."""
