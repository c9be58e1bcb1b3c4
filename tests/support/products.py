"""Opening samples through the real GDAL, and editing them by the specifications' byte numbers."""

import contextlib
import logging
import struct
import warnings
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.transform import GCPTransformer

import gdal_ceos_py

DATA = Path(__file__).resolve().parents[2] / "data_samples"
# The second byte of a SAR record's codes.
SUMMARY, MAP, POSITION, RADIOMETRIC, FACILITY, DESCRIPTOR = 10, 20, 30, 50, 200, 192
GEOD = pyproj.Geod(ellps="WGS84")


class _Listener(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.messages = []

    def emit(self, record):
        self.messages.append(record.getMessage())


@contextlib.contextmanager
def opened(name, warns=(), **options):
    """A rasterio dataset from our driver, which must warn of each phrase in `warns` and of nothing else.

    `warns=None` allows any warning.
    """
    gdal_ceos_py.register()
    listener, logger = _Listener(), logging.getLogger("rasterio")
    logger.addHandler(listener)
    try:
        with rasterio.Env(), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(str(name), **options) as dataset:
                assert dataset.driver == "CEOS_PY"
                if warns is not None:
                    check_warnings(listener.messages, warns)
                yield dataset
    finally:
        logger.removeHandler(listener)


def check_warnings(messages, phrases):
    phrases = [phrases] if isinstance(phrases, str) else phrases
    assert [phrase for phrase in phrases if not any(phrase in text for text in messages)] == [], messages
    assert [text for text in messages if not any(phrase in text for phrase in phrases)] == []


def refusal(name, **options):
    """GDAL's error for a name that must not open."""
    try:
        with opened(name, warns=None, **options):
            raise AssertionError(f"{name} opened")
    except rasterio.RasterioIOError as error:
        assert "Traceback" not in str(error) and "\n" not in str(error)
        return str(error)


def product(path, warns=(), **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gdal_ceos_py.CeosWarning)
        result = gdal_ceos_py.open(path, **options)
    if warns is not None:
        check_warnings([str(warning.message) for warning in caught], warns)
    return result


def fingerprint(dataset):
    """All that a user sees of a dataset, but for its paths."""
    domains = set(dataset.tag_namespaces()) - {
        "CEOS_VIEWS",
        "GEOLOCATION",
        "OVERVIEWS",
        "DERIVED_SUBDATASETS",
    }
    return {
        "pixels": dataset.read().tobytes(),
        "bands": (dataset.shape, dataset.dtypes, dataset.descriptions),
        "grid": (dataset.crs, dataset.transform),
        "gcps": [(gcp.col, gcp.row, gcp.x, gcp.y) for gcp in dataset.gcps[0]],
        "": dataset.tags(),
        **{domain: dataset.tags(ns=domain) for domain in domains},
    }


def probes(shape, count=23):
    """Columns and rows of pixel centres and points between them, out to the corners."""
    grids = np.meshgrid(*(np.linspace(0.5, size - 0.5, count) for size in shape[::-1]))
    return grids[0].ravel(), grids[1].ravel()


def spline_error(dataset, sample):
    """How many pixels GDAL's thin-plate spline through the GCPs strays from the sample's truth."""
    gcps, crs = dataset.gcps
    # A spline errs most just inside its edge.
    near = np.linspace(0, 0.03, 8)
    fractions = np.concatenate([near, np.linspace(0.05, 0.95, 17), 1 - near])
    grids = np.meshgrid(*(0.5 + fractions * (size - 1) for size in sample.shape[::-1]))
    columns, rows = grids[0].ravel(), grids[1].ravel()
    x, y = sample.lonlat(columns, rows)
    if crs.is_projected:
        system = pyproj.CRS(crs.to_wkt())
        x, y = pyproj.Transformer.from_crs(system.geodetic_crs, system, always_xy=True).transform(x, y)
    else:
        x = gcps[0].x + (x - gcps[0].x + 180) % 360 - 180
    with GCPTransformer(gcps, tps=True) as spline:
        found_rows, found_columns = spline.rowcol(x, y, op=lambda value: value)
    return np.hypot(found_columns - columns, found_rows - rows).max()


def pixel_error(opened_product, sample, height=0):
    """How many pixels `Product.pixel` is from the sample's truth."""
    columns, rows = probes(sample.shape)
    found = opened_product.pixel(*sample.lonlat(columns, rows, height), height)
    return np.hypot(found[0] - columns, found[1] - rows).max()


def records(path):
    """The offset, codes and length of each record."""
    data, offset = Path(path).read_bytes(), 0
    while offset + 12 <= len(data):
        *codes, length = struct.unpack_from(">4BI", data, offset + 4)
        yield offset, tuple(codes), length
        offset += length or len(data)


def _offset(path, kind, index):
    found = [at for at, codes, _ in records(path) if kind in (codes[1], codes[:2])]
    return found[index]


def field(path, kind, byte, width, index=0):
    start = _offset(path, kind, index) + byte - 1
    return Path(path).read_bytes()[start : start + width]


def edit(path, kind, fields, index=0):
    """Overwrite fields, keyed by byte number from 1, in a record of a type or a (subtype, type)."""
    start = _offset(path, kind, index)
    for byte, value in fields.items():
        overwrite(path, start + byte - 1, value)


def nudge(path, kind, byte, width, change, index=0):
    """Add to a number that is stored as text."""
    value = float(field(path, kind, byte, width, index).replace(b"D", b"E")) + change
    edit(path, kind, {byte: f"{value:{width}.{width - 7}E}"}, index)


def overwrite(path, offset, value):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(value.encode("latin-1") if isinstance(value, str) else value)


def line_offset(image, line):
    with open(image, "rb") as file:
        descriptor = struct.unpack(">8xI", file.read(12))[0]
        file.seek(descriptor)
        return descriptor + line * struct.unpack(">8xI", file.read(12))[0]


def cut(path, size):
    with open(path, "r+b") as file:
        file.truncate(size)


def image_of(sample):
    return next(iter(sample.images.values()))
