"""The one binding of libgdal, through ctypes. It must run on Python 3.7."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

CE_NONE, CE_WARNING, CE_FAILURE = 0, 2, 3
GF_READ = 0
CPLE_APP_DEFINED, CPLE_FILE_IO, CPLE_OPEN_FAILED, CPLE_NOT_SUPPORTED = 1, 3, 4, 6
OF_UPDATE, OF_RASTER, OF_VECTOR, OF_GNM, OF_SHARED, OF_INTERNAL = 0x01, 0x02, 0x04, 0x08, 0x20, 0x80
OF_VERBOSE_ERROR = 0x40
GDT_FLOAT32 = 6

# On Windows os.fsdecode raises for bytes that are not UTF-8, such as the name of a tar's Shift-JIS member.
_NAME_ENCODING = "utf-8" if sys.platform == "win32" else sys.getfilesystemencoding()

# The letters that stand for C types in a signature. "S" is a list of strings that ends in NULL.
_TYPES: dict[str, Any] = {
    "v": None,
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "S": ctypes.POINTER(ctypes.c_char_p),
    "i": ctypes.c_int,
    "z": ctypes.c_size_t,
    "l": ctypes.c_int64,
    "q": ctypes.c_uint64,
    "d": ctypes.c_double,
}

# The result's type, then those of the arguments. An "s" result stays GDAL's, and ctypes copies it.
# A symbol is looked up at its first use, so an open needs none of those that only the commands call.
_SIGNATURES = {
    "CPLDestroyXMLNode": "v p",
    "CPLDebug": "v ss",
    "CPLError": "v iis",
    "CPLErrorReset": "v ",
    "CPLGetConfigOption": "s ss",
    "CPLGetLastErrorMsg": "s ",
    "CPLGetThreadLocalConfigOption": "s ss",
    "CPLParseXMLString": "p s",
    "CPLPopErrorHandler": "v ",
    "CPLPushErrorHandler": "v p",
    "CPLSetConfigOption": "v ss",
    "CPLSetThreadLocalConfigOption": "v ss",
    "CSLDestroy": "v S",
    "CSLDuplicate": "p S",
    "GDALAddDerivedBandPixelFuncWithArgs": "i sps",
    "GDALAllRegister": "v ",
    "GDALBuildOverviews": "i psipippp",
    "GDALBuildVRT": "p sipppp",
    "GDALBuildVRTOptionsFree": "v p",
    "GDALBuildVRTOptionsNew": "p Sp",
    "GDALClose": "v p",
    "GDALCopyWords64": "v piipiiz",
    "GDALCreate": "p psiiiiS",
    "GDALCreateDriver": "p ",
    "GDALCreateWarpedVRT": "p piipp",
    "GDALDatasetGetStyleTable": "p p",
    "GDALDatasetSetStyleTableDirectly": "v pp",
    "GDALDeleteDataset": "i ps",
    "GDALDeregisterDriver": "v p",
    "GDALDeserializeWarpOptions": "p p",
    "GDALDestroyWarpOptions": "v p",
    "GDALFlushCache": "v p",
    "GDALGetDataTypeByName": "i s",
    "GDALGetDatasetDriver": "p p",
    "GDALGetDescription": "s p",
    "GDALGetDriver": "p i",
    "GDALGetDriverByName": "p s",
    "GDALGetDriverCount": "i ",
    "GDALGetFileList": "S p",
    "GDALGetGeoTransform": "i pp",
    "GDALGetMetadata": "p ps",
    "GDALGetMetadataItem": "s pss",
    "GDALGetOverviewCount": "i p",
    "GDALGetProjectionRef": "s p",
    "GDALGetRasterBand": "p pi",
    "GDALGetRasterCount": "i p",
    "GDALGetRasterDataType": "i p",
    "GDALGetRasterOffset": "d pp",
    "GDALGetRasterScale": "d pp",
    "GDALGetRasterXSize": "i p",
    "GDALGetRasterYSize": "i p",
    "GDALIdentifyDriverEx": "p siSS",
    "GDALOpenEx": "p siSSS",
    "GDALRasterIO": "i piiiiipiiiii",
    "GDALRegisterDriver": "i p",
    "GDALRegister_CEOS": "v ",
    "GDALRegister_DOQ1": "v ",
    "GDALRegister_PALSARJaxa": "v ",
    "GDALRegister_SAR_CEOS": "v ",
    "GDALReleaseDataset": "i p",
    "GDALSetCacheMax64": "v q",
    "GDALSetDescription": "v ps",
    "GDALSetGCPs2": "i pipp",
    "GDALSetGeoTransform": "i pp",
    "GDALSetMetadata": "i pSs",
    "GDALSetMetadataItem": "i psss",
    "GDALSetRasterNoDataValue": "i pd",
    "GDALSetRasterOffset": "i pd",
    "GDALSetRasterScale": "i pd",
    "GDALSetRasterUnitType": "i ps",
    "GDALGetCacheMax64": "q ",
    "GDALGetColorInterpretationByName": "i s",
    "GDALSetRasterColorInterpretation": "i pi",
    "GDALSetSpatialRef": "i pp",
    "GDALTranslate": "p sppp",
    "GDALTranslateOptionsFree": "v p",
    "GDALTranslateOptionsNew": "p Sp",
    "GDALTranslateOptionsSetProgress": "v ppp",
    "GDALVersionInfo": "s s",
    "GDALWarp": "p spippp",
    "GDALWarpAppOptionsFree": "v p",
    "GDALWarpAppOptionsNew": "p Sp",
    "GDALWarpAppOptionsSetProgress": "v ppp",
    "OCTDestroyCoordinateTransformation": "v p",
    "OCTNewCoordinateTransformation": "p pp",
    "OCTTransformEx": "i pipppp",
    "OGR_STBL_AddStyle": "i pss",
    "OGR_STBL_Create": "p ",
    "OGR_STBL_Find": "s ps",
    "OSRCloneGeogCS": "p p",
    "OSRImportFromEPSG": "i pi",
    "OSRImportFromWkt": "i pS",
    "OSRNewSpatialReference": "p s",
    "OSRRelease": "v p",
    "OSRSetAxisMappingStrategy": "v pi",
    "VRTAddComplexSource": "i ppiiiiiiiiddd",
    "VRTAddSimpleSource": "i ppiiiiiiiisd",
    "VSIAllocFilesystemPluginCallbacksStruct": "p ",
    "VSIFCloseL": "i p",
    "VSIFOpenL": "p ss",
    "VSIFReadL": "z pzzp",
    "VSIFSeekL": "i pqi",
    "VSIFTellL": "q p",
    "VSIFWriteL": "z szzp",
    "VSIFreeFilesystemPluginCallbacksStruct": "v p",
    "VSIInstallPluginHandler": "i sp",
    "VSIReadDir": "S s",
    "VSIStatExL": "i spi",
    "VSIUnlink": "i s",
}


def encode(text: str) -> bytes:
    """Text as GDAL takes it. The bytes of a file name that is not UTF-8 come through unchanged."""
    return text.replace("\0", " ").encode("utf-8", "surrogateescape")


def encode_name(name: str) -> bytes:
    """A file's name as GDAL takes it: the inverse of `decode_name`."""
    return name.encode(_NAME_ENCODING, "surrogateescape")


def decode_name(name: bytes) -> str:
    """A file's name from GDAL. No bytes make it raise, so it is safe in a callback."""
    return name.decode(_NAME_ENCODING, "surrogateescape")


def _as_format(message: str) -> bytes:
    """A message as a format string that takes no arguments, since variadic calls differ by platform."""
    return message.replace("%", "%%").encode("utf-8", "backslashreplace")


def is_true(setting: str) -> bool:
    """Read a yes or no as GDAL does."""
    return setting.upper() not in ("NO", "FALSE", "OFF", "0")


def string_list(items: Iterable[bytes]) -> ctypes.Array[ctypes.c_char_p]:
    """A list of strings as GDAL takes it, with NULL at the end."""
    strings = [*items, None]
    array = (ctypes.c_char_p * len(strings))()
    array[:] = strings  # type: ignore[assignment]
    return array


def read_string_list(strings: Any) -> list[bytes]:
    """The strings of a list from GDAL, which may be NULL. The list is not freed."""
    items: list[bytes] = []
    while strings and strings[len(items)] is not None:
        items.append(strings[len(items)])
    return items


def immortal(thing: Any) -> Any:
    """Return `thing`, which Python will never free. GDAL may still use it while Python shuts down."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))
    return thing


def callback_type(signature: str) -> Any:
    """The ctypes class that makes a C function of a Python one. `signature` is as in `_SIGNATURES`."""
    result, arguments = signature.split(" ")
    return ctypes.CFUNCTYPE(_TYPES[result], *(_TYPES[code] for code in arguments))


def callback(signature: str, function: Any) -> int:
    """The address of a permanent C function that calls `function`, which must never raise."""
    c_function = immortal(callback_type(signature)(function))
    return ctypes.cast(c_function, ctypes.c_void_p).value or 0


class Gdal:
    """One copy of libgdal, with its C functions as attributes. They all release the GIL."""

    def __init__(self, library: ctypes.CDLL, path: str) -> None:
        self._library = library
        self.path = path

    def __getattr__(self, name: str) -> Any:
        if name not in _SIGNATURES:
            raise AttributeError(name)
        result, arguments = _SIGNATURES[name].split(" ")
        function = self._library[name]
        function.restype = _TYPES[result]
        function.argtypes = [_TYPES[code] for code in arguments]
        setattr(self, name, function)
        return function

    def address(self, *names: str) -> int:
        """The address of the first of these symbols that is exported, or 0."""
        for name in names:
            try:
                return ctypes.cast(self._library[name], ctypes.c_void_p).value or 0
            except AttributeError:
                continue
        return 0

    @property
    def version(self) -> str:
        return str(self.GDALVersionInfo(b"RELEASE_NAME").decode())

    def setting(self, key: str, default: str = "") -> str:
        """The value of a configuration option."""
        value = self.CPLGetConfigOption(key.encode(), None)
        return default if value is None else decode_name(value)

    def driver_names(self) -> list[bytes]:
        """The drivers' short names, in the order in which GDAL tries them."""
        drivers = [self.GDALGetDriver(index) for index in range(self.GDALGetDriverCount())]
        return [self.GDALGetDescription(driver) for driver in drivers if driver]

    def move_last(self, name: bytes) -> None:
        """Make GDAL try this driver after all the others.

        An open that is under way on another thread may then miss one of the drivers that followed it.
        """
        driver = self.GDALGetDriverByName(name)
        if driver:
            self.GDALDeregisterDriver(driver)
            self.GDALRegisterDriver(driver)

    def report(self, level: int, number: int, message: str) -> None:
        """Raise an error or warning in GDAL. `level` is a CE_ constant, and `number` a CPLE_ one."""
        self.CPLError(level, number, _as_format(message))

    def debug(self, message: str) -> None:
        """Log a message that GDAL shows if CPL_DEBUG is ON or CEOS_PY."""
        self.CPLDebug(b"CEOS_PY", _as_format(message))

    def last_error(self) -> str:
        return str(self.CPLGetLastErrorMsg().decode("utf-8", "replace"))

    def open(self, name: bytes, driver: bytes, options: Sequence[bytes] = ()) -> int:
        """Open read-only, with no search for side files, and unlisted so that only its owner closes it."""
        flags = OF_RASTER | OF_INTERNAL
        no_siblings = string_list([b""])
        return self.GDALOpenEx(name, flags, string_list([driver]), string_list(options), no_siblings) or 0

    @contextmanager
    def quiet(self) -> Iterator[None]:
        """Hide this thread's errors and warnings from the host."""
        self.CPLPushErrorHandler(self.address("CPLQuietErrorHandler"))
        try:
            yield
        finally:
            self.CPLPopErrorHandler()
            self.CPLErrorReset()

    @contextmanager
    def configured(self, **options: bytes) -> Iterator[None]:
        """Set configuration options for this thread and this block alone."""
        before = {key: self.CPLGetThreadLocalConfigOption(key.encode(), None) for key in options}
        for key, value in options.items():
            self.CPLSetThreadLocalConfigOption(key.encode(), value)
        try:
            yield
        finally:
            for key, value in before.items():
                self.CPLSetThreadLocalConfigOption(key.encode(), value)
