"""Start-up time, memory and open files."""

import gc
import multiprocessing
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

import rasterio
from rasterio.errors import NotGeoreferencedWarning

from .harness import TIMED, has_program, run, seconds, verdict
from .reading import NOT_READ_BY_SAR_CEOS, READ_BY_SAR_CEOS

KINDS = *READ_BY_SAR_CEOS, *NOT_READ_BY_SAR_CEOS, "palsar-1.0", "seasat-raw"
CACHE_MB = 256
# A child's peak counts its parent's memory at the fork, so a small process has to start it.
PEAK_KB = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
_EMPTY_DRIVER = """# gdal: DRIVER_NAME = "EMPTY"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_RASTER = "YES"
import sys
from gdal_python_driver import BaseDriver

print(sys.version.split()[0], "in", sys.prefix, flush=True)

class Driver(BaseDriver):
    def identify(self, *arguments, **keywords):
        return False
"""


def whole_process(bench):
    """gdalinfo, the whole process, against stock GDAL with SAR_CEOS"""
    yield "Scene", "Driver", "Python that GDAL starts", *TIMED
    if not has_program("gdalinfo"):
        return
    # SAR_CEOS would open a product before GDAL came to the empty driver, so that one gets a text file.
    unknown = bench.scratch / "unknown.bin"
    unknown.write_text("No driver knows this file.")
    empty = partial(_refused, unknown, _with_empty_driver(bench))
    python = empty().splitlines()[0]
    for kind in READ_BY_SAR_CEOS:
        gdalinfo = partial(run, "gdalinfo", bench.scene(kind).image)
        ours, stock = partial(gdalinfo, env=bench.installed), partial(gdalinfo, env=bench.stock)
        yield kind, "CEOS_PY", python, *bench.race(ours, stock, target=1.6, rounds=5)
    yield "no raster", "empty", python, *bench.race(empty, partial(_refused, unknown, bench.stock), rounds=5)


def _with_empty_driver(bench):
    """The variables for a driver that only names its Python. It shows what any Python driver costs."""
    folder = bench.scratch / "empty-driver"
    folder.mkdir(exist_ok=True)
    (folder / "gdal_EMPTY.py").write_text(_EMPTY_DRIVER)
    return {**bench.stock, "GDAL_PYTHON_DRIVER_PATH": str(folder)}


def _refused(path, environment):
    """What gdalinfo prints to its standard output for a file that it cannot open."""
    return subprocess.run(["gdalinfo", path], env=environment, capture_output=True, text=True).stdout


def in_process(bench):
    """rasterio.open() in a running process"""
    yield "Scene", "Open, ms", "At ten times the lines, ms", "Ratio", "Target, ms"
    for kind in KINDS:
        opens = [partial(_open, bench.scene(kind, lines).folder) for lines in (1, 10)]
        turns = [[1000 * seconds(work) for work in opens] for _ in range(5 * bench.rounds)]
        usual, long = map(median, zip(*turns))
        yield kind, f"{usual:.1f}", f"{long:.1f}", f"{long / usual:.2f}", verdict(max(usual, long), 30)


def peak_memory(bench):
    """gdal_translate's peak memory beyond a cache of 256 MB"""
    yield "Scene", "MB", "At ten times the lines, MB", "Target, MB"
    output = bench.scratch / "translated.tif"
    cases = [("asnaro2-1.5", ""), ("asnaro2-1.5", "SIGMA0_DB"), ("prism-1b1", ""), ("palsar-1.0", "")]
    for kind, view in cases if has_program("gdal_translate") else ():
        extra = []
        for lines in 1, 10:
            # Compressed, or the output of the long scenes would take tens of gigabytes.
            options = "-q", "-b", "1", "-oo", f"VIEW={view}", "-co", "COMPRESS=ZSTD", "-co", "ZSTD_LEVEL=1"
            command = (
                "gdal_translate",
                *options,
                "-co",
                "BIGTIFF=YES",
                bench.scene(kind, lines).folder,
                output,
            )
            environment = {**bench.installed, "GDAL_CACHEMAX": str(CACHE_MB)}
            extra.append(int(run(sys.executable, "-c", PEAK_KB, *command, env=environment)) / 1024 - CACHE_MB)
            output.unlink()
        yield f"{kind} {view}".strip(), *(f"{mb:.0f}" for mb in extra), verdict(max(extra), 150)


def many_opens(bench):
    """Opens from 8 threads, each of which reads a pixel"""
    yield "Opens", "Resident memory, MB", "Open files"
    folders = [bench.scene(kind).folder for kind in KINDS]
    # In a new process, where memory that earlier work has freed cannot hide growth.
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        yield from fresh.apply(_open_in_batches, (folders, max(len(folders), 500 // bench.shrink)))


def _open_in_batches(folders, count):
    warnings.simplefilter("ignore", NotGeoreferencedWarning)
    rows = []
    with ThreadPoolExecutor(8) as pool:
        for batch in range(1, 6):
            list(pool.map(_read_a_pixel, (folders[number % len(folders)] for number in range(count))))
            gc.collect()
            with open("/proc/self/statm") as statm:
                megabytes = int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
            rows.append((str(batch * count), f"{megabytes:.0f}", str(len(os.listdir("/proc/self/fd")))))
    return rows


def _open(name):
    rasterio.open(name).close()


def _read_a_pixel(name):
    with rasterio.open(name) as dataset:
        dataset.read(1, window=((0, 1), (0, 1)))
