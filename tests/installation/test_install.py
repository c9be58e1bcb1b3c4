"""`gdal-ceos install`, `uninstall` and `doctor`, each in a temporary home folder."""

import json
import os
import shutil
import stat

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from support import hosts

from gdal_ceos_py.cli import main
from gdal_ceos_py.installation.gdalrc import DRIVER_PATH, SKIP, Gdalrc

IMAGE = next((hosts.SAMPLES / "asnaro2-1.5").glob("IMG*"))
OTHER_PLUGIN = """# gdal: DRIVER_NAME = "OTHER"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
# gdal: DRIVER_DCAP_RASTER = "YES"
"""


@pytest.fixture
def gdal_ceos(home, monkeypatch):
    for key in [key for key in os.environ if key.startswith("GDAL_")]:
        monkeypatch.delenv(key)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))

    def run(command, exit_code=0):
        done = CliRunner().invoke(main, [command], catch_exceptions=False)
        assert done.exit_code == exit_code, done.output
        return done.output

    return run


@pytest.fixture
def gdalrc(home):
    (home / ".gdal").mkdir()
    return home / ".gdal" / "gdalrc"


def driver(home, **options):
    return json.loads(hosts.run("gdalinfo", "-json", IMAGE, home=home, **options).stdout)["driverShortName"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


def test_install_repeat_and_uninstall(gdal_ceos, home):
    said = gdal_ceos("install")
    assert f"Added SAR_CEOS, CEOS, JAXAPALSAR to GDAL_SKIP in {home}/.gdal/gdalrc" in said
    assert "Threaded rasterio scripts can now hang in any Python environment other than" in said
    assert driver(home) == "CEOS_PY"
    before = contents(home)
    assert gdal_ceos("install") == "Already installed; nothing changed.\n"
    assert contents(home) == before
    assert "Removed SAR_CEOS, CEOS, JAXAPALSAR from GDAL_SKIP" in gdal_ceos("uninstall")
    assert list(home.iterdir()) == []
    assert gdal_ceos("uninstall") == "Not installed; nothing changed.\n"
    assert driver(home) == "SAR_CEOS"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_users_settings_stay_in_force(gdal_ceos, home, gdalrc, tmp_path, newline):
    (tmp_path / "gdal_OTHER.py").write_text(OTHER_PLUGIN)
    lines = [
        "# caf\udce9",
        "[configoptions]",
        "GDAL_SKIP=GIF PNG",
        f"{DRIVER_PATH}={tmp_path}",
        "[credentials]",
    ]
    before = os.fsencode(newline.join(lines))
    gdalrc.write_bytes(before)
    gdalrc.chmod(0o600)
    gdal_ceos("install")
    formats = {line.split()[0] for line in hosts.run("gdalinfo", "--formats", home=home).stdout.splitlines()}
    assert formats & {"OTHER", "CEOS_PY", "GIF", "PNG", "JPEG"} == {"OTHER", "CEOS_PY", "JPEG"}
    gdal_ceos("uninstall")
    assert contents(home) == {gdalrc: before}
    assert stat.S_IMODE(gdalrc.stat().st_mode) == 0o600


def test_a_stock_driver_that_the_user_skips_stays_skipped(gdal_ceos, home, gdalrc):
    gdalrc.write_text("[configoptions]\nGDAL_SKIP=JAXAPALSAR\n")
    gdal_ceos("install")
    code = """
        from osgeo import gdal
        gdal.Open(sys.argv[1])
        result = [bool(gdal.GetDriverByName(name)) for name in ("SAR_CEOS", "CEOS", "JAXAPALSAR")]
    """
    assert hosts.OSGEO.result(code, IMAGE, home=home) == [True, True, False]


def test_uninstall_keeps_what_the_user_added_since(gdal_ceos, gdalrc):
    gdal_ceos("install")
    gdalrc.write_text(gdalrc.read_text().replace("=SAR_CEOS", "=GIF,SAR_CEOS") + "GDAL_CACHEMAX=64\n")
    gdal_ceos("uninstall")
    assert gdalrc.read_text() == "[configoptions]\nGDAL_SKIP=GIF\nGDAL_CACHEMAX=64\n"


def test_the_users_number_of_threads_stays(gdal_ceos, gdalrc):
    gdalrc.write_text("[configoptions]\nVRT_NUM_THREADS=4\n")
    assert "Set GTI_NUM_THREADS to 1" in gdal_ceos("install")
    settings = Gdalrc(gdalrc.read_text())
    assert [settings.get(f"{name}_NUM_THREADS") for name in ("VRT", "GTI")] == [["4"], ["1"]]


def test_a_linked_gdalrc_stays_a_link(gdal_ceos, home, gdalrc):
    (home / "dotfile").write_text("[configoptions]\n")
    gdalrc.symlink_to(home / "dotfile")
    gdal_ceos("install")
    assert gdalrc.is_symlink()
    assert "GDAL_SKIP" in (home / "dotfile").read_text()


def test_gdal_config_file_is_heeded(gdal_ceos, home, monkeypatch):
    monkeypatch.setenv("GDAL_CONFIG_FILE", str(home / "settings"))
    gdal_ceos("install")
    assert driver(home, env={"GDAL_CONFIG_FILE": home / "settings"}) == "CEOS_PY"
    assert driver(home) == "SAR_CEOS"
    gdal_ceos("uninstall")
    assert list(home.iterdir()) == []


@pytest.mark.parametrize("name", ["with space", "日本語", "a:b", "back\\slash", "it's #1"])
def test_awkward_home_folders(gdal_ceos, home, monkeypatch, name):
    (home / name).mkdir()
    monkeypatch.setenv("HOME", str(home / name))
    gdal_ceos("install")
    assert driver(home / name) == "CEOS_PY"
    gdal_ceos("uninstall")
    assert list((home / name).iterdir()) == []


@pytest.mark.parametrize("record", ['1 {"key": }', '2 {"later": true}'])
def test_a_record_that_cannot_be_read_changes_nothing(gdal_ceos, home, gdalrc, record):
    gdalrc.write_text(f"# gdal-ceos-py {record}\n")
    before = contents(home)
    for command in "install", "uninstall":
        assert f"{gdalrc}: line 1" in gdal_ceos(command, exit_code=1)
    assert contents(home) == before


LINES = ["[configoptions]", "[credentials]", "", "# note", "A=1", "GDAL_SKIP=", "gdal_skip = GIF CEOS"]
LINES += ["GDAL_SKIP=ESRI Shapefile,", f"{DRIVER_PATH}=/a:/b", f"{DRIVER_PATH}=/ours"]


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from(LINES), max_size=7), st.sampled_from(["\n", "\r\n"]))
def test_any_gdalrc_comes_back_byte_for_byte(lines, newline):
    text = newline.join(lines)
    changed = Gdalrc(text)
    for key, names in (SKIP, ["CEOS", "SAR_CEOS"]), (DRIVER_PATH, ["/ours"]):
        changed.add(key, names, [], [])
        assert set(Gdalrc(changed.text).get(key)) == {*names, *(Gdalrc(text).get(key) or [])}
    undone = Gdalrc(changed.text)
    undone.undo()
    assert undone.text == text


@pytest.fixture
def package_copy(home, tmp_path):
    """A copy of the package, which has installed the driver."""
    package = shutil.copytree(hosts.ROOT / "gdal_ceos_py", tmp_path / "site" / "gdal_ceos_py")
    hosts.gdal_ceos("install", home=home, cwd=package.parent)
    assert driver(home) == "CEOS_PY"
    return package


def test_removing_the_package_leaves_the_stock_drivers(package_copy, home):
    shutil.rmtree(package_copy)
    done = hosts.run("gdalinfo", IMAGE, home=home)
    assert (done.stdout, done.stderr) == (hosts.run("gdalinfo", IMAGE, home=hosts.stock_home()).stdout, "")
    code = "import rasterio; result = [rasterio.open(sys.argv[1]).driver for _ in range(2)]"
    assert hosts.NEWEST.result(code, IMAGE, home=home, importable=False) == ["SAR_CEOS"] * 2


def test_a_broken_package_is_reported_and_leaves_the_stock_drivers(package_copy, home):
    (package_copy / "reader" / "dataset_description.py").unlink()
    done = hosts.run("gdalinfo", IMAGE, home=home)
    assert "Driver: SAR_CEOS" in done.stdout
    assert "dataset_description" in done.stderr
    assert "gdal-ceos doctor" in done.stderr


def test_doctor_tries_every_host(gdal_ceos, home):
    hosts.QGIS.require()
    gdal_ceos("install")
    before = contents(home)
    said = hosts.gdal_ceos("doctor", home=home).stdout
    for host in "installation", "gdalinfo", "rasterio", "osgeo in", "QGIS":
        assert f"ok     {host}" in said
    assert contents(home) == before


@pytest.mark.parametrize(
    ("installed", "variables", "fix"),
    [
        (False, {}, "Run `gdal-ceos install`"),
        (True, {"GDAL_SKIP": "GIF"}, "GDAL_SKIP is set in the environment"),
        (True, {DRIVER_PATH: "/nowhere"}, f"{DRIVER_PATH} is set in the environment"),
        (True, {"PYTHONSO": "/nowhere.so"}, "Set PYTHONSO"),
    ],
)
def test_doctor_says_how_to_fix_a_host(gdal_ceos, home, tmp_path, installed, variables, fix):
    # With gdalinfo alone on the path, since the other hosts are slow to start.
    (tmp_path / "gdalinfo").symlink_to(shutil.which("gdalinfo") or hosts.absent("gdalinfo"))
    if installed:
        gdal_ceos("install")
    done = hosts.gdal_ceos("doctor", home=home, env={"PATH": tmp_path, **variables}, check=False)
    assert done.returncode == 1
    assert "failed gdalinfo" in done.stdout
    assert fix in done.stdout
