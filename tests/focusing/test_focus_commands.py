"""`focus`, `convert --focus`, `quicklook` and `Product.focus` as a user runs them."""

import gc
import os

import numpy as np
import pyproj
import pytest
import rasterio
from processing.test_convert_positions import mountain, write_dem
from rasterio.shutil import copy as gdal_copy
from support import packing
from support.commands import copy, refused, run, snapshot
from support.products import DATA, SUMMARY, cut, edit

import gdal_ceos_py
from gdal_ceos_py import CeosError

JERS = DATA / "jers-raw"
CENTRE = (3.0, 56.0)


def metres_from_brightest(path, lon, lat):
    with rasterio.open(path) as dataset:
        power = np.nan_to_num(dataset.read(1)).astype(float) ** 2
        x, y = pyproj.Transformer.from_crs(4326, dataset.crs, always_xy=True).transform(lon, lat)
        rows, columns = np.nonzero(power > power.max() / 4)
        found = [np.average(axis, weights=power[rows, columns]) for axis in dataset.xy(rows, columns)]
    return np.hypot(found[0] - x, found[1] - y)


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw"])
def test_convert_maps_the_amplitude(write, tmp_path, kind):
    sample = write(kind, centre=CENTRE, targets=[(*CENTRE, 0)], clutter=0)
    out = tmp_path / "map.tif"
    assert not run("convert", sample.path, out, "--focus", "--crs", "EPSG:32632", "--resolution", 20).err
    with rasterio.open(out) as dataset:
        assert (dataset.crs, dataset.res, dataset.dtypes[0]) == ("EPSG:32632", (20, 20), "float32")
        assert dataset.tags()["CALIBRATED"] == "NO"
    assert metres_from_brightest(out, *CENTRE) < 10
    assert sorted(path.name for path in tmp_path.iterdir() if path.is_file()) == ["map.tif"]


def test_convert_takes_a_dem(write, tmp_path):
    height = float(mountain(CENTRE)(*CENTRE))
    sample = write("jers-raw", centre=CENTRE, targets=[(*CENTRE, height)], clutter=0)
    flags = "--focus", "--resolution", 20
    run("convert", sample.path, tmp_path / "flat.tif", *flags)
    run(
        "convert", sample.path, tmp_path / "map.tif", *flags, "--dem", write_dem(tmp_path / "dem.tif", CENTRE)
    )
    assert metres_from_brightest(tmp_path / "flat.tif", *CENTRE) > 1000
    assert metres_from_brightest(tmp_path / "map.tif", *CENTRE) < 15


@pytest.mark.parametrize(("command", "label"), [(["focus"], "SLC"), (["convert", "--focus"], "FOCUSED")])
def test_a_batch(tmp_path, command, label):
    run(*command, JERS, DATA / "palsar-1.0", f"{tmp_path}/out/", "--jobs", 1)
    written = list((tmp_path / "out").iterdir())
    assert len(written) == 2 and all(path.stem.endswith(label) for path in written)


def test_a_mosaic_of_a_box_describes_its_own_grid(write, tmp_path):
    flags = "--mosaic", "--focus", "--bbox", 2.95, 55.97, 3.05, 56.03
    run("convert", JERS, write("jers-raw", centre=(3.04, 56.0)).path, tmp_path / "map.tif", *flags)
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert dataset.width * dataset.res[0] == pytest.approx(6240, abs=200)
        assert not {"IMAGE_SIZE", "LINE_INTERVAL", "NEAR_RANGE"} & dataset.tags().keys()
    error = refused("convert", JERS, DATA / "jers-pri", tmp_path / "mixed.tif", *flags)
    assert "jers-pri" in error and "not calibrated" in error


def test_a_zip_gives_the_same_image(tmp_path):
    (tmp_path / "scene.zip").write_bytes(packing.zipped(packing.members("jers-raw")))
    run("focus", tmp_path / "scene.zip", tmp_path / "slc.tif")
    with rasterio.open(tmp_path / "slc.tif") as dataset:
        np.testing.assert_array_equal(dataset.read(1), gdal_ceos_py.open(JERS).focus().read())


def test_the_quicklook_shows_the_ground(write, tmp_path):
    def ground(lon, lat):
        return 0.1 + 0.8 * ((lon > CENTRE[0]) & (lat > CENTRE[1]))

    assert not run(
        "quicklook", write("jers-raw", ground=ground).path, tmp_path / "look.png", "--size", 12
    ).err
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning), rasterio.open(tmp_path / "look.png") as png:
        grey = png.read(1)
    assert grey[2, -3] > 180 and max(grey[2, 2], grey[-3, 2], grey[-3, -3]) < 100


def test_the_quicklook_of_what_cannot_be_focused_warns(tmp_path):
    done = run("quicklook", DATA / "seasat-raw", tmp_path / "look.png")
    assert "too short to focus" in done.err and "shows the unfocused echoes" in done.err
    assert (tmp_path / "look.png").exists()


def test_python_gives_a_product_like_level_1_1(tmp_path):
    raw = gdal_ceos_py.open(DATA / "palsar-1.0")
    image = raw.focus(tmp_path / "slc.tif")
    assert image.dtype == np.complex64 and {"AMPLITUDE", "INCIDENCE"} <= set(image.views)
    np.testing.assert_allclose(image.view("AMPLITUDE").read("HV"), np.abs(image.read("HV")), rtol=1e-6)
    with pytest.raises(CeosError, match=r"slc\.tif"):
        raw.focus(tmp_path / "slc.tif")
    assert (
        raw.focus(tmp_path / "slc.tif", overwrite=True, weighting="hamming").metadata["WEIGHTING"]
        == "HAMMING"
    )


def test_a_temporary_image_lasts_as_long_as_its_views():
    view = gdal_ceos_py.open(JERS).focus().view("AMPLITUDE")
    gc.collect()
    path = view.path
    assert view.read().any()
    del view
    gc.collect()
    assert not os.path.exists(os.path.dirname(path))


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("palsar-1.0-scansar", "ScanSAR cannot be focused"),
        ("seasat-raw", "too short to focus: it has 12 echoes"),
        ("jers-slc", "holds no raw echoes"),
        ("avnir2-1b2", "holds no raw echoes"),
    ],
)
def test_what_cannot_be_focused_is_named(tmp_path, kind, cause):
    error = refused("focus", DATA / kind, tmp_path / "slc.tif")
    assert cause in error and kind in error and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("byte", "name"), [(501, "wavelength"), (711, "sampling rate"), (743, "pulse length")]
)
def test_a_missing_parameter_is_named(tmp_path, byte, name):
    folder = copy("palsar-1.0", tmp_path)
    edit(next(folder.glob("LED*")), SUMMARY, {byte: " " * 16})
    assert f"does not give the {name}" in refused("focus", folder, tmp_path / "slc.tif")


@pytest.mark.parametrize(
    "flags", [("--doppler-centroid", 1e6), ("--doppler-centroid", "nan"), ("--height", 1e7)]
)
def test_impossible_flags_are_refused(tmp_path, flags):
    assert run("focus", JERS, tmp_path / "slc.tif", *flags, code=None).errors
    assert not list(tmp_path.iterdir())


def test_no_leader_is_named(tmp_path):
    folder = copy("palsar-1.0", tmp_path)
    next(folder.glob("LED*")).unlink()
    assert "without its leader" in refused("focus", folder, tmp_path / "slc.tif")


def test_a_truncated_product_needs_partial(tmp_path):
    folder = copy("jers-raw", tmp_path)
    image = folder / "IMOP_01.DAT"
    cut(image, image.stat().st_size - 20000)
    assert "--partial" in refused("focus", folder, tmp_path / "slc.tif")
    run("focus", folder, tmp_path / "slc.tif", "--partial")
    assert gdal_ceos_py.open(tmp_path / "slc.tif").shape[0] < gdal_ceos_py.open(JERS).focus().shape[0]


def test_nothing_is_overwritten_unasked_and_never_a_product(tmp_path):
    folder = copy("jers-raw", tmp_path)
    run("focus", folder, tmp_path / "slc.tif")
    before = snapshot(tmp_path)
    assert "--overwrite" in refused("focus", folder, tmp_path / "slc.tif")
    with pytest.raises(CeosError, match="IMOP_01"):
        gdal_ceos_py.open(folder).focus(folder / "IMOP_01.DAT", overwrite=True)
    assert snapshot(tmp_path) == before


def test_the_image_goes_on_to_a_map_but_a_rewritten_one_is_refused(tmp_path):
    run("focus", JERS, tmp_path / "slc.tif")
    run("convert", tmp_path / "slc.tif", tmp_path / "two-steps.tif", "--view", "AMPLITUDE")
    run("convert", JERS, tmp_path / "one-step.tif", "--focus")
    with rasterio.open(tmp_path / "two-steps.tif") as two, rasterio.open(tmp_path / "one-step.tif") as one:
        np.testing.assert_array_equal(two.read(), one.read())
    gdal_copy(tmp_path / "slc.tif", tmp_path / "tiled.tif", tiled=True)
    assert "not as gdal-ceos focus wrote it" in refused("info", tmp_path / "tiled.tif")
