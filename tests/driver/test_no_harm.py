"""Work that has nothing to do with CEOS gives the same result with the driver as without. A hang fails."""

import functools
import json
import shutil
import tarfile
import tempfile
from pathlib import Path

import pytest
from support import environments, hosts

from gdal_ceos_py import samples

WORK = Path(__file__).with_name("ordinary_work.py")
SECONDS = 90
# GDAL 3.6 through both bindings, then 3.12 and 3.13.
HOSTS = hosts.OSGEO, hosts.SYSTEM_RASTERIO, hosts.NEWEST, hosts.OSGEO_WHEEL
# GDAL reads a mosaic on threads only for a request of a million pixels or more.
TILE_SIDE = 1100
REGISTER = (
    "import gdal_ceos_py, runpy; gdal_ceos_py.register(); runpy.run_path(sys.argv.pop(1), {}, '__main__')"
)

MAKE_INPUTS = f"""
    from osgeo import gdal, ogr
    gdal.UseExceptions()
    tile = gdal.GetDriverByName("GTiff").Create("tile.tif", {TILE_SIDE}, {TILE_SIDE})
    tile.GetRasterBand(1).Fill(7)
    tile.SetGeoTransform([10, 1, 0, 10, 0, -1])
    tile.FlushCache()
    for name in "small.tif", "image.png", "image.hdr.img", "cube.zarr", "beside_scene.zarr":
        formats = {{"zarr": "Zarr", "img": "ENVI"}}
        gdal.Translate(name, tile, width=32, height=32, format=formats.get(name.rpartition(".")[2]))
    for name in "shapes", "beside_scene_shapes":
        ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(name).CreateLayer("roads", None, ogr.wkbPoint)
"""


@functools.cache
def inputs():
    folder = hosts.stock_home() / "ordinary"
    folder.mkdir()
    hosts.OSGEO.run(MAKE_INPUTS, home=hosts.stock_home(), cwd=folder)
    for name in "beside_scene.zarr", "beside_scene_shapes":
        shutil.copytree(hosts.SAMPLES / "jers-pri", folder / name / "below" / "scene")
    (folder / "empty").touch()
    (folder / "summary.txt").write_text("notes")
    (folder / "tree" / "branch").mkdir(parents=True)
    shutil.copy(folder / "small.tif", folder / "tree" / "branch")
    for kind in "zip", "gztar":
        shutil.make_archive(folder / "archive", kind, folder, "tree")
    tiles = [shutil.copy(folder / "tile.tif", folder / "tree" / f"{number}.tif") for number in range(3)]
    environments.write_mosaic(folder / "mosaic.vrt", tiles, TILE_SIDE, TILE_SIDE)
    environments.write_mosaic(folder / "mosaic_with_gap.vrt", [*tiles, "gap.tif"], TILE_SIDE, TILE_SIDE)
    environments.write_mosaic(folder / "small.vrt", [folder / "small.tif"], 32, 32)
    return folder


def results(host, way, is_first):
    host.require()
    words = WORK, host.module, inputs()
    options = {
        "env": environments.python_drivers_first(host) if is_first else {},
        "home": hosts.installed_home() if way == "install" else hosts.stock_home(),
        "cwd": tempfile.mkdtemp(dir=hosts.stock_home()),
        "timeout": SECONDS,
    }
    if way == "register":
        done = host.run(REGISTER, *words, **options)
    elif way == "run":
        done = hosts.gdal_ceos("run", host.executable, *words, **options)
    elif way == "install" and host is not hosts.OSGEO:
        done = hosts.run(environments.with_package(host).executable, *words, **options)
    else:
        # Under `install`, this osgeo is an environment without the package, where the plugin loads late.
        done = hosts.run(host.executable, *words, **options)
    found = json.loads(done.stdout)
    # A raster open of this folder gives the scene: no raster driver identifies it.
    if host.module == "rasterio":
        del found["open beside_scene_shapes"]
    if host is hosts.OSGEO_WHEEL:  # It has no Zarr driver.
        del found["open beside_scene.zarr"]
    found["warnings"] = [line for line in done.stderr.splitlines() if "warning" in line.lower()]
    # GDAL words an error otherwise when it has passed from one of its threads to another.
    for job in "overviews of mosaic_with_gap.vrt", "open mosaic_with_gap.vrt":
        found[job] = isinstance(found[job], str)
    return found


stock_results = functools.cache(lambda host, is_first: results(host, "stock", is_first))


@pytest.mark.parametrize("is_first", [False, True], ids=["last", "first"])
@pytest.mark.parametrize("way", ["install", "register", "run"])
@pytest.mark.parametrize("host", HOSTS, ids=str)
def test_ordinary_work_is_unchanged(host, way, is_first):
    stock = stock_results(host, is_first)
    assert [driver for driver, *_ in stock["threaded writes"]] == ["GTiff"] * 16
    assert stock["open small.vrt"][0] == "VRT"
    assert results(host, way, is_first) == stock


def test_a_drivers_ini_puts_the_driver_first_and_products_still_open():
    options = {"env": environments.python_drivers_first(hosts.OSGEO)}
    assert hosts.run("gdalinfo", "--formats", **options).stdout.splitlines()[1].split()[0] == "CEOS_PY"
    for name in hosts.SAMPLES / "jers-pri", inputs() / "beside_scene_shapes" / "below":
        assert "Driver: CEOS_PY" in hosts.run("gdalinfo", name, **options).stdout
    assert "Driver: Zarr" in hosts.run("gdalinfo", inputs() / "beside_scene.zarr", **options).stdout
    assert "drivers.ini" in hosts.gdal_ceos("install", **options).stderr


@pytest.mark.parametrize("host", [hosts.SYSTEM_RASTERIO, hosts.NEWEST], ids=str)
def test_register_moves_the_driver_from_the_front_for_good(host):
    code = """
        import gdal_ceos_py, rasterio
        gdal_ceos_py.register()
        with rasterio.Env() as settings:
            result = list(settings.drivers())[-5:]
    """
    options = {"home": hosts.stock_home(), "env": environments.python_drivers_first(host)}
    assert host.result(code, **options) == ["CEOS_PY", "SAR_CEOS", "CEOS", "JAXAPALSAR", "DOQ1"]


@pytest.mark.parametrize("is_first", [False, True], ids=["last", "first"])
def test_identify_lists_every_dataset_of_a_tree_that_still_opens(tmp_path, is_first):
    shutil.copytree(hosts.SAMPLES / "jers-pri", tmp_path / "deep" / "scene")
    shutil.copy(inputs() / "small.tif", tmp_path / "deep")
    # Also the name of a product's file.
    (tmp_path / "DATA").write_text("notes")
    options = {"env": environments.python_drivers_first(hosts.OSGEO) if is_first else {}}
    listed = hosts.run("gdalmanage", "identify", "-r", tmp_path, **options).stdout.splitlines()
    assert sorted(listed) == [f"{tmp_path}/deep/scene: CEOS_PY", f"{tmp_path}/deep/small.tif: GTiff"]
    assert "Driver: CEOS_PY" in hosts.run("gdalinfo", tmp_path, **options).stdout


@pytest.mark.parametrize("host", [hosts.OSGEO, hosts.OSGEO_WHEEL], ids=str)
def test_an_open_after_identify_still_searches_the_tree(host, tmp_path):
    shutil.copytree(hosts.SAMPLES / "jers-pri", tmp_path / "scene")
    code = """
        from osgeo import gdal
        gdal.UseExceptions()
        result = []
        for name in sys.argv[1:] * 2:
            result += [bool(gdal.IdentifyDriver(name)), gdal.OpenEx(name).GetDriver().ShortName]
    """
    assert host.result(code, tmp_path, tmp_path / "scene") == [False, "CEOS_PY", True, "CEOS_PY"] * 2


def write_tar_that_passes_for_doq1(path, folder):
    """DOQ1 reads a raster's height from the last digits of the first member's time."""

    def dated(member):
        member.mtime = 0o14000000777
        return member

    with tarfile.open(path, "w", format=tarfile.GNU_FORMAT) as tar:
        tar.add(folder, "scene-in-a-folder", filter=dated)
    assert "Driver: DOQ1" in hosts.run("gdalinfo", path, home=hosts.stock_home()).stdout
    return path


def test_doq1_gets_the_tars_that_it_would_take_unless_they_hold_a_product(tmp_path):
    product = write_tar_that_passes_for_doq1(tmp_path / "product.tar", hosts.SAMPLES / "jers-pri")
    other = write_tar_that_passes_for_doq1(tmp_path / "other.tar", inputs() / "tree")
    code = (
        "import gdal_ceos_py, rasterio; gdal_ceos_py.register(); result = rasterio.open(sys.argv[1]).driver"
    )
    for tar, driver in (product, "CEOS_PY"), (other, "DOQ1"):
        assert f"Driver: {driver}" in hosts.run("gdalinfo", tar).stdout
        assert f"Driver: {driver}" in hosts.gdal_ceos("run", "gdalinfo", tar, home=hosts.stock_home()).stdout
        assert hosts.WHEEL.result(code, tar, home=hosts.stock_home()) == driver


@pytest.fixture
def mosaic_of_products(tmp_path):
    size = {"width": TILE_SIDE, "height": TILE_SIDE}
    first = samples.write("prism-1b2-geocoded", tmp_path / "first", **size).path.parent
    tiles = [first, shutil.copytree(first, tmp_path / "second")]
    return environments.write_mosaic(tmp_path / "mosaic.vrt", tiles, TILE_SIDE, TILE_SIDE)


@pytest.mark.parametrize("way", ["register", "install"])
@pytest.mark.parametrize("host", [hosts.WHEEL, hosts.NEWEST], ids=str)
def test_calls_that_hold_the_gil_end_on_a_mosaic_of_products(host, way, mosaic_of_products):
    code = f"""
        import rasterio
        if {way == "register"}:
            import gdal_ceos_py
            gdal_ceos_py.register()
        with rasterio.open(sys.argv[1], "r+") as mosaic:
            checksum = mosaic.checksum(1)
            mosaic.build_overviews([2])
        with rasterio.open(sys.argv[1] + ".ovr") as overviews:
            result = checksum > 0, overviews.width, bool(overviews.read(1).any())
    """
    home = hosts.installed_home() if way == "install" else hosts.stock_home()
    options = {"home": home, "env": {"GDAL_NUM_THREADS": 2}, "timeout": SECONDS}
    assert host.result(code, mosaic_of_products, **options) == [True, TILE_SIDE, True]


def test_the_users_own_number_of_threads_stays_with_a_warning():
    code = """
        import gdal_ceos_py, rasterio
        gdal_ceos_py.register()
        print(rasterio.env.get_gdal_config("VRT_NUM_THREADS"))
    """
    done = hosts.NEWEST.run(code, home=hosts.stock_home(), env={"VRT_NUM_THREADS": 3})
    assert done.stdout == "3\n"
    assert "VRT_NUM_THREADS is 3" in done.stderr


@pytest.mark.parametrize("variables", [{"GDAL_SKIP": "CEOS_PY"}, None], ids=["turned-off", "not-installed"])
def test_the_package_alone_leaves_gdal_stock(variables):
    code = """
        import rasterio
        result = rasterio.open(sys.argv[1]).driver, "gdal_ceos_py_plugin_v1" in sys.modules
    """
    image = hosts.SAMPLES / "jers-pri" / "DAT_01.001"
    options = {"env": variables} if variables else {"home": hosts.stock_home()}
    assert hosts.WHEEL.result(code, image, **options) == ["SAR_CEOS", False]
