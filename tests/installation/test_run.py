"""`gdal-ceos run`, in a home folder where GDAL is stock."""

import sys

import pytest
from support import hosts

IMAGE = hosts.SAMPLES / "jers-pri" / "DAT_01.001"
OTHER_PLUGIN = '# gdal: DRIVER_NAME = "OTHER"\n# gdal: DRIVER_SUPPORTED_API_VERSION = [1]\n'


@pytest.fixture
def run(home):
    return lambda *words, **options: hosts.gdal_ceos("run", *words, **{"home": home, **options})


def test_only_that_command_and_its_children_have_the_driver(run, home):
    assert "Driver: CEOS_PY" in run("gdalinfo", "-nomd", IMAGE).stdout
    assert "Driver: CEOS_PY" in run("sh", "-c", 'gdalinfo "$0" | cat', IMAGE).stdout
    assert list(home.iterdir()) == []
    assert "Driver: SAR_CEOS" in hosts.run("gdalinfo", IMAGE, home=home).stdout


@pytest.mark.parametrize("way", ["plain", "nested", "installed"])
def test_the_stock_drivers_return(run, way):
    hosts.OSGEO.require()
    code = "from osgeo import gdal; print(gdal.Open(sys.argv[1]).GetDriver().ShortName, end=' ')\n"
    code += "gdal.AllRegister(); print(gdal.GetDriverByName('SAR_CEOS').ShortName)"
    again = [sys.executable, "-m", "gdal_ceos_py", "run"] if way == "nested" else []
    options = {"home": hosts.installed_home()} if way == "installed" else {}
    done = run(*again, hosts.OSGEO.executable, "-c", f"import sys; {code}", IMAGE, **options)
    assert (done.stdout, done.stderr) == ("CEOS_PY SAR_CEOS\n", "")


@pytest.mark.parametrize("place", ["gdalrc", "environment"])
def test_the_users_settings_stay_in_force(run, home, tmp_path, place):
    (tmp_path / "gdal_OTHER.py").write_text(OTHER_PLUGIN + '# gdal: DRIVER_DCAP_RASTER = "YES"\n')
    settings = {"GDAL_SKIP": "GIF PNG", "GDAL_PYTHON_DRIVER_PATH": tmp_path}
    if place == "gdalrc":
        (home / ".gdal").mkdir()
        lines = ["[configoptions]", *(f"{key}={value}" for key, value in settings.items())]
        (home / ".gdal" / "gdalrc").write_text("\n".join(lines))
    listed = run("gdalinfo", "--formats", env=settings if place == "environment" else {}).stdout
    formats = {line.split()[0] for line in listed.splitlines()}
    assert formats & {"OTHER", "CEOS_PY", "GIF", "PNG", "JPEG"} == {"OTHER", "CEOS_PY", "JPEG"}


def test_arguments_and_the_exit_code_pass_unchanged(run):
    words = "--help", "--", "*", "", "a b", "caf\udce9"
    done = run("sh", "-c", 'printf "%s|" "$@"; exit 7', "sh", *words, check=False)
    assert (done.returncode, done.stdout) == (7, "|".join(words) + "|")


def test_a_closed_pipe_ends_the_command_quietly(run):
    assert run("sh", "-c", "yes | head -1").stderr == ""


def test_an_unknown_program_is_named(run):
    done = run("no-such-program", check=False)
    assert (done.returncode, done.stderr) == (1, "Error: no-such-program: no such program\n")


def test_a_script_keeps_its_own_sitecustomize_and_path(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("MARK = 'theirs'")
    code = "import sys, sitecustomize; print(sitecustomize.MARK, sys.path)"
    options = {"env": {"PYTHONPATH": tmp_path}}
    stock = hosts.run(sys.executable, "-c", code, home=hosts.stock_home(), **options)
    assert run(sys.executable, "-c", code, **options).stdout == stock.stdout
    assert stock.stdout.startswith("theirs")


@pytest.mark.parametrize("host", [hosts.NEWEST, hosts.OSGEO_WHEEL], ids=str)
def test_a_python_that_lacks_the_package(run, host):
    host.require()
    openers = {
        "rasterio": "import rasterio; print(rasterio.open(sys.argv[1]).driver)",
        "osgeo": "from osgeo import gdal; gdal.UseExceptions(); "
        "print(gdal.Open(sys.argv[1]).GetDriver().ShortName)",
    }
    done = run(host.executable, "-c", f"import sys; {openers[host.module]}", IMAGE)
    assert (done.stdout, done.stderr) == ("CEOS_PY\n", "")
