"""Writes the scenes and the DEM of the how-to pages into the folder `practice`: practice_data.py NAME...

All show one invented place: a mountain 2000 m high, in a forest with straight roads and a growing clearing.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import rasterio

from gdal_ceos_py import samples
from gdal_ceos_py.samples.sar import sigma_nought

FOLDER = Path("practice")
CENTRE = 140.5, 36.5
# East and north, at that latitude.
METRES_PER_DEGREE = 89_590, 110_970
# The side of the square clearing in metres, on the date of each radar scene.
CLEARING = {"2018-02-09": 1000, "2019-02-08": 2000, "2020-02-07": 3000}
RADAR = {"width": 300, "height": 300, "pixel_spacing": 36, "line_spacing": 60}


def to_metres(lon, lat):
    """East and north of the summit."""
    return (lon - CENTRE[0]) * METRES_PER_DEGREE[0], (lat - CENTRE[1]) * METRES_PER_DEGREE[1]


def height_at(east, north):
    """Metres above the ellipsoid."""
    distance, bearing = np.hypot(east, north), np.arctan2(east, north)
    ridges = 1 + 0.12 * np.cos(6 * bearing) * (1 - np.exp(-((distance / 2500) ** 2)))
    return 2000 * np.exp(-((distance * ridges / 3900) ** 2))


def terrain(lon, lat):
    return height_at(*to_metres(lon, lat))


def roads(lon, lat):
    """The brightness that a camera sees. The roads run north and east, 1500 m apart."""
    east, north = to_metres(lon, lat)
    is_road = (abs((east + 750) % 1500 - 750) < 80) | (abs((north + 750) % 1500 - 750) < 80)
    return np.where(is_road, 0.9, 0.15 + 0.5 * height_at(east, north) / 2000)


def forest(clearing, swath):
    """The brightness that a radar sees. Slopes that face it are brighter. `swath` gives its direction."""
    columns, row = np.array([0, RADAR["width"]]), np.full(2, RADAR["height"] / 2)
    near, far = np.transpose(to_metres(*swath.lonlat(columns, row)))
    away_east, away_north = (far - near) / np.linalg.norm(far - near)
    incidence = np.radians(swath.incidence(columns, row).mean())

    def brightness(lon, lat):
        east, north = to_metres(lon, lat)
        slope = np.arctan(height_at(east + away_east, north + away_north) - height_at(east, north))
        gain = np.tan(incidence) / np.tan(np.maximum(incidence - slope, 0.05))
        is_cleared = np.maximum(abs(east - 4500), abs(north + 4500)) < clearing / 2
        sigma0 = np.where(is_cleared, 0.02, 0.1) * gain
        # The sample writer takes a brightness from 0 to 1.
        levels = np.linspace(0, 1, 256)
        return np.interp(sigma0, sigma_nought("HH", levels), levels)

    return brightness


def write_radar(folder, date, east=0, north=0):
    """An ALOS-2 level 1.1 scene, whose centre is so many metres from the summit."""
    centre = CENTRE[0] + east / METRES_PER_DEGREE[0], CENTRE[1] + north / METRES_PER_DEGREE[1]
    options = {**RADAR, "start": f"{date}T14:33:40", "centre": centre}
    with tempfile.TemporaryDirectory() as scratch:
        level_ground = samples.write("alos2-1.1", scratch, sparse=True, **options)
    ground = forest(CLEARING[date], level_ground)
    samples.write("alos2-1.1", folder, ground=ground, terrain=terrain, **options)


def write_dem(path):
    size, step = 900, 2 / 3600
    west, north = CENTRE[0] - size * step / 2, CENTRE[1] + size * step / 2
    offsets = (np.arange(size) + 0.5) * step
    heights = terrain(*np.meshgrid(west + offsets, north - offsets))
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, west, 0, -step, north)}
    with rasterio.open(path, "w", width=size, height=size, count=1, dtype="float32", **grid) as dem:
        dem.write(heights, 1)


def write_prism(folder):
    options = {"view": "forward", "ccds": 3, "height": 300, "line_spacing": 50, "centre": CENTRE}
    samples.write("prism-1b1", folder, ground=roads, terrain=terrain, **options)


def write_dates(folder):
    # No two passes of a satellite follow quite the same track.
    for number, date in enumerate(CLEARING):
        write_radar(folder / date, date, east=400 * number, north=-300 * number)


WRITERS = {
    "dem.tif": write_dem,
    "prism": write_prism,
    "alos2": partial(write_radar, date="2020-02-07"),
    "west": partial(write_radar, date="2018-02-09", east=-7000),
    "east": partial(write_radar, date="2019-02-08", east=7000),
    "dates": write_dates,
}


def main(names):
    if not names or not set(names) <= WRITERS.keys():
        sys.exit(f"Name one or more of: {' '.join(WRITERS)}")
    FOLDER.mkdir(exist_ok=True)
    for name in names:
        path = FOLDER / name
        if not path.exists():
            # An interrupted run must not leave half a scene under its final name.
            with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
                WRITERS[name](Path(scratch, name))
                Path(scratch, name).rename(path)
        print(path)


if __name__ == "__main__":
    main(sys.argv[1:])
