"""The types that a mission yields (scene, raster, band, recipe), and the services that the reader needs."""
