"""The reader's `Host` outside GDAL: plain files, pyproj and Python's warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Sequence
from functools import lru_cache

import pyproj

from .errors import CeosError, CeosWarning, Report
from .geometry.coordinates import Point
from .member_names import readable_names
from .model.host import Host
from .model.option_names import OptionName, as_keyword
from .volume.files.file_system import FileSystem, ForwardingFiles, PlainFiles, is_virtual


class AnyFiles(ForwardingFiles):
    """A file system that reads plain files directly, and archives and other /vsi paths through GDAL.

    GDAL is loaded only when such a path is met.
    """

    def _serving(self, path: str) -> FileSystem:
        if not is_virtual(path):
            return PlainFiles()
        from .driver.registration import gdal_files

        try:
            return gdal_files()
        except CeosError as error:
            raise CeosError(f"{path}: {error}") from None


@lru_cache(maxsize=64)
def projection(crs: str) -> pyproj.Transformer:
    """From longitude and latitude on the CRS's own datum to the CRS."""
    try:
        system = pyproj.CRS(crs)
        return pyproj.Transformer.from_crs(system.geodetic_crs, system, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise CeosError(f"cannot use the map projection: {error}") from error


def _project(crs: str, places: Sequence[Point]) -> list[Point]:
    lons, lats = zip(*places)
    return list(zip(*projection(crs).transform(lons, lats)))


def warn_in_python(message: str) -> None:
    """Warn at the line that called into this package."""
    package = __name__.partition(".")[0]
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith((f"{package}.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(readable_names(str(message)), CeosWarning, stacklevel=level)


def python_host(
    warn: Report = warn_in_python, wants_quirks: bool = False, option_name: OptionName = as_keyword
) -> Host:
    return Host(AnyFiles(), _project, warn, wants_quirks, option_name)
