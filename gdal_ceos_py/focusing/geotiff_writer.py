"""Writes a complex GeoTIFF whose lines lie at fixed strides, so that the driver can read it like any product.

No GDAL is needed, and lines can be written in any order.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ..geometry.rpc import Rpc
from ..volume.files import tiff

_PIXEL_BYTES = 8
_BIGTIFF_START = struct.Struct("<2sHHHQQ")
_ENTRY = struct.Struct("<HHQ8s")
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
        strips = np.arange(count * self._height, dtype=np.int64)
        rpc_values = [-1.0, -1.0, *(float(text) for key in _RPC_KEYS for text in rpc.items()[key].split())]
        tags = {
            tiff.WIDTH: _tag(tiff.LONG, [width]),
            tiff.HEIGHT: _tag(tiff.LONG, [self._height]),
            tiff.BITS_PER_SAMPLE: _tag(tiff.SHORT, [8 * _PIXEL_BYTES] * count),
            tiff.COMPRESSION: _tag(tiff.SHORT, [tiff.UNCOMPRESSED]),
            tiff.PHOTOMETRIC: _tag(tiff.SHORT, [tiff.GREY]),
            tiff.STRIP_OFFSETS: _tag(tiff.LONG8, strips),
            tiff.SAMPLES_PER_PIXEL: _tag(tiff.SHORT, [count]),
            tiff.ROWS_PER_STRIP: _tag(tiff.LONG, [1]),
            tiff.STRIP_BYTE_COUNTS: _tag(tiff.LONG, np.full_like(strips, self._line_bytes)),
            tiff.PLANAR_CONFIGURATION: _tag(tiff.SHORT, [tiff.BAND_AFTER_BAND]),
            **({tiff.EXTRA_SAMPLES: _tag(tiff.SHORT, [0] * (count - 1))} if count > 1 else {}),
            tiff.SAMPLE_FORMAT: _tag(tiff.SHORT, [tiff.COMPLEX_FLOAT] * count),
            tiff.GDAL_METADATA: _tag(tiff.ASCII, list(_metadata(items, bands) + b"\0")),
            tiff.GDAL_NODATA: _tag(tiff.ASCII, list(b"0\0")),
            tiff.RPC: _tag(tiff.DOUBLE, rpc_values),
        }
        self._start = -(-len(_header(tags)) // _PAGE_BYTES) * _PAGE_BYTES
        tags[tiff.STRIP_OFFSETS] = _tag(tiff.LONG8, self._start + strips * self._line_bytes)
        self._file = open(path, "xb")  # noqa: SIM115
        self._file.write(_header(tags))

    def write(self, band: int, row: int, lines: NDArray[np.complex64]) -> None:
        """Bands and rows count from 0."""
        self._file.seek(self._start + (band * self._height + row) * self._line_bytes)
        self._file.write(np.ascontiguousarray(lines, "<c8").data)

    def __enter__(self) -> GeoTiffWriter:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()


def _tag(kind: int, values: Sequence[float] | NDArray[np.int64]) -> tuple[int, int, bytes]:
    """Its type, its count and its bytes."""
    return kind, len(values), np.array(values, f"<{tiff.FORMATS[kind]}").tobytes()


def _header(tags: Mapping[int, tuple[int, int, bytes]]) -> bytes:
    directory = _BIGTIFF_START.pack(b"II", 43, 8, 0, 16, len(tags))
    tables_at = len(directory) + len(tags) * _ENTRY.size + 8
    tables = b""
    for tag, (kind, count, data) in sorted(tags.items()):
        # What fits into the entry must lie there.
        if len(data) > 8:
            data, tables = struct.pack("<Q", tables_at + len(tables)), tables + data + bytes(-len(data) % 8)
        directory += _ENTRY.pack(tag, kind, count, data)
    return directory + bytes(8) + tables


def _metadata(items: Mapping[str, str], bands: Sequence[str]) -> bytes:
    root = ElementTree.Element("GDALMetadata")
    for key, text in items.items():
        ElementTree.SubElement(root, "Item", name=key).text = text
    for index, name in enumerate(bands):
        band = {"sample": str(index)}
        ElementTree.SubElement(root, "Item", band, name="DESCRIPTION", role="description").text = name
        ElementTree.SubElement(root, "Item", band, name="POLARIMETRIC_INTERP").text = name
    return ElementTree.tostring(root, "unicode").encode("utf-8", "backslashreplace")
