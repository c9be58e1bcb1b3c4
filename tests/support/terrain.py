"""Scenes of uniform ground on given terrain. Their brightness shares no code or method with flattening."""

import numpy as np
import pyproj
import rasterio
from scipy.ndimage import map_coordinates

from gdal_ceos_py import samples
from gdal_ceos_py.samples.keplerian_orbit import cartesian
from support.products import line_offset, product

GAMMA0 = 0.1
# The lattice of facets is this many times finer than the pixels.
_FINER = 7


class Terrain:
    """Heights as a function of metres east and north of a place."""

    def __init__(self, centre, height):
        self.centre, self.height = centre, height
        lon, lat = centre
        self._local = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def lonlat(self, east, north):
        return self._local(east, north, inverse=True)

    def metres(self, lon, lat):
        return self._local(lon, lat)

    def xyz(self, east, north):
        return cartesian(*self.lonlat(east, north), self.height(east, north))

    def normal(self, east, north):
        """Unit vectors, Earth-fixed."""
        here = self.xyz(east, north)
        up = np.cross(self.xyz(east + 0.1, north) - here, self.xyz(east, north + 0.1) - here)
        return up / np.linalg.norm(up, axis=-1, keepdims=True)

    def write_dem(self, path, reach=9000, cell=30):
        lon, lat = self.centre
        down = cell / 111_000
        across = down / np.cos(np.radians(lat))
        offsets = np.arange(-(reach // cell), reach // cell) + 0.5
        heights = self.height(*self.metres(*np.meshgrid(lon + offsets * across, lat - offsets * down)))
        half = len(offsets) / 2
        transform = rasterio.Affine(across, 0, lon - half * across, 0, -down, lat + half * down)
        grid = {"width": len(offsets), "height": len(offsets), "crs": "EPSG:4326", "transform": transform}
        with rasterio.open(path, "w", count=1, dtype="float32", **grid) as dem:
            dem.write(heights, 1)
        return path

    def under(self, path):
        """Metres east and north of each pixel of a map."""
        with rasterio.open(path) as dataset:
            rows, columns = np.indices(dataset.shape) + 0.5
            grid = dataset.transform
            to_lonlat = pyproj.Transformer.from_crs(dataset.crs.to_wkt(), 4326, always_xy=True)
        return self.metres(*to_lonlat.transform(grid.c + columns * grid.a, grid.f + rows * grid.e))


def small_scene(folder, kind="alos2-1.1", **options):
    """A scene of about 5 km a side."""
    return samples.write(
        kind, folder, **{"width": 160, "height": 170, "pixel_spacing": 18, "line_spacing": 30, **options}
    )


def seen(sample, terrain, east, north):
    """Places' columns and rows, the unit vectors to the platform, and those along its track."""
    swath = sample._projected or sample._swath
    column, row = swath.simulate(*terrain.lonlat(east, north), terrain.height(east, north))
    platform, velocity = swath.orbit.state(swath.time(row))
    sight = platform - terrain.xyz(east, north)
    return column, row, *(one / np.linalg.norm(one, axis=-1, keepdims=True) for one in (sight, velocity))


def store_beta0(sample, beta0):
    """Replace the pixels of a JAXA level 1.1 sample."""
    rows, columns = np.indices(sample.shape) + 0.5
    sigma0 = beta0 * np.sin(np.radians(sample.incidence(columns, rows)))
    decibels = sample.calibration["factor_db"] + sample.calibration["extra_db"]
    pixels = np.sqrt(sigma0 / 10 ** (decibels / 10)).astype(">c8").view(np.uint8)
    for image in sample.images.values():
        lines = np.memmap(image, np.uint8, "r+", line_offset(image, 0)).reshape(len(pixels), -1)
        lines[:, -pixels.shape[1] :] = pixels
        lines.flush()
    np.testing.assert_allclose(
        product(sample.path, view="SIGMA0").read(1), np.where(sigma0, sigma0, np.nan), 1e-4
    )


def is_lit(terrain, east, north, sight, reach=3000):
    """Whether the ray from each place to the platform clears the terrain."""
    origin, (lon, lat) = terrain.xyz(east, north), terrain.centre
    axes = [samples.keplerian_orbit.vertical(*one) for one in ((lon + 90, 0), (lon, lat + 90), (lon, lat))]
    to_east, to_north, up = (sight @ axis for axis in axes)
    height, lit = terrain.height(east, north), np.ones(origin.shape[:-1], bool)
    for metres in np.geomspace(2, reach, 40):
        lit &= terrain.height(east + metres * to_east, north + metres * to_north) < height + metres * up
    return lit


def simulate_beta0(sample, terrain, reach=4500, shadows=False):
    """The brightness of ground whose gamma nought is GAMMA0, by counting small facets into pixels."""
    step = sample.options.line_spacing / _FINER
    nodes = np.linspace(-reach, reach, 301)
    axis = np.arange(-reach, reach, step)
    east, north = np.meshgrid(nodes, nodes)
    column, row, sight, _ = seen(sample, terrain, east, north)
    normal = terrain.normal(east, north)
    upward = np.sum(normal * samples.keplerian_orbit.vertical(*terrain.lonlat(east, north)), axis=-1)
    facing = np.sum(normal * sight, axis=-1) / upward

    # The geometry is smooth, so it is worked out on the nodes and interpolated to the facets.
    at = np.meshgrid(*[(axis + reach) / (nodes[1] - nodes[0])] * 2, indexing="ij", sparse=False)
    column, row, facing = (
        map_coordinates(field, at, order=3, mode="nearest") for field in (column, row, facing)
    )
    area = np.maximum(facing, 0) * step**2
    if shadows:
        area *= map_coordinates(is_lit(terrain, east, north, sight).astype(float), at, order=1)

    # Each facet is shared between the four nearest pixels, or the lattice would show as a pattern.
    rows, columns = sample.shape
    total = np.zeros((rows + 2, columns + 2))
    inside = (column > -0.5) & (column < columns + 0.5) & (row > -0.5) & (row < rows + 0.5)
    (left, across), (top, down) = (np.divmod(one[inside] + 0.5, 1) for one in (column, row))
    for below, right in np.ndindex(2, 2):
        share = abs(1 - below - down) * abs(1 - right - across)
        index = ((top + below) * (columns + 2) + left + right).astype(int)
        total += np.bincount(index, area[inside] * share, total.size).reshape(total.shape)
    ground = cartesian(*sample.lonlat(columns / 2, np.array([0, 1]) + rows / 2))
    pixel_area = sample.options.pixel_spacing * np.linalg.norm(ground[1] - ground[0])
    return GAMMA0 * total[1:-1, 1:-1] / pixel_area
