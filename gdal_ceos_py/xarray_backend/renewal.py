"""Making a geotransform or GCPs anew from an image's coordinates."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray

from ..errors import CeosError
from ..geometry.affine_grid import Grid
from ..geometry.arithmetic import Real
from ..geometry.crs import ITRF97, WGS84
from ..geometry.earth import LonLat, distance, lonlat_of_normal, normal
from ..geometry.georeference import TOLERANCE, Georeference, Swath
from ..geometry.locators import Line, Locator
from ..python_host import python_host
from .grid_mapping import DIMENSIONS, GRID_MAPPING, with_gcps, with_transform

Array = NDArray[Any]
Coordinates = Mapping[Hashable, Any]
# Linear interpolation between so many rows and columns follows a swath of real size within 0.01 pixel.
_MOST_SAMPLES = 513
# Neighbouring steps on the ground that differ by this factor mean that rows or columns were left out.
_UNEVEN = 1.5


def grid_mapping_from(coordinates: Coordinates) -> xarray.Variable:
    if {"lon", "lat"} <= coordinates.keys():
        return _swath_mapping(coordinates["lon"], coordinates["lat"])
    if {"xc", "yc"} <= coordinates.keys():
        eastings, northings = coordinates["xc"].variable, coordinates["yc"].variable
    elif {"x", "y"} <= coordinates.keys():
        sizes = {"y": coordinates["y"].size, "x": coordinates["x"].size}
        eastings, northings = (coordinates[axis].variable.set_dims(sizes) for axis in "xy")
    else:
        raise _refusal("it has no coordinates lon and lat, xc and yc, or x and y")
    stated = coordinates[GRID_MAPPING].attrs if GRID_MAPPING in coordinates else {}
    crs = stated.get("crs_wkt") or eastings.attrs.get("crs_wkt")
    if not crs:
        raise _refusal(f"it has lost its CRS, which was on the coordinate {GRID_MAPPING}")
    return _map_mapping(crs, _Samples(eastings), _Samples(northings))


def _refusal(cause: str) -> CeosError:
    return CeosError(f"cannot georeference this image: {cause}")


class _Samples:
    """A coordinate's values at evenly spread rows and columns, the first and the last among them."""

    def __init__(self, coordinate: xarray.Variable) -> None:
        if set(coordinate.dims) != set(DIMENSIONS):
            listed = ", ".join(map(str, coordinate.dims)) or "none"
            raise _refusal(f"its coordinates must have the dimensions y and x, and have {listed}")
        self.height, self.width = (coordinate.sizes[dimension] for dimension in DIMENSIONS)
        if min(self.height, self.width) < 2:
            raise _refusal("it needs at least two rows and two columns")
        rows, columns = _spread(self.height), _spread(self.width)
        self.values: Array = coordinate.isel(y=rows, x=columns).transpose(*DIMENSIONS).values
        if not np.isfinite(self.values).all():
            raise _refusal("some of its pixels have no position")
        # The pixel coordinates of their centres.
        self.rows, self.columns = rows + 0.5, columns + 0.5


def _spread(size: int) -> NDArray[np.int64]:
    return np.linspace(0, size - 1, min(size, _MOST_SAMPLES)).round().astype(np.int64)


def _map_mapping(crs: str, eastings: _Samples, northings: _Samples) -> xarray.Variable:
    def terms(samples: _Samples) -> tuple[float, float, float]:
        """The geotransform's corner, step per column and step per row."""
        first = samples.values[0, 0]
        per_column = (samples.values[0, -1] - first) / (samples.width - 1)
        per_row = (samples.values[-1, 0] - first) / (samples.height - 1)
        return float(first - (per_column + per_row) / 2), float(per_column), float(per_row)

    grid = Grid(crs, (*terms(eastings), *terms(northings)))
    with np.errstate(all="ignore"):
        columns, rows = grid.to_pixel(eastings.values, northings.values)
    misses = np.hypot(columns - eastings.columns, rows - eastings.rows[:, None])
    if not misses.max() <= TOLERANCE:
        raise _refusal("its rows and columns are not evenly spaced")
    return with_transform(crs, grid.transform, (eastings.height, eastings.width))


def _swath_mapping(lon: xarray.DataArray, lat: xarray.DataArray) -> xarray.Variable:
    lons, lats = _Samples(lon.variable), _Samples(lat.variable)
    _require_even_steps(lons.values[:, 0], lats.values[:, 0], lons.rows)
    _require_even_steps(lons.values[0], lats.values[0], lons.columns)
    georeference = Georeference(
        datum=ITRF97 if lon.attrs.get("datum") == ITRF97.name else WGS84,
        locator=_SampleLocator(lons, lats),
        height=float(lon.attrs.get("ellipsoidal_height", 0)),
    )
    swath = Swath(georeference, lons.width, lons.height, python_host().project)
    return with_gcps(swath.crs, swath.gcps(), (lons.height, lons.width))


def _require_even_steps(lons: Array, lats: Array, centres: Array) -> None:
    """GCPs cannot follow a jump between two rows or columns."""
    metres = distance((lons[:-1], lats[:-1]), (lons[1:], lats[1:])) / np.diff(centres)
    shorter, longer = np.minimum(metres[:-1], metres[1:]), np.maximum(metres[:-1], metres[1:])
    if not metres.all() or np.any(longer > _UNEVEN * shorter):
        raise _refusal("its rows and columns are not evenly spaced")


class _SampleLocator(Locator):
    """Interpolates linearly between sampled longitudes and latitudes, one point at a time."""

    def __init__(self, lons: _Samples, lats: _Samples) -> None:
        self._rows, self._columns = lons.rows, lons.columns
        # Normals, unlike angles, interpolate well at a pole and across 180 degrees.
        self._normals = np.dstack(normal(lons.values, lats.values))

    def along(self, row: Real) -> Line:
        normals = _interpolated(self._normals, self._rows, row)

        def lonlat(column: Real) -> LonLat:
            x, y, z = _interpolated(normals, self._columns, column).tolist()
            return lonlat_of_normal((x, y, z))

        return lonlat


def _interpolated(values: Array, centres: Array, position: float) -> Array:
    """Along the first axis, whose samples lie at `centres`. Past the outer ones it extrapolates."""
    index = int(np.clip(np.searchsorted(centres, position) - 1, 0, len(centres) - 2))
    fraction = (position - centres[index]) / (centres[index + 1] - centres[index])
    return np.asarray(values[index] + fraction * (values[index + 1] - values[index]))
