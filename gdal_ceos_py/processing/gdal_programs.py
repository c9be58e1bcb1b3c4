"""GDAL's gdalwarp, gdal_translate and gdalbuildvrt as functions, in rasterio's GDAL or osgeo's alike."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ..driver import outer_dataset
from ..driver.hook import api, libraries
from ..driver.hook.attachment import DRIVER_NAME
from ..driver.registration import gdal_files, register
from ..errors import CeosError, Warn
from ..model.band_recipes import Band
from ..model.gdal_dataset import GdalDataset

# Takes the part that is done, from 0 to 1. Returning False stops the work.
Progress = Callable[[float], bool]
_VERBOSE_ERROR = 0x40
_FLOAT32 = 6
_P, _S, _INT, _DOUBLE = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_double
# What the driver's own binding has no use for: the result's type, then those of the arguments.
_PROTOTYPES = {
    "GDALBuildVRT": ctypes.CFUNCTYPE(_P, _S, _INT, _P, _P, _P, _P),
    "GDALBuildVRTOptionsFree": ctypes.CFUNCTYPE(None, _P),
    "GDALBuildVRTOptionsNew": ctypes.CFUNCTYPE(_P, _P, _P),
    "GDALClose": ctypes.CFUNCTYPE(None, _P),
    "GDALFlushCache": ctypes.CFUNCTYPE(None, _P),
    "GDALGetGeoTransform": ctypes.CFUNCTYPE(_INT, _P, _P),
    "GDALGetProjectionRef": ctypes.CFUNCTYPE(_S, _P),
    "GDALGetRasterOffset": ctypes.CFUNCTYPE(_DOUBLE, _P, _P),
    "GDALGetRasterScale": ctypes.CFUNCTYPE(_DOUBLE, _P, _P),
    "GDALGetRasterXSize": ctypes.CFUNCTYPE(_INT, _P),
    "GDALSetRasterOffset": ctypes.CFUNCTYPE(_INT, _P, _DOUBLE),
    "GDALSetRasterScale": ctypes.CFUNCTYPE(_INT, _P, _DOUBLE),
    "GDALSetRasterUnitType": ctypes.CFUNCTYPE(_INT, _P, _S),
    "GDALTranslateOptionsSetProgress": ctypes.CFUNCTYPE(None, _P, _P, _P),
    "GDALWarp": ctypes.CFUNCTYPE(_P, _S, _P, _INT, _P, _P, _P),
    "GDALWarpAppOptionsFree": ctypes.CFUNCTYPE(None, _P),
    "GDALWarpAppOptionsNew": ctypes.CFUNCTYPE(_P, _P, _P),
    "GDALWarpAppOptionsSetProgress": ctypes.CFUNCTYPE(None, _P, _P, _P),
}
_ErrorHandler = ctypes.CFUNCTYPE(None, _INT, _INT, _S)
_ProgressHandler = ctypes.CFUNCTYPE(_INT, _DOUBLE, _P, _P)


def find_gdal() -> api.Gdal:
    try:
        gdal_files()
    except CeosError:
        raise CeosError("converting needs GDAL, and none was found: pip install rasterio") from None
    return min(libraries.loaded(), key=lambda gdal: ("rasterio" not in gdal.path, "pyogrio" in gdal.path))


@contextmanager
def programs(subject: str, warn: Warn) -> Iterator[Programs]:
    """For one thread. Every dataset is closed at the end, and every error of GDAL's names `subject`."""
    gdal = find_gdal()
    register()
    with ExitStack() as stack:
        yield Programs(gdal, subject, warn, stack)


class _Functions:
    def __init__(self, gdal: api.Gdal) -> None:
        self._gdal = gdal

    def __getattr__(self, name: str) -> Any:
        return (
            _PROTOTYPES[name](self._gdal.address(name)) if name in _PROTOTYPES else getattr(self._gdal, name)
        )


class Programs:
    """Any error that GDAL reports is raised, even where GDAL itself would carry on."""

    def __init__(self, gdal: api.Gdal, subject: str, warn: Warn, stack: ExitStack) -> None:
        self._library = gdal
        self._gdal = _Functions(gdal)
        self._subject, self._warn, self._stack = subject, warn, stack
        self._errors: list[str] = []
        self._handler = _ErrorHandler(self._hear)
        gdal.CPLPushErrorHandler(self._handler)
        stack.callback(gdal.CPLPopErrorHandler)
        # Or gdalwarp keeps to its own guess at an RPC's extent, which is wrong across 180 degrees.
        stack.enter_context(gdal.configured(RESTRICT_OUTPUT_DATASET_UPDATE=b"NO"))

    def _hear(self, level: int, number: int, message: bytes) -> None:
        if level >= api.CE_FAILURE:
            self._errors.append(api.decode_name(message))
        elif level == api.CE_WARNING:
            self._warn(api.decode_name(message))

    def _check(self, succeeded: object = True) -> None:
        if self._errors or not succeeded:
            cause = self._errors[0] if self._errors else "GDAL failed, and gave no cause"
            raise CeosError(cause if cause.startswith(self._subject) else f"{self._subject}: {cause}")

    def _held(self, dataset: int | None) -> int:
        if dataset:
            self._stack.callback(self._gdal.GDALClose, dataset)
        self._check(dataset)
        return dataset or 0

    def open_product(self, path: str, options: Mapping[str, str]) -> int:
        listed = api.string_list(api.encode(f"{key}={text}") for key, text in options.items() if text)
        flags, drivers = api.OF_RASTER | _VERBOSE_ERROR, api.string_list([DRIVER_NAME])
        return self._held(self._gdal.GDALOpenEx(api.encode_name(path), flags, drivers, listed, None))

    def open_other(self, path: str) -> int:
        return self._held(
            self._gdal.GDALOpenEx(api.encode_name(path), api.OF_RASTER | _VERBOSE_ERROR, None, None, None)
        )

    @contextmanager
    def _options(self, kind: str, words: Sequence[object], progress: Progress | None) -> Iterator[int]:
        listed = api.string_list(api.encode_name(str(word)) for word in words)
        options = getattr(self._gdal, f"{kind}OptionsNew")(listed, None)
        self._check(options)
        handler = _ProgressHandler(lambda part, *_: progress is None or progress(part))
        try:
            if progress:
                getattr(self._gdal, f"{kind}OptionsSetProgress")(options, handler, None)
            yield options
        finally:
            getattr(self._gdal, f"{kind}OptionsFree")(options)

    def warp(
        self, path: str, sources: Sequence[int], words: Sequence[object], progress: Progress | None = None
    ) -> int:
        handles = (ctypes.c_void_p * len(sources))(*sources)
        with self._options("GDALWarpApp", words, progress) as options:
            return self._held(
                self._gdal.GDALWarp(api.encode_name(path), None, len(sources), handles, options, None)
            )

    def stack(self, sources: Sequence[int]) -> int:
        return self._build_vrt(sources, ["-separate"])

    def mosaic(self, sources: Sequence[int]) -> int:
        # The VRT opens their files again.
        for source in sources:
            self._gdal.GDALFlushCache(source)
        return self._build_vrt(sources, [])

    def _build_vrt(self, sources: Sequence[int], words: Sequence[str]) -> int:
        handles = (ctypes.c_void_p * len(sources))(*sources)
        with self._options("GDALBuildVRT", words, None) as options:
            return self._held(self._gdal.GDALBuildVRT(b"", len(sources), handles, None, options, None))

    def translate(self, path: str, source: int, words: Sequence[object], progress: Progress) -> None:
        """Write a file and close it, which is when a full disk may first show."""
        with self._options("GDALTranslate", words, progress) as options:
            written = self._gdal.GDALTranslate(api.encode_name(path), source, options, None)
        if written:
            self._gdal.GDALClose(written)
        self._check(written)

    def crs(self, dataset: int) -> str:
        return api.decode_name(self._gdal.GDALGetProjectionRef(dataset) or b"")

    def middle_x(self, dataset: int) -> float:
        transform = (_DOUBLE * 6)()
        self._gdal.GDALGetGeoTransform(dataset, transform)
        return float(transform[0] + transform[1] * self._gdal.GDALGetRasterXSize(dataset) / 2)

    def is_scaled(self, dataset: int) -> bool:
        band = self._gdal.GDALGetRasterBand(dataset, 1)
        self._check(band)
        return bool(
            self._gdal.GDALGetRasterScale(band, None) != 1 or self._gdal.GDALGetRasterOffset(band, None)
        )

    def describe(self, dataset: int, bands: Sequence[Band], metadata: dict[str, dict[str, str]]) -> None:
        gdal = self._gdal
        outer_dataset.annotate(self._library, dataset, GdalDataset(0, 0, bands, metadata, []))
        for number, band in enumerate(bands, 1):
            handle = gdal.GDALGetRasterBand(dataset, number)
            gdal.GDALSetDescription(handle, api.encode(band.name))
            gdal.GDALSetRasterUnitType(handle, api.encode(band.unit))
            if band.scale is not None:
                gdal.GDALSetRasterScale(handle, band.scale)
                gdal.GDALSetRasterOffset(handle, band.offset or 0.0)
        self._check()

    def read(self, dataset: int, band: int, rows: range) -> NDArray[np.float32]:
        values = np.empty((len(rows), self._gdal.GDALGetRasterXSize(dataset)), np.float32)
        self._transfer(dataset, band, (0, rows.start), values, write=False)
        return values

    def pixel(self, dataset: int, column: int, row: int) -> NDArray[Any]:
        values = np.empty((1, 1), np.float32)
        self._transfer(dataset, 1, (column, row), values, write=False)
        return values

    def write(self, dataset: int, band: int, top: int, values: NDArray[Any]) -> None:
        self._transfer(dataset, band, (0, top), np.ascontiguousarray(values, np.float32), write=True)

    def _transfer(
        self, dataset: int, band: int, corner: tuple[int, int], values: NDArray[Any], write: bool
    ) -> None:
        size, handle = values.shape[::-1], self._gdal.GDALGetRasterBand(dataset, band)
        buffer = values.ctypes.data, *size, _FLOAT32, 0, 0
        self._check(not self._gdal.GDALRasterIO(handle, write, *corner, *size, *buffer))
