import os
import resource
import shlex
import signal
import subprocess
import sys
import textwrap
import time
import zipfile

import click
import numpy as np
import pyproj
import pytest
import rasterio
import tqdm
from support import hosts
from support.commands import copy, refused, run, snapshot
from support.products import DATA, cut, image_of, line_offset

from gdal_ceos_py import samples

MAPS = ["prism-1b2-geocoded", "prism-1b2-georeferenced", "asnaro2-1.5", "alos2-1.5", "avnir2-1b2"]


def converted(product, folder, *options):
    run("convert", product, folder / "out.tif", *options)
    return rasterio.open(folder / "out.tif")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, {}) for kind in MAPS),
        ("prism-1b2-geocoded", {"projection": "ps", "centre": (40.0, -75.0)}),
        ("asnaro2-1.5", {"projection": "mercator"}),
    ],
    ids=str,
)
def test_a_map_product_keeps_its_pixels_and_its_grid(tmp_path, kind, options):
    sample = samples.write(kind, tmp_path / "product", **options)
    with converted(sample.path, tmp_path) as dataset:
        assert dataset.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (dataset.descriptions, dataset.nodata) == (sample.bands, 0)
        np.testing.assert_array_equal(dataset.read(), [sample.pixels(band) for band in sample.bands])
        crs = pyproj.CRS(dataset.crs.to_wkt())
        place = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
        x, a, b, y, c, d = dataset.transform.to_gdal()
        for column, row in ((0, 0), sample.shape[::-1]):
            found = x + a * column + b * row, y + c * column + d * row
            assert found == pytest.approx(place(*sample.lonlat(column, row)), abs=0.01 * abs(a))
    assert sorted(os.listdir(tmp_path)) == ["out.tif", "product"]


@pytest.mark.parametrize(
    ("kind", "flags"),
    [("jers-slc", ""), ("alos2-1.1", ""), ("palsar-1.0", ""), ("seasat-raw", ""), ("jers-pri", "--no-warp")],
)
def test_what_is_not_warped_keeps_its_values_and_gets_gcps(tmp_path, kind, flags):
    sample = samples.write(kind, tmp_path / "product")
    done = run("convert", sample.path, tmp_path / "out.tif", *flags.split())
    assert ("keep their own rows and columns" in done.err) == (not flags)
    with rasterio.open(tmp_path / "out.tif") as dataset:
        np.testing.assert_array_equal(dataset.read(1), sample.pixels())
        column, row, *place = np.array([(gcp.col, gcp.row, gcp.x, gcp.y) for gcp in dataset.gcps[0]]).T
        np.testing.assert_allclose(place, sample.lonlat(column, row), atol=1e-3)
        assert not dataset.tags(ns="GEOLOCATION")


def test_a_warped_file_keeps_names_calibration_and_metadata(tmp_path):
    sample = samples.write("avnir2-1b2", tmp_path / "product")
    with converted(sample.path, tmp_path, "--crs", "EPSG:4326") as dataset:
        assert dataset.descriptions == ("B1", "B2", "B3", "B4")
        assert dataset.scales == pytest.approx(sample.calibration["gain"])
        assert dataset.tags()["SCENE_ID"] == sample.scene_id
        assert dataset.nodatavals == (0,) * 4


def test_decibels_are_averaged_as_power(tmp_path):
    common = DATA / "alos2-1.1", "--resolution", 3000, "--resampling", "average"
    values = {}
    for view in ("SIGMA0", "SIGMA0_DB"):
        run("convert", common[0], tmp_path / f"{view}.tif", *common[1:], "--view", view)
        with rasterio.open(tmp_path / f"{view}.tif") as dataset:
            assert dataset.res == (3000, 3000) and np.isnan(dataset.nodata)
            values[view] = dataset.read(1)
    assert np.isfinite(values["SIGMA0"]).mean() > 0.5
    np.testing.assert_allclose(values["SIGMA0_DB"], 10 * np.log10(values["SIGMA0"]), atol=1e-4)


def test_a_view_is_calibrated(tmp_path):
    sample = samples.write("asnaro2-1.5", tmp_path / "product")
    numbers = np.where(sample.pixels() > 0, sample.pixels(), np.nan)
    with converted(sample.path, tmp_path, "--view", "sigma0_db") as dataset:
        expected = 20 * np.log10(numbers) + sample.calibration["factor_db"]
        np.testing.assert_allclose(dataset.read(1), expected, atol=1e-4)


def test_a_large_output_has_overviews(tmp_path):
    with converted(DATA / "jers-pri", tmp_path, "--resolution", 80) as dataset:
        assert dataset.overviews(1) == [2, 4]


def test_a_crs_that_geotiff_has_no_keys_for_is_not_lost(tmp_path):
    with converted(DATA / "jers-pri", tmp_path, "--crs", "+proj=eqearth +lon_0=7 +datum=WGS84") as dataset:
        assert "Equal Earth" in pyproj.CRS(dataset.crs.to_wkt()).coordinate_operation.method_name


def test_a_crs_whose_datum_shift_ends_in_the_scene_earns_a_warning(tmp_path):
    done = run("convert", DATA / "jers-pri", tmp_path / "out.tif", "--crs", "EPSG:27700")
    assert "datum shifts disagree" in done.err


def test_an_archive_is_converted_as_it_is(tmp_path):
    sample = samples.write("alos2-1.5", tmp_path / "product")
    with zipfile.ZipFile(tmp_path / "a b&c.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sample.folder.iterdir():
            archive.write(path, f"deep/er/{path.name}")
    with converted(tmp_path / "a b&c.zip", tmp_path) as dataset:
        np.testing.assert_array_equal(dataset.read(2), sample.pixels("HV"))


@pytest.mark.parametrize(
    ("kind", "flags", "words"),
    [
        ("jers-slc", "--crs EPSG:4326", "--view AMPLITUDE"),
        ("jers-pri", "--view SIGMA0", "needs --reference-incidence"),
        ("jers-pri", "--view RADIANCE", "INCIDENCE"),
        ("jers-pri", "--crs nonsense", "not a CRS"),
        ("jers-pri", "--crs EPSG:4978", "neither a projected nor a geographic"),
        ("jers-pri", "--resolution 0.0001", "the unit of"),
        ("jers-pri", "--crs EPSG:4326 --resolution 12.5", "degree"),
        ("jers-pri", "--crs '+proj=ortho +lat_0=-56 +lon_0=-177'", "lies outside"),
        ("palsar-1.0-scansar", "", "SCAN1, SCAN2"),
        ("", "", "name one"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(tmp_path, kind, flags, words):
    assert words in refused("convert", DATA / kind, tmp_path / "out.tif", *shlex.split(flags))
    assert not os.listdir(tmp_path)


def test_a_truncated_image_needs_partial(tmp_path):
    sample = samples.write("asnaro2-1.5", tmp_path / "product")
    cut(image_of(sample), line_offset(image_of(sample), 100) + 7)
    assert "--partial" in refused("convert", sample.path, tmp_path / "out.tif")
    with converted(sample.path, tmp_path, "--partial") as dataset:
        np.testing.assert_array_equal(dataset.read(1), sample.pixels()[:100])


def test_partial_warps_the_lines_that_are_there(tmp_path):
    sample = samples.write("jers-pri", tmp_path / "product")
    cut(image_of(sample), line_offset(image_of(sample), 100))
    with converted(sample.path, tmp_path, "--partial", "--crs", "EPSG:4326") as dataset:
        assert dataset.bounds.bottom == pytest.approx(sample.lonlat(0, 100)[1], abs=0.01)


def test_overwriting_is_asked_for_and_drops_stale_statistics(tmp_path):
    out = tmp_path / "out.tif"
    run("convert", DATA / "alos2-2.1", out)
    (tmp_path / "out.tif.aux.xml").write_text("<PAMDataset/>")
    before = snapshot(tmp_path)
    assert "--overwrite" in refused("convert", DATA / "alos2-1.5", out)
    refused("convert", DATA / "alos2-1.5", out, "--overwrite", "--view", "NONE")
    assert snapshot(tmp_path) == before
    with converted(DATA / "alos2-1.5", tmp_path, "--overwrite") as dataset:
        assert dataset.count == 2
    assert os.listdir(tmp_path) == ["out.tif"]


@pytest.mark.parametrize(
    ("command", "ending"), [("convert", ".tif"), ("quicklook", ".png"), ("stac", ".json")]
)
def test_no_output_lands_on_a_product_file(tmp_path, command, ending):
    product, other = copy("alos2-1.5", tmp_path), copy("jers-pri", tmp_path)
    image = next(product.glob("IMG-HH*"))
    disguised = [tmp_path / f"{name}{ending}" for name in ("soft", "hard", "renamed")]
    disguised[0].symlink_to(image)
    os.link(image, disguised[1])
    disguised[2].write_bytes(image.read_bytes())
    before = snapshot(tmp_path)
    for target in (*product.iterdir(), *other.iterdir(), *disguised, product, other):
        assert run(command, product, target, "--overwrite", code=None).code in (1, 2)
    assert snapshot(tmp_path) == before
    for _ in range(2):
        done = run(command, product, product / f"beside{ending}", "--overwrite")
        assert ("summary.txt" in done.err) == (command == "convert")
    after = snapshot(tmp_path)
    assert after.pop(f"alos2-1.5/beside{ending}") and after == before


def test_a_full_disk_leaves_an_error_and_no_file(tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    command = sys.executable, "-m", "gdal_ceos_py", "convert", DATA / "asnaro2-1.5", tmp_path / "out.tif"
    done = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("Error: ")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_conversion_leaves_nothing(tmp_path, number):
    command = sys.executable, "-m", "gdal_ceos_py", "convert", DATA / "jers-pri", tmp_path / "out.tif"
    with subprocess.Popen(
        [*command, "--resolution", "5"],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not list(tmp_path.glob(".*/*/*.tif")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode > 0 and not os.listdir(tmp_path)


@pytest.mark.parametrize("host", [hosts.OLDEST, hosts.NEWEST, hosts.OSGEO], ids=str)
def test_other_gdals_write_the_same_map(tmp_path, host):
    env = {}
    if host is hosts.OSGEO:
        # Debian's Python is lent the two libraries of the command line, which are pure Python.
        (tmp_path / "lent").mkdir()
        for module in (click, tqdm):
            (tmp_path / "lent" / module.__name__).symlink_to(module.__path__[0])
        env = {"PYTHONPATH": f"{hosts.ROOT}{os.pathsep}{tmp_path / 'lent'}"}
    product = samples.write("jers-pri", tmp_path / "product", centre=(179.97, -17.0)).path
    dem = tmp_path / "dem.tif"
    past_180 = rasterio.Affine(0.1, 0, 179, 0, -0.1, -16)
    with rasterio.open(dem, "w", "GTiff", 20, 20, 1, "EPSG:4326", past_180, "float32") as dataset:
        dataset.write(np.full((20, 20), 2000, np.float32), 1)
    # Fiji 1956 lies 400 m from WGS 84.
    terrain = "EPSG:3141", "--dem", dem, "--dem-heights", "ellipsoid"
    for options, setting in [
        (["EPSG:4326"], ""),
        (["EPSG:3857"], ""),
        (terrain, ""),
        # With no polynomial for the projection.
        (terrain, "warp._REPROJECTION_ERROR = -1"),
    ]:
        code = f"""
            import {"osgeo.gdal" if env else "rasterio"}
            from gdal_ceos_py.cli import main
            from gdal_ceos_py.processing import warp
            {setting}
            main()
        """
        flags = "--crs", *options, "--overwrite"
        host.run(code, "convert", product, tmp_path / "other.tif", *flags, home=hosts.stock_home(), env=env)
        with converted(product, tmp_path, *flags) as ours, rasterio.open(tmp_path / "other.tif") as other:
            assert other.transform.almost_equals(ours.transform)
            assert np.mean(np.abs(other.read(1) - ours.read(1).astype(int)) > 30) < 0.01


def test_it_is_quiet_after_a_rasterio_environment_has_ended(tmp_path):
    code = """
        import rasterio
        from gdal_ceos_py.cli import main
        with rasterio.Env():
            pass
        main(["convert", *sys.argv[1:]])
    """
    script = "import sys\n" + textwrap.dedent(code)
    done = hosts.run(sys.executable, "-c", script, DATA / "jers-pri", tmp_path / "out.tif", home=tmp_path)
    assert done.stderr == "" and (tmp_path / "out.tif").exists()
