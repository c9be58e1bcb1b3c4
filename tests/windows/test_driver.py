"""The driver's set-up and callbacks on Windows. `wine.run` fails on any crash, even one at exit."""

import shutil
import tarfile

import pytest
from support import hosts
from windows import wine

PRODUCT = hosts.SAMPLES / "jers-pri"
# GDAL's own driver would take this file.
IMAGE = PRODUCT / "DAT_01.001"
PRINT_DRIVER = "import rasterio, sys; print(rasterio.open(sys.argv[1]).driver)"


@pytest.fixture
def japanese_home(tmp_path):
    (tmp_path / "山田").mkdir()
    return tmp_path / "山田"


def test_a_program_that_never_calls_register_ends_cleanly():
    assert wine.python(PRINT_DRIVER, IMAGE, home=wine.installed_home()).stdout == "CEOS_PY\n"


def test_names_that_are_not_utf8(tmp_path):
    with tarfile.open(tmp_path / "scene.tar", "w", format=tarfile.GNU_FORMAT, encoding="shift_jis") as tar:
        tar.add(PRODUCT, "関東")
    code = """
        import gdal_ceos_py, rasterio
        from gdal_ceos_py.driver.hook import libraries
        gdal_ceos_py.register()
        [gdal], archive = libraries.loaded(), sys.argv[1]
        with rasterio.open(archive) as scene:
            result = [scene.checksum(1)]
        folder = f"/vsitar/{archive}/".encode() + "関東".encode("shift_jis")
        for name in folder + b"/DAT_01.001", folder + b"/absent":
            dataset = gdal.GDALOpenEx(name, 2, None, None, None)
            result.append(dataset and gdal.GDALGetDescription(gdal.GDALGetDatasetDriver(dataset)).decode())
    """
    checksum = hosts.WHEEL.result("import rasterio; result = rasterio.open(sys.argv[1]).checksum(1)", PRODUCT)
    assert wine.result(code, tmp_path / "scene.tar") == [checksum, "CEOS_PY", None]


def test_run_gives_a_c_program_and_a_script_the_driver(tmp_path):
    command, variables = wine.gdal_host_command()
    done = wine.gdal_ceos("run", *command, IMAGE, home=tmp_path, env=variables)
    assert done.stdout.startswith("CEOS_PY ")
    script = f"{PRINT_DRIVER}; import os; print(sys.argv[2:], 'PYTHONSO' in os.environ); sys.exit(7)"
    done = wine.gdal_ceos("run", "python", "-c", script, IMAGE, "*", 'a "b"', home=tmp_path, check=False)
    assert (done.returncode, done.stdout) == (7, "CEOS_PY\n['*', 'a \"b\"'] False\n")
    assert list(tmp_path.iterdir()) == []


def test_run_from_a_package_under_a_japanese_name(japanese_home):
    shutil.copytree(hosts.ROOT / "gdal_ceos_py", japanese_home / "gdal_ceos_py")
    command, variables = wine.gdal_host_command()
    variables.update(PYTHONPATH=japanese_home, TEMP=japanese_home, TMP=japanese_home)
    done = wine.gdal_ceos("run", *command, IMAGE, home=japanese_home, env=variables)
    assert done.stdout.startswith("CEOS_PY ")


def test_a_japanese_user_name_is_told_of_its_cure(japanese_home, tmp_path):
    options = {"home": japanese_home, "check": False}
    assert "GDAL_CONFIG_FILE" in wine.gdal_ceos("install", **options).stderr
    done = wine.gdal_ceos("doctor", **options)
    assert (done.returncode, "GDAL_CONFIG_FILE" in done.stdout) == (1, True)
    assert "failed rasterio, without register()" in done.stdout

    options = {"home": japanese_home, "env": {"GDAL_CONFIG_FILE": tmp_path / "gdalrc"}}
    assert wine.gdal_ceos("install", **options).stderr == ""
    assert "ok     rasterio, without register()" in wine.gdal_ceos("doctor", **options).stdout
    assert wine.gdal_host(IMAGE, **options).stdout.startswith("CEOS_PY ")
    assert "PYTHONSO" not in (tmp_path / "gdalrc").read_text(encoding="utf-8")
