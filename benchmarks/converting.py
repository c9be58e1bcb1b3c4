"""The time that `convert` takes, against GDAL's own programs."""

import sys
from statistics import median

import numpy as np
import rasterio

import gdal_ceos_py

from .harness import has_program, run, usage
from .terrain import SLC, write_mountains

PRISM = "prism-1b1"
_COG_OPTIONS = "COMPRESS=DEFLATE", "PREDICTOR=YES", "RESAMPLING=AVERAGE", "NUM_THREADS=ALL_CPUS"


def against_gdalwarp(bench):
    """`gdal-ceos convert` as a whole process, against gdalwarp and a COG copy of the scene from a GeoTIFF"""
    yield "Scene", "Measure", "Ours", "Peer", "Ratio (range)"
    if not has_program("gdalwarp"):
        return
    yield from _race(bench, PRISM, bench.real_or_small_scene(PRISM))
    slc = bench.real_or_small_scene(SLC, pixel_spacing=20, line_spacing=30)
    dem = write_mountains(bench.scratch / "mountains.tif", gdal_ceos_py.open(slc))
    yield from _race(bench, f"{SLC}, SIGMA0 with a DEM", slc, "SIGMA0", dem)


def _race(bench, title, folder, view="", dem=None):
    paths = [bench.scratch / f"{name}.tif" for name in ("ours", "source", "warped", "peer")]
    ours, source, warped, peer = paths
    # Not timed: the peer starts from a GeoTIFF of the view, with the driver's RPC.
    options = "-q", "-oo", f"VIEW={view}", "-oo", "GEOREF=RPC", "-co", "TILED=YES"
    run("gdal_translate", *options, folder, source, env=bench.installed)
    convert = [sys.executable, "-m", "gdal_ceos_py", "convert", folder, ours, "--overwrite", "--view", view]
    convert += ["--dem", dem, "--dem-heights", "ellipsoid"] if dem else []
    cog_options = [word for option in _COG_OPTIONS for word in ("-co", option)]
    copy = "gdal_translate", "-q", "-of", "COG", *cog_options, warped, peer

    our_turns, peer_turns = [], []
    for _ in range(bench.rounds):
        our_turns.append(usage([convert], bench.stock))
        peer_turns.append(usage([_gdalwarp(source, warped, ours, dem), copy], bench.stock))
    _check_same_map(ours, peer)
    for name, field in ("Processor time, s", "processor"), ("Elapsed time, s", "elapsed"):
        sides = [[getattr(turn, field) for turn in turns] for turns in (our_turns, peer_turns)]
        ratios = np.divide(*sides)
        ratio = f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        yield title, name, *(f"{median(side):.1f}" for side in sides), ratio
    sizes = [path.stat().st_size / 1e6 for path in (ours, peer)]
    yield title, "File, MB", *(f"{size:.0f}" for size in sizes), f"{np.divide(*sizes):.2f}"
    for path in paths:
        path.unlink()


def _gdalwarp(source, target, our_map, dem):
    """The command for a bilinear warp on all cores, to the grid of our map. All else is GDAL's default."""
    with rasterio.open(our_map) as like:
        grid = "-t_srs", like.crs.to_wkt(), "-te", *like.bounds, "-ts", like.width, like.height
        nodata = like.nodata
    options = "-q -overwrite -rpc -r bilinear -wo NUM_THREADS=ALL_CPUS -co TILED=YES"
    terrain = ("-to", f"RPC_DEM={dem}") if dem else ()
    return "gdalwarp", *options.split(), *map(str, grid), "-dstnodata", str(nodata), *terrain, source, target


def _check_same_map(*paths):
    """Both cover the same ground with the same mean, as far as a thumbnail shows."""
    thumbnails = []
    for path in paths:
        with rasterio.open(path) as dataset:
            thumbnails.append(dataset.read(1, out_shape=(200, 200), masked=True))
    ours, peer = thumbnails
    np.testing.assert_allclose([ours.count(), ours.mean()], [peer.count(), peer.mean()], rtol=0.05)
