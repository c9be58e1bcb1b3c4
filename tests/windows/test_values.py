"""Windows gives Linux's values."""

import os
import pickle
import struct

import numpy as np
from samples.test_data_samples import same_but_for_rounding
from support import hosts
from windows import survey, wine

from gdal_ceos_py import samples

_SURVEY = "from windows import survey; survey.save(*sys.argv[1:])"


def assert_same(found, expected):
    assert found["exact"] == expected["exact"]
    positions, pixels = (
        [survey.array_of(one[key]) for one in (found, expected)] for key in ("positions", "pixels")
    )
    np.testing.assert_allclose(*positions, rtol=1e-9, atol=1e-8)
    assert (pixels[0].dtype, pixels[0].shape) == (pixels[1].dtype, pixels[1].shape)
    if pixels[0].dtype.kind == "f" and pixels[0].size:
        # Decibels pass through zero, where a relative error means nothing.
        np.testing.assert_allclose(*pixels, rtol=1e-5, atol=1e-6 * np.nanmedian(np.abs(pixels[1])))
    else:
        np.testing.assert_array_equal(*pixels)


def test_every_sample_and_view_in_the_api_and_in_rasterio(tmp_path):
    wine.python(_SURVEY, hosts.SAMPLES, tmp_path / "windows")
    hosts.WHEEL.run(_SURVEY, hosts.SAMPLES, tmp_path / "linux", home=hosts.stock_home())
    windows, linux = (pickle.loads((tmp_path / name).read_bytes()) for name in ("windows", "linux"))
    assert windows.keys() == linux.keys()
    assert {kind for kind, _, _ in linux} == set(samples.KINDS) and len(linux) > 6 * len(samples.KINDS)
    for case, expected in linux.items():
        try:
            assert_same(windows[case], expected)
        except AssertionError as error:
            raise AssertionError(f"{case}: {error}") from error


def test_the_writer_gives_data_samples(tmp_path):
    wine.gdal_ceos("sample", tmp_path)
    for kind in samples.KINDS:
        expected = sorted((hosts.SAMPLES / kind).iterdir())
        assert sorted(path.name for path in (tmp_path / kind).iterdir()) == [path.name for path in expected]
        for path in expected:
            assert same_but_for_rounding((tmp_path / kind / path.name).read_bytes(), path.read_bytes()), path


def test_the_quicklook_of_a_wide_image_needs_more_than_32_bits(tmp_path):
    # 300,000 columns times the picture's 8192 is more than 2**31.
    wine.folder()
    sample = samples.write("jers-pri", tmp_path / "wide", width=300_000, height=8, line_spacing=10)
    wine.gdal_ceos("quicklook", sample.path, tmp_path / "windows.png", "--size", 8192)
    hosts.gdal_ceos("quicklook", sample.path, tmp_path / "linux.png", "--size", 8192, home=hosts.stock_home())
    code = """
        import rasterio
        windows, linux = (rasterio.open(path).read().astype(int) for path in sys.argv[1:])
        result = windows.shape[2], int(abs(windows - linux).max())
    """
    columns, difference = hosts.WHEEL.result(
        code, tmp_path / "windows.png", tmp_path / "linux.png", home=hosts.stock_home()
    )
    assert columns == 8192 and difference <= 1


def test_a_pixel_beyond_4_gib(tmp_path):
    """A C long has 32 bits on Windows."""
    wine.folder()
    sample = samples.write("alos2-1.1", tmp_path, width=60_000, height=9_000, sparse=True)
    with sample.images["HH"].open("r+b") as image:
        assert image.seek(-8, os.SEEK_END) > 2**32
        image.write(struct.pack(">ff", 3, -4))
    code = """
        import rasterio, gdal_ceos_py
        gdal_ceos_py.register()
        corner = (8_999, 9_000), (59_999, 60_000)
        with rasterio.open(sys.argv[1]) as dataset:
            pixels = dataset.read(1, window=corner), gdal_ceos_py.open(sys.argv[1]).read(1, corner)
        result = [str(pixel.item()) for pixel in pixels]
    """
    assert wine.result(code, sample.path) == ["(3-4j)"] * 2
