"""Plans a recipe as a tree of VRT bands.

vrt_builder.py builds the tree in memory, and processing/portable_vrt.py writes it as XML.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Union

from ...model.band_recipes import (
    Band,
    Calibrated,
    Decoded,
    Interpolated,
    Mosaic,
    Piece,
    Recipe,
    Stored,
    Table,
    Unbiased,
)
from .vrt_xml import element, value

# A pixel function that always fails. Where it is not registered, GDAL's own error shows this name.
MISSING_LINES = "ceos_lines_missing_from_truncated_file"


class Placement(NamedTuple):
    """A window of a layer, and the column and row of the band at which it is put. All are in pixels."""

    source_column: int
    source_row: int
    width: int
    height: int
    column: int
    row: int


class Source(NamedTuple):
    """One source of a VRT band. It gives scale * layer + offset, except where the layer equals `skip`."""

    layer: Layer
    window: Placement
    scale: float = 1.0
    offset: float = 0.0
    skip: float | None = None
    # Read through a buffer of its own, as a ComplexSource.
    buffered: bool = False


class Composite(NamedTuple):
    """A VRT band: its sources pasted over `fill`, or else passed to a pixel function."""

    data_type: str
    width: int
    height: int
    sources: Sequence[Source]
    fill: float | None = None
    # The fill is not declared as nodata.
    hidden: bool = False
    function: str = ""
    arguments: tuple[tuple[str, object], ...] = ()
    transfer_type: str = ""


# A Stored layer has all its lines.
Layer = Union[Composite, Stored, Decoded, Table, Interpolated]


def whole(layer: Layer) -> Source:
    """A source that takes all of a layer, unchanged."""
    return Source(layer, Placement(0, 0, layer.width, layer.height, 0, 0))


def plan(pixels: Recipe) -> Layer:
    """The tree of VRT bands that gives a recipe's values."""
    if isinstance(pixels, Stored):
        return pixels if pixels.lines_present >= pixels.height else _truncated(pixels)
    if isinstance(pixels, Mosaic):
        sources = [_piece_source(piece) for piece in pixels.pieces]
        return Composite(pixels.data_type, pixels.width, pixels.height, sources)
    if isinstance(pixels, Unbiased):
        pair = _function("complex", [plan(pixels.i), plan(pixels.q)], pixels.i.data_type, pixels.data_type)
        # On complex values, the offset goes to both parts.
        return _linear(pair, offset=-pixels.bias)
    if isinstance(pixels, Calibrated):
        return _calibrated(pixels)
    return pixels


def outer_band(band: Band) -> Composite:
    """A band of the outer dataset, which the caller gets, with no source yet."""
    return Composite(band.recipe.data_type, band.recipe.width, band.recipe.height, [], band.nodata)


def inner_bands(bands: Sequence[Band]) -> list[Composite]:
    """The bands of the inner dataset, which makes GDAL resample finished values, and one spare band.

    A VRT band leaves resampling to its sources unless its nodata differs from theirs. That would average
    values before they are calibrated, and stop at the seams of a mosaic. So these bands never show a nodata,
    and have a hidden one where the outer band has none. A band with one source also leaves its histogram to
    that source, so the layer below has the nodata again.
    """
    planned = []
    for band in bands:
        layer = plan(band.recipe)
        if band.nodata == 0 and isinstance(band.recipe, (Stored, Mosaic)) and isinstance(layer, Composite):
            layer = layer._replace(fill=0)
        hidden = band.nodata is None and isinstance(layer, Composite)
        fill = math.nan if hidden else None
        planned.append(Composite(layer.data_type, layer.width, layer.height, [whole(layer)], fill, hidden))
    # A spare band keeps GDAL 3.6 from reading all bands as one, which overlooks a hidden nodata.
    return [*planned, planned[0]._replace(sources=[])]


def band_markup(layer: Composite, *children: str) -> str:
    """The VRTRasterBand element of a layer, around `children`, such as its sources."""
    return element(
        "VRTRasterBand",
        value("NoDataValue", layer.fill),
        value("HideNoDataValue", 1 if layer.hidden else None),
        value("PixelFunctionType", layer.function),
        element("PixelFunctionArguments", **dict(layer.arguments)) if layer.arguments else "",
        value("SourceTransferType", layer.transfer_type),
        *children,
        dataType=layer.data_type,
        subClass="VRTDerivedRasterBand" if layer.function else None,
    )


def _piece_source(piece: Piece) -> Source:
    window = Placement(
        piece.source_column, piece.source_row, piece.width, piece.height, piece.column, piece.row
    )
    return Source(plan(piece.source), window)


def _truncated(stored: Stored) -> Composite:
    """A band of the lines that are present, then of lines that fail when read.

    A short read would not do as the error, since GDAL's direct I/O fills one with zeros.
    """
    data_type, width, present = stored.data_type, stored.width, stored.lines_present
    absent = stored.height - present
    message = f"{stored.path}: truncated: only the first {present} of {stored.height} lines are there"
    gap = Composite(data_type, width, absent, [], function=MISSING_LINES, arguments=(("message", message),))
    sources = [whole(stored._replace(height=present))] if present else []
    return Composite(
        data_type, width, stored.height, [*sources, Source(gap, Placement(0, 0, width, absent, 0, present))]
    )


def _function(
    name: str,
    inputs: Sequence[Layer],
    transfer_type: str = "",
    data_type: str = "Float32",
    **arguments: float,
) -> Composite:
    """A band that applies one of GDAL's pixel functions to the inputs.

    With several inputs, pass the result to `_linear`: GDAL 3.6 would clear pixels beside its window.
    """
    first = inputs[0]
    return Composite(
        data_type,
        first.width,
        first.height,
        [whole(layer) for layer in inputs],
        function=name,
        arguments=tuple(arguments.items()),
        transfer_type=transfer_type or first.data_type,
    )


def _linear(layer: Layer, scale: float = 1.0, offset: float = 0.0, void: float | None = None) -> Composite:
    """scale * layer + offset, or NaN where the layer equals `void`."""
    source = whole(layer)._replace(scale=scale, offset=offset, skip=void, buffered=True)
    data_type = "CFloat32" if layer.data_type.startswith("C") else "Float32"
    fill = None if void is None else math.nan
    return Composite(data_type, layer.width, layer.height, [source], fill, hidden=void is not None)


def _calibrated(recipe: Calibrated) -> Composite:
    """The bands that apply a calibration formula, with the fewest pixel functions, since each is slow."""
    source, gain = plan(recipe.source), recipe.gain
    # Then the result is zero just where the source is, and positive elsewhere.
    proportional = recipe.term != "value" and recipe.offset == 0 and _is_positive(gain)
    if not recipe.decibels:
        return _in_linear_units(recipe, source, proportional)
    if proportional and not isinstance(gain, Interpolated):
        decibels = _function("dB", [source], fact=20 if recipe.term == "power" else 10)
        return _linear(decibels, offset=10 * math.log10(gain), void=-math.inf)
    if proportional:
        decibels = _function("dB", [_in_linear_units(recipe, source, proportional)], fact=10)
    else:
        # dB ignores the sign, where sqrt gives NaN.
        root = _function("sqrt", [_in_linear_units(recipe, source, proportional)])
        decibels = _function("dB", [root], fact=20)
    return _linear(decibels, void=-math.inf)


def _in_linear_units(recipe: Calibrated, source: Layer, proportional: bool) -> Composite:
    gain, offset = recipe.gain, recipe.offset
    void = 0.0 if recipe.zero_is_void else None
    term = source
    if recipe.term != "value":
        term = _function("intensity" if recipe.term == "power" else "mod", [source])
    if isinstance(gain, Interpolated):
        if void is not None and not proportional:
            term, void = _linear(term, void=void), None
        term, gain = _function("mul", [term, gain], "Float32"), 1.0
    if isinstance(offset, Interpolated):
        return _linear(_function("sum", [_linear(term, gain, void=void), offset], "Float32"))
    if isinstance(term, Composite) and term.function == "mod" and (gain, offset, void) == (1, 0, None):
        return term
    return _linear(term, gain, offset, void)


def _is_positive(gain: float | Interpolated) -> bool:
    return min(gain.nodes.values()) > 0 if isinstance(gain, Interpolated) else gain > 0
