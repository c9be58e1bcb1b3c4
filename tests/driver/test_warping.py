"""gdalwarp puts point targets where they are on the ground: over a mountain, and across 180 degrees."""

import numpy as np
import pyproj
import pytest
import rasterio
from support import hosts
from support.products import GEOD

CENTRE = (142.0, 34.0)
OFFSETS = [(0, 0), (0.009, 0.004), (-0.008, 0.007), (0.002, -0.009), (-0.01, -0.006)]
METRES = 20
FINE = {"width": 300, "height": 300, "speckle": False, "ground": lambda lon, lat: np.zeros_like(lon)}


def mountain(lon, lat):
    return 300 + 700 * np.exp(-(((lon - CENTRE[0]) / 0.025) ** 2) - ((lat - CENTRE[1]) / 0.02) ** 2)


def write_dem(path):
    step = 0.0002
    lon, lat = np.meshgrid(
        *(middle + sign * step * (np.arange(800) - 399.5) for middle, sign in zip(CENTRE, (1, -1)))
    )
    transform = rasterio.Affine(step, 0, CENTRE[0] - 400 * step, 0, -step, CENTRE[1] + 400 * step)
    with rasterio.open(path, "w", "GTiff", 800, 800, 1, "EPSG:4326", transform, "float32") as dem:
        dem.write(mountain(lon, lat), 1)
    return path


def warped_misses(sample, targets, *flags, crs="EPSG:32654"):
    """Metres from each target to the centre of the spot that is brightest near it in gdalwarp's output."""
    output = sample.folder.parent / "warped.tif"
    grid = ["-t_srs", crs, "-tr", METRES / 4, METRES / 4, "-r", "cubic", "-ot", "Float32", "-et", 0]
    hosts.run("gdalwarp", "-overwrite", *grid, *flags, sample.path, output)
    with rasterio.open(output) as warped:
        values, transform = np.nan_to_num(warped.read(1)), warped.transform
    rows, columns = np.indices(values.shape) + 0.5
    x, y = transform.c + transform.a * columns, transform.f + transform.e * rows
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    misses = []
    for lon, lat, _ in targets:
        east, north = to_map.transform(lon, lat)
        near = np.where(np.hypot(x - east, y - north) < 300, values, 0)
        weights = np.maximum(near - near.max() / 3, 0)
        found = [np.average(axis, weights=weights) for axis in (x, y)]
        misses.append(GEOD.inv(lon, lat, *to_map.transform(*found, direction="INVERSE"))[2])
    return np.array(misses)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("jers-pri", {"pixel_spacing": METRES}),
        ("asnaro2-1.1", {"pixel_spacing": METRES / 2, "look": "left"}),
        ("palsar-1.1", {"pixel_spacing": METRES / 2}),
    ],
)
def test_an_rpc_and_a_dem_correct_for_terrain(write, tmp_path, kind, options):
    places = [(CENTRE[0] + east, CENTRE[1] + north) for east, north in OFFSETS]
    targets = [(*place, mountain(*place)) for place in places]
    sample = write(
        kind, centre=CENTRE, line_spacing=METRES, terrain=mountain, targets=targets, **FINE, **options
    )
    flags = ["-oo", "GEOREF=RPC", "-rpc", *(["-oo", "VIEW=AMPLITUDE"] if "1.1" in kind else [])]
    dem = write_dem(tmp_path / "dem.tif")
    assert warped_misses(sample, targets, *flags, "-to", f"RPC_DEM={dem}").max() < 0.1 * METRES
    # One height for all of them will not do.
    assert warped_misses(sample, targets, *flags, "-to", "RPC_HEIGHT=920").max() > 3 * METRES


@pytest.mark.parametrize(
    ("longitude", "crs", "flags"),
    [
        (142, "EPSG:32654", []),
        (142, "EPSG:32654", ["-tps"]),
        (142, "EPSG:32654", ["-geoloc"]),
        (142, "EPSG:32654", ["-oo", "GEOREF=GEOLOC"]),
        (142, "EPSG:32654", ["-oo", "GEOREF=RPC"]),
        (180, "EPSG:32660", ["-tps", "--config", "CENTER_LONG", "180"]),
        (180, "EPSG:32660", ["-oo", "GEOREF=RPC"]),
    ],
)
def test_each_method_lands_targets_on_level_ground(write, longitude, crs, flags):
    targets = [(longitude + east, 34 + north, 0) for east, north in OFFSETS]
    spacing = {"pixel_spacing": METRES, "line_spacing": METRES}
    sample = write("jers-pri", centre=(longitude, 34), targets=targets, **spacing, **FINE)
    assert warped_misses(sample, targets, *flags, crs=crs).max() < 0.1 * METRES


def test_a_mercator_scene_across_the_maps_edge_is_warped_whole(write):
    targets = [(180 + east, 34 + north, 0) for east, north in OFFSETS]
    options = {"projection": "mercator", "meridian": 0, "pixel_spacing": METRES}
    sample = write("asnaro2-1.5", centre=(179.999, 34), targets=targets, **options, **FINE)
    assert warped_misses(sample, targets, crs="EPSG:32660").max() < 0.1 * METRES
