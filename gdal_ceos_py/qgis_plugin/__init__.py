"""The QGIS plugin. QGIS's Python may have none of our dependencies, so it starts on qgis and osgeo alone."""
