"""Differential tests: what SAR_CEOS gives for a file, we give too."""

import struct

import numpy as np
import pytest
from support import hosts
from support.products import DATA, DESCRIPTOR, edit, image_of, line_offset, opened, records

from gdal_ceos_py import samples

DESCRIBE = """
    import hashlib
    from osgeo import gdal
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    result = {}
    for path in sys.argv[1:]:
        dataset = gdal.OpenEx(path, gdal.OF_RASTER, open_options=["RAW_RECORDS=YES"])
        if not dataset:
            continue
        size = dataset.RasterXSize, dataset.RasterYSize
        lines = (dataset.ReadRaster(0, 0, size[0], rows) for rows in (size[1], 3))
        codes = "vol-192-192-18-18 lea-18-10-18-20 lea-10-10-31-20 lea-10-200-31-50:0 img-63-192-18-18"
        records = {code: dataset.GetMetadata(f"ceos-{code}") for code in codes.split()}
        result[path] = {
            "driver": dataset.GetDriver().ShortName,
            "raster": [size, dataset.RasterCount, dataset.GetRasterBand(1).DataType],
            "pixels": hashlib.sha256(next(filter(None, lines), b"")).hexdigest(),
            "keys": {key: ascii(text.strip()) for key, text in dataset.GetMetadata().items() if text.strip()},
            "records": {code: ascii(sorted(items.items())) for code, items in records.items() if items},
        }
"""


def compare(paths):
    """Returns, for each file that SAR_CEOS reads, its description and the driver that now takes the file."""
    stock = hosts.OSGEO.result(DESCRIBE, *paths, home=hosts.stock_home())
    stock = {path: found for path, found in stock.items() if found["driver"] == "SAR_CEOS"}
    ours = hosts.OSGEO.result(DESCRIBE, *stock)
    for path, wanted in stock.items():
        found = ours[path]
        assert (found["raster"], found["pixels"]) == (wanted["raster"], wanted["pixels"]), path
        for part in ("keys", "records"):
            assert {key: found[part].get(key) for key in wanted[part]} == wanted[part], path
    return [(wanted, ours[path]["driver"]) for path, wanted in stock.items()]


def test_samples():
    results = compare(path for kind in samples.KINDS for path in (DATA / kind).iterdir())
    assert len(results) >= 14 and {driver for _, driver in results} == {"CEOS_PY"}
    assert sum(len(stock["keys"]) > 20 and len(stock["records"]) > 2 for stock, _ in results) >= 8


def test_outside_products(shared):
    paths = [
        path for part in ("real", "conformance") for path in (shared / part).rglob("*") if path.is_file()
    ]
    results = compare(path for path in paths if path.read_bytes()[5:8] == bytes([192, 18, 18]))
    assert len(results) >= 6 and {driver for _, driver in results} == {"CEOS_PY"}


def reshape_lines(image, change):
    """Rewrite each line's pixels, and the lengths that depend on them."""
    data, lines = image.read_bytes(), list(records(image))[1:]
    pixels = [change(data[at + 12 : at + length]) for at, _, length in lines]
    body = [
        data[at : at + 8] + struct.pack(">I", 12 + len(new)) + new for (at, *_), new in zip(lines, pixels)
    ]
    image.write_bytes(data[: line_offset(image, 0)] + b"".join(body))
    edit(image, DESCRIPTOR, {187: f"{12 + len(pixels[0]):6}", 281: f"{len(pixels[0]):8}"})


def test_border_pixels_are_part_of_the_raster_and_move_nothing(write):
    sample = write("jers-pri")
    reshape_lines(image_of(sample), lambda pixels: bytes(2 * 9) + pixels + bytes(2 * 4))
    edit(image_of(sample), DESCRIPTOR, {245: "   9", 257: "   4"})
    assert compare([image_of(sample)])[0][1] == "CEOS_PY"
    with opened(sample.path) as dataset:
        assert np.array_equal(dataset.read(1)[:, 9:-4], sample.pixels())
        for gcp in dataset.gcps[0]:
            assert sample.simulate(gcp.x, gcp.y) == pytest.approx((gcp.col - 9, gcp.row), abs=0.1)


def test_border_fields_that_the_records_have_no_room_for_are_ignored(write):
    sample = write("alos2-1.5")
    edit(image_of(sample), DESCRIPTOR, {245: "   9", 257: "   4"})
    assert compare([image_of(sample)])[0][1] == "CEOS_PY"
    with opened(sample.path) as dataset:
        assert dataset.transform.to_gdal() == pytest.approx(sample.transform)


def test_what_we_do_not_read_goes_to_sar_ceos(write):
    sample = write("jers-pri")
    edit(image_of(sample), DESCRIPTOR, {233: f"{2:4}{90:8}", 269: "BIL ", 275: " 2"})
    assert compare([image_of(sample)])[0][1] == "SAR_CEOS"


def test_a_mission_that_we_do_not_know_gets_pixels_and_positions_but_no_calibration(write):
    sample = write("jers-pri")
    for path in sample.folder.iterdir():
        path.write_bytes(path.read_bytes().replace(b"JERS", b"ABCD"))
    assert compare([image_of(sample)])[0][1] == "CEOS_PY"
    with opened(sample.path) as dataset:
        assert dataset.tags()["MISSION"] == "ABCD1" and "SIGMA0" not in str(dataset.tags(ns="CEOS_VIEWS"))
        first = dataset.gcps[0][0]
    np.testing.assert_allclose((first.x, first.y), sample.lonlat(0.5, 0.5), atol=1e-6)
