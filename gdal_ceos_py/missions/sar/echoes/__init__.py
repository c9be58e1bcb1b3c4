"""Raw echoes: their samples, their timing, and the rasters that they make."""
