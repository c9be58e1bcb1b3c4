"""Flattens the same scenes with `convert --flatten` and with sarsen, for docs/reference/flattening.md.

pip install sarsen pytest
PYTHONPATH=tests python -m benchmarks.against_sarsen
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
import sarsen
import xarray as xr
from scipy.ndimage import binary_erosion
from support.commands import run
from support.terrain import GAMMA0, Terrain, simulate_beta0, small_scene, store_beta0

import gdal_ceos_py
from gdal_ceos_py.geometry.earth import LIGHT_SPEED
from gdal_ceos_py.samples.keplerian_orbit import cartesian

CENTRE = (142.0, 34.0)
_EPOCH = np.datetime64("2020-01-01", "ns")


def _times(seconds):
    return _EPOCH + (np.asarray(seconds) * 1e9).astype("timedelta64[ns]")


class SarsenProduct(sarsen.SlantRangeSarProduct):
    """A sample's own orbit and timing, and the driver's BETA0."""

    product_type = "SLC"

    def __init__(self, sample):
        self.sample = sample
        self.delays = 2 * sample.slant_range(np.arange(sample.shape[1]) + 0.5, 0.5) / LIGHT_SPEED

    def state_vectors(self):
        seconds = self.sample.line_seconds.mean() + np.arange(-30, 31, 5)
        positions, _ = self.sample._swath.orbit.state(seconds)
        return xr.DataArray(positions, {"azimuth_time": _times(seconds), "axis": [0, 1, 2]})

    def complex_amplitude(self):
        amplitude = gdal_ceos_py.open(self.sample.path, "BETA0").read(1) ** 0.5
        axes = {"azimuth_time": _times(self.sample.line_seconds), "slant_range_time": self.delays}
        return xr.DataArray(amplitude, axes, attrs={"units": "m m-1"}).chunk(2048)

    def grid_parameters(self, grouping_area_factor):
        (rows, columns), (down, across) = self.sample.shape, grouping_area_factor
        first, second = cartesian(*self.sample.lonlat(columns / 2, np.array([0, 1]) + rows / 2))
        return {
            "slant_range_time0": self.delays[0],
            "slant_range_time_interval_s": np.diff(self.delays)[0] * across,
            "slant_range_spacing_m": self.sample.options.pixel_spacing * across,
            "azimuth_time0": _times(self.sample.line_seconds[0]),
            "azimuth_time_interval_s": np.diff(self.sample.line_seconds)[0] * down,
            "azimuth_spacing_m": np.linalg.norm(second - first) * down,
        }


def _both(folder, sample, terrain, reach):
    """Yields a name, gamma nought and the processor's seconds. sarsen's output has its DEM's grid."""
    ours, dem = folder / "ours.tif", folder / "on_grid.tif"
    flags = "--view", "GAMMA0", "--flatten", "--resolution", 30, "--dem-heights", "ellipsoid", "--overwrite"
    in_degrees = terrain.write_dem(folder / "dem.tif", reach)
    start = time.process_time()
    run("convert", sample.folder, ours, "--dem", in_degrees, *flags)
    with rasterio.open(ours) as dataset:
        yield "`--flatten`, DEM in degrees", dataset.read(1), time.process_time() - start
        grid = {key: dataset.profile[key] for key in ("width", "height", "crs", "transform")}
    with rasterio.open(dem, "w", count=1, dtype="float32", **grid) as dataset:
        dataset.write(terrain.height(*terrain.under(ours)), 1)

    start = time.process_time()
    run("convert", sample.folder, ours, "--dem", dem, *flags)
    with rasterio.open(ours) as dataset:
        yield "`--flatten`", dataset.read(1), time.process_time() - start
    for grouping in 1, 3:
        start, theirs = time.process_time(), folder / "theirs.tif"
        options = {"interp_method": "linear", "grouping_area_factor": (grouping, grouping)}
        sarsen.terrain_correction(
            SarsenProduct(sample), str(dem), str(theirs), correct_radiometry="gamma_bilinear", **options
        )
        with rasterio.open(theirs) as dataset:
            # It writes its rows from south to north.
            yield f"sarsen, grouping {grouping}", np.flipud(dataset.read(1)), time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        hill = Terrain(
            CENTRE, lambda east, north: 500 * np.exp(-(east**2 + (north / 1.3) ** 2) / (2 * 600**2))
        )
        sample = small_scene(folder / "small", centre=CENTRE)
        store_beta0(sample, simulate_beta0(sample, hill))
        for name, gamma0, _ in _both(folder, sample, hill, 9000):
            errors = 10 * np.log10(gamma0[binary_erosion(np.isfinite(gamma0), iterations=6)] / GAMMA0)
            print(f"{name}: mean {errors.mean():.3f}, sd {errors.std():.3f}, most {abs(errors).max():.2f} dB")
        sample = small_scene(folder / "large", centre=CENTRE, width=1000, height=1000)
        for name, gamma0, seconds in _both(folder, sample, hill, 24000):
            print(f"{name}: {seconds:.1f} s of processor time for {gamma0.shape} pixels")


if __name__ == "__main__":
    main()
