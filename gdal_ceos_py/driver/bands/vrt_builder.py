"""Builds planned layers as GDAL datasets in memory.

Each band holds its sources by reference, not by name. So reading opens nothing, and closing the outermost
dataset frees the rest.
"""

from __future__ import annotations

import ctypes
import itertools
import sys
from array import array
from collections.abc import Sequence

from ...errors import CeosError
from ...model.band_recipes import Band, Calibrated, Decoded, Interpolated, Stored, Table, file_recipes
from ...volume.files.file_system import File, is_virtual
from ..hook.api import GF_READ, Gdal, encode, is_true, string_list
from . import vrt_plan
from .decoded_files import DecodedFiles
from .numpy_reads import NumpyReads, OpenImage, gets_second_dataset
from .strided_tiff import memory_file, open_tiff
from .vrt_plan import Composite, Layer, Placement, Source
from .vrt_xml import dataset_markup

_BYTE = 1
_STRIPE_PIXELS, _MOST_STRIPES = 2**20, 128
_IS_BIG_ENDIAN = sys.byteorder == "big"
_NODATA_UNSET = -1234.56
_TYPE_CODES = {"Byte": "B", "UInt16": "H", "Int16": "h", "Float32": "f", "Float64": "d"}


_serial = itertools.count()


def name_uniquely(gdal: Gdal, vrt: int) -> None:
    """Give a VRT a name that no other has, and under which GDAL never saves it.

    GDAL takes nested VRTs of one name for a loop, and does not save a VRT whose name looks like XML.
    """
    gdal.GDALSetDescription(vrt, b"<VRTDataset> %d of CEOS_PY" % next(_serial))


def _stripes(source: Source) -> list[Source]:
    """Split a source into stripes of rows, as each step of a formula takes a buffer the size of a read."""
    width, height = source.window.width, source.window.height
    rows = max(-(-_STRIPE_PIXELS // width), -(-height // _MOST_STRIPES))
    return [
        source._replace(window=Placement(0, row, width, min(rows, height - row), 0, row))
        for row in range(0, height, rows)
    ]


class VrtBuilder:
    """Builds the datasets of one open, and holds them until `release`. Those used as sources stay open."""

    def __init__(self, gdal: Gdal, decoded_files: DecodedFiles) -> None:
        self._gdal = gdal
        self._decoded_files = decoded_files
        self._held: list[int] = []
        self._leaves: dict[tuple[Layer, float | None], int] = {}
        self._echo_files: dict[Decoded, File] = {}
        # By default, GDAL 3.10 reads a mosaic on a pool of threads, for which a forked worker waits for ever.
        asked = gdal.setting("VRT_NUM_THREADS") or gdal.setting("GDAL_NUM_THREADS")
        self._threading = [] if asked else [b"@NUM_THREADS=1"]

    def release(self) -> None:
        while self._held:
            self._gdal.GDALReleaseDataset(self._held.pop())

    def inner_dataset(self, bands: Sequence[Band], options: Sequence[bytes]) -> int:
        """One dataset with the pixels of all the bands. It keeps the open options, for VRTs that cite it."""
        planned = vrt_plan.inner_bands(bands)
        dataset = self._sourceless(planned, [b"@" + option for option in options])
        for number, (band, inner_band) in enumerate(zip(bands, planned), 1):
            [source] = inner_band.sources
            origin = self._build(source.layer, band.nodata)
            parts = _stripes(source) if isinstance(band.recipe, Calibrated) else [source]
            for part in parts:
                self.add_source(dataset, number, part, origin)
        return dataset

    def add_numpy_reads(self, outer: int, inner: int, bands: Sequence[Band], numpy_reads: NumpyReads) -> None:
        """Let numpy serve reads of the inner dataset's bands, where that is safe and faster."""
        spare_band = len(bands) + 1
        for number, band in enumerate(bands, 1):
            if numpy_reads.suits(band.recipe):
                images = {
                    part: self._open_image(part, inner, spare_band) for part in file_recipes(band.recipe)
                }
                outer_band, inner_band = (self._gdal.GDALGetRasterBand(it, number) for it in (outer, inner))
                numpy_reads.attach(outer_band, inner_band, band.recipe, images)

    def _open_image(self, recipe: Stored | Decoded, inner: int, spare_band: int) -> OpenImage:
        if isinstance(recipe, Decoded):
            return OpenImage(self._built_leaf(recipe), file=self._echo_files[recipe])
        present = recipe._replace(height=min(recipe.height, recipe.lines_present))
        if not present.height:
            return OpenImage(0)
        if not gets_second_dataset(recipe):
            return OpenImage(self._built_leaf(present))
        unswapped = present._replace(big_endian=_IS_BIG_ENDIAN)
        dataset = self._hold(open_tiff(self._gdal, unswapped, None, split=True, tall=True))
        # Nothing reads the spare band. As its source, this dataset is closed with the others.
        self.add_source(inner, spare_band, vrt_plan.whole(unswapped), dataset)
        return OpenImage(dataset, is_unswapped=True)

    def _built_leaf(self, layer: Stored | Decoded) -> int:
        return next(dataset for (built, _), dataset in self._leaves.items() if built == layer)

    def skip_clearing(self, dataset: int, number: int, band: Band) -> None:
        """Read a pixel. Until a band is read alone, GDAL 3.6 clears the buffer of each dataset-wide read."""
        if isinstance(band.recipe, Stored) and not is_virtual(band.recipe.path):
            handle = self._gdal.GDALGetRasterBand(dataset, number)
            self._gdal.GDALRasterIO(
                handle, GF_READ, 0, 0, 1, 1, ctypes.create_string_buffer(1), 1, 1, _BYTE, 0, 0
            )

    def add_source(
        self, dataset: int, number: int, source: Source, origin: int, origin_number: int = 1
    ) -> None:
        """Add band `origin_number` of the dataset `origin` as a source of band `number` of `dataset`."""
        gdal = self._gdal
        column, row, width, height, to_column, to_row = source.window
        bands = gdal.GDALGetRasterBand(dataset, number), gdal.GDALGetRasterBand(origin, origin_number)
        place = (*bands, column, row, width, height, to_column, to_row, width, height)
        if source.buffered:
            skip = _NODATA_UNSET if source.skip is None else source.skip
            failed = gdal.VRTAddComplexSource(*place, source.offset, source.scale, skip)
        else:
            failed = gdal.VRTAddSimpleSource(*place, None, _NODATA_UNSET)
        if failed:
            raise RuntimeError(gdal.last_error())

    def _hold(self, dataset: int) -> int:
        if not dataset:
            raise RuntimeError(self._gdal.last_error())
        self._held.append(dataset)
        return dataset

    def _sourceless(self, bands: Sequence[Composite], options: Sequence[bytes] = ()) -> int:
        markup = dataset_markup(bands[0].width, bands[0].height, *map(vrt_plan.band_markup, bands))
        dataset = self._hold(self._gdal.open(encode(markup), b"VRT", options))
        name_uniquely(self._gdal, dataset)
        return dataset

    def _build(self, layer: Layer, nodata: float | None = None) -> int:
        """A dataset of one band with a layer's values.

        `nodata` is for a leaf that is a whole band, since GDAL has the leaf count that band's histogram.
        """
        if not isinstance(layer, Composite):
            if (layer, nodata) not in self._leaves:
                self._leaves[layer, nodata] = self._leaf(layer, nodata)
            return self._leaves[layer, nodata]
        dataset = self._sourceless([layer], self._threading)
        for source in layer.sources:
            self.add_source(dataset, 1, source, self._build(source.layer))
        return dataset

    def _leaf(self, layer: Stored | Decoded | Table | Interpolated, nodata: float | None) -> int:
        gdal = self._gdal
        if isinstance(layer, Interpolated):
            return self._interpolated(layer)
        if isinstance(layer, Table):
            return self._table(layer, nodata)
        if isinstance(layer, Decoded):
            with self._decoded_files.offer(layer) as (lines, file):
                self._echo_files[layer] = file
                return self._hold(open_tiff(gdal, lines, nodata, split=False, shown_as=layer.path))
        # Not by default: direct reads drop the fraction of a window, which shifts it by up to a pixel.
        direct = is_true(gdal.setting("GDAL_ONE_BIG_READ", "NO"))
        return self._hold(open_tiff(gdal, layer, nodata, split=True, direct=direct))

    def _table(self, table: Table, nodata: float | None) -> int:
        values = array(_TYPE_CODES[table.data_type], table.values())
        if len(values) != table.width * table.height:
            raise CeosError(f"a table of {table.width} x {table.height} has {len(values)} values")
        with memory_file(self._gdal, values.tobytes()) as path:
            size = values.itemsize
            stored = Stored(
                table.data_type,
                table.width,
                table.height,
                path,
                offset=0,
                pixel_stride=size,
                line_stride=size * table.width,
                lines_present=table.height,
                big_endian=_IS_BIG_ENDIAN,
            )
            return self._hold(open_tiff(self._gdal, stored, nodata, split=False))

    def _interpolated(self, field: Interpolated) -> int:
        """A dataset that resamples a field's nodes to full size.

        Only GDALTranslate can give a source the fractional window that runs from node to node.
        """
        window = 0.5, 0.5, field.width / field.column_step, field.height / field.row_step
        words = [
            *("-of", "VRT"),
            *("-ot", field.data_type),
            *("-r", "bilinear"),
            *("-srcwin", *window),
            *("-outsize", field.width, field.height),
        ]
        options = self._gdal.GDALTranslateOptionsNew(string_list(str(word).encode() for word in words), None)
        try:
            dataset = self._hold(self._gdal.GDALTranslate(b"", self._build(field.nodes), options, None))
        finally:
            self._gdal.GDALTranslateOptionsFree(options)
        name_uniquely(self._gdal, dataset)
        return dataset
