"""The Python API: `open`, and the `Product` that it returns."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, Union

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray

from .errors import CeosError, Kind, printable
from .focusing import load_focuser
from .focusing.focus_options import FocusOptions
from .geometry import times
from .geometry.coordinates import Gcp, Geotransform
from .geometry.earth import wrap
from .geometry.georeference import Georeference
from .geometry.inverse_location import find_pixels
from .model import numpy_bands
from .model.gdal_dataset import GdalDataset
from .model.host import Host
from .model.scene import Raster
from .output import safe_writing
from .python_host import projection, python_host
from .reader.dataset_description import to_dataset
from .reader.scene_opener import open_scene
from .volume.dataset_names import join_name
from .volume.records import Record
from .volume.records.line_headers import read_line_headers

Window = tuple[tuple[int, int], tuple[int, int]]
# Scalars in, scalars out.
Coordinates = tuple[Any, Any]
PathLike = Union[str, "os.PathLike[str]"]


class Orbit(NamedTuple):
    """Earth-fixed state vectors."""

    times: NDArray[np.datetime64]
    """UTC, shape (n,)."""
    positions: NDArray[np.float64]
    """Metres, shape (n, 3)."""
    velocities: NDArray[np.float64]
    """Metres a second, shape (n, 3)."""


def open(
    path: PathLike,
    view: str | None = None,
    *,
    partial: bool = False,
    reference_incidence: float | None = None,
    calibration_factor: float | None = None,
    datum: str | None = None,
) -> Product:
    """Open a CEOS product for reading.

    Args:
        path: Any file of the product, its folder or its archive. An image file gives that band alone.
            Archives and /vsi paths need GDAL, from rasterio or osgeo; plain files do not.
        view: A view such as "SIGMA0", in place of the stored values. `Product.views` lists them.
        partial: Open only the whole lines of a truncated image.
        reference_incidence: In degrees, for SIGMA0 of JERS-1 and SEASAT.
        calibration_factor: In dB, in place of the factor CF, for SIGMA0 of JAXA's products and ASNARO-2.
        datum: "WGS84" declares that datum in place of ITRF97, on the same grid, to give an EPSG code.

    Raises:
        CeosError: The path holds no product that can be read. The message names the file and the cause.
    """
    options = {"VIEW": view or "", "PARTIAL": "YES" if partial else "NO"}
    if reference_incidence is not None:
        options["REFERENCE_INCIDENCE"] = str(reference_incidence)
    if calibration_factor is not None:
        options["CALIBRATION_FACTOR"] = str(calibration_factor)
    if datum:
        options["DATUM"] = datum
    return Product(os.fsdecode(path), options)


class Product:
    """A product or one view of it, from `gdal_ceos_py.open`.

    It gives what the driver gives, as numpy arrays and Python values, and needs no GDAL for plain files.
    It holds no file open, so it needs no closing, and it can be pickled and shared between threads.
    Pixel coordinates are GDAL's: the centre of the first pixel is at column 0.5, row 0.5.
    """

    _owner: Product | None = None

    def __init__(self, name: str, options: Mapping[str, str]) -> None:
        self._open(name, options, python_host())

    def _open(self, name: str, options: Mapping[str, str], host: Host) -> None:
        self._options = dict(options)
        self._host = host
        self._scene = open_scene(name, options, self._host)

    def __reduce__(self) -> tuple[type[Product], tuple[str, dict[str, str]]]:
        return Product, (self.path, {**self._options, "VIEW": self._scene.open_options.view})

    def __enter__(self) -> Product:
        return self

    def __exit__(self, *exception: object) -> None:
        """Nothing to close; `with` works as it does for other datasets."""

    def __repr__(self) -> str:
        scene = self._scene
        words = [scene.facts.get(key) for key in ("MISSION", "SENSOR", "PRODUCT_LEVEL", "SCENE_ID")]
        title = " ".join(filter(None, [*words, scene.open_options.view]))
        title = title or printable(os.path.basename(self.path))
        if scene.raster is None:
            return f"<Product {title}: {len(scene.subdatasets)} subdatasets>"
        bands = f"{self.dtype} [{', '.join(self.bands)}]" if self.bands else "no image"
        return f"<Product {title}: {self.shape[0]} rows x {self.shape[1]} columns, {bands}>"

    def _repr_html_(self) -> str:
        """For notebooks: the facts, the views and a small picture."""
        from .output.scene_html import scene_html

        return scene_html(repr(self)[1:-1], self._scene, self._host.files)

    @property
    def path(self) -> str:
        """The absolute path that opens this product again."""
        return self._scene.path

    @property
    def files(self) -> tuple[str, ...]:
        """The product's files that were read."""
        return tuple(self._scene.files)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns); (0, 0) where there are only subdatasets."""
        raster = self._scene.raster
        return (raster.height, raster.width) if raster else (0, 0)

    @property
    def bands(self) -> tuple[str, ...]:
        """The bands' names, such as "HH" or "PAN"; none for a leader whose image is missing."""
        return tuple(band.name for band in self._scene.raster.bands) if self._scene.raster else ()

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of what `read` returns. CInt16 widens to complex64."""
        return np.dtype(numpy_bands.DTYPES[self._raster.bands[self._index(1)].recipe.data_type])

    @property
    def nodata(self) -> float | None:
        """The value that marks a pixel with no data, if there is one."""
        return self._raster.bands[self._index(1)].nodata

    @property
    def views(self) -> Mapping[str, str]:
        """The views that `view` takes, with a description of each."""
        return MappingProxyType(dict(self._scene.views))

    @property
    def subdatasets(self) -> tuple[str, ...]:
        """Names for `open`, where a folder holds several products or a product several rasters."""
        return tuple(join_name(subdataset.path, subdataset.view) for subdataset in self._scene.subdatasets)

    @cached_property
    def _dataset(self) -> GdalDataset:
        return to_dataset(self._scene, self._host)

    @property
    def metadata(self) -> dict[str, str]:
        """GDAL's default domain: MISSION, PRODUCT_LEVEL, CENTER_TIME and the like, and the CEOS_ keys."""
        return self._dataset.metadata[""]

    @property
    def domains(self) -> dict[str, dict[str, str]]:
        """Every metadata domain that GDAL shows, by name: one for each record and sidecar, among others."""
        return self._dataset.metadata

    @cached_property
    def records(self) -> Mapping[str, Record]:
        """Every record but the image's lines, by name. Later ones of a kind end in _2, _3 and so on.

        A record maps field names to values, with None for a blank. Its `raw()` gives its bytes.
        """
        found: dict[str, Record] = {}
        counts: dict[str, int] = {}
        for record in (record for records in self._scene.records.values() for record in records):
            count = counts[record.name] = counts.get(record.name, 0) + 1
            found[record.name if count == 1 else f"{record.name}_{count}"] = record
        return MappingProxyType(found)

    @property
    def crs(self) -> pyproj.CRS | None:
        """The CRS of `transform`, or for a swath that of `gcps`."""
        return pyproj.CRS(self._dataset.crs) if self._dataset.crs else None

    @property
    def transform(self) -> Geotransform | None:
        """GDAL's geotransform, for map-projected products. `affine.Affine.from_gdal` takes it."""
        return self._dataset.geotransform

    @property
    def gcps(self) -> tuple[Gcp, ...]:
        """A swath's ground control points, as (column, row, x, y, z)."""
        return tuple(self._dataset.gcps)

    @property
    def orbit(self) -> Orbit | None:
        """The state vectors, Earth-fixed and in metres whatever the product stores."""
        states = self._scene.states
        if not states:
            return None
        days, seconds = np.array([times.day_and_seconds(state.time) for state in states]).T
        microseconds = days.astype("int64") * times.DAY * 10**6 + np.round(seconds * 1e6).astype("int64")
        when = np.datetime64("2000-01-01", "us") + microseconds.astype("timedelta64[us]")
        positions = np.array([state.position for state in states])
        velocities = np.array([state.velocity for state in states])
        return Orbit(when, positions, velocities)

    def view(self, name: str) -> Product:
        """Open one of `views`, with this product's options."""
        view = Product(self.path, {**self._options, "VIEW": name})
        # A temporary focused image lasts as long as the product that owns it.
        view._owner = self
        return view

    def focus(
        self,
        path: PathLike | None = None,
        *,
        overwrite: bool = False,
        height: float = 0.0,
        weighting: str = "none",
        doppler_centroid: float | None = None,
        notch: bool = True,
        seasat_stc: bool = False,
        seasat_cubic_phase: bool = False,
    ) -> Product:
        """Focus raw echoes into a single-look complex image, and open it. It is not calibrated.

        Args:
            path: The GeoTIFF to write. Without one, a temporary file lasts as long as the result.
            overwrite: Replace a TIFF that is at `path`.
            height: The ground's mean height above the ellipsoid in metres, to focus for.
            weighting: "none", or "hamming" for lower sidelobes.
            doppler_centroid: Roughly the centroid in Hz, where the pointing law does not give it.
            notch: Remove narrow-band interference.
            seasat_stc: Undo SEASAT's estimated sensitivity time control.
            seasat_cubic_phase: Correct the estimated error of SEASAT's chirp.

        Raises:
            CeosError: The product is not raw stripmap, is too short, or lacks a parameter that it names.
        """
        options = FocusOptions(height, weighting, doppler_centroid, notch, seasat_stc, seasat_cubic_phase)
        if path is not None:
            return self._focus_into(os.fsdecode(path), options, overwrite)
        folder = tempfile.mkdtemp(prefix="gdal-ceos-")
        try:
            image = self._focus_into(os.path.join(folder, "focused.tif"), options, overwrite)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        weakref.finalize(image, shutil.rmtree, folder, ignore_errors=True)
        return image

    def _focus_into(self, path: str, options: FocusOptions, overwrite: bool) -> Product:
        focus_scene = load_focuser(self.path)
        safe_writing.check_target(path, safe_writing.TIFF, overwrite, "overwrite=True")
        with safe_writing.scratch_for(path) as scratch:
            finished = os.path.join(scratch, "output.tif")
            focus_scene(self._scene, self._host, finished, options, lambda part: True)
            safe_writing.publish(finished, path, overwrite)
        return Product(path, {})

    def read(self, band: int | str = 1, window: Window | None = None) -> NDArray[Any]:
        """One band's values, in native byte order.

        Args:
            band: Its number, from 1, or its name.
            window: ((first row, row after the last), (first column, column after the last)).

        Raises:
            CeosError: The window leaves the raster, or takes in a line that the file lacks.
        """
        recipe = self._raster.bands[self._index(band)].recipe
        spans = window or ((0, recipe.height), (0, recipe.width))
        rows, columns = (range(*span) for span in spans)
        if not all(0 <= span.start <= span.stop <= size for span, size in zip((rows, columns), self.shape)):
            raise CeosError(
                f"{self.path}: the window {window} is not within {recipe.height} rows x "
                f"{recipe.width} columns"
            )
        return numpy_bands.read(recipe, self._host.files, rows, columns)

    def line_headers(self, band: int | str = 1) -> NDArray[np.void]:
        """The lines' prefixes and suffixes, as a structured array with a row for each line that the file has.

        This reads through the whole image file. The joined image of PRISM gives its first CCD's.
        """
        index = self._index(band)
        if index >= len(self._raster.lines):
            raise CeosError(
                f"{self.path}: the rows of {self._scene.open_options.view} are not lines of the image"
            )
        lines = self._raster.lines[index]
        with self._host.files.open(lines.path) as file:
            headers = []
            for run in lines.runs:
                offset = lines.offset + run.first * lines.stride
                headers.append(
                    read_line_headers(
                        file, offset, lines.stride, run.size, lines.layout, lines.prefix, ">", lines.suffix
                    )
                )
        return np.concatenate(headers)

    def lonlat(self, col: ArrayLike, row: ArrayLike, height: ArrayLike = 0) -> Coordinates:
        """The longitude and latitude of pixel coordinates, in degrees. Arrays broadcast.

        `height` is the ground's, in metres above the ellipsoid. It moves the positions of a swath that has
        an orbit: SAR, PRISM or AVNIR-2. Other products ignore it, and warn. Longitudes are from -180 to 180.
        """
        georeference = self._georeference(height)
        col, row, height = np.broadcast_arrays(
            *(np.asarray(value, "float64") for value in (col, row, height))
        )
        with np.errstate(all="ignore"):
            x, y, level = (np.atleast_1d(value) for value in (col, row, height))
            if georeference.grid:
                lon, lat = projection(georeference.grid.crs).transform(
                    *georeference.grid.to_map(x, y), direction="INVERSE"
                )
            else:
                lon, lat = georeference.lonlat(x, y, level)
            return _shaped(col.shape, wrap(lon), lat)

    def pixel(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike = 0) -> Coordinates:
        """The column and row of places: the inverse of `lonlat`. NaN where a place is too far off to find."""
        georeference = self._georeference(height)
        lon, lat, height = np.broadcast_arrays(
            *(np.asarray(value, "float64") for value in (lon, lat, height))
        )
        x, y, level = (np.atleast_1d(value) for value in (lon, lat, height))
        if not georeference.grid:
            return _shaped(lon.shape, *find_pixels(georeference, self._raster.size, (x, y), level))
        with np.errstate(all="ignore"):
            found = np.array(georeference.grid.to_pixel(*projection(georeference.grid.crs).transform(x, y)))
        return _shaped(lon.shape, *np.where(np.isfinite(found), found, np.nan))

    @property
    def _raster(self) -> Raster:
        if self._scene.raster is None:
            raise CeosError(
                f"{self.path}: has no raster of its own; open one of {', '.join(self.subdatasets[:8])}"
            )
        return self._scene.raster

    def _index(self, band: int | str) -> int:
        """The position, from 0, of a band that is given by its name or by its number from 1."""
        names = [one.name for one in self._raster.bands]
        if not names:
            raise CeosError(self._scene.no_pixels)
        if isinstance(band, str) and band.upper() in names:
            return names.index(band.upper())
        if isinstance(band, str) or not 1 <= band <= len(names):
            listed = ", ".join(f"{number} ({name})" for number, name in enumerate(names, 1))
            raise CeosError(f"{self.path}: has no band {band}; its bands are {listed}")
        return band - 1

    def _georeference(self, height: ArrayLike) -> Georeference:
        """The raster's georeference, which must cover all of it. Warns if it cannot use `height`."""
        georeference = self._raster.georeference
        if not georeference.grid and not georeference.locator:
            raise CeosError(f"{self.path}: has nothing that places the whole image")
        if (georeference.grid or not georeference.uses_height) and np.any(height):
            cause = "is map-projected" if georeference.grid else georeference.why_flat
            self._host.warn(Kind.POSITION_LIMIT, f"{self.path}: {cause}, so the height is ignored")
        return georeference


def _shaped(shape: tuple[int, ...], first: NDArray[Any], second: NDArray[Any]) -> Coordinates:
    """Both arrays in the shape of the caller's input, or as scalars if that was a scalar."""
    return np.reshape(first, shape)[()], np.reshape(second, shape)[()]
