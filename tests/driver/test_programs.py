"""The driver in GDAL's own programs and in QGIS, after `gdal-ceos install`."""

import json
import os
import shutil

import numpy as np
import pytest
from support import hosts

import gdal_ceos_py

# Prints the files that the loader maps, which shows whether Python started.
LOADER_LOG = {"LD_DEBUG": "files"}
PLUGIN_MODULES = "gdal_python_driver", "gdal_CEOS_PY", "gdal_ceos_py_plugin_v1"


def info(*arguments, **options):
    return json.loads(hosts.run("gdalinfo", "-json", *arguments, **options).stdout)


def overview_sizes(*arguments, **options):
    return [level["size"] for level in info(*arguments, **options)["bands"][-1].get("overviews", [])]


def test_the_driver_is_listed_and_comes_before_the_stock_ones(product):
    assert "Supports: Raster" in hosts.run("gdalinfo", "--format", "CEOS_PY").stdout
    image = product.file("IMG")
    assert info(image, home=hosts.stock_home())["driverShortName"] == "SAR_CEOS"
    assert "Driver: CEOS_PY/" in hosts.run("gdalinfo", image).stdout
    assert info(image, env={"GDAL_SKIP": ""})["driverShortName"] == "SAR_CEOS"


def test_the_file_list_is_the_products_real_files(product):
    found = info(product.file("VOL"))
    assert found["description"] == str(product.file("VOL"))
    assert sorted(found["files"]) == list(map(str, product.files))
    code = "from osgeo import gdal; result = sorted(gdal.OpenEx(sys.argv[1]).GetFileList())"
    assert hosts.OSGEO.result(code, product.folder) == sorted(found["files"])


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_the_file_list_in_rasterio(host, product):
    code = "import rasterio; result = sorted(rasterio.open(sys.argv[1]).files)"
    assert host.result(code, product.folder) == list(map(str, product.files))


@pytest.mark.parametrize("form", ["{volume}", "product", "product/", 'CEOS_PY:"{volume}":SIGMA0_DB'])
def test_overviews_are_found_again(product, tmp_path, form):
    name = form.format(volume=f"product/{product.file('VOL').name}")
    hosts.run("gdaladdo", "-ro", name, 2, 4, cwd=tmp_path)
    assert overview_sizes(name, cwd=tmp_path) == [[64, 60], [32, 30]]
    [made] = tmp_path.rglob("*.ovr")
    assert set(product.changed()) <= {made.name}


@pytest.mark.parametrize("form", ["{}", 'CEOS_PY:"{}":SIGMA0'])
def test_overviews_can_be_extended_and_removed(product, form):
    volume = form.format(product.file("VOL"))
    hosts.run("gdaladdo", "-ro", volume, 2)
    hosts.run("gdaladdo", "-ro", "-r", "average", volume, 2, 4)
    assert overview_sizes(volume) == [[64, 60], [32, 30]]
    [made] = product.changed()
    assert str(product.folder / made) in info(volume)["files"]
    hosts.run("gdaladdo", "-ro", "-clean", volume)
    assert product.changed() == []


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_overviews_serve_small_reads_of_their_own_view_only(host, product):
    volume = product.file("VOL")
    hosts.run("gdaladdo", "-ro", "-r", "average", volume, 2, 4)
    found = host.result(
        """
        import rasterio
        name = sys.argv[1]
        stored, dataset = rasterio.open(name + ".ovr", overview_level=0).read(), rasterio.open(name)
        result = [
            dataset.overviews(2),
            bool((dataset.read(out_shape=stored.shape) == stored).all()),
            bool((rasterio.open(name, overview_level=1).read() == stored).all()),
            rasterio.open(name, VIEW="SIGMA0").overviews(1),
        ]
        """,
        volume,
    )
    assert found == [[2, 4], True, True, []]


def test_overviews_of_another_raster_are_ignored(product, copy_of):
    other = copy_of("palsar-1.5", "other")
    hosts.run("gdaladdo", "-ro", other.file("VOL"), 2)
    shutil.copy(f"{other.file('VOL')}.ovr", f"{product.file('VOL')}.ovr")
    assert overview_sizes(product.file("VOL")) == []
    assert "not the overviews of this raster" in hosts.run("gdalinfo", product.file("VOL")).stderr


def test_gdalbuildvrt_stacks_images_and_moves_with_them(product, tmp_path):
    images = [product.file("IMG-HH").name, product.file("IMG-HV").name]
    hosts.run("gdalbuildvrt", "-separate", "stack.vrt", *images, cwd=product.folder)
    moved = product.folder.rename(tmp_path / "moved")
    stack, whole = info("-checksum", moved / "stack.vrt"), info("-checksum", moved)
    assert [band["checksum"] for band in stack["bands"]] == [band["checksum"] for band in whole["bands"]]
    assert stack["geoTransform"] == pytest.approx(whole["geoTransform"])


def test_a_vrt_keeps_the_open_options(product, tmp_path):
    hosts.run("gdal_translate", "-oo", "VIEW=SIGMA0_DB", product.folder, tmp_path / "view.vrt")
    value = hosts.run("gdallocationinfo", "-valonly", "-b", 1, tmp_path / "view.vrt", 60, 50).stdout
    assert float(value) == pytest.approx(gdal_ceos_py.open(product.folder, "SIGMA0_DB").read()[50, 60])


def test_a_geotiff_opens_without_starting_python(product, tmp_path):
    assert (
        "libpython" in hosts.run("gdal_translate", product.folder, tmp_path / "a.tif", env=LOADER_LOG).stderr
    )
    assert "libpython" not in hosts.run("gdalinfo", tmp_path / "a.tif", env=LOADER_LOG).stderr


def test_opening_imports_only_the_standard_library():
    """One process opens and reads every sample, so that any late import shows."""
    foreign = hosts.OSGEO.result(
        """
        import os, sysconfig
        from osgeo import gdal
        before = set(sys.modules)
        for folder in sys.argv[1:]:
            dataset = gdal.Open(folder)
            views = dataset.GetMetadata("CEOS_VIEWS").values()
            for name in [folder, *views, *dict(dataset.GetSubDatasets())]:
                if name == folder or name.startswith("CEOS_PY:"):
                    view = gdal.OpenEx(name, open_options=["REFERENCE_INCIDENCE=35"])
                    assert view.RasterCount == 0 or view.ReadRaster(0, 0, 2, 2)
        library = sysconfig.get_path("stdlib")
        files = {name: getattr(sys.modules[name], "__file__", None) for name in set(sys.modules) - before}
        result = [name for name, file in files.items() if file and not file.startswith(library)]
        """,
        *(path for path in hosts.SAMPLES.iterdir() if path.is_dir()),
        importable=False,
    )
    assert {name.partition(".")[0] for name in foreign} == {"gdal_ceos_py", *PLUGIN_MODULES}


@pytest.mark.parametrize("python", [hosts.OLDEST, hosts.NEWEST], ids=str)
def test_gdalinfo_with_another_python_first_on_the_path(python, product):
    python.require()
    path = os.path.dirname(python.executable) + os.pathsep + os.defpath
    assert info(product.folder, env={"PATH": path})["driverShortName"] == "CEOS_PY"


@pytest.fixture
def unknown_sensor(tmp_path):
    """An optical CEOS image of no mission that we read."""
    descriptor = bytearray(b"\0\0\0\1\x3f\xc0\x12\x12" + (360).to_bytes(4, "big") + b" " * 348)
    fields = {180: "     4", 186: "    20", 216: "   8", 232: "   1", 236: "       4", 248: "       8"}
    for at, text in {**fields, 268: "BSQ", 276: "   0", 288: "   0"}.items():
        descriptor[at : at + len(text)] = text.encode()
    lines = (
        bytes([0, 0, 0, row + 2, 237, 237, 18, 18, 0, 0, 0, 20, *range(row, row + 8)]) for row in range(4)
    )
    path = tmp_path / "unknown.dat"
    path.write_bytes(descriptor + b"".join(lines))
    return path


def test_other_ceos_files_reach_the_stock_drivers(unknown_sensor):
    stock = info("-checksum", unknown_sensor, home=hosts.stock_home())
    assert stock["driverShortName"] == "CEOS"
    assert info("-checksum", unknown_sensor) == stock


@pytest.mark.parametrize("installed", [True, False], ids=["installed", "registered"])
def test_other_ceos_files_reach_the_stock_drivers_every_time(unknown_sensor, installed):
    drivers = hosts.OSGEO.result(
        f"""
        import threading
        from concurrent.futures import ThreadPoolExecutor
        from osgeo import gdal
        import gdal_ceos_py
        {installed} or gdal_ceos_py.register()
        # In turn, since stock GDAL 3.6 can crash when threads open such a file at once.
        turn = threading.Lock()
        def driver(opener):
            with turn:
                return opener(sys.argv[1]).GetDriver().ShortName
        result = list(ThreadPoolExecutor(4).map(driver, [gdal.Open, gdal.OpenShared] * 4))
        kept = gdal.Open(sys.argv[1])
        gdal.AllRegister()
        result += [driver(gdal.Open), kept.GetDriver().ShortName]
        """,
        unknown_sensor,
        home=hosts.installed_home() if installed else hosts.stock_home(),
    )
    assert drivers == ["CEOS"] * 10


def test_files_that_are_not_ceos_fail_as_they_do_without_the_driver(tmp_path):
    (tmp_path / "notes").write_text("not a raster")
    (tmp_path / "empty").touch()
    (tmp_path / "folder").mkdir()
    shutil.make_archive(tmp_path / "archive", "zip", tmp_path, "notes")
    for name in "notes", "empty", "folder", "archive.zip", "absent", os.fsdecode(b"caf\xe9"):
        ours, stock = (
            hosts.run("gdalinfo", name, cwd=tmp_path, home=home, check=False).stderr
            for home in (hosts.installed_home(), hosts.stock_home())
        )
        assert "ERROR 4" in stock
        assert ours == stock


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ('CEOS_PY:"100%s notes"', "100%s notes: not a CEOS file"),
        ('CEOS_PY:"absent"', "absent: no such file"),
        ('CEOS_PY:"product"s', 'CEOS_PY:"product"s: not of the form'),
        ('CEOS_PY:"product":RADIANCE', "SIGMA0"),
    ],
)
def test_one_clear_error(product, tmp_path, name, cause):
    (tmp_path / "100%s notes").write_text("not a raster")
    said = hosts.run("gdalinfo", name, cwd=tmp_path, check=False).stderr
    [error] = [line for line in said.splitlines() if line.startswith("ERROR")]
    assert cause in error
    assert "Traceback" not in said


def test_qgis_draws_a_rotated_scene_where_it_lies(tmp_path):
    folder = hosts.SAMPLES / "prism-1b2-georeferenced"
    scene = gdal_ceos_py.open(folder)
    left, top, step, drawn = hosts.QGIS.result(
        """
        import os
        from qgis.core import *
        from qgis.PyQt.QtCore import QSize
        application = QgsApplication([], False)
        application.initQgis()
        layer, settings = QgsRasterLayer(sys.argv[1]), QgsMapSettings()
        settings.setLayers([layer])
        settings.setDestinationCrs(layer.crs())
        settings.setOutputSize(QSize(120, 120))
        settings.setExtent(layer.extent())
        job = QgsMapRendererParallelJob(settings)
        job.start()
        job.waitForFinished()
        image, seen = job.renderedImage(), settings.visibleExtent()
        drawn = [[image.pixelColor(column, row).red() for column in range(120)] for row in range(120)]
        result = seen.xMinimum(), seen.yMaximum(), settings.mapUnitsPerPixel(), drawn
        __import__("atexit").register(os._exit, 0)
        """,
        next(folder.glob("VOL*")),
        importable=False,
    )
    x, across_x, down_x, y, across_y, down_y = scene.transform
    rows, columns = np.mgrid[:120, :120].reshape(2, -1) + 0.5
    offsets = [left + columns * step - x, top - rows * step - y]
    column, row = np.floor(np.linalg.solve([[across_x, down_x], [across_y, down_y]], offsets)).astype(int)
    inside = (row >= 0) & (row < scene.shape[0]) & (column >= 0) & (column < scene.shape[1])
    wanted = scene.read()[row[inside], column[inside]]
    assert np.corrcoef(wanted[wanted > 0], np.ravel(drawn)[inside][wanted > 0])[0, 1] > 0.9
