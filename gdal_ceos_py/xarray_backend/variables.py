"""A product's bands and georeferencing as xarray variables."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray
from packaging.version import Version
from xarray.core import indexing

from .grid_mapping import DIMENSIONS, GRID_MAPPING, with_gcps, with_transform
from .lazy_arrays import BandArray, LazyArray, MapCoordinateArray
from .lazy_product import LazyProduct

if TYPE_CHECKING:
    from ..geometry.coordinates import Geotransform
    from ..model.band_recipes import Band

# xarray warns of chunks that are not a multiple of this.
_CHUNK_ROWS = 256


def band_variable(source: LazyProduct, number: int, band: Band) -> xarray.Variable:
    """A band as a variable that is read lazily, with CF attributes. `number` counts from 1."""
    array = BandArray(source, number)
    attributes: dict[str, Any] = {
        key: text for items in band.metadata.values() for key, text in items.items()
    }
    if band.nodata is not None:
        attributes["_FillValue"] = array.dtype.type(band.nodata)
    if band.scale is not None:
        # xarray takes the type of these for that of the scaled values.
        attributes.update(scale_factor=np.float32(band.scale), add_offset=np.float32(band.offset or 0))
    if band.unit:
        attributes["units"] = band.unit
    return _lazy(array, attributes)


def _lazy(array: LazyArray, attributes: Mapping[str, Any]) -> xarray.Variable:
    # Files are stored by line, so whole lines read fastest.
    rows, columns = array.shape
    encoding = {"preferred_chunks": {"y": min(_CHUNK_ROWS, rows), "x": columns}}
    return xarray.Variable(DIMENSIONS, indexing.LazilyIndexedArray(array), attributes, encoding)


def spatial_coordinates(source: LazyProduct) -> dict[str, xarray.Variable]:
    """The position of each pixel, and the grid mapping."""
    product = source.product
    assert product.crs
    crs = product.crs.to_wkt()
    if product.transform:
        return {
            **_map_coordinates(crs, product.transform, product.shape),
            GRID_MAPPING: with_transform(crs, product.transform, product.shape),
        }
    return {
        **(_swath_coordinates(source) if product.is_placed and not _has_old_rioxarray() else {}),
        GRID_MAPPING: with_gcps(crs, product.gcps, product.shape),
    }


@cache
def _has_old_rioxarray() -> bool:
    """Whether it is a rioxarray that reprojects by GCPs, but fails if the array has `lon` and `lat`."""
    try:
        return Version("0.15.7") <= Version(metadata.version("rioxarray")) < Version("0.18.2")
    except metadata.PackageNotFoundError:
        return False


def time_coordinate(facts: Mapping[str, str]) -> dict[str, xarray.Variable]:
    """The scalar `time`, in UTC, if the product states one."""
    stated = facts.get("CENTER_TIME") or facts.get("START_TIME")
    if not stated:
        return {}
    # numpy refuses the 60th second of a minute that has a leap second.
    minute, _, seconds = stated.removesuffix("Z").rpartition(":")
    time = np.datetime64(minute, "ns") + np.timedelta64(round(float(seconds) * 1e6), "us")
    return {"time": xarray.Variable((), time, {"standard_name": "time"})}


def _swath_coordinates(source: LazyProduct) -> dict[str, xarray.Variable]:
    from .position_arrays import LonLatArray, node_steps

    georeference, steps = source.product.georeference, node_steps(source.product)
    surface = {"datum": georeference.datum.name, "ellipsoidal_height": float(georeference.height)}

    def variable(axis: int, name: str, unit: str) -> xarray.Variable:
        return _lazy(LonLatArray(source, axis, steps), {"standard_name": name, "units": unit, **surface})

    return {"lon": variable(0, "longitude", "degrees_east"), "lat": variable(1, "latitude", "degrees_north")}


def _map_coordinates(crs: str, transform: Geotransform, shape: tuple[int, int]) -> dict[str, xarray.Variable]:
    """The pixel centres: `x` and `y` for a north-up grid, or the 2-D `xc` and `yc` for a rotated one."""

    def attributes(axis: str) -> Mapping[str, str]:
        return {"standard_name": f"projection_{axis}_coordinate", "units": "metre"}

    rows, columns = shape
    x, x_per_column, x_per_row, y, y_per_column, y_per_row = transform
    if x_per_row or y_per_column:
        arrays = {
            "x": MapCoordinateArray(shape, (x, x_per_column, x_per_row)),
            "y": MapCoordinateArray(shape, (y, y_per_column, y_per_row)),
        }
        # The CRS is repeated here, since the grid mapping loses it with its transform.
        return {
            f"{axis}c": _lazy(array, {**attributes(axis), "crs_wkt": crs}) for axis, array in arrays.items()
        }
    centres = {
        "x": x + x_per_column * (np.arange(columns) + 0.5),
        "y": y + y_per_row * (np.arange(rows) + 0.5),
    }
    return {
        axis: xarray.Variable(axis, values, {**attributes(axis), "axis": axis.upper()})
        for axis, values in centres.items()
    }
