"""The services that the reader gets from GDAL: its virtual file system and its map projections."""

from __future__ import annotations

import ctypes
import math
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from ..errors import CeosError
from ..geometry.coordinates import Point
from ..volume.files.file_system import File, FileSystem, ForwardingFiles, PlainFiles, is_virtual
from .hook.api import Gdal, decode_name, encode, encode_name, read_string_list, string_list

_STAT_EXISTS_AND_NATURE = 3
# VSIStatBufL is the platform's 64-bit struct stat, which is smaller than this everywhere.
_STAT_BYTES = 512
_TRADITIONAL_GIS_ORDER = 0


@contextmanager
def reading(gdal: Gdal) -> Iterator[None]:
    """Hide GDAL's own messages, and keep it from leaving a .properties file beside a .tar.gz."""
    with gdal.quiet(), gdal.configured(CPL_VSIL_GZIP_WRITE_PROPERTIES=b"NO"):
        yield


class VirtualFile(File):
    """A file that is read through GDAL's VSI functions. Whoever closes `handle` must not call `close` too."""

    def __init__(self, gdal: Gdal, path: str, *, quiet: bool = True) -> None:
        self._gdal = gdal
        self._error_handling = gdal.quiet if quiet else nullcontext
        self.path = path
        with reading(gdal):
            self.handle = gdal.VSIFOpenL(encode_name(path), b"rb")
            if not self.handle:
                raise CeosError(f"{path}: {gdal.last_error() or 'cannot be opened'}")
            gdal.VSIFSeekL(self.handle, 0, os.SEEK_END)
            self.size = gdal.VSIFTellL(self.handle)

    def read(self, offset: int, count: int) -> bytes:
        count = min(count, self.size - offset)
        if count <= 0:
            return b""
        if not self.handle:
            raise ValueError(f"{self.path} is closed")
        gdal, buffer = self._gdal, ctypes.create_string_buffer(count)
        with self._error_handling():
            if (
                gdal.VSIFSeekL(self.handle, offset, os.SEEK_SET)
                or gdal.VSIFReadL(buffer, 1, count, self.handle) != count
            ):
                raise CeosError(f"{self.path}: {gdal.last_error() or 'cannot be read'} at byte {offset}")
        return buffer.raw

    def close(self) -> None:
        handle, self.handle = self.handle, None
        if handle:
            self._gdal.VSIFCloseL(handle)


def _mode_offset() -> int:
    """Where struct stat keeps st_mode."""
    if os.name == "nt":
        return 6
    system = os.uname()
    if system.sysname == "Darwin":
        return 4
    is_64_bit = ctypes.sizeof(ctypes.c_void_p) == 8
    return 24 if is_64_bit and system.machine in ("x86_64", "ppc64le", "s390x") else 16


class GdalFiles(FileSystem):
    """Virtual files through one GDAL, and plain ones directly, which is quicker and gives better errors."""

    def __init__(self, gdal: Gdal) -> None:
        self._gdal = gdal
        self._plain = PlainFiles()

    def open(self, path: str) -> File:
        return VirtualFile(self._gdal, path) if is_virtual(path) else self._plain.open(path)

    def is_file(self, path: str) -> bool:
        if not is_virtual(path):
            return self._plain.is_file(path)
        return self._file_type(path) not in (None, stat.S_IFDIR)

    def is_folder(self, path: str) -> bool:
        if not is_virtual(path):
            return self._plain.is_folder(path)
        return self._file_type(path) == stat.S_IFDIR

    def names(self, folder: str) -> list[str]:
        if not is_virtual(folder):
            return self._plain.names(folder)
        with reading(self._gdal):
            entries = self._gdal.VSIReadDir(encode_name(folder))
        names = [decode_name(name).rstrip("/") for name in read_string_list(entries)]
        self._gdal.CSLDestroy(entries)
        return [name for name in names if name not in ("", ".", "..")]

    def _file_type(self, path: str) -> int | None:
        status = (ctypes.c_uint64 * (_STAT_BYTES // 8))()
        with reading(self._gdal):
            if self._gdal.VSIStatExL(encode_name(path), status, _STAT_EXISTS_AND_NATURE):
                return None
        return stat.S_IFMT(ctypes.c_uint16.from_buffer(status, _mode_offset()).value)


class SeveralGdalFiles(ForwardingFiles):
    """The virtual files of several GDAL libraries in one process.

    Each library has a /vsimem/ of its own, so such a path goes to the one that knows it.
    """

    def __init__(self, libraries: Sequence[Gdal]) -> None:
        # Users configure the GDAL that they read rasters with, so those of vector packages come last.
        ordered = sorted(libraries, key=lambda gdal: "pyogrio" in gdal.path or "fiona" in gdal.path.lower())
        self._systems = [GdalFiles(gdal) for gdal in ordered]

    def _serving(self, path: str) -> FileSystem:
        candidates = self._systems if "/vsimem/" in path else []
        return next((it for it in candidates if it.is_file(path) or it.is_folder(path)), self._systems[0])


@contextmanager
def spatial_reference(gdal: Gdal, crs: str) -> Iterator[int]:
    """Import WKT or "EPSG:n", and nothing else: OSRSetFromUserInput would also read files and URLs."""
    reference = gdal.OSRNewSpatialReference(None)
    try:
        code = crs.removeprefix("EPSG:")
        if code.isdecimal():
            failed = gdal.OSRImportFromEPSG(reference, int(code))
        else:
            failed = gdal.OSRImportFromWkt(reference, string_list([encode(crs)]))
        if failed:
            raise CeosError(f"GDAL cannot use the CRS {crs}: {gdal.last_error()}")
        gdal.OSRSetAxisMappingStrategy(reference, _TRADITIONAL_GIS_ORDER)
        yield reference
    finally:
        gdal.OSRRelease(reference)


def project(gdal: Gdal, crs: str, points: Sequence[Point]) -> list[Point]:
    """Project (longitude, latitude) in degrees, on the CRS's own datum, to (x, y). A failure gives inf."""
    with gdal.quiet(), spatial_reference(gdal, crs) as projected:
        transformation = None
        if geographic := gdal.OSRCloneGeogCS(projected):
            gdal.OSRSetAxisMappingStrategy(geographic, _TRADITIONAL_GIS_ORDER)
            transformation = gdal.OCTNewCoordinateTransformation(geographic, projected)
            gdal.OSRRelease(geographic)
        if not transformation:
            raise CeosError(f"GDAL cannot project to {crs}: {gdal.last_error()}")
        count = len(points)
        xs = (ctypes.c_double * count)(*(longitude for longitude, _ in points))
        ys = (ctypes.c_double * count)(*(latitude for _, latitude in points))
        succeeded = (ctypes.c_int * count)()
        gdal.OCTTransformEx(transformation, count, xs, ys, None, succeeded)
        gdal.OCTDestroyCoordinateTransformation(transformation)
    return [(x, y) if ok else (math.inf, math.inf) for x, y, ok in zip(xs, ys, succeeded)]
