"""Pixels. Every turn opens the dataset anew, so GDAL's cache starts empty, but only the reads are timed."""

import sys
from functools import partial

import numpy as np
import rasterio
from rasterio.windows import Window

import gdal_ceos_py

from . import peers
from .harness import TIMED, Prepared, run, seconds

READ_BY_SAR_CEOS = "asnaro2-1.5", "jers-pri"
NOT_READ_BY_SAR_CEOS = "prism-1b2-geocoded", "prism-1b1", "asnaro2-1.1"
WINDOW, THUMBNAIL = 512, 1024
# Against SAR_CEOS.
TARGETS = {"Full read": 0.7, "100 windows": 1.0, "Thumbnail": 1.1}
_COPY = "import sys, rasterio.shutil; rasterio.shutil.copy(sys.argv[1], 'copy', driver='MEM')"
_WARP = """
import sys, rasterio.warp
with rasterio.open(sys.argv[1]) as scene:
    rasterio.warp.reproject(rasterio.band(scene, 1), dst_crs="EPSG:4326")
"""
# Each program's options, and the script that does the same. Both leave the result in memory.
PROGRAMS = {"gdal_translate": ((), _COPY), "gdalwarp": (("-t_srs", "EPSG:4326"), _WARP)}


class Driver:
    """A dataset with the reads of `peers.MemoryMap`."""

    def __init__(self, name, driver="CEOS_PY", **options):
        self._dataset = rasterio.open(name, driver=driver, **options)
        self.height, self.width = self._dataset.shape

    def window(self, row, column, height, width):
        return self._dataset.read(1, window=Window(column, row, width, height))

    def whole(self):
        return self._dataset.read(1)

    def thumbnail(self, side):
        return self._dataset.read(1, out_shape=(side, side))


def _windows(image):
    side = min(WINDOW, image.height)
    corners = np.random.default_rng(0).integers(
        [image.height - side + 1, image.width - side + 1], size=(100, 2)
    )
    return [image.window(*corner, side, side) for corner in corners.tolist()]


WORK = {
    "Full read": lambda image: image.whole(),
    "100 windows": _windows,
    "Thumbnail": lambda image: image.thumbnail(min(THUMBNAIL, image.height)),
}


def through_rasterio(bench):
    """Reading through rasterio"""
    yield "Scene", "Work", "Peer", *TIMED
    for kind in READ_BY_SAR_CEOS:
        image = bench.scene(kind).image
        for name, work in WORK.items():
            sides = (Prepared(partial(Driver, image, driver), work) for driver in ("CEOS_PY", "SAR_CEOS"))
            yield kind, name, "SAR_CEOS", *bench.race(*sides, target=TARGETS.get(name), rounds=3)
    for kind in NOT_READ_BY_SAR_CEOS:
        folder = bench.scene(kind).folder
        for name, work in WORK.items():
            ours = Prepared(partial(Driver, folder), work)
            peer = Prepared(partial(peers.MemoryMap, peers.recipe(folder)), work)
            yield kind, name, "memory map", *bench.race(ours, peer)


def python_api(bench):
    """Product.read(), against a byte-swapping copy from a memory map"""
    yield "Scene", *TIMED
    for kind in READ_BY_SAR_CEOS + NOT_READ_BY_SAR_CEOS:
        folder = bench.scene(kind).folder
        peer = Prepared(partial(peers.MemoryMap, peers.recipe(folder)), peers.MemoryMap.whole)
        yield kind, *bench.race(gdal_ceos_py.open(folder).read, peer, target=1.3, rounds=3)


def computed(bench):
    """Computed pixels, against the same arithmetic in numpy"""
    yield "Scene", "Pixels", "Through", *TIMED
    for kind, view, peer_view, arithmetic in (
        ("palsar-1.0", "", "IQ", peers.iq_echoes),
        ("seasat-raw", "", "", peers.seasat_echoes),
        ("asnaro2-1.5", "SIGMA0", "SIGMA0", peers.calibrated),
        ("asnaro2-1.5", "SIGMA0_DB", "SIGMA0_DB", peers.calibrated),
        ("asnaro2-1.5", "GAMMA0", "GAMMA0", peers.calibrated),
        ("asnaro2-1.5", "INCIDENCE", "INCIDENCE", peers.field),
        ("asnaro2-1.1", "SIGMA0", "SIGMA0", peers.calibrated),
        ("asnaro2-1.1", "AMPLITUDE", "AMPLITUDE", peers.calibrated),
        ("prism-1b2-geocoded", "RADIANCE", "RADIANCE", peers.calibrated),
    ):
        folder = bench.scene(kind).folder
        ours = Prepared(partial(Driver, folder, VIEW=view), Driver.whole)
        peer = partial(arithmetic, peers.recipe(folder, peer_view))
        title = kind, view or "raw echoes"
        in_api = gdal_ceos_py.open(folder, view).read
        if view.endswith("_DB"):
            ours = Prepared(ours.make, _checked_as_power(ours.work))
            peer, in_api = _checked_as_power(peer), _checked_as_power(in_api)
        yield *title, "rasterio", *bench.race(ours, peer, target=2.5)
        yield *title, "Product.read()", *bench.race(in_api, peer)


def _checked_as_power(read):
    """Decibels pass through zero, where a relative error means nothing. So one line is checked as power."""

    def middle_line(*arguments):
        decibels = read(*arguments)
        return 10 ** (decibels[len(decibels) // 2] / 10)

    return middle_line


def in_programs(bench):
    """Computed pixels in GDAL's programs, against the same job in a rasterio script"""
    no_numpy = bench.scratch / "no-numpy"
    no_numpy.mkdir()
    (no_numpy / "numpy.py").write_text("raise ImportError")
    yield "Scene", "Pixels", "Program", *TIMED, "Without numpy, ms"
    for kind, view, program in (
        ("palsar-1.0", "", "gdal_translate"),
        ("asnaro2-1.5", "SIGMA0", "gdal_translate"),
        ("asnaro2-1.1", "AMPLITUDE", "gdal_translate"),
        ("asnaro2-1.5", "SIGMA0", "gdalwarp"),
    ):
        name = f'CEOS_PY:"{bench.scene(kind).folder}":{view}'.rstrip(":")
        options, script = PROGRAMS[program]
        ours = partial(run, program, "-q", "-of", "MEM", *options, name, "copy")
        peer = partial(run, sys.executable, "-c", script, name, env=bench.installed)
        cells = bench.race(partial(ours, env=bench.installed), peer, target=1.5)
        fallback = seconds(partial(ours, env={**bench.installed, "PYTHONPATH": str(no_numpy)}))
        yield kind, view or "raw echoes", program, *cells, f"{1000 * fallback:.0f}"
