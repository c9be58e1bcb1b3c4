"""Installing, restarting, saved projects, upgrading and removing."""

import ast
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from support import hosts

import gdal_ceos_py

CRITICAL = 2


def test_the_plugin_needs_no_installed_package(qgis, product):
    assert qgis("drop(path)", path=product("seasat-slc").path)
    assert qgis("import importlib.util; importlib.util.find_spec('gdal_ceos_py')") is None


def test_it_imports_no_dependency_and_quits_cleanly_while_products_load(start_qgis, plugin_zip, tmp_path):
    with start_qgis(tmp_path) as qgis:
        qgis("install(archive); drop(path); reset()", archive=plugin_zip, path=hosts.SAMPLES / "seasat-slc")
        # Only the Processing tools need more than QGIS has.
        assert not {"click", "pyproj", "rasterio", "scipy", "tqdm"} & set(qgis("list(sys.modules)"))
        code = """
            import gc
            LayerAdder = plugin_module("layer_adder").LayerAdder
            (adder,) = [one for one in gc.get_objects() if type(one) is LayerAdder]
            project.layerWasAdded.connect(lambda: QTimer.singleShot(0, lambda: project.setDirty(False)))
            adder.add([path] * 40)
            len(layers())
        """
        assert qgis(code, path=hosts.ROOT / "data_samples/jers-slc") == 0


def test_names_are_spelled_as_qt_6_needs(qgis):
    """Qt 5 also lets Qt.ItemDataRole.UserRole be Qt.UserRole."""
    names = set()
    for path in (hosts.ROOT / "gdal_ceos_py/qgis_plugin").rglob("*.py"):
        assert not re.search(r"PyQt\d|\.exec_\(|^import sip", path.read_text(), re.MULTILINE)
        nodes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Attribute)]
        names |= {name for name in map(ast.unparse, nodes) if re.fullmatch(r"Q\w+\.\w+", name)}
    code = """
        from qgis import core, gui
        from qgis.PyQt import QtCore, QtGui, QtWidgets
        known = {**vars(core), **vars(gui), **vars(QtCore), **vars(QtGui), **vars(QtWidgets)}
        pairs = [name.split(".") for name in spelled]
        [".".join(pair) for pair in pairs if isinstance(getattr(known[pair[0]], pair[1], None), int)]
    """
    assert "Qt.ItemDataRole" in names
    assert qgis(code, spelled=[*names, "Qt.UserRole"]) == ["Qt.UserRole"]


def test_a_saved_project_reopens_in_a_new_qgis_even_after_a_move(qgis, start_qgis, product, state, tmp_path):
    kinds = "prism-1b2-georeferenced", "alos2-1.5", "asnaro2-1.1", "ers-pri", "jers-pri"
    truths = [product(kind, f"work/{kind}") for kind in kinds]
    work, moved = tmp_path / "work", tmp_path / "moved"
    archives = [shutil.make_archive(truth.folder, "zip", truth.folder) for truth in truths[1:4:2]]
    # One is in an archive, one is a member of an archive, and one stays behind.
    paths = [truths[0].path, archives[0], truths[2].folder, shutil.move(truths[4].folder, tmp_path / "stays")]
    qgis("drop(*paths); double_click(browse(work, 'ers-pri.zip', 'VDF_DAT.001'))", paths=paths, work=work)
    stretches = (
        "[layer.renderer().legendSymbologyItems()[0][0] for layer in layers() if layer.bandCount() == 1]"
    )
    saved = qgis(f"assert project.write(path); names(), {stretches}", path=work / "map.qgz")
    qgis("reset()")
    home = tmp_path / "home"
    shutil.copytree(qgis.home / "qgis", home / "qgis")
    work.rename(moved)
    before = state(moved)

    with start_qgis(home, "--project", moved / "map.qgz") as again:
        assert again(f"settle(); names(), {stretches}") == saved
        assert again("messages()") == []
        for layer, truth in enumerate(truths):
            truth.check(again, layer)
    assert state(moved) == before


def test_a_project_whose_product_is_another_says_so(qgis, product, tmp_path):
    replaced = product("jers-pri")
    qgis("drop(scene); project.write(path); reset()", scene=replaced.path, path=tmp_path / "a.qgz")
    shutil.rmtree(replaced.folder)
    product("jers-pri", frame=3000)
    [[level, text]] = qgis("project.read(path); settle(); messages()", path=tmp_path / "a.qgz")
    assert level == CRITICAL and text.startswith(f"{replaced.path}: is not the product that this layer")


@pytest.fixture
def old_project(product, tmp_path):
    """A project that release 0.1.0 saved in another folder, and the truth about its products."""
    truths = [product(kind) for kind in ("prism-1b2-georeferenced", "alos2-1.5", "ers-slc", "jers-pri")]
    shutil.make_archive(truths[1].folder, "zip", truths[1].folder)
    return shutil.copy(Path(__file__).with_name("written_by_0.1.0.qgz"), tmp_path), truths


def test_a_project_of_the_first_release_opens_and_its_vrts_become_map_names(qgis, old_project):
    path, (prism, alos2, ers, jers) = old_project
    sources = qgis("project.read(path); settle(); [layer.source() for layer in layers()]", path=path)
    assert qgis("messages()") == []
    assert [source for source in sources if not source.startswith("CEOS_PY:MAP:")] == [
        f'CEOS_PY:"{alos2.path}"'
    ]
    for layer, truth in enumerate([prism, alos2, alos2, ers]):
        truth.check(qgis, layer)
    jers.check(qgis, 4, expected=gdal_ceos_py.open(jers.path, "SIGMA0", reference_incidence=35).read())
    style = "layers()[0].renderer().opacity(), layers()[0].dataProvider().userNoDataValues(1)[0].min()"
    assert qgis(style) == [0.5, 255]


def test_an_old_layer_whose_product_has_gone_or_is_another_says_so(qgis, old_project, product, tmp_path):
    path, (gone, _, _, replaced) = old_project
    shutil.rmtree(replaced.folder)
    product("jers-pri", frame=3000)
    next(iter(gone.sample.images.values())).write_bytes(b"")
    told = qgis("project.read(path); settle(); messages()", path=path)
    assert [level for level, _ in told] == [CRITICAL, CRITICAL]
    assert any(text.startswith(f"{replaced.path}: is not the product that this layer") for _, text in told)
    out = tmp_path / "out.tif"
    assert "the file is empty" in qgis(
        "run_tool('gdal:warpreproject', INPUT=layers()[0], OUTPUT=out)", out=out
    )
    assert not out.exists()


def test_it_lives_with_gdal_ceos_install_and_can_be_upgraded_and_removed(
    start_qgis, plugin_zip, product, tmp_path
):
    home, truth = tmp_path / "home", product("jers-slc")
    home.mkdir()
    hosts.gdal_ceos("install", home=home)
    with zipfile.ZipFile(plugin_zip) as old, zipfile.ZipFile(tmp_path / "newer.zip", "w") as new:
        # Another release has another name for its package.
        package = old.namelist()[-1].split("/")[2]
        for name in old.namelist():
            data = old.read(name).replace(package.encode(), b"newer")
            new.writestr(name.replace(package, "newer"), data)
    browsed = "listed(folder)"

    with start_qgis(home) as qgis:
        assert qgis("gdal.Open(path).GetDriver().ShortName", path=truth.path) == "CEOS_PY"
        assert qgis(browsed, folder=truth.folder) == []
        for count, archive in enumerate((plugin_zip, tmp_path / "newer.zip"), 1):
            assert len(qgis("install(archive); drop(path)", archive=archive, path=truth.path)) == count
            qgis("wait_for(lambda: listed(folder) == ['jers-slc (VDF_DAT.001)'])", folder=truth.folder)
        assert "newer" in qgis("type(qgis.utils.plugins[PLUGIN]).__module__")
        truth.check(qgis, 0)
        truth.check(qgis, 1)

        qgis("pyplugin_installer.instance().uninstallPlugin(PLUGIN, quiet=True); settle()")
        assert qgis("[one for one in iface.addLayerMenu().actions() if 'CEOS' in one.text()]") == []
        assert qgis(browsed, folder=truth.folder) == []
        assert "not found" in qgis("run_tool('ceos:convert')")
        wrapper = "sys.modules['processing.algs.gdal.GdalUtils'].GdalUtils.runGdal.__qualname__"
        assert qgis(wrapper) == "GdalUtils.runGdal"
        qgis("layers()[0].reload()")
        truth.check(qgis, 0)
        assert qgis("gdal.GetDriverByName('SAR_CEOS') is not None")

        qgis("reset(); install(archive)", archive=plugin_zip)
    with start_qgis(home) as qgis:
        assert qgis("drop(path)", path=truth.path)
        truth.check(qgis)
        source = qgis("layers()[0].source()")
        code = """
            run_tool("gdal:rastercalculator", INPUT_A=layers()[0], BAND_A=1, FORMULA="A", OUTPUT=out)
            iface.addRasterLayer(out, "~").isValid()
        """
        assert qgis(code, out=tmp_path / "calculated.tif")
        truth.check(qgis, 1)
        qgis("reset()")
    assert "UTM zone 31N" in hosts.run("gdalinfo", source, home=home).stdout
