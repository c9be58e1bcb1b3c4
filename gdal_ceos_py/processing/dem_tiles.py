"""The files that `--dem` names: where each lies, and what its heights are measured from."""

from __future__ import annotations

import functools
import os
import re
import zipfile
from typing import NamedTuple

import pyproj

from ..errors import CeosError, Warn
from ..geometry.coordinates import Geotransform
from .gdal_programs import programs
from .geoid import GEOIDS

ELLIPSOIDAL = "ellipsoid"
_TILE = re.compile(r"\.(tiff?|hgt|hgt\.gz|dt[012]|dem|img|bil)$", re.IGNORECASE)
# Masks, counts, errors and previews that come with the Copernicus DEM, ASTER GDEM and AW3D30.
_NOT_HEIGHTS = re.compile(r"(^\.|_(EDM|FLM|HEM|WBM|QL|NUM|MSK|STK)(_\w+)?\.tiff?$)", re.IGNORECASE)
_EGM96_DRIVERS = ("SRTMHGT", "DTED")
_EGM96_FILE = re.compile(r"\.(hgt|hgt\.zip|dt[012])$", re.IGNORECASE)


class DemTile(NamedTuple):
    """One raster of a DEM."""

    path: str
    # As WKT, without its vertical part.
    crs: str
    transform: Geotransform
    width: int
    height: int
    # "ellipsoid", a key of GEOIDS, or the WKT of another compound CRS; empty if the file does not say.
    datum: str
    metres_per_unit: float

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, in its CRS."""
        left, x_per_column, x_per_row, top, y_per_column, y_per_row = self.transform
        corners = [(column, row) for column in (0, self.width) for row in (0, self.height)]
        x = [left + column * x_per_column + row * x_per_row for column, row in corners]
        y = [top + column * y_per_column + row * y_per_row for column, row in corners]
        return min(x), min(y), max(x), max(y)


def tile_paths(name: str) -> list[str]:
    """GDAL's names for the tiles in a folder tree or a zip file, or else the name itself."""
    if not os.path.exists(name):
        return [name]
    # Workers have other working folders.
    path = os.path.abspath(name)
    if os.path.isdir(path):
        files = sorted(os.path.join(folder, file) for folder, _, files in os.walk(path) for file in files)
    elif path.lower().endswith(".zip"):
        files = [path]
    else:
        return [path]
    members = (member for file in files for member in _unzipped(file))
    tiles = [one for one in members if _TILE.search(one) and not _NOT_HEIGHTS.search(os.path.basename(one))]
    if not tiles:
        raise CeosError(f"{name}: holds no DEM tile, such as a .tif, .hgt or .dt2 file")
    return tiles


def _unzipped(path: str) -> list[str]:
    if not path.lower().endswith(".zip"):
        return [path]
    try:
        with zipfile.ZipFile(path) as archive:
            return [f"/vsizip/{path}/{member}" for member in sorted(archive.namelist())]
    except (OSError, zipfile.BadZipFile) as error:
        raise CeosError(f"{path}: cannot be read as a zip file: {error}") from None


def read_tile(path: str, warn: Warn) -> DemTile:
    """Describe a tile. One with no CRS or with scaled values is refused."""
    with programs(path, warn) as gdal:
        dataset = gdal.open_other(path)
        wkt = gdal.crs(dataset)
        if not wkt:
            raise CeosError(f"{path}: has no CRS, so its heights cannot be placed")
        if gdal.is_scaled(dataset):
            raise CeosError(f"{path}: its heights are scaled; make them metres with gdal_translate -unscale")
        horizontal, datum, metres_per_unit = _split_crs(wkt)
        driver = gdal.driver_name(dataset)
        sources = [file for file in gdal.files(dataset) if file != path] if driver == "VRT" else []
        is_egm96 = driver in _EGM96_DRIVERS or (sources and all(map(_EGM96_FILE.search, sources)))
        if is_egm96 and not datum:
            datum = "egm96"
        return DemTile(
            path, horizontal, gdal.geotransform(dataset), *gdal.size(dataset), datum, metres_per_unit
        )


@functools.lru_cache
def _split_crs(wkt: str) -> tuple[str, str, float]:
    """The horizontal CRS, the vertical datum as in `DemTile`, and the metres in a unit of height."""
    crs = pyproj.CRS(wkt)
    if len(crs.axis_info) < 3:
        return wkt, "", 1.0
    metres_per_unit = crs.axis_info[-1].unit_conversion_factor
    if not crs.is_compound:
        return crs.to_2d().to_wkt(), ELLIPSOIDAL, metres_per_unit
    horizontal, vertical = crs.sub_crs_list
    description = vertical.to_json_dict()
    datum_name = description.get("source_crs", description).get("datum", {}).get("name", "")
    known = [name for name, geoid in GEOIDS.items() if geoid.datum == datum_name]
    if "ellipsoid" in f"{vertical.name} {datum_name}".lower():
        known = [ELLIPSOIDAL]
    return horizontal.to_wkt(), known[0] if known else wkt, metres_per_unit
