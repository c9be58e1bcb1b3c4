"""The class that xarray calls to recognise and open a product."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterable

import xarray
from xarray.backends import BackendEntrypoint

from .grid_mapping import GRID_MAPPING
from .lazy_product import LazyProduct
from .variables import band_variable, spatial_coordinates, time_coordinate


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
        datum: str | None = None,
        # Nothing here needs decoding by these, but xarray passes them on to whichever engine is in use.
        decode_times: object = None,
        decode_timedelta: object = None,
        decode_coords: object = None,
    ) -> xarray.Dataset:
        from ..model.option_names import as_keyword
        from ..processing.input_product import InputProduct, open_options
        from ..python_host import warn_in_python

        if not isinstance(filename_or_obj, (str, os.PathLike)):
            raise TypeError("the ceos engine needs a path, since a product is several files")
        path = os.path.expanduser(os.fsdecode(filename_or_obj))
        product = InputProduct(
            path,
            open_options(view or "", partial, reference_incidence, calibration_factor, datum),
            warn_in_python,
            option_name=as_keyword,
        )
        raster = product.require_raster()
        source = LazyProduct(product.path, tuple(product.options.items()), uuid.uuid4().hex, product)
        variables = {
            band.name or f"band_{number}": band_variable(source, number, band)
            for number, band in enumerate(raster.bands, 1)
        }
        dataset = xarray.decode_cf(
            xarray.Dataset(variables, attrs=dict(product.metadata)),
            mask_and_scale=mask_and_scale,
            decode_times=False,
        )
        dataset = dataset.assign_coords(time_coordinate(product.metadata))
        if product.crs:
            dataset = dataset.assign_coords(spatial_coordinates(source))
            for variable in dataset.data_vars.values():
                variable.encoding["grid_mapping"] = GRID_MAPPING
        return dataset.drop_vars(drop_variables or (), errors="ignore")

    def guess_can_open(self, filename_or_obj: object) -> bool:
        """Whether it is a product's file or folder. An archive needs `engine="ceos"`."""
        from ..python_host import AnyFiles
        from ..reader.product_search import products_at

        if not isinstance(filename_or_obj, (str, os.PathLike)):
            return False
        return bool(products_at(AnyFiles(), os.path.expanduser(os.fsdecode(filename_or_obj))))
