"""A map of gamma nought that is flattened for terrain, with its local incidence angles and its mask."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import CeosError
from ...model.band_recipes import Band
from ...model.host import Progress
from ..gdal_programs import Programs
from ..input_product import InputProduct
from ..mosaic import mosaic
from ..warp import Warped, WarpOptions, warp
from .illumination import LAYOVER, SHADOW
from .map_layers import NO_DATA, Layers, map_layers
from .track_map import TrackMap

_MASK_LEGEND = f"0 clear, {SHADOW} shadow, {LAYOVER} layover, {SHADOW | LAYOVER} both, {NO_DATA} no data"
# Ground that shows the radar less than this part of level ground's area counts as shadow.
_LEAST_AREA = 0.05
# In degrees. Rounding to a power of two makes the file much smaller.
_ANGLE_STEP = 2**-7
_BLOCK_PIXELS = 2**18
_CACHE_BYTES = 2**29
# How much of the work is done after the warp, and after the illumination.
_WARPED, _ILLUMINATED = 0.65, 0.9


class FlattenedMap(NamedTuple):
    """Three datasets on one grid."""

    gamma0: int
    local_incidence: int
    mask: int


def flatten(
    gdal: Programs,
    rasters: Sequence[InputProduct],
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
) -> FlattenedMap:
    """Flatten one raster, or the beams of one product. They are open with a view of GAMMA0."""
    gdal.limit_cache(_CACHE_BYTES)
    parts: list[Layers] = []

    def flatten_part(*arguments: Any) -> Warped:
        warped, layers = _flatten_raster(*arguments)
        parts.append(layers)
        return warped

    if len(rasters) == 1:
        gamma0 = flatten_part(gdal, rasters[0], warping, scratch, threads, progress).dataset
        angle, mask = parts[0].local_incidence, parts[0].mask
    else:
        gamma0 = mosaic(gdal, rasters, warping, scratch, threads, progress, flatten_part)
        angle = gdal.mosaic([part.local_incidence for part in parts])
        mask = gdal.mosaic([part.mask for part in parts])
    # `describe` takes only the names, units and metadata of bands.
    recipe = rasters[0].require_raster().bands[0].recipe
    gdal.describe(angle, [Band("LOCAL_INCIDENCE", recipe, {}, unit="degree")], {})
    gdal.describe(mask, [Band("MASK", recipe, {"": {"LEGEND": _MASK_LEGEND}})], {})
    return FlattenedMap(gamma0, angle, mask)


def _flatten_raster(
    gdal: Programs,
    product: InputProduct,
    warping: WarpOptions,
    scratch: str,
    threads: int,
    progress: Progress,
) -> tuple[Warped, Layers]:
    """Warp BETA0, and divide it by the illuminated area."""

    def reporter(start: float, end: float) -> Callable[[float], None]:
        def report(part: float) -> None:
            if not progress(start + part * (end - start)):
                raise CeosError(f"{product.path}: interrupted")

        return report

    view, bands = product.scene.open_options.view, product.require_raster().bands
    beta_view = view.removesuffix("_DB").replace("GAMMA0", "BETA0")
    beta0 = InputProduct(product.path, {**product.options, "VIEW": beta_view}, product.warn)
    dataset, metadata = warp(gdal, beta0, warping, scratch, threads, lambda part: progress(part * _WARPED))
    track = TrackMap(product)
    layers = map_layers(
        gdal, product, track, warping, dataset, scratch, threads, reporter(_WARPED, _ILLUMINATED)
    )
    least_area = _LEAST_AREA / math.tan(track.incidence)
    _divide(gdal, dataset, bands, layers, least_area, reporter(_ILLUMINATED, 1.0))
    metadata[""].update(VIEW=view, TERRAIN_FLATTENING="ILLUMINATED_AREA")
    gdal.describe(dataset, bands, metadata)
    return Warped(dataset, metadata), layers


def _divide(
    gdal: Programs,
    values: int,
    bands: Sequence[Band],
    layers: Layers,
    least_area: float,
    report: Callable[[float], None],
) -> None:
    """Turn beta nought into gamma nought in place, and clear the other layers where there is no data."""
    width, height = gdal.size(values)
    count = max(1, _BLOCK_PIXELS // width)
    for top in range(0, height, count):
        rows = range(top, min(top + count, height))
        area, angle = gdal.read(layers.area, 1, rows), gdal.read(layers.local_incidence, 1, rows)
        mask = gdal.read(layers.mask, 1, rows).astype(np.uint8)
        mask[area < least_area] |= SHADOW
        is_shadow = (mask & SHADOW).astype(bool)
        area[is_shadow] = np.nan
        has_data = np.zeros(area.shape, bool)
        for number, band in enumerate(bands, 1):
            beta0 = gdal.read(values, number, rows)
            has_data |= np.isfinite(beta0)
            gamma0 = beta0 / area
            if band.unit == "dB":
                gamma0 = 10 * np.log10(np.where(gamma0 > 0, gamma0, np.nan))
            gdal.write(values, number, top, gamma0)
        # A shadow may be stored as zeros, which are no data.
        is_seen = has_data | (is_shadow & _is_between(has_data))
        rounded = np.round(angle / _ANGLE_STEP) * _ANGLE_STEP
        gdal.write(layers.local_incidence, 1, top, np.where(is_seen, rounded, np.nan))
        gdal.write(layers.mask, 1, top, np.where(is_seen, mask, NO_DATA))
        report(rows.stop / height)


def _is_between(marks: NDArray[np.bool_]) -> NDArray[Any]:
    """Whether a pixel has a mark on each side of it, in its row."""
    from_left = np.logical_or.accumulate(marks, axis=1)
    from_right = np.fliplr(np.logical_or.accumulate(np.fliplr(marks), axis=1))
    return np.asarray(from_left & from_right)
