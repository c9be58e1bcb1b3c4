"""Every recipe gives the same values by every kind of read, through the driver and as a VRT, in each GDAL."""

import numpy as np
import pytest
from driver import handmade
from support import hosts

import gdal_ceos_py
from gdal_ceos_py import CeosError, samples
from gdal_ceos_py.model import numpy_bands
from gdal_ceos_py.volume.files.file_system import PlainFiles

COMPARE = """
    from driver import handmade, reads
    result = {}
    for name, (make, nodata) in handmade.CASES.items():
        if sys.argv[1] == "serve" or "decoded" not in name:
            recipe, values = make()
            dataset = getattr(handmade, sys.argv[1])(name + "-dataset", recipe, nodata=nodata)
            result[name] = reads.compare(dataset, values, nodata)
"""
UNRESAMPLED = "whole", "window", "pixels", "blocks", "mask"


def tolerance(case, read):
    """GDAL resamples a field from its nodes, which differs from resampling its pixels but is as accurate."""
    is_field = "field" in case or case.startswith(("interpolated", "table"))
    return 0.04 if is_field and read not in UNRESAMPLED else 2e-5


def faults(errors, reads=None):
    return {
        (case, read): error
        for case in errors
        for read, error in errors[case].items()
        if read in (reads or errors[case]) and error > tolerance(case, read)
    }


@pytest.mark.parametrize("way", ["serve", "save"])
@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_reads_agree_with_a_geotiff(host, way, tmp_path):
    errors = host.result(COMPARE, way, cwd=tmp_path, home=hosts.stock_home())
    assert len(errors) >= len(handmade.CASES) - 2
    assert faults(errors) == {}


@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_direct_reads_agree_too(host, tmp_path):
    """Direct reads drop the fraction of a window, in any driver, so nearest neighbours are left out."""
    errors = host.result(COMPARE, "serve", cwd=tmp_path, env={"GDAL_ONE_BIG_READ": "YES"})
    assert faults(errors, [*UNRESAMPLED, "average", "bilinear"]) == {}


@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_lines_past_4_gigabytes(host, tmp_path):
    code = """
        import rasterio
        from driver import handmade
        stride = 2**20 + 1
        with open("sparse", "wb") as file:
            file.seek(5 + 4999 * stride)
            file.write(bytes([1, 2, 3, 4]))
        recipe = handmade.Stored("UInt16", 2, 5000, "sparse", 5, 2, stride, 5000)
        dataset = rasterio.open(handmade.serve("far", recipe))
        result = dataset.read(1, window=((4998, 5000), (0, 2))).tolist()
    """
    assert host.result(code, cwd=tmp_path) == [[0, 0], [0x102, 0x304]]


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw", "seasat-raw"])
def test_echoes_with_numpy_and_without(kind, tmp_path):
    sample = samples.write(kind, tmp_path / "product")
    hosts.run("gdal_translate", "-b", 1, "-of", "ENVI", sample.path, tmp_path / "without")
    with_numpy = gdal_ceos_py.open(sample.path).read()
    np.testing.assert_array_equal(with_numpy, sample.pixels())
    assert (tmp_path / "without").read_bytes() == with_numpy.tobytes()


@pytest.fixture(params=[0, 2**24], ids=["threads", "one-thread"])
def in_numpy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(numpy_bands, "_THREADED_BYTES", request.param)


@pytest.mark.parametrize("case", handmade.CASES)
def test_arrays(case, in_numpy):
    recipe, values = handmade.CASES[case][0]()
    height, width = values.shape
    for rows, columns in (range(height), range(width)), (range(height // 3, height), range(61, 101)):
        found = numpy_bands.read(recipe, PlainFiles(), rows, columns)
        assert found.dtype.isnative
        np.testing.assert_allclose(found, values[np.ix_(rows, columns)], rtol=2e-5, atol=1e-30)


@pytest.mark.parametrize("case", handmade.TRUNCATED)
def test_arrays_refuse_missing_lines(case, in_numpy):
    recipe, values = handmade.TRUNCATED[case]()
    found = numpy_bands.read(recipe, PlainFiles(), range(40), range(recipe.width))
    np.testing.assert_allclose(found, values[:40], rtol=2e-5)
    with pytest.raises(CeosError, match="cut-"):
        numpy_bands.read(recipe, PlainFiles(), range(39, 51), range(recipe.width))
