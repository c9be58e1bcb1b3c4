"""Work that has nothing to do with CEOS. It prints its results, which must not depend on the driver.

Usage: python ordinary_work.py rasterio|osgeo INPUTS, in an empty folder. The threads come first, while the
process has opened nothing.
"""

import json
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

THREADS = 4


def outcome(job, *arguments):
    try:
        return job(*arguments)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def in_threads(job, items):
    start = threading.Barrier(THREADS)
    with ThreadPoolExecutor(THREADS, initializer=start.wait) as pool:
        futures = [pool.submit(outcome, job, item) for item in items]
    return [future.result() for future in futures]


class Rasterio:
    """The jobs, through rasterio."""

    def __init__(self):
        import numpy
        import rasterio

        self.numpy, self.rasterio = numpy, rasterio

    def write(self, number):
        shape = {"width": 64, "height": 64, "count": 1, "dtype": "uint8"}
        transform = self.rasterio.Affine(1, 0, 10, 0, -1, 10)
        for _ in ("create", "overwrite"):
            with self.rasterio.open(f"{number}.tif", "w", "GTiff", transform=transform, **shape) as file:
                file.write(self.numpy.full((1, 64, 64), number, "uint8"))
        return self.read(f"{number}.tif")

    def read(self, name):
        with self.rasterio.open(name) as dataset:
            return dataset.driver, dataset.shape, [dataset.checksum(band) for band in dataset.indexes]

    def identify(self, name):
        return None

    def add_overviews(self, name):
        with self.rasterio.open(name, "r+") as dataset:
            dataset.build_overviews([2])
        return self.read(f"{name}.ovr")


class Osgeo:
    """The jobs, through GDAL's own bindings."""

    def __init__(self):
        from osgeo import gdal

        gdal.UseExceptions()
        self.gdal = gdal

    def write(self, number):
        for _ in ("create", "overwrite"):
            dataset = self.gdal.GetDriverByName("GTiff").Create(f"{number}.tif", 64, 64)
            dataset.WriteRaster(0, 0, 64, 64, bytes([number]) * 64 * 64)
            del dataset
        return self.read(f"{number}.tif")

    def read(self, name):
        dataset = self.gdal.OpenEx(name)
        sums = [dataset.GetRasterBand(band + 1).Checksum() for band in range(dataset.RasterCount)]
        return dataset.GetDriver().ShortName, dataset.GetLayerCount(), sums

    def identify(self, name):
        driver = self.gdal.IdentifyDriver(name)
        return driver and driver.ShortName

    def add_overviews(self, name):
        self.gdal.Open(name).BuildOverviews("NEAREST", [2])
        return self.read(f"{name}.ovr")


def main(binding, inputs):
    jobs = {"rasterio": Rasterio, "osgeo": Osgeo}[binding]()
    results = {"threaded writes": in_threads(jobs.write, range(16))}
    for name in "mosaic.vrt", "mosaic_with_gap.vrt":
        with open(os.path.join(inputs, name)) as original, open(name, "w") as copy:
            copy.write(original.read())
        results[f"overviews of {name}"] = outcome(jobs.add_overviews, name)
    results["threaded reads"] = in_threads(jobs.read, [os.path.join(inputs, "small.vrt")] * 48)
    for name in [*sorted(os.listdir(inputs)), "absent"]:
        path = os.path.join(inputs, name)
        results[f"identify {name}"] = outcome(jobs.identify, path)
        results[f"open {name}"] = outcome(jobs.read, path)
    print(json.dumps(results))


if __name__ == "__main__":
    main(*sys.argv[1:])
