"""Checks of PRISM's dummy pixels and histograms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...model.band_recipes import Mosaic, Stored
from ...processing.input_product import InputProduct
from .findings import DUMMIES, FAILED, HISTOGRAM, NOTE, Finding, rows_where
from .image_scan import ScannedImage

_LEVELS = 256


def check_prism(product: InputProduct, images: Sequence[ScannedImage]) -> Iterator[Finding]:
    if product.scene.facts.get("SENSOR") != "PRISM":
        return
    for image in images:
        yield from _dummy_counts(image)
        yield from _histogram(product, image)
    yield from _crop(product, images)


def _dummy_counts(image: ScannedImage) -> Iterator[Finding]:
    yield Finding(DUMMIES)
    _, width = image.raster.shape
    impossible = (
        np.maximum(image.header_field("left_fill_pixels"), image.header_field("right_fill_pixels")) > width
    )
    if impossible.any():
        message = f"lines count more dummy pixels than their {width}: {rows_where(impossible)}"
        yield Finding(DUMMIES, FAILED, f"{image.path}: {message}")


def _crop(product: InputProduct, images: Sequence[ScannedImage]) -> Iterator[Finding]:
    """Whether joining the CCDs drops real pixels. Opening chooses the crop from only a few lines."""
    raster = product.scene.raster
    joined = raster.bands[0].recipe if raster and raster.bands else None
    if not isinstance(joined, Mosaic):
        return
    first, last = joined.pieces[0], joined.pieces[-1]
    cropped = {
        "left": (first, first.source_column),
        "right": (last, last.source.width - last.source_column - last.width),
    }
    for side, (piece, columns) in cropped.items():
        for image in images:
            if isinstance(piece.source, Stored) and piece.source.path == image.path:
                cut = image.header_field(f"{side}_fill_pixels") < columns
                if cut.any():
                    message = f"joining drops {columns} columns on the {side}, which are not all dummy"
                    view = image.raster.scene.open_options.view
                    yield Finding(
                        DUMMIES, FAILED, f"{image.path}: {message} in {rows_where(cut)}; {view} has them"
                    )


def _histogram(product: InputProduct, image: ScannedImage) -> Iterator[Finding]:
    """Whether the pixels have the histogram that the trailer states for their CCD."""
    record, ccd = product.records.get("histograms"), image.raster.metadata.get("CCDS", "1")
    entries = record.group("histograms")[int(ccd) - 1 :] if record else ()
    height, _ = image.raster.shape
    if not entries or len(image.headers) < height:
        return
    stated = np.array([count or 0 for count in entries[0].get("counts") or [0] * _LEVELS])
    if not stated.any():
        yield Finding(HISTOGRAM, NOTE, f"{image.path}: the trailer's histogram of it is empty")
        return
    yield Finding(HISTOGRAM)
    every, dummies = _count_values(image)
    # The specification does not say whether dummy pixels are counted. They are zero, marked or not.
    candidates = every, every - dummies, every * (np.arange(_LEVELS) > 0)
    nearest = min(candidates, key=lambda counts: np.abs(counts - stated).sum())
    wrong = np.flatnonzero(nearest != stated)
    if len(wrong):
        level = wrong[0]
        message = (
            f"its pixels and the trailer's histogram differ at {len(wrong)} of {_LEVELS} values; "
            f"{nearest[level]} pixels are {level}, where the histogram has {stated[level]}"
        )
        yield Finding(HISTOGRAM, FAILED, f"{image.path}: {message}")


def _count_values(image: ScannedImage) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The histograms of all the pixels, and of those that the lines call dummy."""
    _, width = image.raster.shape
    columns = np.arange(width)
    left, right = image.header_field("left_fill_pixels"), image.header_field("right_fill_pixels")
    every, dummies = np.zeros((2, _LEVELS), np.int64)
    for rows, block in image.pixel_bytes():
        pixels = block[:, :width]
        every += np.bincount(pixels.ravel(), minlength=_LEVELS)
        is_dummy = (columns < left[rows, None]) | (columns >= width - right[rows, None])
        dummies += np.bincount(pixels[is_dummy], minlength=_LEVELS)
    return every, dummies
