"""From a name and open options to a scene, and on to GDAL's data model."""
