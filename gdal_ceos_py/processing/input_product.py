"""The product that a command, or the xarray engine, takes as its input."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray

from ..errors import CeosError, Warn
from ..geometry.coordinates import Point
from ..geometry.earth import wrap
from ..geometry.georeference import Georeference
from ..geometry.inverse_location import find_pixels
from ..model.band_recipes import Band
from ..model.host import Host
from ..model.option_names import OptionName, as_flag
from ..model.scene import Raster, Scene
from ..product import Coordinates, Product
from ..python_host import python_host
from ..volume.dataset_names import join_name
from ..volume.files.file_system import FileSystem

ELLIPSOID = pyproj.Geod(ellps="WGS84")
RAW_LEVELS = ("1.0", "RAW")


def open_options(
    view: str = "",
    partial: bool = False,
    reference_incidence: float | None = None,
    calibration_factor: float | None = None,
    datum: str | None = None,
) -> dict[str, str]:
    """The driver's open options for these arguments, without those that are not set."""
    options = {
        "VIEW": view.upper(),
        "PARTIAL": "YES" if partial else "",
        "REFERENCE_INCIDENCE": "" if reference_incidence is None else str(reference_incidence),
        "CALIBRATION_FACTOR": "" if calibration_factor is None else str(calibration_factor),
        "DATUM": datum or "",
    }
    return {key: text for key, text in options.items() if text}


class InputProduct(Product):
    """A `Product` as the input of a command, with what is kept out of the public API.

    It adds the scene behind the product, and checks that raise an error which names the flag to use. Its
    warnings go to `warn`, not through Python's filters, which threads would share. `wants_quirks` also
    reports a processor's known deviations from its specification.
    """

    def __init__(
        self,
        name: str,
        options: Mapping[str, str],
        warn: Warn,
        wants_quirks: bool = False,
        option_name: OptionName = as_flag,
    ) -> None:
        self._open(name, options, python_host(warn, wants_quirks, option_name))
        self.warn = warn

    @property
    def scene(self) -> Scene:
        return self._scene

    @property
    def host(self) -> Host:
        return self._host

    @property
    def is_raw(self) -> bool:
        """Whether it holds unfocused echoes."""
        return self._scene.facts.get("PRODUCT_LEVEL") in RAW_LEVELS

    @property
    def file_system(self) -> FileSystem:
        return self._host.files

    @property
    def options(self) -> dict[str, str]:
        """The open options that give these pixels, with the view even if it came in the name."""
        return {**self._options, **open_options(self._scene.open_options.view)}

    @property
    def georeference(self) -> Georeference:
        return self._scene.raster.georeference if self._scene.raster else Georeference()

    @property
    def epsg(self) -> int | None:
        """The EPSG code that the CRS states. `to_epsg` would search PROJ's database for seconds, in vain."""
        identifier = self.crs.to_json_dict().get("id", {}) if self.crs else {}
        return int(identifier["code"]) if identifier.get("authority") == "EPSG" else None

    @property
    def is_placed(self) -> bool:
        """Whether its pixels have positions on the ground."""
        return bool(self.georeference.grid or self.georeference.locator)

    @property
    def surface_height(self) -> float:
        """The height, in metres, for which `lonlat` gives the product's own positions."""
        return self.georeference.height if self.georeference.uses_height else 0.0

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike | None = None) -> Coordinates:
        """As `Product.lonlat`, but a height also moves the positions of a map that has a model of relief."""
        georeference = self.georeference
        if height is not None and self._is_displaced(height):
            lon, lat = georeference.lonlat(*np.broadcast_arrays(col, row, height))
            return wrap(lon), lat
        return super().lonlat(col, row, 0 if height is None or georeference.grid else height)

    def pixel(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike | None = None) -> Coordinates:
        """The inverse of `lonlat`."""
        georeference = self.georeference
        if height is not None and self._is_displaced(height):
            return find_pixels(georeference, self._raster.size, (np.asarray(lon), np.asarray(lat)), height)
        return super().pixel(lon, lat, 0 if height is None or georeference.grid else height)

    def _is_displaced(self, height: ArrayLike) -> bool:
        """Whether it is a map whose grid does not hold for ground at that height."""
        is_map_with_relief = bool(self.georeference.grid and self.georeference.relief)
        return is_map_with_relief and bool(np.any(np.not_equal(height, self.surface_height)))

    @property
    def is_radar(self) -> bool:
        return self._scene.is_radar

    @property
    def holds_several(self) -> bool:
        """Whether it is a folder or archive of products, rather than one product."""
        return self._scene.raster is None and not self._scene.files

    def require_one(self) -> None:
        """Raise an error for a folder or archive of several products."""
        if self.holds_several:
            first = self._scene.subdatasets[0].path
            raise CeosError(
                f"{self.path}: holds {len(self._scene.subdatasets)} products; name one, such as {first}"
            )

    def require_raster(self) -> Raster:
        """The raster, if there is just one and it has bands."""
        self.require_one()
        raster, subdatasets = self._scene.raster, self._scene.subdatasets
        if raster is None:
            choices = ", ".join(subdataset.view or subdataset.path for subdataset in subdatasets)
            advice = (
                f"choose one with {self._host.option_name('VIEW')}" if subdatasets[0].view else "name one"
            )
            raise CeosError(f"{self.path}: its images make no one raster; {advice}: {choices}")
        if not raster.bands:
            raise CeosError(self._scene.no_pixels)
        return raster

    def require_pixels(self) -> Raster:
        """The raster, if every line of it can be read."""
        raster = self.require_raster()
        try:
            for number in range(1, len(raster.bands) + 1):
                self.read(number, ((raster.height - 1, raster.height), (0, raster.width)))
        except CeosError as error:
            advice = f"; {self._host.option_name('PARTIAL')} takes the whole lines alone"
            hint = advice if "cut short" in str(error) else ""
            raise CeosError(f"{error}{hint}") from None
        return raster

    def subdataset_products(self) -> list[InputProduct]:
        """The rasters of a product whose images make no single one, such as ScanSAR's beams."""
        names = (join_name(subdataset.path, subdataset.view) for subdataset in self._scene.subdatasets)
        return [InputProduct(name, self._options, self.warn) for name in names]

    def pixel_size(self) -> tuple[float, float]:
        """Metres on the ground from column to column and from row to row, at the centre."""
        rows, columns = self.shape

        def metres(start: Point, end: Point) -> float:
            return float(ground_distance(*self.lonlat(*start), *self.lonlat(*end)))

        column, row = columns / 2, rows / 2
        across = metres((column - 0.5, row), (column + 0.5, row))
        if self.georeference.is_unfocused and rows > 1:
            # Bursts make single steps uneven.
            return across, metres((column, 0.5), (column, rows - 0.5)) / (rows - 1)
        return across, metres((column, row - 0.5), (column, row + 0.5))


def ground_distance(
    lon: ArrayLike, lat: ArrayLike, other_lon: ArrayLike, other_lat: ArrayLike
) -> NDArray[np.float64]:
    """Metres along the ellipsoid between places that are given in degrees."""
    _, _, metres = ELLIPSOID.inv(lon, lat, other_lon, other_lat)
    return np.asarray(metres)


def json_nodata(band: Band) -> float | str | None:
    """The band's nodata, with "nan" for NaN, which JSON lacks."""
    return "nan" if band.nodata is not None and math.isnan(band.nodata) else band.nodata
