"""A small picture of a scene, stretched for display."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError
from ..geometry.earth import wrap
from ..missions.sar.computed_views import is_backscatter
from ..model import numpy_bands
from ..model.band_recipes import Band
from ..model.host import Progress
from ..model.scene import Raster, Scene
from ..volume.files.file_system import FileSystem

Plane = NDArray[np.float64]
_BLOCK_PIXELS = 2**22
_STRETCH_PERCENTILES = (2, 98)
# A radar's views that hold neither amplitude nor power.
PLAIN_VIEWS = ("INCIDENCE", "LONLAT", "IQ")


def draw(
    scene: Scene, files: FileSystem, shape: tuple[int, int], progress: Progress, row_step: int = 1
) -> NDArray[np.uint8]:
    """Grey or RGB, then alpha, in an array of `shape` and then channels. Every `row_step`th row is read."""
    assert scene.raster
    view, bands = scene.open_options.view, scene.raster.bands
    radar = scene.is_radar and not view.endswith(PLAIN_VIEWS)
    chosen = _chosen_bands([band.name for band in bands], radar)
    convert = partial(_power, view) if radar else _plain
    planes = []
    for done, index in enumerate(chosen):

        def report(part: float, done: int = done) -> None:
            if not progress((done + part) / len(chosen)):
                raise CeosError(f"{scene.path}: interrupted")

        plane = _averaged(bands[index], files, convert, shape, row_step, report)
        planes.append(_decibels(plane) if radar else plane)
    if len(planes) == 2:
        planes.append(planes[0] - planes[1])
    valid = np.asarray(np.isfinite(planes).all(axis=0))
    return np.dstack([*(_stretched(plane, valid) for plane in planes), valid * 255]).astype(np.uint8)


def picture_shape(shape: tuple[int, int], pixel_size: tuple[float, float], size: int) -> tuple[int, int]:
    """The (rows, columns) for square pixels on the ground. Only the coarser axis is ever enlarged."""
    (rows, columns), (across, down) = shape, pixel_size
    step = max(min(across, down), max(rows * down, columns * across) / size)
    return max(1, round(rows * down / step)), max(1, round(columns * across / step))


def _chosen_bands(names: Sequence[str], radar: bool) -> list[int]:
    """The indices of the bands for red, green and blue, or of one for grey. With two, blue is their ratio."""
    for wanted in ("HH HV VV", "HH VH VV", "HH HV", "VV VH", "HH VV") if radar else ("B3 B2 B1",):
        if set(wanted.split()) <= set(names):
            return [names.index(name) for name in wanted.split()]
    return [0, 1] if radar and len(names) > 1 else [0]


def _averaged(
    band: Band,
    files: FileSystem,
    convert: Callable[[NDArray[Any], Band], tuple[NDArray[Any], NDArray[np.bool_]]],
    shape: tuple[int, int],
    row_step: int,
    progress: Callable[[float], None],
) -> Plane:
    """The mean of each cell's pixels that hold data, after `convert`."""
    height, width = band.recipe.height, band.recipe.width
    rows, columns = shape
    cells_down, cells_across = min(rows, height), min(columns, width)
    cells = cells_down, cells_across
    _, starts = np.unique(_rescaled(range(width), width, cells_across), return_index=True)
    sums, counts = np.zeros(cells), np.zeros(cells)
    block_rows = max(1, _BLOCK_PIXELS // width) if row_step == 1 else 1
    for top in range(0, height, block_rows * row_step):
        bottom = min(top + block_rows, height)
        values, valid = convert(numpy_bands.read(band.recipe, files, range(top, bottom), range(width)), band)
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


def _power(view: str, values: NDArray[Any], band: Band) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """A radar's values as linear power, and which of them hold data."""
    with np.errstate(over="ignore", invalid="ignore"):
        if band.unit == "dB":
            values = 10 ** (values / 10)
        elif not is_backscatter(view):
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


def upright(picture: NDArray[np.uint8], raster: Raster) -> NDArray[np.uint8]:
    """Flip a swath so that north is towards the top and the ground is not mirrored. A map stays as it is."""
    locator, (columns, rows) = raster.georeference.locator, raster.size
    if not locator or raster.georeference.grid:
        return picture
    centre_lon, centre_lat = locator.lonlat(columns / 2, rows / 2)

    def east_and_north(column_step: float, row_step: float) -> tuple[float, float]:
        lon, lat = locator.lonlat(columns / 2 + column_step, rows / 2 + row_step)
        return wrap(lon - centre_lon), lat - centre_lat

    east_by_column, north_by_column = east_and_north(0.25, 0)
    east_by_row, north_by_row = east_and_north(0, 0.25)
    is_mirrored = east_by_column * north_by_row - east_by_row * north_by_column > 0
    if north_by_row > 0:
        picture, is_mirrored = np.flipud(picture), not is_mirrored
    return np.fliplr(picture) if is_mirrored else picture
