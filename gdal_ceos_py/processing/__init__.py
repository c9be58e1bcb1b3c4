"""Making new rasters from a product: maps, pictures and VRTs."""
