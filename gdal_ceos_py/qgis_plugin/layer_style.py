"""The colours and the stretch with which a layer is first shown."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from osgeo import gdal
from qgis.core import QgsContrastEnhancement, QgsMultiBandColorRenderer, QgsSingleBandGrayRenderer

from ..errors import CeosError
from .gdal_datasets import band_list, gdal_messages

_SAMPLED_LINES, _SAMPLED_COLUMNS = 64, 1024
_CLIPPED = 0.02
# Red, green and blue, by the bands' names. The first that a product has is used.
_COLOURS = (
    ("B3", "B2", "B1"),
    ("HH", "HV", "VV"),
    ("HH", "HV", "HH"),
    ("VV", "VH", "VV"),
    ("HH", "VV", "HH"),
)


def style(layer: Any, dataset: Any, report: Callable[[float], None]) -> None:
    """Give the layer a grey or colour renderer, stretched between the 2nd and 98th percentiles.

    `report` takes the part of the sampled lines that has been read.
    """
    bands = band_list(dataset)
    names = [band.GetDescription() for band in bands]
    colours = next((colours for colours in _COLOURS if set(colours) <= set(names)), ())
    numbers = [names.index(name) + 1 for name in colours] or [1]
    samples = _samples({number: bands[number - 1] for number in numbers}, report)
    limits = {number: _limits(bands[number - 1], sample) for number, sample in samples.items()}
    provider = layer.dataProvider()
    stretches = [_stretch(provider.dataType(number), *limits[number]) for number in numbers]
    if colours:
        renderer = QgsMultiBandColorRenderer(provider, *numbers)
        renderer.setRedContrastEnhancement(stretches[0])
        renderer.setGreenContrastEnhancement(stretches[1])
        renderer.setBlueContrastEnhancement(stretches[2])
    else:
        renderer = QgsSingleBandGrayRenderer(provider, 1)
        renderer.setContrastEnhancement(stretches[0])
    layer.setRenderer(renderer)


def _stretch(data_type: Any, low: float, high: float) -> Any:
    stretch = QgsContrastEnhancement(data_type)
    stretch.setContrastEnhancementAlgorithm(
        QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum, False
    )
    stretch.setMinimumValue(low, False)
    stretch.setMaximumValue(high)
    return stretch


def _limits(band: Any, sample: Sequence[float]) -> tuple[float, float]:
    """Percentiles of a few lines, in the scaled values that QGIS shows. Zero is fill, declared or not."""
    values = sorted(value for value in sample if value and math.isfinite(value)) or [0.0]
    clipped = int(len(values) * _CLIPPED)
    low, high = values[clipped], values[-1 - clipped]
    if low == high:
        low, high = min(values[0], low - 1), max(values[-1], high + 1)
    scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
    return low * scale + offset, high * scale + offset


def _samples(bands: Mapping[int, Any], report: Callable[[float], None]) -> Mapping[int, Sequence[float]]:
    """Some values of each band, by its number."""
    first = next(iter(bands.values()))
    lines, columns = min(first.YSize, _SAMPLED_LINES), min(first.XSize, _SAMPLED_COLUMNS)
    samples = {number: array("f") for number in bands}
    with gdal_messages() as errors:
        for line in range(lines):
            row = int((line + 0.5) * first.YSize / lines)
            for number, band in bands.items():
                data = band.ReadRaster(0, row, band.XSize, 1, columns, 1, gdal.GDT_Float32)
                if data is None:
                    raise CeosError(errors[0] if errors else f"line {row + 1} cannot be read")
                samples[number].frombytes(data)
            report((line + 1) / lines)
    return samples
