"""GDAL's gdalwarp, gdal_translate and gdalbuildvrt as functions, in rasterio's GDAL or osgeo's alike."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..driver import outer_dataset
from ..driver.gdal_host import spatial_reference
from ..driver.hook import api, libraries
from ..driver.hook.attachment import DRIVER_NAME
from ..driver.registration import gdal_files, register
from ..errors import CeosError, Warn
from ..geometry.coordinates import Geotransform
from ..geometry.north_up_grid import NorthUpGrid
from ..model.band_recipes import Band
from ..model.gdal_dataset import GdalDataset
from ..model.host import Progress
from ..model.option_names import as_open_option
from ..reader.dataset_description import GEOLOC_ADVICE
from ..volume.dataset_names import join_name

_GDT_BYTE = 1
# (level, number, message)
_ErrorHandler = api.callback_type("v iis")
# (fraction done, message, user data) -> whether to go on
_ProgressHandler = api.callback_type("i dpp")


def find_gdal() -> api.Gdal:
    """The loaded GDAL to work with: rasterio's if there is one, and pyogrio's only as a last resort."""
    try:
        gdal_files()
    except CeosError:
        raise CeosError("converting needs GDAL, and none was found: pip install rasterio") from None
    return min(libraries.loaded(), key=lambda gdal: ("rasterio" not in gdal.path, "pyogrio" in gdal.path))


@contextmanager
def programs(subject: str, warn: Warn) -> Iterator[Programs]:
    """GDAL's programs, for use on this thread until the block ends and closes their datasets.

    Every error names `subject`, which is usually the product's path.
    """
    gdal = find_gdal()
    register()
    with ExitStack() as stack:
        # rasterio unsets this when an Env ends, and the COG driver then warns of missing files.
        if "rasterio" in gdal.path and not gdal.setting("GDAL_DATA"):
            from rasterio.env import GDALDataFinder

            if folder := GDALDataFinder().search():
                stack.enter_context(gdal.configured(GDAL_DATA=api.encode_name(folder)))
        yield Programs(gdal, subject, warn, stack)


class Programs:
    """GDAL's programs and a few dataset operations. A dataset is its C handle, and bands count from 1.

    Any error that GDAL reports is raised, even where GDAL itself would carry on.
    """

    def __init__(self, gdal: api.Gdal, subject: str, warn: Warn, stack: ExitStack) -> None:
        self._gdal = gdal
        self._subject, self._warn, self._stack = subject, warn, stack
        self._errors: list[str] = []
        # A phrase of the warnings that are not passed on.
        self._expected = ""
        self._handler = _ErrorHandler(self._handle_message)
        gdal.CPLPushErrorHandler(self._handler)
        stack.callback(gdal.CPLPopErrorHandler)
        # Or gdalwarp keeps to its own guess at an RPC's extent, which is wrong across 180 degrees.
        stack.enter_context(gdal.configured(RESTRICT_OUTPUT_DATASET_UPDATE=b"NO"))
        # The COG driver would compress the overviews in its temporary file, and then once more.
        stack.enter_context(gdal.configured(COG_TMP_COMPRESSION=b"NONE"))
        # Or a GeoTIFF of version 1.0 hides its vertical CRS.
        stack.enter_context(gdal.configured(GTIFF_REPORT_COMPD_CS=b"YES"))

    def _handle_message(self, level: int, number: int, message: bytes) -> None:
        if level >= api.CE_FAILURE:
            # No command can follow that advice of the driver's.
            self._errors.append(api.decode_name(message).removesuffix(GEOLOC_ADVICE))
        elif level == api.CE_WARNING:
            warning = api.decode_name(message)
            # The command has given that warning already, with its own flag.
            names_open_option = as_open_option("") in warning.removeprefix(self._subject)
            if not names_open_option and (not self._expected or self._expected not in warning):
                self._warn(warning)

    def _raise_if_failed(self, succeeded: object = True) -> None:
        if self._errors or not succeeded:
            cause = self._errors[0] if self._errors else "GDAL failed, and gave no cause"
            raise CeosError(cause if cause.startswith(self._subject) else f"{self._subject}: {cause}")

    def _close_at_end(self, dataset: int | None) -> int:
        """Check a dataset that GDAL has just returned, and close it when the `programs` block ends."""
        if dataset:
            self._stack.callback(self._gdal.GDALClose, dataset)
        self._raise_if_failed(dataset)
        return dataset or 0

    def open_product(self, path: str, options: Mapping[str, str], expected: str = "") -> int:
        """Open with our driver and these open options. A warning with the phrase `expected` is dropped."""
        strings = api.string_list(api.encode(f"{key}={text}") for key, text in options.items() if text)
        flags, drivers = api.OF_RASTER | api.OF_VERBOSE_ERROR, api.string_list([DRIVER_NAME])
        name = api.encode_name(join_name(path))
        self._expected = expected
        dataset = self._gdal.GDALOpenEx(name, flags, drivers, strings, None)
        self._expected = ""
        return self._close_at_end(dataset)

    def open_other(self, path: str) -> int:
        """Open with any driver, as for a DEM."""
        return self._close_at_end(
            self._gdal.GDALOpenEx(
                api.encode_name(path), api.OF_RASTER | api.OF_VERBOSE_ERROR, None, None, None
            )
        )

    @contextmanager
    def _options(self, program: str, arguments: Sequence[object], progress: Progress | None) -> Iterator[int]:
        """A program's parsed arguments. `program` is how its C functions begin, such as GDALWarpApp."""
        strings = api.string_list(api.encode_name(str(argument)) for argument in arguments)
        options = getattr(self._gdal, f"{program}OptionsNew")(strings, None)
        self._raise_if_failed(options)
        handler = _ProgressHandler(lambda fraction, *_: progress is None or progress(fraction))
        try:
            if progress:
                getattr(self._gdal, f"{program}OptionsSetProgress")(options, handler, None)
            yield options
        finally:
            getattr(self._gdal, f"{program}OptionsFree")(options)

    def warp(
        self, path: str, sources: Sequence[int], arguments: Sequence[object], progress: Progress | None = None
    ) -> int:
        """Run gdalwarp, and return its output, still open."""
        handles = (ctypes.c_void_p * len(sources))(*sources)
        with self._options("GDALWarpApp", arguments, progress) as options:
            return self._close_at_end(
                self._gdal.GDALWarp(api.encode_name(path), None, len(sources), handles, options, None)
            )

    def warp_into(
        self,
        target: int,
        sources: Sequence[int],
        arguments: Sequence[object],
        progress: Progress | None = None,
    ) -> None:
        """Run gdalwarp on a dataset that exists. Its pixels are kept where no source has data."""
        handles = (ctypes.c_void_p * len(sources))(*sources)
        with self._options("GDALWarpApp", arguments, progress) as options:
            self._raise_if_failed(self._gdal.GDALWarp(None, target, len(sources), handles, options, None))

    def picture(self, values: NDArray[np.uint8], colours: Sequence[str], placed: GdalDataset) -> int:
        """A dataset in memory from bytes of the shape (rows, columns, bands), georeferenced as `placed`."""
        gdal, (height, width, count) = self._gdal, values.shape
        memory = gdal.GDALGetDriverByName(b"MEM")
        dataset = self._close_at_end(gdal.GDALCreate(memory, b"", width, height, count, _GDT_BYTE, None))
        for number, colour in enumerate(colours, 1):
            self.write(dataset, number, 0, values[..., number - 1])
            self._set_colour(gdal.GDALGetRasterBand(dataset, number), colour)
        outer_dataset.annotate(gdal, dataset, placed)
        self._raise_if_failed()
        return dataset

    def _set_colour(self, band: int, colour: str) -> None:
        code = self._gdal.GDALGetColorInterpretationByName(api.encode(colour))
        self._gdal.GDALSetRasterColorInterpretation(band, code)

    def limit_cache(self, most_bytes: int) -> None:
        """Until the block ends. By default GDAL's block cache grows to 5 % of the machine's memory."""
        before = self._gdal.GDALGetCacheMax64()
        self._gdal.GDALSetCacheMax64(min(before, most_bytes))
        self._stack.callback(self._gdal.GDALSetCacheMax64, before)

    def stack(self, sources: Sequence[int]) -> int:
        """A VRT whose bands are the sources, in order."""
        return self._build_vrt(sources, ["-separate"])

    def mosaic(self, sources: Sequence[int]) -> int:
        """A VRT in which each source lies over those before it."""
        # The VRT opens their files again.
        for source in sources:
            self._gdal.GDALFlushCache(source)
        return self._build_vrt(sources, [])

    def _build_vrt(self, sources: Sequence[int], arguments: Sequence[str]) -> int:
        handles = (ctypes.c_void_p * len(sources))(*sources)
        with self._options("GDALBuildVRT", arguments, None) as options:
            return self._close_at_end(
                self._gdal.GDALBuildVRT(b"", len(sources), handles, None, options, None)
            )

    def translate(self, path: str, source: int, arguments: Sequence[object], progress: Progress) -> None:
        """Run gdal_translate and close its output, which is when a full disk may first show."""
        with self._options("GDALTranslate", arguments, progress) as options:
            written = self._gdal.GDALTranslate(api.encode_name(path), source, options, None)
        if written:
            self._gdal.GDALClose(written)
        self._raise_if_failed(written)

    def virtual(self, source: int, arguments: Sequence[object]) -> int:
        """Run gdal_translate to a VRT in memory."""
        with self._options("GDALTranslate", ["-of", "VRT", *arguments], None) as options:
            return self._close_at_end(self._gdal.GDALTranslate(b"", source, options, None))

    def create(self, path: str, width: int, height: int, bands: int) -> int:
        """A new Float32 GeoTIFF."""
        driver, name = self._gdal.GDALGetDriverByName(b"GTiff"), api.encode_name(path)
        options = api.string_list([b"INTERLEAVE=BAND", b"BIGTIFF=IF_SAFER"])
        return self._close_at_end(
            self._gdal.GDALCreate(driver, name, width, height, bands, api.GDT_FLOAT32, options)
        )

    def create_map(
        self, path: str, grid: NorthUpGrid, like: int, nodata: float | None, data_type: str = ""
    ) -> int:
        """A new tiled GeoTIFF on the grid, which holds only `nodata`.

        It has as many bands as the dataset `like`, and their type unless `data_type` names another.
        """
        gdal = self._gdal
        driver, name = gdal.GDALGetDriverByName(b"GTiff"), api.encode_name(path)
        count = gdal.GDALGetRasterCount(like)
        own_type = gdal.GDALGetRasterDataType(gdal.GDALGetRasterBand(like, 1))
        type_code = gdal.GDALGetDataTypeByName(data_type.encode()) if data_type else own_type
        options = api.string_list([b"TILED=YES", b"BIGTIFF=YES", b"PHOTOMETRIC=MINISBLACK", b"SPARSE_OK=YES"])
        dataset = self._close_at_end(
            gdal.GDALCreate(driver, name, grid.width, grid.height, count, type_code, options)
        )
        if nodata is not None:
            for number in range(1, count + 1):
                gdal.GDALSetRasterNoDataValue(gdal.GDALGetRasterBand(dataset, number), nodata)
        self.annotate(dataset, GdalDataset(0, 0, [], {}, [], crs=grid.crs, geotransform=grid.geotransform))
        return dataset

    def annotate(self, dataset: int, description: GdalDataset) -> None:
        """Give a dataset the metadata and georeferencing of `description`."""
        outer_dataset.annotate(self._gdal, dataset, description)
        self._raise_if_failed()

    def crs(self, dataset: int) -> str:
        """The CRS as WKT; empty if there is none."""
        return api.decode_name(self._gdal.GDALGetProjectionRef(dataset) or b"")

    def transform(
        self, source_crs: str, target_crs: str, x: NDArray[np.float64], y: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """Points in another CRS, with the shape (2, points), as gdalwarp would find them. A failure is NaN.

        The CRSs are WKT, and longitude or easting comes first. pyproj may have other grids to shift a datum.
        """
        gdal = self._gdal
        points, succeeded = np.array([x, y], np.float64), np.zeros(len(x), np.intc)
        with (
            gdal.quiet(),
            spatial_reference(gdal, source_crs) as source,
            spatial_reference(gdal, target_crs) as target,
        ):
            if transformation := gdal.OCTNewCoordinateTransformation(source, target):
                axes = (axis.ctypes.data for axis in points)
                gdal.OCTTransformEx(transformation, len(x), *axes, None, succeeded.ctypes.data)
                gdal.OCTDestroyCoordinateTransformation(transformation)
        return np.where(succeeded, points, np.nan)

    def geotransform(self, dataset: int) -> Geotransform:
        transform = (ctypes.c_double * 6)()
        self._gdal.GDALGetGeoTransform(dataset, transform)
        left, x_per_column, x_per_row, top, y_per_column, y_per_row = transform
        return left, x_per_column, x_per_row, top, y_per_column, y_per_row

    def size(self, dataset: int) -> tuple[int, int]:
        """The width and the height."""
        return self._gdal.GDALGetRasterXSize(dataset), self._gdal.GDALGetRasterYSize(dataset)

    def middle_x(self, dataset: int) -> float:
        """The easting or longitude of a north-up dataset's middle column."""
        left, x_per_column, *_ = self.geotransform(dataset)
        width, _ = self.size(dataset)
        return left + x_per_column * width / 2

    def driver_name(self, dataset: int) -> str:
        return api.decode_name(self._gdal.GDALGetDescription(self._gdal.GDALGetDatasetDriver(dataset)))

    def files(self, dataset: int) -> list[str]:
        strings = self._gdal.GDALGetFileList(dataset)
        names = [api.decode_name(name) for name in api.read_string_list(strings)]
        self._gdal.CSLDestroy(strings)
        return names

    def flush(self, dataset: int) -> None:
        """Write out what is cached, so that the file can be opened again."""
        self._gdal.GDALFlushCache(dataset)
        self._raise_if_failed()

    def is_scaled(self, dataset: int) -> bool:
        """Whether the first band has a scale or an offset."""
        band = self._gdal.GDALGetRasterBand(dataset, 1)
        self._raise_if_failed(band)
        return bool(
            self._gdal.GDALGetRasterScale(band, None) != 1 or self._gdal.GDALGetRasterOffset(band, None)
        )

    def describe(self, dataset: int, bands: Sequence[Band], metadata: dict[str, dict[str, str]]) -> None:
        """Give a dataset these metadata domains, and the bands' names, units, scales and colours."""
        gdal = self._gdal
        outer_dataset.annotate(gdal, dataset, GdalDataset(0, 0, bands, metadata, []))
        for number, band in enumerate(bands, 1):
            handle = gdal.GDALGetRasterBand(dataset, number)
            gdal.GDALSetDescription(handle, api.encode(band.name))
            gdal.GDALSetRasterUnitType(handle, api.encode(band.unit))
            if band.colour:
                self._set_colour(handle, band.colour)
            if band.scale is not None:
                gdal.GDALSetRasterScale(handle, band.scale)
                gdal.GDALSetRasterOffset(handle, band.offset or 0.0)
        self._raise_if_failed()

    def read(self, dataset: int, band: int, rows: range) -> NDArray[np.float32]:
        """Whole rows of a band, with the shape (rows, columns)."""
        values = np.empty((len(rows), self._gdal.GDALGetRasterXSize(dataset)), np.float32)
        self._raster_io(dataset, band, 0, rows.start, values, write=False)
        return values

    def pixel(self, dataset: int, column: int, row: int) -> NDArray[Any]:
        """One pixel of the first band, with the shape (1, 1)."""
        values = np.empty((1, 1), np.float32)
        self._raster_io(dataset, 1, column, row, values, write=False)
        return values

    def write(self, dataset: int, band: int, top: int, values: NDArray[Any]) -> None:
        """Replace whole rows of a band, from row `top` down."""
        self._raster_io(dataset, band, 0, top, np.ascontiguousarray(values, np.float32), write=True)

    def _raster_io(
        self, dataset: int, band: int, left: int, top: int, values: NDArray[Any], write: bool
    ) -> None:
        height, width = values.shape
        handle = self._gdal.GDALGetRasterBand(dataset, band)
        buffer = values.ctypes.data, width, height, api.GDT_FLOAT32, 0, 0
        error = self._gdal.GDALRasterIO(handle, write, left, top, width, height, *buffer)
        self._raise_if_failed(not error)
