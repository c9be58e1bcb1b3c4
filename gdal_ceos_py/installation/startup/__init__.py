"""What Python runs as it starts: pip copies the .pth file and its module into site-packages, and
`gdal-ceos run` puts this folder on PYTHONPATH.
"""
