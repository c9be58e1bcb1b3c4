"""The coordinate `spatial_ref`, which holds the CRS and the geotransform or GCPs as rioxarray reads them."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import xarray
from xarray.core import indexing

from .lazy_arrays import ZeroArray

if TYPE_CHECKING:
    from ..geometry.coordinates import Gcp, Geotransform

GRID_MAPPING = "spatial_ref"
DIMENSIONS = ("y", "x")
# The attribute that says which rows and columns the others are for.
_SHAPE = "georeferenced_shape"
_OUTDATED = {"comment": "The rows or columns have changed. Call .ceos.georeference() to place them again."}

Attributes = dict[Hashable, Any]


def with_transform(crs: str, transform: Geotransform, shape: tuple[int, int]) -> xarray.Variable:
    """For a map. A north-up one's is a scalar, since rioxarray takes its position from `x` and `y`."""
    attributes = {**_crs_attributes(crs), "GeoTransform": " ".join(map(repr, transform))}
    _, _, x_per_row, _, y_per_column, _ = transform
    if x_per_row or y_per_column:
        return _following(shape, attributes)
    return xarray.Variable((), 0, attributes)


def with_gcps(crs: str, gcps: Sequence[Gcp], shape: tuple[int, int]) -> xarray.Variable:
    """For a swath."""
    features = [
        {
            "type": "Feature",
            "properties": {"id": str(number), "info": "", "row": gcp.row, "col": gcp.column},
            "geometry": {"type": "Point", "coordinates": (gcp.x, gcp.y, gcp.z)},
        }
        for number, gcp in enumerate(gcps, 1)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return _following(shape, {**_crs_attributes(crs), "gcps": json.dumps(collection)})


def _crs_attributes(crs: str) -> Attributes:
    import pyproj

    system = pyproj.CRS(crs)
    return {**system.to_cf(), "spatial_ref": system.to_wkt()}


class _Sampling(NamedTuple):
    """New pixels along one axis: old pixel coordinate = `start` + `step` * new pixel coordinate."""

    start: float
    step: float
    size: int


class GridMapping(xarray.Variable):
    """A grid mapping that follows its image through slicing and coarsening.

    xarray copies a scalar coordinate unchanged, so its GCPs or rotated transform would go on describing the
    whole image. This variable has the image's two dimensions, so xarray indexes and coarsens it too. After
    any other change of shape it has no CRS, and rioxarray refuses to reproject. Its values are all zero.
    """

    __slots__ = ()

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        # Sorted, since a transposed image may be transposed back.
        if _SHAPE in self.attrs and sorted(self.attrs[_SHAPE]) != sorted(self.shape):
            self.attrs = _OUTDATED

    def isel(self, indexers: Any = None, missing_dims: Any = "raise", **by_name: Any) -> Any:
        part = super().isel(indexers, missing_dims, **by_name)
        given = {**(indexers or {}), **by_name}
        rows, columns = (given.get(dimension, slice(None)) for dimension in DIMENSIONS)
        if self._can_follow() and isinstance(rows, slice) and isinstance(columns, slice):
            sliced = _sliced(range(self.sizes["y"])[rows]), _sliced(range(self.sizes["x"])[columns])
            part.attrs = _resampled(self.attrs, *sliced)
        else:
            part.attrs = _OUTDATED
        return part

    def coarsen(
        self, windows: Any, func: Any, boundary: Any = "exact", side: Any = "left", *_: Any, **__: Any
    ) -> Any:
        samplings = {
            dimension: _coarsened(
                size, windows.get(dimension, 1), _choice(boundary, dimension), _choice(side, dimension)
            )
            for dimension, size in self.sizes.items()
        }
        attributes = (
            _resampled(self.attrs, samplings["y"], samplings["x"]) if self._can_follow() else _OUTDATED
        )
        zeros = ZeroArray(tuple(sampling.size for sampling in samplings.values()))
        return GridMapping(self.dims, indexing.LazilyIndexedArray(zeros), attributes)

    def to_base_variable(self) -> Any:
        """xarray calls this on every coordinate that it assigns."""
        return self.copy(deep=False)

    def _can_follow(self) -> bool:
        return _SHAPE in self.attrs and set(self.dims) == set(DIMENSIONS)


def _following(shape: tuple[int, int], attributes: Attributes) -> GridMapping:
    zeros = indexing.LazilyIndexedArray(ZeroArray(shape))
    return GridMapping(DIMENSIONS, zeros, {**attributes, _SHAPE: list(shape)})


def _sliced(indices: range) -> _Sampling:
    first_centre = indices.start + 0.5
    return _Sampling(first_centre - indices.step / 2, indices.step, len(indices))


def _choice(choice: str | Mapping[Hashable, str], dimension: Hashable) -> str:
    """xarray takes one `boundary` or `side` for all dimensions, or one for each."""
    return choice if isinstance(choice, str) else choice.get(dimension, "")


def _coarsened(size: int, window: int, boundary: str, side: str) -> _Sampling:
    count = -(-size // window) if boundary == "pad" else size // window
    start = size - count * window if side == "right" else 0
    return _Sampling(start, window, count)


def _resampled(attributes: Attributes, rows: _Sampling, columns: _Sampling) -> Attributes:
    """The attributes, with the GCPs or the geotransform in the new pixel coordinates."""
    renewed = {**attributes, _SHAPE: [rows.size, columns.size]}
    if "gcps" in attributes:
        collection = json.loads(attributes["gcps"])
        for feature in collection["features"]:
            pixel = feature["properties"]
            pixel["row"] = (pixel["row"] - rows.start) / rows.step
            pixel["col"] = (pixel["col"] - columns.start) / columns.step
        renewed["gcps"] = json.dumps(collection)
    if "GeoTransform" in attributes:
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = map(
            float, attributes["GeoTransform"].split()
        )
        transform = (
            x + x_per_column * columns.start + x_per_row * rows.start,
            x_per_column * columns.step,
            x_per_row * rows.step,
            y + y_per_column * columns.start + y_per_row * rows.start,
            y_per_column * columns.step,
            y_per_row * rows.step,
        )
        renewed["GeoTransform"] = " ".join(map(repr, transform))
    return renewed
