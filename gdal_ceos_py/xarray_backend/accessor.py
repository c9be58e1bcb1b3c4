"""The `.ceos` accessor of xarray's datasets and arrays."""

from __future__ import annotations

from typing import Generic, TypeVar

import xarray

from .grid_mapping import GRID_MAPPING

_Image = TypeVar("_Image", xarray.Dataset, xarray.DataArray)


@xarray.register_dataset_accessor("ceos")  # type: ignore[no-untyped-call]
@xarray.register_dataarray_accessor("ceos")  # type: ignore[no-untyped-call]
class CeosAccessor(Generic[_Image]):
    """What `.ceos` gives on a dataset or an array from the `ceos` engine."""

    def __init__(self, image: _Image) -> None:
        self._image: _Image = image

    def georeference(self) -> _Image:
        """A copy whose geotransform or GCPs are made anew from its coordinates.

        A swath gets GCPs from `lon` and `lat`. A rotated map gets a geotransform from `xc` and `yc`, and a
        north-up map from `x` and `y`. The pixels are neither read nor changed.

        Raises:
            CeosError: The coordinates are missing, or the rows and columns are not evenly spaced.
        """
        from .renewal import grid_mapping_from

        grid_mapping = grid_mapping_from(self._image.coords)
        renewed = self._image.copy(deep=False).assign_coords({GRID_MAPPING: grid_mapping})
        bands = renewed.data_vars.values() if isinstance(renewed, xarray.Dataset) else [renewed]
        for band in bands:
            if "grid_mapping" not in band.attrs:
                band.encoding = {**band.encoding, "grid_mapping": GRID_MAPPING}
        return renewed
