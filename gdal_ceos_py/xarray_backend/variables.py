"""A product's bands and georeferencing as xarray variables."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray
from xarray.core import indexing

from .lazy_arrays import BandArray, MapCoordinateArray
from .lazy_product import LazyProduct

if TYPE_CHECKING:
    from ..geometry.coordinates import Geotransform
    from ..model.band_recipes import Band
    from ..processing.input_product import InputProduct

_DIMENSIONS = ("y", "x")
GRID_MAPPING = "spatial_ref"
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
    # Files are stored by line, so whole lines read fastest.
    rows, columns = array.shape
    encoding = {"preferred_chunks": {"y": min(_CHUNK_ROWS, rows), "x": columns}}
    return xarray.Variable(_DIMENSIONS, indexing.LazilyIndexedArray(array), attributes, encoding)


def spatial_coordinates(product: InputProduct) -> dict[str, xarray.Variable]:
    """The CRS and the geotransform or GCPs, as rioxarray writes them."""
    assert product.crs
    attributes = {**product.crs.to_cf(), "spatial_ref": product.crs.to_wkt()}
    coordinates = {}
    if product.transform:
        attributes["GeoTransform"] = " ".join(map(repr, product.transform))
        coordinates = _map_coordinates(product.transform, product.shape)
    else:
        features = [
            {
                "type": "Feature",
                "properties": {"id": str(number), "info": "", "row": gcp.row, "col": gcp.column},
                "geometry": {"type": "Point", "coordinates": (gcp.x, gcp.y, gcp.z)},
            }
            for number, gcp in enumerate(product.gcps, 1)
        ]
        attributes["gcps"] = json.dumps({"type": "FeatureCollection", "features": features})
    return {**coordinates, GRID_MAPPING: xarray.Variable((), 0, attributes)}


def _map_coordinates(transform: Geotransform, shape: tuple[int, int]) -> dict[str, xarray.Variable]:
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
        return {
            f"{axis}c": xarray.Variable(_DIMENSIONS, indexing.LazilyIndexedArray(array), attributes(axis))
            for axis, array in arrays.items()
        }
    centres = {
        "x": x + x_per_column * (np.arange(columns) + 0.5),
        "y": y + y_per_row * (np.arange(rows) + 0.5),
    }
    return {
        axis: xarray.Variable(axis, values, {**attributes(axis), "axis": axis.upper()})
        for axis, values in centres.items()
    }
