"""The time and memory that terrain flattening takes."""

import sys
import time
from statistics import median

import numpy as np
import rasterio

import gdal_ceos_py
from gdal_ceos_py import samples

from .harness import run, verdict

KIND = "alos2-1.1"
_ARC_SECOND = 1 / 3600
# In degrees, around the scene.
_DEM_MARGIN = 0.15
_USAGE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)"""


def speed_and_memory(bench):
    """`convert --view GAMMA0 --dem --flatten` as a whole process, against `convert --view SIGMA0 --dem`"""
    yield "Measure", "Flattened", "Not flattened", "Ratio", "Target"
    folder = _scene(bench)
    dem = _write_mountains(bench.scratch / "mountains.tif", gdal_ceos_py.open(folder))
    command = (
        sys.executable,
        "-m",
        "gdal_ceos_py",
        "convert",
        folder,
        bench.scratch / "map.tif",
        "--overwrite",
    )
    command += "--dem", dem, "--dem-heights", "ellipsoid"

    def measured(*flags):
        start = time.perf_counter()
        processor, megabytes = map(
            float, run(sys.executable, "-c", _USAGE, *command, *flags, env=bench.stock).split()
        )
        return time.perf_counter() - start, processor, megabytes

    turns = [
        (measured("--view", "GAMMA0", "--flatten"), measured("--view", "SIGMA0")) for _ in range(bench.rounds)
    ]
    for index, name in enumerate(["Elapsed time, s", "Processor time, s", "Peak memory, MB"]):
        ours, peer = (median(turn[index] for turn in side) for side in zip(*turns))
        target = verdict(ours, 2000) if name.endswith("MB") else verdict(ours / peer, 2)
        yield name, f"{ours:.0f}", f"{peer:.0f}", f"{ours / peer:.2f}", target
    for path in bench.scratch.glob("map*.tif"):
        path.unlink()


def _scene(bench):
    if bench.shrink == 1:
        return bench.scene(KIND).folder
    return samples.write(KIND, bench.scratch / "small-slc", pixel_spacing=20, line_spacing=30).folder


def _write_mountains(path, product):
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
