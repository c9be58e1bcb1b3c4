"""Makes a raster driver of a GDAL Python plugin. docs/hook.md explains how.

`gdal-ceos install` copies this folder beside the plugin file, where it keeps GDAL's own CEOS drivers
working if the package is removed or GDAL starts too old a Python. So nothing here may import from the rest
of the package, or need more than Python 3.7.
"""
