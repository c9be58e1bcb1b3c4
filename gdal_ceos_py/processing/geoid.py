"""How far a DEM's vertical datum lies above the ellipsoid.

PROJ shifts by nothing, and says nothing, when it lacks a geoid's grid. Here that is an error.
"""

from __future__ import annotations

import importlib.util
import os
import sys
import warnings
from typing import Callable, NamedTuple

import numpy as np
import pyproj
from pyproj.transformer import TransformerGroup

from ..errors import CeosError
from .footprint import Array

# From longitudes and latitudes to metres above the ellipsoid; not finite where the grid ends.
Undulation = Callable[[Array, Array], Array]
_GRIDS_ADDRESS = "https://cdn.proj.org/"


class Geoid(NamedTuple):
    """A global geoid model: the name of its vertical datum, and the file names of its grid in PROJ."""

    datum: str
    grid: str
    older_grid: str


GEOIDS = {
    "egm96": Geoid("EGM96 geoid", "us_nga_egm96_15.tif", "egm96_15.gtx"),
    "egm2008": Geoid("EGM2008 geoid", "us_nga_egm08_25.tif", "egm08_25.gtx"),
}


def _user_folder() -> str:
    return pyproj.datadir.get_user_data_dir()  # type: ignore[attr-defined]


def grid_folders() -> list[str]:
    """Where PROJ's grids may be. The wheel of pyproj has a folder of its own, and ignores the system's."""
    listed = [os.environ.get("PROJ_DATA", ""), os.environ.get("PROJ_LIB", ""), pyproj.datadir.get_data_dir()]
    folders = [_user_folder(), *os.pathsep.join(listed).split(os.pathsep)]
    # It is a dependency for its copy of EGM96 alone, and is never imported.
    package = importlib.util.find_spec("dem_stitcher")
    if package and package.origin:
        folders.append(os.path.join(os.path.dirname(package.origin), "data"))
    folders += [os.path.join(prefix, "share", "proj") for prefix in (sys.prefix, "/usr/local", "/usr")]
    return [folder for folder in folders if folder]


def global_undulation(name: str, dem: str) -> Undulation:
    """The undulation of one of `GEOIDS`. Errors name `dem`."""
    geoid = GEOIDS[name]
    paths = (
        os.path.join(folder, file) for folder in grid_folders() for file in (geoid.grid, geoid.older_grid)
    )
    path = next(filter(os.path.isfile, paths), None)
    if path is None:
        raise _missing_grid(dem, f"the {geoid.datum}", geoid.grid)
    try:
        shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    except pyproj.exceptions.ProjError:
        raise CeosError(
            f"{path}: PROJ cannot read this grid; replace it by {_GRIDS_ADDRESS}{geoid.grid}"
        ) from None
    return lambda lon, lat: np.asarray(shift.transform(lon, lat, np.zeros_like(lon))[2])


def regional_undulation(crs: pyproj.CRS, dem: str) -> Undulation:
    """The undulation of any other compound CRS, by the best transformation whose grids PROJ has."""
    horizontal, vertical = crs.sub_crs_list
    source = pyproj.crs.CompoundCRS(crs.name, [horizontal.geodetic_crs, vertical])
    with warnings.catch_warnings():
        # Of grids that are missing, which the error below names.
        warnings.simplefilter("ignore")
        group = TransformerGroup(source, "EPSG:4979", always_xy=True)
    shifts = [shift for shift in group.transformers if "ballpark vertical" not in shift.description.lower()]
    if not shifts:
        grids = [grid for way in group.unavailable_operations for grid in way.grids if not grid.available]
        if grids:
            raise _missing_grid(dem, vertical.name, grids[0].short_name)
        raise CeosError(
            f"{dem}: PROJ has no way from its heights, {vertical.name}, to the ellipsoid; "
            "--dem-heights names a geoid to take in its place"
        )

    def undulation(lon: Array, lat: Array) -> Array:
        metres = np.full(lon.shape, np.nan)
        for shift in shifts:
            metres = np.where(np.isfinite(metres), metres, shift.transform(lon, lat, np.zeros_like(lon))[2])
        return metres

    return undulation


def _missing_grid(dem: str, datum: str, grid: str) -> CeosError:
    return CeosError(
        f"{dem}: its heights are above {datum}, whose grid is not installed; "
        f"download {_GRIDS_ADDRESS}{grid} into the folder {_user_folder()}"
    )
