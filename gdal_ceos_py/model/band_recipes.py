"""Bands, and recipes: descriptions of how to get a band's values, which hold no pixels themselves.

The driver turns a recipe into VRT bands, and `numpy_bands` turns it into an array. Every recipe has
`data_type`, by GDAL's name for it, and `width` and `height` in pixels.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, Literal, NamedTuple, Union

from ..volume.files.file_system import File

BYTES_PER_PIXEL = {"Byte": 1, "UInt16": 2, "Int16": 2, "Float32": 4, "Float64": 8, "CInt16": 4, "CFloat32": 8}


class Stored(NamedTuple):
    """A recipe for values that lie in a file at fixed strides. The offset and the strides are in bytes."""

    data_type: str
    width: int
    height: int
    path: str
    offset: int
    pixel_stride: int
    line_stride: int
    # Below `height` in a truncated file. Reading a later line must be an error.
    lines_present: int
    big_endian: bool = True


class Decoded(NamedTuple):
    """A recipe for values that VRT cannot describe, which Python unpacks some lines at a time."""

    data_type: str
    width: int
    height: int
    path: str
    # (the open file, first line, line count, bytes to fill with packed little-endian lines). The bytes need
    # not be cleared beforehand. A missing line is a CeosError.
    decode: Callable[[File, int, int, memoryview], None]
    # The same values as recipes that need no Python, where such exist. It may scan the file.
    portable: Callable[[File], Recipe] | None = None


class Unbiased(NamedTuple):
    """A recipe for complex values from unsigned I and Q samples: (i - bias) + (q - bias)j."""

    data_type: str
    width: int
    height: int
    i: Stored
    q: Stored
    bias: float


class Piece(NamedTuple):
    """A window of `source`, and where it goes in a mosaic."""

    source: Recipe
    source_column: int
    source_row: int
    width: int
    height: int
    column: int
    row: int


class Mosaic(NamedTuple):
    """A recipe made of windows of other recipes, which do not overlap. It is zero where there is none."""

    data_type: str
    width: int
    height: int
    pieces: Sequence[Piece]


class Table(NamedTuple):
    """A recipe for a small array of computed values."""

    data_type: str
    width: int
    height: int
    # Row by row. Called on demand, since most opens never need it.
    values: Callable[[], Sequence[float]]


class Interpolated(NamedTuple):
    """A recipe for a smooth field, bilinear between the nodes of a table.

    Node (i, j) lies at pixel coordinates (i * column_step, j * row_step), where the first pixel's centre is
    (0.5, 0.5). The nodes reach or pass the far edges of the raster, so nothing is extrapolated.
    """

    data_type: str
    width: int
    height: int
    nodes: Table
    column_step: int
    row_step: int


class Calibrated(NamedTuple):
    """A recipe for gain * term(source) + offset as Float32, or 10 log10 of that.

    The term is the value itself, its modulus, or its modulus squared. With `zero_is_void`, a source value of
    zero gives NaN. In decibels, a result that is not positive gives NaN.
    """

    data_type: str
    width: int
    height: int
    source: Recipe
    term: Literal["value", "amplitude", "power"]
    gain: float | Interpolated = 1.0
    offset: float | Interpolated = 0.0
    decibels: bool = False
    zero_is_void: bool = True


Recipe = Union[Stored, Decoded, Unbiased, Mosaic, Table, Interpolated, Calibrated]


def file_recipes(recipe: Recipe) -> set[Stored | Decoded]:
    """The parts of a recipe that read files."""
    if isinstance(recipe, (Stored, Decoded)):
        return {recipe}
    if isinstance(recipe, Unbiased):
        return {recipe.i, recipe.q}
    if isinstance(recipe, Mosaic):
        return {part for piece in recipe.pieces for part in file_recipes(piece.source)}
    return file_recipes(recipe.source) if isinstance(recipe, Calibrated) else set()


class Band(NamedTuple):
    """One band of a raster: its name, the recipe for its values, and what GDAL says of a band."""

    name: str
    recipe: Recipe
    # Items by domain; "" is the default one.
    metadata: dict[str, dict[str, str]]
    nodata: float | None = None
    scale: float | None = None
    offset: float | None = None
    unit: str = ""
    # GDAL's name of its colour interpretation. A GDAL that lacks the name leaves it undefined.
    colour: str = ""

    def with_items(self, items: Mapping[str, str]) -> Band:
        """A copy with more items in the default metadata domain."""
        if not items:
            return self
        return self._replace(metadata={**self.metadata, "": {**self.metadata.get("", {}), **items}})
