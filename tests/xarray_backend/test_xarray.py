import pickle

import numpy as np
import pyproj
import pytest
from support.products import DATA, cut, image_of, line_offset

import gdal_ceos_py
from gdal_ceos_py import CeosError, CeosWarning, samples

xarray = pytest.importorskip("xarray")
rioxarray = pytest.importorskip("rioxarray")
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning", "ignore:.* differ across bands")


def opened(path, **options):
    return xarray.open_dataset(path, engine="ceos", **options)


def assert_placed(array, sample):
    """As rioxarray sees it."""
    if sample.transform:
        assert array.rio.transform().to_gdal() == pytest.approx(sample.transform, abs=0.05)
        crs = pyproj.CRS(array.rio.crs.to_wkt())
        place = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform
        corner = array[-1, -1]
        x, y = (corner.xc, corner.yc) if "xc" in corner.coords else (corner.x, corner.y)
        np.testing.assert_allclose(
            place(x, y), sample.lonlat(*np.subtract(sample.shape[::-1], 0.5)), atol=1e-5
        )
    else:
        column, row, *place = np.array([(g.col, g.row, g.x, g.y) for g in array.rio.get_gcps()]).T
        np.testing.assert_allclose(place, sample.lonlat(column, row), atol=2e-3)
        assert array.rio.crs.is_geographic


@pytest.mark.parametrize("kind", samples.KINDS)
def test_every_sample_in_our_engine_and_in_rioxarray(tmp_path, kind):
    gdal_ceos_py.register()
    sample = samples.write(kind, tmp_path)
    if kind == "palsar-1.0-scansar":
        beams = rioxarray.open_rasterio(sample.path)
        assert len(beams) == 5
        for beam, (name, part) in zip(beams, sample.parts.items()):
            np.testing.assert_array_equal(next(iter(beam.values()))[0], part.pixels())
            np.testing.assert_array_equal(opened(sample.path, view=name).HH, part.pixels())
        return
    dataset = opened(sample.path, mask_and_scale=False)
    assert tuple(dataset.data_vars) == sample.bands
    with rioxarray.open_rasterio(sample.path) as stack:
        for index, band in enumerate(sample.bands):
            np.testing.assert_array_equal(dataset[band], sample.pixels(band))
            np.testing.assert_array_equal(stack[index], sample.pixels(band))
        assert dataset[band].dtype == stack.dtype
        assert_placed(dataset[band], sample)
        assert_placed(stack[0], sample)


def test_masking_and_scaling_give_radiance(tmp_path):
    sample = samples.write("prism-1b2-geocoded", tmp_path)
    (gain,), (offset,) = sample.calibration["gain"], sample.calibration["offset"]
    expected = np.where(sample.pixels() > 0, sample.pixels() * gain + offset, np.nan)
    for array in (opened(sample.path).PAN, opened(sample.path, view="radiance").PAN):
        np.testing.assert_allclose(array, expected, rtol=1e-6)
        assert array.dtype == np.float32
    assert opened(sample.path, decode_cf=False).PAN.dtype == np.uint8


@pytest.mark.parametrize(
    "key",
    [
        np.s_[5, 7],
        np.s_[-1],
        np.s_[3:50:7, ::-3],
        np.s_[::-1, 2],
        np.s_[4:4],
        np.s_[[9, 2, 2], 10:20],
        np.s_[60:900, -5:],
    ],
    ids=str,
)
def test_indexing_is_numpy_s(tmp_path, key):
    sample = samples.write("jers-slc", tmp_path)
    np.testing.assert_array_equal(opened(sample.path).HH[key], sample.pixels()[key], strict=False)


def test_nothing_is_read_until_it_is_asked_for(tmp_path):
    sample = samples.write("jers-pri", tmp_path)
    dataset = opened(sample.path, mask_and_scale=False)
    cut(image_of(sample), line_offset(image_of(sample), 100))
    np.testing.assert_array_equal(dataset.HH[:100], sample.pixels()[:100])
    with pytest.raises(CeosError, match="DAT_01"):
        dataset.HH[100].load()
    with pytest.warns(CeosWarning, match="cut short"):
        assert opened(sample.path, partial=True).sizes["y"] == 100


def test_the_engine_is_guessed_and_takes_the_usual_keywords(tmp_path):
    assert list(xarray.open_dataset(DATA / "alos2-1.5", drop_variables="HH", decode_coords="all")) == ["HV"]
    assert xarray.open_dataset(DATA / "jers-pri/LEA_01.001").attrs["MISSION"] == "JERS-1"
    assert list(opened(DATA / "jers-pri", view="SIGMA0", reference_incidence=35)) == ["HH"]
    (tmp_path / "other.nc").write_bytes(b"CDF\1" + bytes(100))
    engine = xarray.backends.list_engines()["ceos"]
    assert not any(map(engine.guess_can_open, [tmp_path, tmp_path / "other.nc", tmp_path / "absent", b"", 3]))
    with pytest.raises(CeosError, match="keyword view: SCAN1"):
        opened(DATA / "palsar-1.0-scansar")


def test_rioxarray_clips_and_writes_our_dataset(tmp_path):
    sample = samples.write("asnaro2-1.5", tmp_path / "product")
    opened(sample.path, mask_and_scale=False).HH[20:90, 30:].rio.to_raster(tmp_path / "part.tif")
    with rioxarray.open_rasterio(tmp_path / "part.tif") as written:
        x, step, _, y, _, _ = sample.transform
        assert written.rio.transform().to_gdal() == pytest.approx(
            (x + 30 * step, step, 0, y - 20 * step, 0, -step)
        )
        assert (written.rio.crs.to_epsg(), written.rio.nodata) == (32654, 0)
        np.testing.assert_array_equal(written[0], sample.pixels()[20:90, 30:])


def test_a_pickle_outlives_a_change_of_folder(tmp_path, monkeypatch):
    sample = samples.write("alos2-1.1", tmp_path / "product")
    monkeypatch.chdir(tmp_path)
    packed = pickle.dumps(opened("product", view="AMPLITUDE"))
    monkeypatch.chdir(DATA)
    assert len(packed) < 100_000
    np.testing.assert_allclose(pickle.loads(packed).HH, np.abs(sample.pixels()), rtol=1e-6)


def test_unpickling_needs_no_files_until_the_first_read(tmp_path):
    """As on a Dask scheduler, which unpickles tasks and pickles them again for the workers."""
    sample = samples.write("jers-pri", tmp_path / "product")
    packed = pickle.dumps(opened(sample.path, chunks={}, mask_and_scale=False))
    sample.folder.rename(tmp_path / "away")
    dataset = pickle.loads(pickle.dumps(pickle.loads(packed)))
    assert dataset.HH.shape == sample.shape
    with pytest.raises(CeosError, match="no such file"):
        dataset.HH.compute()
    (tmp_path / "away").rename(sample.folder)
    np.testing.assert_array_equal(dataset.HH, sample.pixels())


def test_a_pickle_of_release_0_1_0_loads():
    """Our part of it alone, since the rest changes with xarray. PATH stands for the product's."""
    packed = (
        b"ccopy_reg\n_reconstructor\n(cgdal_ceos_py.xarray_backend\n_BandArray\nc__builtin__\nobject\nNtR(d"
        b"V_source\ncgdal_ceos_py.xarray_backend\n_reopen\n(VPATH\n((VVIEW\nVSIGMA0\nttV0123\ntRs"
        b"V_number\nI2\nsVshape\n(I120\nI128\nts"
        b"Vdtype\ncnumpy\ndtype\n(Vf4\nI00\nI01\ntR(I3\nV<\nNNNI-1\nI-1\nI0\ntbsb."
    )
    array = pickle.loads(packed.replace(b"PATH", str(DATA / "alos2-1.5").encode("raw_unicode_escape")))
    variable = xarray.Variable(("y", "x"), xarray.core.indexing.LazilyIndexedArray(array))
    np.testing.assert_array_equal(variable, gdal_ceos_py.open(DATA / "alos2-1.5", "SIGMA0").read("HV"))


@pytest.mark.filterwarnings("ignore:The specified chunks")
def test_chunks_compute_on_workers_that_registered_nothing(tmp_path, cluster):
    def loaded(name):
        return cluster.run(eval, f"{name!r} in __import__('sys').modules").values()

    assert not any(loaded("gdal_ceos_py"))
    for kind in ("alos2-1.5", "jers-slc", "prism-1b2-georeferenced"):
        sample = samples.write(kind, tmp_path / kind)
        dataset = opened(sample.path, chunks={"y": 16}, mask_and_scale=False)
        assert len(dataset.chunks["y"]) > 4
        computed = dataset.compute(scheduler=cluster.get)
        for band in sample.bands:
            np.testing.assert_array_equal(computed[band], sample.pixels(band))
    assert any(loaded("gdal_ceos_py")) and not any(loaded("gdal_ceos_py.driver.registration"))


def test_rioxarray_computes_on_workers_once_they_register(tmp_path, cluster):
    sample = samples.write("alos2-1.5", tmp_path / "product")
    gdal_ceos_py.register()
    cluster.register_worker_callbacks(gdal_ceos_py.register)
    with rioxarray.open_rasterio(sample.path, chunks={"y": 32}, lock=False) as stack:
        np.testing.assert_array_equal(stack.compute(scheduler=cluster.get)[1], sample.pixels("HV"))


def test_views_of_one_product_are_not_taken_for_each_other():
    power, decibels = (
        opened(DATA / "alos2-1.5", view=view, chunks={}).HH for view in ("SIGMA0", "SIGMA0_DB")
    )
    assert float(abs(10 * np.log10(power) - decibels).max()) < 1e-4
