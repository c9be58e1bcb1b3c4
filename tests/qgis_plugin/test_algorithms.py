"""The Processing provider's tools, in QGIS's window and without one."""

import shutil

import numpy as np
import pytest
import rasterio
from support import hosts
from support.terrain import Terrain, small_scene


def assert_same_raster(path, other):
    with rasterio.open(path) as one, rasterio.open(other) as two:
        assert (one.crs, one.shape) == (two.crs, two.shape) and one.transform.almost_equals(two.transform)
        # QGIS has another GDAL than the command line.
        assert np.isclose(one.read(), two.read(), rtol=0.01, atol=0.01, equal_nan=True).mean() > 0.98


def test_convert_takes_a_layers_view_and_writes_what_the_command_does(qgis, product, tmp_path):
    path, ours, theirs = product("alos2-1.1").path, tmp_path / "tool.tif", tmp_path / "command.tif"
    code = """
        drop(path)
        feedback = Feedback()
        parameters = {"INPUT": layers()[0], "LOOKS_ROWS": 2, "CRS": "EPSG:32724", "OUTPUT": out}
        run_tool("ceos:convert", feedback, **parameters), feedback.steps
    """
    result, steps = qgis(code, path=path, out=ours)
    assert result == {"OUTPUT": str(ours)}
    assert steps == sorted(steps) and len(steps) > 2 and steps[-1] == 100
    flags = "--view", "AMPLITUDE", "--looks", "2x1", "--crs", "EPSG:32724", "--datum", "WGS84"
    hosts.gdal_ceos("convert", path, theirs, *flags)
    assert_same_raster(ours, theirs)


def test_convert_flattens_a_clip_and_loads_the_three_layers(qgis, tmp_path):
    sample = small_scene(tmp_path / "scene", centre=(142, 34))
    dem = Terrain((142, 34), lambda east, north: 100 + east / 20).write_dem(tmp_path / "dem.tif", cell=90)
    parameters = {
        "INPUT": sample.folder,
        "VIEW": "gamma0",
        "DEM": dem,
        "DEM_HEIGHTS": "ellipsoid",
        "FLATTEN": True,
        "RESOLUTION": 100,
        "BBOX": "141.99,142.01,33.99,34.01 [EPSG:4326]",
        "OUTPUT": tmp_path / "flat.tif",
    }
    code = """
        import processing
        processing.runAndLoadResults("ceos:convert", parameters)
        sorted((os.path.basename(one.source()), one.crs().authid(), one.height() < 26) for one in layers())
    """
    names = "flat.tif", "flat_local_incidence.tif", "flat_mask.tif"
    assert qgis(code, parameters=parameters) == [[name, "EPSG:32654", True] for name in names]


def test_a_raw_product_offers_to_be_focused_and_the_image_lands_on_the_map(qgis, product):
    sample = product("jers-raw").sample
    code = """
        drop(path)
        (offer,) = iface.messageBar().items()
        def run_and_close():
            wait_for(dialogs)
            (dialog,) = dialogs()
            press(dialog, "Run")
            wait_for(lambda: len(layers()) == 2)
            press(dialog, "Close")
        QTimer.singleShot(0, run_and_close)
        press(offer, "Focus…")
        offer.text(), names(), values_at(layers()[1], [centre])
    """
    offer, names, (value,) = qgis(code, path=sample.path, centre=sample.options.centre)
    assert "unfocused raw echoes" in offer
    assert [name.split()[1] for name in names] == ["RAW", "SLC"] and names[1].endswith("AMPLITUDE")
    assert value > 0


@pytest.mark.parametrize(
    ("tool", "kind"), [("convert", "ers-pri"), ("focus", "jers-raw"), ("quicklook", "ers-raw")]
)
def test_a_cancelled_tool_leaves_nothing(qgis, tmp_path, tool, kind):
    code = "run_tool(tool, Feedback(cancel_at=0), INPUT=path, OUTPUT=out)"
    error = qgis(code, tool=f"ceos:{tool}", path=hosts.SAMPLES / kind, out=tmp_path / "out.tif")
    assert error == "Cancelled. Nothing was written."
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("tool", "kind", "parameters", "cause"),
    [
        ("convert", "ers-slc", {"RESOLUTION": 500}, "use VIEW AMPLITUDE"),
        ("convert", "ers-pri", {"FLATTEN": True}, "FLATTEN needs DEM"),
        ("convert", "ers-pri", {"NO_WARP": True, "RESOLUTION": 500}, "NO_WARP cannot go with RESOLUTION"),
        ("convert", "absent", {}, "absent: no such file or folder"),
        ("focus", "ers-pri", {}, "raw echoes"),
    ],
)
def test_a_refusal_names_the_cause(qgis, tmp_path, tool, kind, parameters, cause):
    parameters = {**parameters, "INPUT": hosts.SAMPLES / kind, "OUTPUT": tmp_path / "out.tif"}
    assert cause in qgis("run_tool(tool, **parameters)", tool=f"ceos:{tool}", parameters=parameters)


def test_a_tool_never_replaces_a_products_file(qgis, product, state, tmp_path):
    truth = product("ers-pri")
    out = shutil.copy(truth.sample.images["VV"], tmp_path / "image.tif")
    before = state(tmp_path)
    assert "never overwritten" in qgis(
        "run_tool('ceos:convert', INPUT=path, OUTPUT=out)", path=truth.path, out=out
    )
    assert state(tmp_path) == before


# The calls with which qgis_process starts a plugin: there is no window, and initGui is never called.
HEADLESS = """
    import qgis.utils
    from qgis.core import QgsApplication, QgsProcessingException
    application = QgsApplication([], False)
    application.initQgis()
    plugins, product, out, *missing = sys.argv[1:]
    sys.modules.update(dict.fromkeys(missing))
    qgis.utils.plugin_paths = [plugins, QgsApplication.pkgDataPath() + "/python/plugins"]
    sys.path += qgis.utils.plugin_paths
    qgis.utils.updateAvailablePlugins()
    for name in "processing", "gdal_ceos_qgis":
        assert qgis.utils.pluginMetadata(name, "hasProcessingProvider") == "yes"
        assert qgis.utils.loadPlugin(name) and qgis.utils.startProcessingPlugin(name)
    import processing
    try:
        result = processing.run("ceos:quicklook", {"INPUT": product, "SIZE": 64, "OUTPUT": out})
    except QgsProcessingException as error:
        result = str(error)
    qgis.utils.unloadPlugin("gdal_ceos_qgis")
    application.exitQgis()
"""


@pytest.fixture
def headless_quicklook(plugin_zip, tmp_path):
    shutil.unpack_archive(plugin_zip, tmp_path)
    arguments = tmp_path, hosts.SAMPLES / "alos2-1.5", tmp_path / "a.png"
    options = {"home": tmp_path, "importable": False, "env": {"DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}}
    return lambda *missing: hosts.QGIS.result(HEADLESS, *arguments, *missing, **options)


def test_a_tool_runs_with_no_window(headless_quicklook, tmp_path):
    assert headless_quicklook() == {"OUTPUT": str(tmp_path / "a.png")}
    width = (tmp_path / "a.png").read_bytes()[16:20]
    assert int.from_bytes(width, "big") == 64


def test_qgis_process_converts_as_the_command_does(plugin_zip, tmp_path):
    shutil.unpack_archive(plugin_zip, tmp_path / ".local/share/QGIS/QGIS3/profiles/default/python/plugins")
    options = {"home": tmp_path, "cwd": tmp_path, "env": {"DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}}
    enabled = hosts.run("qgis_process", "plugins", "enable", "gdal_ceos_qgis", check=False, **options)
    if "--noversioncheck not known" in enabled.stdout + enabled.stderr:
        pytest.skip("Debian 12's launcher for qgis_process does not work")
    scene = hosts.SAMPLES / "alos2-1.1"
    parameters = f"INPUT={scene}", "VIEW=SIGMA0_DB", "OUTPUT=tool.tif"
    hosts.run("qgis_process", "run", "ceos:convert", "--", *parameters, **options)
    hosts.gdal_ceos("convert", scene, "command.tif", "--view", "SIGMA0_DB", "--datum", "WGS84", **options)
    assert_same_raster(tmp_path / "tool.tif", tmp_path / "command.tif")


def test_a_tool_names_the_package_that_qgis_lacks(headless_quicklook):
    assert "Quicklook needs the Python package pyproj" in headless_quicklook("pyproj")
