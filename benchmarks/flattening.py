"""The time and memory that terrain flattening takes."""

import sys
from statistics import median

import gdal_ceos_py

from .harness import usage, verdict
from .terrain import SLC, write_mountains


def speed_and_memory(bench):
    """`convert --view GAMMA0 --dem --flatten` as a whole process, against `convert --view SIGMA0 --dem`"""
    yield "Measure", "Flattened", "Not flattened", "Ratio", "Target"
    folder = bench.real_or_small_scene(SLC, pixel_spacing=20, line_spacing=30)
    dem = write_mountains(bench.scratch / "mountains.tif", gdal_ceos_py.open(folder))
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
        return usage([(*command, *flags)], bench.stock)

    turns = [
        (measured("--view", "GAMMA0", "--flatten"), measured("--view", "SIGMA0")) for _ in range(bench.rounds)
    ]
    for index, name in enumerate(["Elapsed time, s", "Processor time, s", "Peak memory, MB"]):
        ours, peer = (median(turn[index] for turn in side) for side in zip(*turns))
        target = verdict(ours, 2000) if name.endswith("MB") else verdict(ours / peer, 2)
        yield name, f"{ours:.0f}", f"{peer:.0f}", f"{ours / peer:.2f}", target
    for path in bench.scratch.glob("map*.tif"):
        path.unlink()
