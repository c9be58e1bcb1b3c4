"""What release 0.1.0 wrote keeps working after an upgrade by pip alone.

The zip holds a home folder after `gdal-ceos install`, and a sample with VRTs and overviews. Its only edit is
that /HOME, /WORK and /SITE stand for the folders of the time. The checksums are those that 0.1.0 gave.
"""

import json
import re
import zipfile
from pathlib import Path

import pytest
from support import environments, hosts

SIGMA0_DB = 'CEOS_PY:"product":SIGMA0_DB'


@pytest.fixture
def options(tmp_path):
    """For a program in that home folder, beside those files."""
    with zipfile.ZipFile(Path(__file__).with_name("written_by_0.1.0.zip")) as archive:
        archive.extractall(tmp_path)
    folders = {"/HOME": tmp_path / "home", "/WORK": tmp_path / "work", "/SITE": hosts.ROOT}
    for path in [*tmp_path.rglob("gdalrc"), *tmp_path.rglob("gdal_CEOS_PY.py"), *tmp_path.rglob("*.vrt")]:
        path.write_text(re.sub("|".join(folders), lambda found: str(folders[found[0]]), path.read_text()))
    return {"home": tmp_path / "home", "cwd": tmp_path / "work"}


def info(name, options):
    done = hosts.run("gdalinfo", "-json", "-checksum", name, **options)
    assert done.stderr == ""
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("name", "checksums"),
    [("portable.vrt", [43749, 12097]), ("stacked.vrt", [422, 64845]), ("translated.vrt", [53789, 52122])],
)
def test_vrts(options, name, checksums):
    assert [band["checksum"] for band in info(name, options)["bands"]] == checksums


@pytest.mark.parametrize(("name", "checksums"), [("product", [8209, 8303]), (SIGMA0_DB, [55855, 53923])])
def test_overviews(options, name, checksums):
    assert [band["overviews"][0]["checksum"] for band in info(name, options)["bands"]] == checksums


def test_threads_are_safe_and_the_stock_drivers_return(options):
    code = """
        import rasterio
        is_loaded = "gdal_ceos_py_plugin_v1" in sys.modules
        image = "product/IMG-HH-ALOS2200016750-180209-FBDR1.5GUA"
        result = is_loaded, rasterio.open(image).driver, rasterio.open(image, driver="SAR_CEOS").driver
    """
    host = environments.with_package(hosts.WHEEL)
    assert host.result(code, importable=False, **options) == [True, "CEOS_PY", "SAR_CEOS"]


@pytest.mark.parametrize("commands", [["uninstall"], ["install", "uninstall"]], ids="-".join)
def test_it_can_be_renewed_and_undone(options, commands):
    for command in commands:
        assert info("product", options)["driverShortName"] == "CEOS_PY"
        hosts.gdal_ceos(command, **options)
    assert list(options["home"].iterdir()) == []


def test_a_new_open_option_is_known_to_the_old_plugin_file(options):
    done = hosts.run("gdalinfo", "-json", "-oo", "CALIBRATION_FACTOR=-80", SIGMA0_DB, **options)
    assert done.stderr == "" and json.loads(done.stdout)["metadata"][""]["CALIBRATION_FACTOR"] == "-80"
