"""Datasets built by hand over small raw files, with their values worked out in numpy. Runs inside a host."""

import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gdal_ceos_py
from gdal_ceos_py.driver.bands import vrt_builder
from gdal_ceos_py.errors import CeosError
from gdal_ceos_py.model.band_recipes import (
    Band,
    Calibrated,
    Decoded,
    Interpolated,
    Mosaic,
    Piece,
    Stored,
    Table,
    Unbiased,
)
from gdal_ceos_py.model.gdal_dataset import GdalDataset
from gdal_ceos_py.model.host import Host
from gdal_ceos_py.processing.portable_vrt import portable_vrt
from gdal_ceos_py.reader import dataset_description
from gdal_ceos_py.volume.dataset_names import split_name
from gdal_ceos_py.volume.files.file_system import PlainFiles

WIDTH, HEIGHT = 150, 90
PARTS = {
    "Byte": "u1",
    "UInt16": "u2",
    "Int16": "i2",
    "Float32": "f4",
    "Float64": "f8",
    "CInt16": "i2",
    "CFloat32": "f4",
}
DATASETS = {}


class Expected(NamedTuple):
    """A recipe, and the values that it must give, as (rows, columns)."""

    recipe: object
    values: np.ndarray


def serve(name, *recipes, nodata=None, **fields):
    """Return a dataset name that opens these recipes as bands."""
    path = os.path.abspath(name)
    DATASETS[path] = _dataset(recipes, nodata)._replace(**fields)
    dataset_description.describe = lambda name, options, host: DATASETS[split_name(name)[0]]
    # So that these small rasters have seams too.
    vrt_builder._STRIPE_PIXELS = 1000
    gdal_ceos_py.register()
    return f'CEOS_PY:"{path}"'


def save(name, *recipes, nodata=None, **fields):
    """Return the name of a VRT of these recipes that needs no driver."""
    text = portable_vrt(_dataset(recipes, nodata)._replace(**fields), ".", Host(PlainFiles(), None, print))
    Path(f"{name}.vrt").write_bytes(os.fsencode(text))
    return f"{name}.vrt"


def _dataset(recipes, nodata):
    bands = [Band(f"B{number}", recipe, {}, nodata) for number, recipe in enumerate(recipes, 1)]
    return GdalDataset(recipes[0].width, recipes[0].height, bands, {}, [], geotransform=(0, 2, 0, 0, 0, -2))


def stored(name, data_type, width=WIDTH, height=HEIGHT, big_endian=True, present=None, bands=1, prefix=13):
    """A file of lines with a prefix and no suffix, where a tenth of the pixels are zero."""
    random = np.random.default_rng(list(os.fsencode(name)))
    parts = 2 if data_type.startswith("C") else bands
    low = 1 if data_type in ("Byte", "UInt16") else -250
    raw = random.uniform(low, 250 if data_type == "Byte" else 9000, (height, width, parts))
    raw[random.random((height, width)) < 0.1] = 0
    raw = raw.astype((">" if big_endian else "<") + PARTS[data_type])
    present = height if present is None else present
    Path(name).write_bytes(
        b"\xee" * 37 + b"".join(b"\xdd" * prefix + line.tobytes() for line in raw[:present])
    )
    stride = raw.itemsize * parts
    line_stride = prefix + width * stride
    recipe = Stored(data_type, width, height, name, 37 + prefix, stride, line_stride, present, big_endian)
    values = raw.astype("f8")
    if data_type.startswith("C"):
        return Expected(recipe, values[..., 0] + 1j * values[..., 1])
    return Expected(recipe, values[..., 0] if bands == 1 else values)


def unbiased(name, **options):
    i, values = stored(name, "Byte", bands=2, **options)
    recipe = Unbiased("CFloat32", i.width, i.height, i, i._replace(offset=i.offset + 1), 15.5)
    return Expected(recipe, values[..., 0] - 15.5 + 1j * (values[..., 1] - 15.5))


def decoded(name, **options):
    lines, values = stored(name, "Byte", **options)

    def decode(file, first, count, floats):
        rows = [
            file.read(lines.offset + row * lines.line_stride, lines.width)
            for row in range(first, first + count)
        ]
        if len(rows[-1]) < lines.width:
            raise CeosError(f"{name}: truncated")
        floats[:] = (np.frombuffer(b"".join(rows), "u1") - 15.5).astype("<f4").tobytes()

    return Expected(Decoded("Float32", lines.width, lines.height, name, decode), values - 15.5)


def mosaic(left, right):
    """Two recipes side by side. The right is put first, so that any overrun shows. One corner is empty."""
    pieces = [Piece(right.recipe, 16, 5, 77, 80, 73, 0), Piece(left.recipe, 3, 0, 73, HEIGHT, 0, 0)]
    values = np.zeros_like(left.values)
    values[:80, 73:], values[:, :73] = right.values[5:85, 16:93], left.values[:, 3:76]
    return Expected(Mosaic(left.recipe.data_type, WIDTH, HEIGHT, pieces), values)


def table(data_type="Float64", width=WIDTH, height=HEIGHT, level=30.0):
    rows, columns = np.mgrid[:height, :width]
    values = level + np.sin(columns * 0.9) + 0.3 * np.cos(rows * 1.3) + 0.02 * rows * columns / width
    return Expected(Table(data_type, width, height, values.ravel().tolist), values)


def interpolated(column_step=16, row_step=25, width=WIDTH, height=HEIGHT, level=30.0):
    nodes, grid = table(
        "Float64", math.ceil(width / column_step) + 1, math.ceil(height / row_step) + 1, level
    )

    def stretch(lines, size, step):
        return np.array(
            [np.interp((np.arange(size) + 0.5) / step, np.arange(len(line)), line) for line in lines]
        ).T

    values = stretch(stretch(grid, width, column_step), height, row_step)
    return Expected(Interpolated("Float32", width, height, nodes, column_step, row_step), values)


def calibrated(source, term, gain=1.0, offset=0.0, decibels=False, zero_is_void=True):
    (gain, gains), (offset, offsets) = (it if isinstance(it, tuple) else (it, it) for it in (gain, offset))
    values = (
        gains
        * {"value": source.values, "amplitude": abs(source.values), "power": abs(source.values) ** 2}[term]
        + offsets
    )
    if decibels:
        values = 10 * np.log10(np.where(values > 0, values, np.nan))
    if zero_is_void:
        values = np.where(source.values == 0, np.nan, values)
    size = source.recipe.width, source.recipe.height
    return Expected(
        Calibrated("Float32", *size, source.recipe, term, gain, offset, decibels, zero_is_void), values
    )


# By name: a function that writes the files and returns an `Expected`, and the nodata.
CASES = {
    **{kind: (lambda kind=kind: stored(kind, kind), None) for kind in PARTS},
    "little-endian": (lambda: stored("little", "CInt16", big_endian=False), None),
    "nodata": (lambda: stored("nodata", "UInt16"), 0),
    "wide": (lambda: stored("wide", "CFloat32", width=8401, height=12), None),
    # A prefix of whole pixels lets numpy read tiles of several lines.
    "tall-tiles": (lambda: stored("tall", "CInt16", width=1500, prefix=12), None),
    "two-lines": (lambda: stored("two", "UInt16", height=2), None),
    "one-line": (lambda: stored("one", "UInt16", height=1), None),
    "unbiased": (lambda: unbiased("iq"), None),
    "decoded": (lambda: decoded("packed"), None),
    "mosaic": (lambda: mosaic(stored("a", "Byte"), stored("b", "Byte")), 0),
    "mosaic-unbiased": (lambda: mosaic(unbiased("c"), unbiased("d")), None),
    "table": (table, None),
    "interpolated": (interpolated, None),
    "interpolated-finely": (lambda: interpolated(1, 2), None),
    "interpolated-coarsely": (lambda: interpolated(1001, 512, width=3000, height=1100), None),
    "radiance": (
        lambda: calibrated(mosaic(stored("e", "Byte"), stored("f", "Byte")), "value", 0.54, -1.5),
        math.nan,
    ),
    "amplitude": (lambda: calibrated(stored("g", "CInt16"), "amplitude", zero_is_void=False), None),
    "amplitude-decoded": (lambda: calibrated(decoded("h"), "amplitude", zero_is_void=False), None),
    "amplitude-dB": (lambda: calibrated(stored("i", "Int16"), "amplitude", 0.1, decibels=True), math.nan),
    "power": (lambda: calibrated(stored("j", "UInt16"), "power", 10**-8.3), math.nan),
    "power-dB": (lambda: calibrated(stored("k", "UInt16"), "power", 10**-11.3, decibels=True), math.nan),
    "complex-power": (lambda: calibrated(stored("l", "CFloat32"), "power", 10**-11.5), math.nan),
    "complex-power-dB": (
        lambda: calibrated(stored("m", "CInt16"), "power", 10**-11.5, decibels=True),
        math.nan,
    ),
    "gain-field": (lambda: calibrated(stored("n", "CInt16"), "power", interpolated()), math.nan),
    "gain-field-dB": (
        lambda: calibrated(stored("o", "UInt16"), "power", interpolated(), decibels=True),
        math.nan,
    ),
    "both-fields": (
        lambda: calibrated(stored("p", "Byte"), "power", interpolated(), interpolated(9, 7)),
        math.nan,
    ),
    "offset-field": (lambda: calibrated(stored("q", "Byte"), "power", 2.0, interpolated()), math.nan),
    "negative-dB": (lambda: calibrated(stored("r", "Byte"), "value", 1.0, -50.0, decibels=True), math.nan),
}

# Each has lines 0 to 39 and lacks those from 50 on.
TRUNCATED = {
    "stored": lambda: stored("cut-a", "UInt16", present=40),
    "wide": lambda: stored("cut-b", "CFloat32", width=8401, present=40),
    "tall-tiles": lambda: stored("cut-g", "UInt16", width=4000, present=40, prefix=12),
    "unbiased": lambda: unbiased("cut-c", present=40),
    "decoded": lambda: decoded("cut-d", present=40),
    "mosaic": lambda: mosaic(stored("whole", "Byte"), stored("cut-e", "Byte", present=45)),
    "calibrated": lambda: calibrated(stored("cut-f", "UInt16", present=40), "power", 2.0, decibels=True),
}
