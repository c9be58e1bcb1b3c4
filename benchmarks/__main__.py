"""Times the driver and a peer in turn on synthetic scenes, for docs/reference/performance.md."""

import os
import platform
import tempfile
import warnings
from pathlib import Path

import click
import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning

import gdal_ceos_py

from . import converting, flattening, focusing, opening, reading, remote
from .harness import Bench

GROUPS = {
    "read": reading.through_rasterio,
    "api": reading.python_api,
    "computed": reading.computed,
    "programs": reading.in_programs,
    "gdalinfo": opening.whole_process,
    "open": opening.in_process,
    "memory": opening.peak_memory,
    "threads": opening.many_opens,
    "remote": remote.traffic,
    "focus": focusing.speed,
    "focus-memory": focusing.peak_memory,
    "convert": converting.against_gdalwarp,
    "flatten": flattening.speed_and_memory,
}


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--rounds", default=5, show_default=True, help="Turns that each side takes.")
@click.option("--shrink", default=1, help="Divide the work by this, to try the benchmark itself.")
@click.option("--scenes", type=click.Path(path_type=Path), help="Keep the scenes here, for the next run.")
def main(groups, rounds, shrink, scenes):
    """Run GROUPS, or all. They take 30 GB of disk, mostly for focus-memory, and 6 GB of memory."""
    warnings.simplefilter("ignore", NotGeoreferencedWarning)
    with tempfile.TemporaryDirectory() as scratch:
        # Neither the user's gdalrc nor their settings may take part.
        for key in [key for key in os.environ if key.startswith(("GDAL_", "CPL_", "VRT_"))]:
            del os.environ[key]
        os.environ["HOME"] = scratch
        gdal_ceos_py.register()
        bench = Bench((scenes or Path(scratch)).absolute(), Path(scratch), rounds, shrink)
        print(
            f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}, "
            f"numpy {np.__version__}, rasterio {rasterio.__version__} with GDAL {rasterio.__gdal_version__}, "
            f"load {os.getloadavg()[0]:.1f}"
        )
        for name in groups or GROUPS:
            print(f"\n## {GROUPS[name].__doc__}\n")
            for number, row in enumerate(GROUPS[name](bench)):
                print(
                    f"| {' | '.join(row)} |" + ("" if number else "\n" + "|---" * len(row) + "|"), flush=True
                )
        print(f"\nLoad at the end: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
