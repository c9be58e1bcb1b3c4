"""`xarray.open_dataset(path, engine="ceos")`. xarray imports this whenever it lists its engines."""

from __future__ import annotations

import json
import os
import threading
import uuid
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

if TYPE_CHECKING:
    from ..geometry.coordinates import Geotransform
    from ..model.band_recipes import Band
    from ..processing.internal_product import InternalProduct

# Open options, as pairs that can be hashed.
_Options = tuple[tuple[str, str], ...]
_DIMENSIONS = ("y", "x")
_GRID_MAPPING = "spatial_ref"
# xarray warns of chunks that are not a multiple of this.
_CHUNK_ROWS = 256
_BLOCK_BYTES = 2**25


class CeosBackend(BackendEntrypoint):
    """The `ceos` engine."""

    description = "Open CEOS satellite products: ALOS, ALOS-2, ASNARO-2, JERS-1, SEASAT, ERS and RADARSAT-1"

    def open_dataset(  # type: ignore[override]
        self,
        filename_or_obj: str | os.PathLike[str],
        *,
        drop_variables: str | Iterable[str] | None = None,
        mask_and_scale: bool = True,
        view: str | None = None,
        partial: bool = False,
        reference_incidence: float | None = None,
        calibration_factor: float | None = None,
        # Nothing here is a time or needs these, but xarray passes them on to whichever engine is in use.
        decode_times: object = None,
        decode_timedelta: object = None,
        decode_coords: object = None,
    ) -> xarray.Dataset:
        from ..processing.internal_product import InternalProduct, open_options
        from ..reader.python_host import warn_in_python

        if not isinstance(filename_or_obj, (str, os.PathLike)):
            raise TypeError("the ceos engine needs a path, since a product is several files")
        path = os.path.expanduser(os.fsdecode(filename_or_obj))
        product = InternalProduct(
            path, open_options(view or "", partial, reference_incidence, calibration_factor), warn_in_python
        )
        raster = product.require_raster("view=")
        source = _Source(product.path, tuple(product.options.items()), uuid.uuid4().hex, product)
        variables = {
            band.name or f"band_{number}": _variable(source, number, band)
            for number, band in enumerate(raster.bands, 1)
        }
        dataset = xarray.decode_cf(
            xarray.Dataset(variables, attrs=dict(product.metadata)),
            mask_and_scale=mask_and_scale,
            decode_times=False,
        )
        if product.crs:
            dataset = dataset.assign_coords(_coordinates(product))
            for variable in dataset.data_vars.values():
                variable.encoding["grid_mapping"] = _GRID_MAPPING
        return dataset.drop_vars(drop_variables or (), errors="ignore")

    def guess_can_open(self, filename_or_obj: object) -> bool:
        """A product's file or folder. Archives could hold anything, and need `engine="ceos"`."""
        from ..processing.product_search import is_product

        is_path = isinstance(filename_or_obj, (str, os.PathLike))
        return is_path and is_product(os.path.expanduser(os.fsdecode(filename_or_obj)))  # type: ignore[arg-type]


class _Source:
    """A product that a worker opens once, at its first read.

    Unpickling must not open it: a Dask scheduler unpickles every task, and may not have the files.
    """

    def __init__(
        self, path: str, options: _Options, token: str, product: InternalProduct | None = None
    ) -> None:
        self._path, self._options, self._token = path, options, token
        self._product, self._lock = product, threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        return _reopen, (self._path, self._options, self._token)

    @property
    def product(self) -> InternalProduct:
        from ..processing.internal_product import InternalProduct

        if self._product is None:
            with self._lock:
                if self._product is None:
                    # Whoever opened the dataset has had the warnings.
                    self._product = InternalProduct(self._path, dict(self._options), lambda warning: None)
        return self._product


@lru_cache(maxsize=32)
def _reopen(path: str, options: _Options, token: str) -> _Source:
    """This process's source for a pickled one. Stored pickles name this function.

    The token tells this opening from an earlier one of a file that has changed since.
    """
    return _Source(path, options, token)


class _Array(BackendArray):
    """A two-dimensional array whose values are made only when it is indexed."""

    shape: tuple[int, int]
    dtype: np.dtype[Any]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._pick)

    def _pick(self, key: tuple[int | slice, ...]) -> NDArray[Any]:
        picked = [range(size)[index] for size, index in zip(self.shape, key)]
        rows, columns = (one if isinstance(one, range) else range(one, one + 1) for one in picked)
        values = (
            self._values(rows, columns)
            if rows and columns
            else np.empty((len(rows), len(columns)), self.dtype)
        )
        return values.reshape([len(one) for one in picked if isinstance(one, range)])

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        raise NotImplementedError


class _BandArray(_Array):
    """The pixels of one band."""

    def __init__(self, source: _Source, number: int) -> None:
        self._source, self._number = source, number
        self.shape, self.dtype = source.product.shape, source.product.dtype

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        def read(part: range) -> NDArray[Any]:
            window = (part[0], part[-1] + 1), (columns[0], columns[-1] + 1)
            return np.ascontiguousarray(
                self._source.product.read(self._number, window)[:: rows.step, :: columns.step]
            )

        if rows.step == columns.step == 1:
            return read(rows)
        # A thumbnail must not hold the whole image on its way.
        count = max(1, _BLOCK_BYTES // (self.shape[1] * self.dtype.itemsize * rows.step))
        return np.concatenate([read(rows[start : start + count]) for start in range(0, len(rows), count)])


class _MapCoordinate(_Array):
    """The eastings or northings of a rotated grid."""

    def __init__(self, shape: tuple[int, int], terms: tuple[float, ...]) -> None:
        self.shape, self.dtype, self._terms = shape, np.dtype("float64"), terms

    def _values(self, rows: range, columns: range) -> NDArray[Any]:
        origin, across, down = self._terms
        return np.asarray(
            origin + across * (np.array(columns) + 0.5) + down * (np.array(rows)[:, None] + 0.5)
        )


def _variable(source: _Source, number: int, band: Band) -> xarray.Variable:
    array = _BandArray(source, number)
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
    encoding = {"preferred_chunks": {"y": min(_CHUNK_ROWS, array.shape[0]), "x": array.shape[1]}}
    return xarray.Variable(_DIMENSIONS, indexing.LazilyIndexedArray(array), attributes, encoding)


def _coordinates(product: InternalProduct) -> dict[str, xarray.Variable]:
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
                "geometry": {"type": "Point", "coordinates": gcp[2:]},
            }
            for number, gcp in enumerate(product.gcps, 1)
        ]
        attributes["gcps"] = json.dumps({"type": "FeatureCollection", "features": features})
    return {**coordinates, _GRID_MAPPING: xarray.Variable((), 0, attributes)}


def _map_coordinates(transform: Geotransform, shape: tuple[int, int]) -> dict[str, xarray.Variable]:
    def attributes(axis: str) -> Mapping[str, str]:
        return {"standard_name": f"projection_{axis}_coordinate", "units": "metre"}

    x, across, x_down, y, y_across, down = transform
    if x_down or y_across:
        arrays = {"x": _MapCoordinate(shape, transform[:3]), "y": _MapCoordinate(shape, transform[3:])}
        return {
            f"{axis}c": xarray.Variable(_DIMENSIONS, indexing.LazilyIndexedArray(array), attributes(axis))
            for axis, array in arrays.items()
        }
    centres = {"x": x + across * (np.arange(shape[1]) + 0.5), "y": y + down * (np.arange(shape[0]) + 0.5)}
    return {
        axis: xarray.Variable(axis, values, {**attributes(axis), "axis": axis.upper()})
        for axis, values in centres.items()
    }
