"""The SLC and the DEM of the benchmarks that correct for terrain."""

import numpy as np
import rasterio

SLC = "alos2-1.1"
_ARC_SECOND = 1 / 3600
# In degrees, around the scene.
_DEM_MARGIN = 0.15


def write_mountains(path, product):
    """Ridges up to 2,600 m high and steep enough for some layover, in whole metres as SRTM has them."""
    rows, columns = product.shape
    lon, lat = product.lonlat([0, columns, 0, columns], [0, 0, rows, rows])
    lon, lat = (
        np.arange(axis.min() - _DEM_MARGIN, axis.max() + _DEM_MARGIN, _ARC_SECOND) for axis in (lon, lat)
    )
    x, y = lon, lat[::-1, None]
    heights = 1300 + 1000 * np.sin(40 * x) * np.cos(33 * y) + 300 * np.sin(170 * x + 3 * np.sin(90 * y))
    transform = rasterio.Affine(_ARC_SECOND, 0, lon[0], 0, -_ARC_SECOND, lat[-1])
    grid = {"width": len(lon), "height": len(lat), "crs": "EPSG:4326", "transform": transform}
    with rasterio.open(path, "w", count=1, dtype="int16", **grid) as dem:
        dem.write(heights.round().astype("int16"), 1)
    return path
