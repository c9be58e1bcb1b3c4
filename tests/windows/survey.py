"""What a user sees of each product and view. It runs on Windows and on Linux, and the two are compared."""

import pickle
from pathlib import Path

import numpy as np
import rasterio

import gdal_ceos_py

# SIGMA0 of JERS-1 and SEASAT needs one.
_INCIDENCE = 35


def save(products, path):
    gdal_ceos_py.register()
    found = {}
    for folder in sorted(one for one in Path(products).iterdir() if one.is_dir()):
        for view in ("", *gdal_ceos_py.open(folder).views):
            found[folder.name, view, "api"] = _through_api(folder, view)
            found[folder.name, view, "rasterio"] = _through_rasterio(folder, view)
    Path(path).write_bytes(pickle.dumps(found))


def _portable(array):
    """The two platforms have different versions of numpy, whose pickles differ."""
    array = np.asarray(array)
    return array.dtype.str, array.shape, array.tobytes()


def array_of(portable):
    dtype, shape, data = portable
    return np.frombuffer(data, dtype).reshape(shape)


def _through_api(folder, view):
    product = gdal_ceos_py.open(folder, view, reference_incidence=_INCIDENCE)
    rows, columns = product.shape
    has_places = product.transform or product.gcps
    corners = product.lonlat([0.5, columns - 0.5], [0.5, rows - 0.5]) if has_places else []
    times = product.orbit.times.tolist() if product.orbit else []
    return {
        "pixels": _portable([product.read(band) for band in product.bands]),
        "positions": _portable(corners),
        "exact": (product.metadata, product.bands, len(product.subdatasets), times),
    }


def _through_rasterio(folder, view):
    with rasterio.open(folder, VIEW=view, REFERENCE_INCIDENCE=_INCIDENCE) as dataset:
        gcps = [value for gcp in dataset.gcps[0] for value in (gcp.col, gcp.row, gcp.x, gcp.y)]
        return {
            "pixels": _portable(dataset.read() if dataset.count else []),
            "positions": _portable([*dataset.get_transform(), *gcps]),
            "exact": (
                dataset.driver,
                dataset.tags(),
                dataset.descriptions,
                dataset.dtypes,
                bool(dataset.crs),
            ),
        }
