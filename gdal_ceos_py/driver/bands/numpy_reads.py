"""Passes the reads of a band to numpy where that is faster, and leaves the others to its VRT sources."""

from __future__ import annotations

import ctypes
import sys
from collections import OrderedDict
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from ...errors import CeosError
from ...model.band_recipes import (
    Calibrated,
    Decoded,
    Interpolated,
    Recipe,
    Stored,
    file_recipes,
)
from ...volume.files.file_system import File, is_virtual
from ..hook import layout
from ..hook.api import GF_READ, Gdal, callback_type
from .band_method import BandMethod
from .numpy_loader import NumpyLoader

if TYPE_CHECKING:
    from .numpy_evaluator import BandEvaluator

# IRasterIO: the band, the direction, the window, the buffer with its size, type and spacings, and the rest.
_RASTER_IO = "i piiiiipiiillp"
_COMPUTE_STATISTICS = "i pipppppp"
# With GDAL_NUM_THREADS, an older GDAL computes a VRT band's statistics on another thread and waits for it.
_STATISTICS_ON_CALLING_THREAD_SINCE = 3_100_300
# Below this, the calls into numpy cost more than they save on stored values.
_FEWEST_STORED_PIXELS = 2**17
# A read of whole lines with this many pixels is unlikely to be repeated, so GDAL need not cache it.
_FEWEST_UNCACHED_PIXELS = 2**18
# GDAL closes a band without calling Python, so the bands that were read longest ago are forgotten.
_MOST_BANDS = 512


class OpenImage(NamedTuple):
    """The GTiff dataset that reads one `Stored` or `Decoded` recipe. It is open as long as the band is."""

    # 0 for a file that is cut short before its first line.
    dataset: int
    # The dataset gives the bytes of each value in the file's order, and not in the processor's.
    is_unswapped: bool = False
    # The file of a `Decoded` recipe.
    file: File | None = None


class _ExtraArguments(ctypes.Structure):
    """The start of GDAL's C struct GDALRasterIOExtraArg."""

    _fields_ = (
        ("version", ctypes.c_int),
        ("resampling", ctypes.c_int),
        ("progress", ctypes.c_void_p),
        ("progress_data", ctypes.c_void_p),
        ("has_exact_window", ctypes.c_int),
        ("exact_window", ctypes.c_double * 4),
    )


class ReadRequest(NamedTuple):
    """The arguments of a band's IRasterIO. The spacings are in bytes."""

    direction: int
    column: int
    row: int
    width: int
    height: int
    buffer: int
    buffer_width: int
    buffer_height: int
    buffer_type: int
    pixel_spacing: int
    line_spacing: int
    extra_address: int

    def is_plain(self) -> bool:
        """Whether it reads whole pixels at full resolution, into a buffer that runs forwards."""
        extra = _ExtraArguments.from_address(self.extra_address)
        window = [self.column, self.row, self.width, self.height]
        is_fractional = extra.has_exact_window and extra.exact_window[:] != window
        is_resampled = (self.buffer_width, self.buffer_height) != (self.width, self.height)
        runs_forwards = 0 < self.pixel_spacing * self.width <= self.line_spacing
        return self.direction == GF_READ and runs_forwards and not (is_fractional or is_resampled)

    def bypasses_cache(self, raster_width: int) -> bool:
        """Whether it is a large read of whole lines. Other windows share lines with their neighbours."""
        return self.width == raster_width and self.width * self.height >= _FEWEST_UNCACHED_PIXELS

    def report_progress(self, fraction: float) -> bool:
        """Call the caller's progress function, if there is one. Return whether the read is to go on."""
        extra = _ExtraArguments.from_address(self.extra_address)
        if not extra.progress:
            return True
        return bool(callback_type("i dsp")(extra.progress)(fraction, b"", extra.progress_data))


def gets_second_dataset(recipe: Stored | Decoded) -> bool:
    """Whether numpy reads an image through a GTiff dataset of its own, with tall tiles and unswapped bytes.

    numpy then swaps only the window, and faster than libtiff. A virtual file has none, since a second handle
    would decompress or fetch it once more.
    """
    return isinstance(recipe, Stored) and not is_virtual(recipe.path)


class _Band:
    """What numpy needs to read one band."""

    def __init__(self, recipe: Recipe, images: Mapping[Stored | Decoded, OpenImage]) -> None:
        self.recipe = recipe
        self.images = images
        self.is_computed = _is_computed(recipe)
        self.evaluator: BandEvaluator | None = None


def _is_computed(recipe: Recipe) -> bool:
    return isinstance(recipe, (Calibrated, Decoded, Interpolated))


class NumpyReads:
    """The IRasterIO of the bands that numpy may read, in one GDAL library."""

    def __init__(self, gdal: Gdal) -> None:
        self._gdal = gdal
        self._loader = NumpyLoader(gdal)
        # By address. An entry outlives its band, until another band gets the same address.
        self._bands: OrderedDict[int, _Band] = OrderedDict()
        self._raster_io = BandMethod(gdal, layout.VRT_BAND_IO, _RASTER_IO, self._read)
        self._statistics = BandMethod(gdal, layout.VRT_BAND_STATISTICS, _COMPUTE_STATISTICS)

    def suits(self, recipe: Recipe) -> bool:
        """Whether numpy should read a band of the dataset that is being opened.

        A thread that reads with numpy needs the GIL. So numpy is not used where the thread that holds the
        GIL may wait for the reader: in QGIS, and in rasterio for the sources of a mosaic.
        """
        # GDAL sets this option while it opens a source of a VRT or of a tile index.
        is_source = self._gdal.CPLGetThreadLocalConfigOption(b"CPL_ALLOW_VSISTDIN", None) is not None
        if "qgis" in sys.modules or (is_source and "rasterio" in sys.modules):
            return False
        if _is_computed(recipe):
            return True
        # A mosaic keeps many sources open, and should not need two handles for each.
        is_worth_a_handle = "numpy" in sys.modules and not is_source
        return is_worth_a_handle and any(map(gets_second_dataset, file_recipes(recipe)))

    def attach(
        self, outer_band: int, inner_band: int, recipe: Recipe, images: Mapping[Stored | Decoded, OpenImage]
    ) -> None:
        """Take over the reads of an inner band, whose VRT sources give the recipe's values."""
        self._bands.pop(inner_band, None)
        self._bands[inner_band] = _Band(recipe, images)
        if len(self._bands) > _MOST_BANDS:
            self._bands.popitem(last=False)
        try:
            if int(self._gdal.GDALVersionInfo(b"VERSION_NUM")) < _STATISTICS_ON_CALLING_THREAD_SINCE:
                # rasterio would wait with the GIL, which that thread needs to read.
                self._statistics.override_in(outer_band)
            self._raster_io.override_in(inner_band)
        except layout.LayoutError:
            self._gdal.debug("numpy is not used, since a method of this GDAL's VRT bands was not found")

    def _read(self, address: int, *arguments: Any) -> int:
        request = ReadRequest(*arguments)
        if evaluator := self._evaluator_for(address, request):
            # GDAL's own read then reports a missing line in the same words as every other read does.
            with suppress(CeosError, MemoryError):
                return evaluator.read(request)
        return self._raster_io.call_original(address, *arguments)

    def _evaluator_for(self, address: int, request: ReadRequest) -> BandEvaluator | None:
        """The evaluator that is to serve a request, or None if GDAL is."""
        try:
            self._bands.move_to_end(address)
            band = self._bands[address]
        except KeyError:
            return None
        pixels = request.width * request.height
        if not ((band.is_computed or pixels >= _FEWEST_STORED_PIXELS) and request.is_plain()):
            return None
        if band.evaluator is None and (evaluator_class := self._loader.evaluator_class(pixels)):
            band.evaluator = evaluator_class(self._gdal, band.recipe, band.images)
        # GDAL's own read of echoes caches the decoded lines. It too decodes with numpy, once that is loaded.
        if isinstance(band.recipe, Decoded) and not request.bypasses_cache(band.recipe.width):
            return None
        return band.evaluator
