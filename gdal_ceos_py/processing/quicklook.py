"""A small picture of a product, stretched for display, as a PNG or a GeoTIFF."""

from __future__ import annotations

import os
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError
from ..focusing.focus_options import FocusOptions
from ..geometry.earth import wrap
from ..missions.sar.computed_views import is_backscatter
from ..model.band_recipes import Band
from ..model.host import Progress
from ..output import png, safe_writing
from .beams import debursted
from .focus import focused_amplitude
from .input_product import InputProduct
from .picture_map import write_picture_map

Plane = NDArray[np.float64]
_BLOCK_PIXELS = 2**22
_STRETCH_PERCENTILES = (2, 98)
# For raw echoes: how much of the work focusing is, and how far the bandwidths are cut.
_FOCUS_SHARE = 0.9
_LOOKS, _MOST_REDUCTION = 6, 8
# A radar's views that hold neither amplitude nor power.
_PLAIN_VIEWS = ("INCIDENCE", "LONLAT", "IQ")


def write_quicklook(size: int, product: InputProduct, path: str, progress: Progress) -> None:
    """Write `path`, in the format of its ending. Its folder also takes the focused image of a raw product."""
    done = 0.0
    if product.is_raw and not product.scene.open_options.view.endswith((*_PLAIN_VIEWS, "AMPLITUDE")):
        product.require_pixels()
        try:
            product = _quickly_focused(product, size, os.path.dirname(path), progress)
            done = _FOCUS_SHARE
        except CeosError as error:
            if not progress(0.0):
                raise
            product.warn(f"{error}. The picture shows the unfocused echoes")
    is_geotiff = safe_writing.TIFF.fits_name(path)
    if is_geotiff:
        product = debursted(product)
    picture = _picture(product, size, lambda part: progress(done + part * (1 - done)))
    if is_geotiff:
        write_picture_map(product, picture, size, path)
        return
    is_swath = product.georeference.locator and not product.georeference.grid
    with open(path, "wb") as file:
        file.write(png.encode(_upright(product, picture) if is_swath else picture))


def _quickly_focused(product: InputProduct, size: int, scratch: str, progress: Progress) -> InputProduct:
    """From as little of each bandwidth as leaves the picture a few looks."""
    rows, columns = product.shape
    samples = columns if product.dtype.kind == "c" else columns // 2
    options = FocusOptions(
        range_reduction=min(max(samples // size, 1), _MOST_REDUCTION),
        azimuth_reduction=min(max(rows // (_LOOKS * size), 1), _MOST_REDUCTION),
    )
    return focused_amplitude(product, options, scratch, lambda part: progress(part * _FOCUS_SHARE))


def _picture(product: InputProduct, size: int, progress: Progress) -> NDArray[np.uint8]:
    """Grey or RGB, then alpha, with the shape (rows, columns, channels)."""
    product.require_pixels()
    rows, columns = _picture_shape(product, size)
    radar = product.is_radar and not product.scene.open_options.view.endswith(_PLAIN_VIEWS)
    chosen = _chosen_bands(product, radar)
    planes = []
    for done, index in enumerate(chosen):

        def report(part: float, done: int = done) -> None:
            if not progress((done + part) / len(chosen)):
                raise CeosError(f"{product.path}: interrupted")

        plane = _averaged(product, index, radar, (rows, columns), report)
        planes.append(_decibels(plane) if radar else plane)
    if len(planes) == 2:
        planes.append(planes[0] - planes[1])
    valid = np.asarray(np.isfinite(planes).all(axis=0))
    return np.dstack([*(_stretched(plane, valid) for plane in planes), valid * 255]).astype(np.uint8)


def _picture_shape(product: InputProduct, size: int) -> tuple[int, int]:
    """The (rows, columns) for square pixels on the ground. Only the coarser axis is ever enlarged."""
    rows, columns = product.shape
    across, down = product.pixel_size() if product.is_placed else (1.0, 1.0)
    step = max(min(across, down), max(rows * down, columns * across) / size)
    return max(1, round(rows * down / step)), max(1, round(columns * across / step))


def _chosen_bands(product: InputProduct, radar: bool) -> list[int]:
    """The indices of the bands for red, green and blue, or of one for grey. With two, blue is their ratio."""
    names = product.bands
    for wanted in ("HH HV VV", "HH VH VV", "HH HV", "VV VH", "HH VV") if radar else ("B3 B2 B1",):
        if set(wanted.split()) <= set(names):
            return [names.index(name) for name in wanted.split()]
    return [0, 1] if radar and len(names) > 1 else [0]


def _averaged(
    product: InputProduct,
    index: int,
    radar: bool,
    shape: tuple[int, int],
    progress: Callable[[float], None],
) -> Plane:
    """The mean of each cell's pixels that hold data; for a radar, of their power."""
    assert product.scene.raster
    band, (height, width) = product.scene.raster.bands[index], product.shape
    rows, columns = shape
    cells_down, cells_across = min(rows, height), min(columns, width)
    cells = cells_down, cells_across
    _, starts = np.unique(_rescaled(range(width), width, cells_across), return_index=True)
    sums, counts = np.zeros(cells), np.zeros(cells)
    step = max(1, _BLOCK_PIXELS // width)
    for top in range(0, height, step):
        bottom = min(top + step, height)
        values = product.read(index + 1, ((top, bottom), (0, width)))
        values, valid = _power(values, band, product) if radar else _plain(values, band)
        cell_rows, firsts = np.unique(_rescaled(range(top, bottom), height, cells_down), return_index=True)
        for total, addend in ((sums, np.where(valid, values, 0)), (counts, valid)):
            across = np.add.reduceat(addend, starts, axis=1, dtype=np.float64)
            total[cell_rows] += np.add.reduceat(across, firsts, axis=0)
        progress(bottom / height)
    mean: Plane = np.divide(sums, counts, out=np.full(cells, np.nan), where=counts > 0)
    # Cells are repeated along an axis that is enlarged.
    return mean[
        np.ix_(_rescaled(range(rows), rows, cells_down), _rescaled(range(columns), columns, cells_across))
    ]


def _rescaled(indices: range, size: int, new_size: int) -> NDArray[np.int64]:
    """Where the centres of an axis's pixels fall once it is resized."""
    # The default integers may have only 32 bits.
    half_pixels = 2 * np.arange(indices.start, indices.stop, dtype=np.int64) + 1
    return half_pixels * new_size // (2 * size)


def _plain(values: NDArray[Any], band: Band) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The values unchanged, and which of them hold data."""
    return values, np.isfinite(values) & (values != (np.nan if band.nodata is None else band.nodata))


def _power(values: NDArray[Any], band: Band, product: InputProduct) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A radar's values as linear power, and which of them hold data."""
    with np.errstate(over="ignore", invalid="ignore"):
        if band.unit == "dB":
            values = 10 ** (values / 10)
        elif not is_backscatter(product.scene.open_options.view):
            values = np.square(np.abs(values), dtype=np.float32)
    # Every processor fills with zeros, whether it declares them or not.
    return values, np.isfinite(values) & (values != 0)


def _decibels(power: Plane) -> Plane:
    # Subtracted noise can leave a mean below zero, which is dark but is still data.
    floor = np.min(power[power > 0], initial=np.finfo(float).max)
    decibels: Plane = 10 * np.log10(np.maximum(power, floor))
    return decibels


def _stretched(plane: Plane, valid: NDArray[np.bool_]) -> Plane:
    """The values as grey levels from 0 to 255."""
    if not valid.any():
        return np.zeros_like(plane)
    low, high = np.percentile(plane[valid], _STRETCH_PERCENTILES)
    if not high > low:
        low, high = plane[valid].min(), plane[valid].max()
    part = (plane - low) / (high - low) if high > low else np.full_like(plane, 0.5)
    return np.where(valid, np.round(np.clip(part, 0, 1) * 255), 0)


def _upright(product: InputProduct, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Flip a swath so that north is towards the top and the ground is not mirrored."""
    rows, columns = product.shape
    centre_lon, centre_lat = product.lonlat(columns / 2, rows / 2)

    def east_and_north(column_step: float, row_step: float) -> tuple[float, float]:
        lon, lat = product.lonlat(columns / 2 + column_step, rows / 2 + row_step)
        return wrap(lon - centre_lon), lat - centre_lat

    east_by_column, north_by_column = east_and_north(0.25, 0)
    east_by_row, north_by_row = east_and_north(0, 0.25)
    is_mirrored = east_by_column * north_by_row - east_by_row * north_by_column > 0
    if north_by_row > 0:
        picture, is_mirrored = np.flipud(picture), not is_mirrored
    return np.fliplr(picture) if is_mirrored else picture
