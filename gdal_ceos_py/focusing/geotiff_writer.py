"""Writes a complex GeoTIFF whose lines lie at fixed strides, so that the driver can read it like any product.

No GDAL is needed, and lines can be written in any order.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ..geometry.rpc import Rpc
from ..model.band_recipes import BYTES_PER_PIXEL
from ..volume.files import tiff

_PIXEL_BYTES = BYTES_PER_PIXEL["CFloat32"]
_PAGE_BYTES = 4096
# The order of GDAL's RPC tag. The first two values, the errors, are unknown.
_RPC_KEYS = (
    *(f"{name}_{part}" for part in ("OFF", "SCALE") for name in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT")),
    *(f"{name}_{part}_COEFF" for name in ("LINE", "SAMP") for part in ("NUM", "DEN")),
)


class GeoTiffWriter:
    """An uncompressed BigTIFF of CFloat32, band after band, with a strip for each line. Zero is nodata."""

    def __init__(
        self, path: str, size: tuple[int, int], bands: Sequence[str], items: Mapping[str, str], rpc: Rpc
    ) -> None:
        width, self._height = size
        self._line_bytes, count = width * _PIXEL_BYTES, len(bands)
        strips = count * self._height
        rpc_values = [-1.0, -1.0, *(float(text) for key in _RPC_KEYS for text in rpc.items()[key].split())]
        tags = {
            tiff.WIDTH: tiff.pack_field(tiff.LONG, [width]),
            tiff.HEIGHT: tiff.pack_field(tiff.LONG, [self._height]),
            tiff.BITS_PER_SAMPLE: tiff.pack_field(tiff.SHORT, [8 * _PIXEL_BYTES] * count),
            tiff.COMPRESSION: tiff.pack_field(tiff.SHORT, [tiff.UNCOMPRESSED]),
            tiff.PHOTOMETRIC: tiff.pack_field(tiff.SHORT, [tiff.GREY]),
            tiff.STRIP_OFFSETS: tiff.pack_field(tiff.LONG8, [0] * strips),
            tiff.SAMPLES_PER_PIXEL: tiff.pack_field(tiff.SHORT, [count]),
            tiff.ROWS_PER_STRIP: tiff.pack_field(tiff.LONG, [1]),
            tiff.STRIP_BYTE_COUNTS: tiff.pack_field(tiff.LONG, [self._line_bytes] * strips),
            tiff.PLANAR_CONFIGURATION: tiff.pack_field(tiff.SHORT, [tiff.BAND_AFTER_BAND]),
            **({tiff.EXTRA_SAMPLES: tiff.pack_field(tiff.SHORT, [0] * (count - 1))} if count > 1 else {}),
            tiff.SAMPLE_FORMAT: tiff.pack_field(tiff.SHORT, [tiff.COMPLEX_FLOAT] * count),
            tiff.GDAL_METADATA: tiff.pack_field(tiff.ASCII, _metadata(items, bands) + b"\0"),
            tiff.GDAL_NODATA: tiff.pack_field(tiff.ASCII, b"0\0"),
            tiff.RPC: tiff.pack_field(tiff.DOUBLE, rpc_values),
        }
        self._start = -(-len(tiff.pack_header(tags)) // _PAGE_BYTES) * _PAGE_BYTES
        offsets = range(self._start, self._start + strips * self._line_bytes, self._line_bytes)
        tags[tiff.STRIP_OFFSETS] = tiff.pack_field(tiff.LONG8, offsets)
        self._file = open(path, "xb")  # noqa: SIM115
        self._file.write(tiff.pack_header(tags))

    def write(self, band: int, row: int, lines: NDArray[np.complex64]) -> None:
        """Bands and rows count from 0."""
        self._file.seek(self._start + (band * self._height + row) * self._line_bytes)
        self._file.write(np.ascontiguousarray(lines, "<c8").data)

    def __enter__(self) -> GeoTiffWriter:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()


def _metadata(items: Mapping[str, str], bands: Sequence[str]) -> bytes:
    root = ElementTree.Element("GDALMetadata")
    for key, text in items.items():
        ElementTree.SubElement(root, "Item", name=key).text = text
    for index, name in enumerate(bands):
        band = {"sample": str(index)}
        ElementTree.SubElement(root, "Item", band, name="DESCRIPTION", role="description").text = name
        ElementTree.SubElement(root, "Item", band, name="POLARIMETRIC_INTERP").text = name
    return ElementTree.tostring(root, "unicode").encode("utf-8", "backslashreplace")
