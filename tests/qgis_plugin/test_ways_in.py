"""Drag and drop, the Browser, and the "Add CEOS product" action."""

import shutil

import numpy as np
import pytest

import gdal_ceos_py

ASNARO2_VIEWS = ["AMPLITUDE", "BETA0", "BETA0_DB", "GAMMA0", "GAMMA0_DB", "INCIDENCE", "SIGMA0", "SIGMA0_DB"]


def test_the_files_of_a_product_make_one_layer_and_an_image_its_own_band(qgis, product):
    truth = product("palsar-1.5")
    (whole,) = qgis("drop(*paths)", paths=sorted(truth.folder.iterdir()))
    assert whole.endswith(" HH+HV")
    code = "reset(); drop(path, target=iface.layerTreeView().viewport())"
    (single,) = qgis(code, path=truth.sample.images["HV"])
    assert single.endswith(" HV")


def test_other_files_are_dropped_as_before(qgis, product, tmp_path):
    (tmp_path / "other").mkdir()
    tiff = tmp_path / "other/IMG-HH-plain.tif"
    qgis("gdal.Translate(tiff, path) and None", tiff=tiff, path=product("asnaro2-1.5").path)
    archive = shutil.make_archive(tmp_path / "other", "zip", tiff.parent)
    code = "drop(*paths); sorted(layer.source() for layer in layers()), messages()"
    assert qgis(code, paths=[tiff, archive]) == [[str(tiff), f"/vsizip/{archive}/{tiff.name}"], []]


def test_a_dropped_folder_of_products_offers_a_choice(qgis, product, tmp_path):
    product("alos2-2.1")
    chosen = product("jers-pri")
    assert qgis("drop(path)", path=tmp_path) == []
    code = """
        (dialog,) = dialogs()
        tree = dialog.findChild(QTreeWidget)
        offered = rows(tree.invisibleRootItem())
        labels = [[item.text(column) for column in range(4)] for item in offered]
        tree.setCurrentItem(offered[1])
        press(dialog, "Add")
        labels
    """
    assert qgis(code) == [
        ["ALOS-2 PALSAR-2", "2.1", "2018-02-09", "HH"],
        ["JERS-1", "PRI", "1995-10-06", "HH"],
    ]
    chosen.check(qgis)


def test_work_that_follows_other_work_is_never_lost(qgis):
    code = """
        background, done = plugin_module("background_threads").BackgroundThreads(), []
        def follow(count):
            done.append(count)
            if count < 1500:
                background.run("work", lambda: count + 1, follow, print)
        follow(1)
        wait_for(lambda: len(done) == 1500)
        settle()
        background.close()
        done[-1]
    """
    assert qgis(code) == 1500


def test_the_browser_lists_each_product_once_with_its_views(qgis, product, state, tmp_path):
    folder = product("asnaro2-1.1", "scenes").folder
    product("prism-1b1", "scenes")
    (folder / "VOL-notes").write_text("not a product")
    for form in ("zip", "gztar"):
        shutil.make_archive(tmp_path / "packed", form, product("jers-pri", form).folder)
    before = state(tmp_path)

    def listed(*labels):
        return qgis("listed(folder, *labels)", folder=tmp_path, labels=labels)

    prism, asnaro2 = "ALPSMN200012900-O1B1___N", "AS202000102900-200302___-SM_R1.1__D_"
    assert [label for label in listed("scenes") if label[:4] not in ("MET-", "ORB-", "POS-")] == [
        prism,
        asnaro2,
    ]
    assert listed("scenes", asnaro2) == ASNARO2_VIEWS
    assert listed("scenes", prism) == ["CCD2", "CCD3", "CCD4", "CCD5", "RADIANCE"]
    assert listed("scenes", prism, "CCD3") == ["CCD3_RADIANCE"]
    assert listed("packed.zip", "VDF_DAT.001") == ASNARO2_VIEWS[1:]
    # Newer versions of QGIS list the members of a .tar.gz themselves.
    member = ["VDF_DAT.001"] if listed("packed.tar.gz") == ["VDF_DAT.001"] else []
    assert listed("packed.tar.gz", *member) == ASNARO2_VIEWS[1:]
    assert state(tmp_path) == before


def test_the_browser_says_why_a_product_cannot_be_read(qgis, product):
    truth = product("alos2-2.1")
    truth.sample.images["HH"].unlink()
    (error,) = qgis("listed(folder, label)", folder=truth.folder, label=truth.path.name[4:])
    assert error == f"{truth.path}: the product has no image file"


@pytest.mark.parametrize(
    ("view", "gesture"),
    [
        ("SIGMA0_DB", "double_click(index)"),
        ("INCIDENCE", "drop_data(model.mimeData([index]))"),
        ("SIGMA0", "choose_from_menu(index, 'Add Layer to Project')"),
    ],
)
def test_a_view_is_added_from_the_browser(qgis, product, view, gesture):
    truth = product("asnaro2-1.1")
    code = f"index = browse(folder, *labels); {gesture}; names()"
    (name,) = qgis(code, folder=truth.folder, labels=[truth.path.name[4:], view])
    assert name.endswith(view)
    truth.check(qgis, expected=gdal_ceos_py.open(truth.path, view).read())


def test_the_action_is_in_the_add_layer_menu_and_adds_what_is_selected(qgis, product):
    assert qgis("action() in iface.addLayerMenu().actions(), action().text()") == [True, "Add CEOS product…"]
    code = """
        dialog, tree = open_dialog(path)
        views = rows(tree.topLevelItem(0))
        labels = [item.text(0) for item in views]
        views[labels.index("SIGMA0")].setSelected(True)
        press(dialog, "Add")
        sorted(labels), [name.split()[-1] for name in names()], dialogs()
    """
    assert qgis(code, path=product("asnaro2-1.1").sample.leader) == [
        ASNARO2_VIEWS,
        ["AMPLITUDE", "SIGMA0"],
        [],
    ]


def test_a_scansar_beam_is_shown_as_amplitude(qgis, product):
    sample = product("palsar-1.0-scansar").sample
    code = """
        dialog, tree = open_dialog(path)
        beam = tree.topLevelItem(0).child(1)
        tree.setCurrentItem(beam)
        beam.setExpanded(True)
        settle()
        views = sorted(item.text(0) for item in rows(beam))
        press(dialog, "Add")
        views, names()[0].split()[-1]
    """
    views, added = qgis(code, path=sample.path)
    assert (views, added) == (["SCAN2_AMPLITUDE", "SCAN2_INCIDENCE", "SCAN2_IQ"], "SCAN2_AMPLITUDE")
    # A beam's bursts are placed only roughly.
    beam = sample.parts["SCAN2"]
    centre = np.array(beam.lonlat(beam.shape[1] / 2, beam.shape[0] / 2)).tolist()
    (value,) = qgis("values_at(layers()[0], [place])", place=centre)
    assert np.isclose(value, abs(beam.pixels())).any()


def test_the_dialog_says_why_it_has_nothing_to_add(qgis, tmp_path):
    code = """
        dialog, tree = open_dialog(path)
        press(dialog, "Add")
        status(dialog), dialog.isVisible(), names()
    """
    assert qgis(code, path=tmp_path) == [f"{tmp_path}: holds no CEOS product", True, []]


@pytest.fixture(params=[False, True], ids=["osgeo-returns-none", "osgeo-raises"])
def either_error_mode(qgis, request):
    """Any plugin can turn on osgeo's exceptions for the whole of QGIS, as Processing does in 3.44."""
    switch = "gdal.UseExceptions() if raises else gdal.DontUseExceptions()"
    before = qgis("gdal.GetUseExceptions()")
    qgis(switch, raises=request.param)
    yield
    qgis(switch, raises=before)


def test_sigma0_of_jers_asks_for_the_reference_angle_until_it_is_one(qgis, product, either_error_mode):
    truth = product("jers-pri")
    qgis("double_click(browse(folder, 'jers-pri (VDF_DAT.001)', 'SIGMA0'))", folder=truth.folder)
    answer = "(dialog,) = dialogs(); dialog.setTextValue(text); press(dialog, 'OK'); len(layers())"
    assert [qgis(answer, text=text) for text in ("", "steep", "35,5")] == [0, 0, 1]
    truth.check(qgis, expected=gdal_ceos_py.open(truth.path, "SIGMA0", reference_incidence=35.5).read())


def test_a_slow_product_shows_its_progress_until_it_is_added(qgis, product):
    code = """
        import threading
        style, seen, go_on = plugin_module("layer_style"), [], threading.Event()
        limits = style._limits
        # Hold the work up once its lines have been read.
        style._limits = lambda *arguments: go_on.wait(60) and limits(*arguments)
        def look():
            if percentages() == [100]:
                seen.extend(messages())
                go_on.set()
        timer = QTimer(interval=50, timeout=look)
        timer.start()
        try:
            drop(path)
        finally:
            timer.stop()
            style._limits = limits
        seen[0][1], messages(), len(layers())
    """
    folder = product("jers-pri").folder
    assert qgis(code, path=shutil.make_archive(folder, "zip", folder)) == ["Opening jers-pri.zip…", [], 1]
