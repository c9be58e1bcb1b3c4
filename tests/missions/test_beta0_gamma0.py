"""BETA0 and GAMMA0, against SIGMA0 and the writer's own incidence angles."""

import numpy as np
import pytest
import rasterio
from processing.test_convert_scansar import PREFIX, read_map, scansar
from processing.test_quicklook import drawn
from support import hosts
from support.commands import run
from support.products import DATA, line_offset, opened, product, refusal

DIVISORS = {"BETA0": np.sin, "GAMMA0": np.cos}


def through_gdal(path, view, **options):
    with opened(path, VIEW=view, **{key.upper(): value for key, value in options.items()}) as dataset:
        assert set(dataset.dtypes) == {"float32"} and np.isnan(dataset.nodata)
        assert dataset.units[0] == ("dB" if view.endswith("_DB") else None)
        return dataset.read()


def through_python(path, view, **options):
    return product(path, view=view, **options).read()


@pytest.mark.parametrize("read", [through_gdal, through_python])
@pytest.mark.parametrize("view", DIVISORS)
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("alos2-1.1", {}),
        ("palsar-1.1", {"calibration_factor": -80}),
        ("asnaro2-1.1-scansar", {}),
        ("ers-slc", {}),
        ("jers-pri", {"reference_incidence": 35}),
        ("radarsat1-sgf", {}),
    ],
)
def test_they_are_sigma0_over_the_sine_and_the_cosine(write, kind, options, view, read):
    sample = write(kind)
    rows, columns = np.indices(sample.shape) + 0.5
    incidence = np.radians(sample.incidence(columns, rows))
    wanted = read(sample.path, "SIGMA0", **options) / DIVISORS[view](incidence)
    np.testing.assert_allclose(read(sample.path, view, **options), wanted, rtol=2e-4)
    np.testing.assert_allclose(read(sample.path, f"{view}_DB", **options), 10 * np.log10(wanted), atol=1e-3)


@pytest.mark.parametrize("read", [through_gdal, through_python])
@pytest.mark.parametrize("view", DIVISORS)
@pytest.mark.parametrize("kind", ["alos2-1.5", "asnaro2-1.5", "alos2-2.1"])
def test_on_a_map_they_follow_the_incidence_along_both_axes(kind, view, read):
    incidence = product(DATA / kind, view="INCIDENCE").read(1)
    assert min(np.ptp(incidence, axis=axis).min() for axis in (0, 1)) > 0.01
    wanted = read(DATA / kind, "SIGMA0") / DIVISORS[view](np.radians(incidence))
    np.testing.assert_allclose(read(DATA / kind, view), wanted, rtol=2e-4)


def test_an_error_names_the_view_that_was_asked_for():
    assert "GAMMA0 needs the open option REFERENCE_INCIDENCE" in refusal(DATA / "jers-pri", VIEW="GAMMA0")


@pytest.mark.parametrize("view", DIVISORS)
def test_decibels_are_warped_as_power(tmp_path, view):
    maps = []
    for name in (view, f"{view}_DB"):
        run("convert", DATA / "alos2-1.1", tmp_path / f"{name}.tif", "--view", name)
        with rasterio.open(tmp_path / f"{name}.tif") as dataset:
            maps.append(dataset.read())
    np.testing.assert_allclose(maps[1], 10 * np.log10(maps[0]), atol=1e-4)


def test_the_beams_of_scansar_make_one_mosaic(tmp_path):
    sample = scansar(tmp_path / "scene", bursts=True)
    maps = {}
    for view in ("SIGMA0", "GAMMA0_DB"):
        run("convert", sample.folder, tmp_path / f"{view}.tif", "--view", view)
        maps[view], (rows, columns) = read_map(tmp_path / f"{view}.tif", sample)
    wanted = maps["SIGMA0"] / np.cos(np.radians(sample.incidence(columns, rows)))
    np.testing.assert_allclose(maps["GAMMA0_DB"], 10 * np.log10(wanted), atol=0.01)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("view", ["SCAN2_SIGMA0", "SCAN2_BETA0", "SCAN2_GAMMA0"])
def test_a_quicklook_averages_the_power_of_either_unit(tmp_path, view):
    folder = scansar(tmp_path / "scene").folder
    with_speckle = np.random.default_rng(0).exponential(size=(130, 90)) ** 0.5
    for image in folder.glob("IMG*-F2"):
        lines = np.memmap(image, np.uint8, "r+", line_offset(image, 0)).reshape(130, -1)
        lines[:, PREFIX:] = with_speckle.astype(">c8").view(np.uint8)
        lines.flush()
    linear, decibels = (
        drawn(folder, tmp_path, "--view", name, "--size", 20) for name in (view, f"{view}_DB")
    )
    np.testing.assert_allclose(linear[0].astype(int), decibels[0], atol=1)


def test_overviews_are_kept_apart_by_the_calibration_factor(write):
    sample = write("alos2-1.1")
    hosts.run("gdaladdo", "-ro", "-oo", "VIEW=GAMMA0", "-oo", "CALIBRATION_FACTOR=-80", sample.path, 2)
    assert [path.name for path in sample.folder.glob("*.ovr")] == [f"{sample.path.name}.GAMMA0.CF-80.ovr"]
