"""A product whose insides the tools may see."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pyproj

from ..errors import CeosError, Warn
from ..geometry.georeference import Georeference
from ..model.band_recipes import Band
from ..model.scene import Raster, Scene
from ..product import Product
from ..volume.dataset_names import join_name
from ..volume.files.file_system import FileSystem

_ELLIPSOID = pyproj.Geod(ellps="WGS84")


def open_options(
    view: str = "",
    partial: bool = False,
    reference_incidence: float | None = None,
    calibration_factor: float | None = None,
) -> dict[str, str]:
    options = {
        "VIEW": view.upper(),
        "PARTIAL": "YES" if partial else "",
        "REFERENCE_INCIDENCE": "" if reference_incidence is None else str(reference_incidence),
        "CALIBRATION_FACTOR": "" if calibration_factor is None else str(calibration_factor),
    }
    return {key: text for key, text in options.items() if text}


class InternalProduct(Product):
    """Its warnings go to `warn`, not through Python's filters, which threads would share."""

    def __init__(self, name: str, options: Mapping[str, str], warn: Warn, wants_quirks: bool = False) -> None:
        self._open(name, options, warn, wants_quirks)
        self.warn = warn

    @property
    def scene(self) -> Scene:
        return self._scene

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
        """The code that the CRS carries. `to_epsg` would search PROJ's database for seconds, and in vain."""
        identifier = self.crs.to_json_dict().get("id", {}) if self.crs else {}
        return int(identifier["code"]) if identifier.get("authority") == "EPSG" else None

    @property
    def is_placed(self) -> bool:
        return bool(self.georeference.grid or self.georeference.locator)

    @property
    def surface_height(self) -> float:
        """The height for which `lonlat` gives the product's own positions."""
        return self.georeference.height if self.georeference.radar else 0.0

    @property
    def is_radar(self) -> bool:
        return any(key in self._scene.facts for key in ("POLARIZATIONS", "WAVELENGTH", "LOOK_SIDE"))

    @property
    def holds_several(self) -> bool:
        """Whether it is a folder or archive of products, rather than one product."""
        return self._scene.raster is None and not self._scene.files

    def require_one(self) -> None:
        if self.holds_several:
            first = self._scene.subdatasets[0].path
            raise CeosError(
                f"{self.path}: holds {len(self._scene.subdatasets)} products; name one, such as {first}"
            )

    def require_raster(self, view_option: str = "--view") -> Raster:
        self.require_one()
        raster, parts = self._scene.raster, self._scene.subdatasets
        if raster is None:
            choices = ", ".join(part.view or part.path for part in parts)
            how = f"choose one with {view_option}" if parts[0].view else "name one"
            raise CeosError(f"{self.path}: its images make no one raster; {how}: {choices}")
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
            hint = "; --partial takes the whole lines alone" if "cut short" in str(error) else ""
            raise CeosError(f"{error}{hint}") from None
        return raster

    def subdataset_products(self) -> list[InternalProduct]:
        """The rasters of a product whose images make no single one, such as ScanSAR's beams."""
        names = (join_name(part.path, part.view) for part in self._scene.subdatasets)
        return [InternalProduct(name, self._options, self.warn) for name in names]

    def pixel_size(self) -> tuple[float, float]:
        """Metres on the ground from column to column and from row to row, at the centre."""
        rows, columns = self.shape
        lon, lat = self.lonlat(
            columns / 2 + np.array([-0.5, 0.5, 0, 0]), rows / 2 + np.array([0, 0, -0.5, 0.5])
        )
        across, down = _ELLIPSOID.inv(lon[::2], lat[::2], lon[1::2], lat[1::2])[2]
        if self.georeference.is_unfocused and rows > 1:
            # Bursts make single steps uneven.
            lon, lat = self.lonlat(columns / 2, np.array([0.5, rows - 0.5]))
            down = _ELLIPSOID.inv(lon[0], lat[0], lon[1], lat[1])[2] / (rows - 1)
        return float(across), float(down)


def json_nodata(band: Band) -> float | str | None:
    """JSON has no NaN."""
    return "nan" if band.nodata is not None and math.isnan(band.nodata) else band.nodata
