"""What a product looks like once it is dropped on the map."""

import os
import shutil
import zipfile

import numpy as np
import pytest

import gdal_ceos_py
from gdal_ceos_py import samples

WARNING, CRITICAL = 1, 2


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("prism-1b2-geocoded", {}),
        ("prism-1b2-georeferenced", {}),
        ("prism-1b1", {"height": 64, "line_spacing": 2.5}),
        ("avnir2-1b1", {}),
        ("asnaro2-1.5", {"framing": "georeferenced", "projection": "mercator"}),
        ("asnaro2-1.1", {"look": "left"}),
        ("asnaro2-1.1-scansar", {}),
        ("alos2-1.1", {}),
        ("radarsat1-sgf", {}),
        ("seasat-slc", {}),
        # So fine that a quadratic through the GCPs is pixels out.
        ("ers-slc", {"width": 3000, "height": 1000}),
        ("jers-pri", {"centre": (180, 60)}),
        ("jers-pri", {"centre": (-179.7, -20)}),
        ("ers-pri", {"centre": (20, 81)}),
    ],
    ids=str,
)
def test_every_pixel_lands_in_its_place(qgis, product, kind, options):
    truth = product(kind, **options)
    assert len(qgis("drop(path)", path=truth.path)) == 1
    truth.check(qgis)
    assert qgis("messages()") == []
    if "projection" not in options:
        assert qgis("layers()[0].crs().authid()").startswith(("EPSG:326", "EPSG:327"))


def test_a_layer_has_a_short_source_about_the_products_size_and_its_facts(qgis, product):
    truth = product("ers-slc", "My Scenes", width=200, height=1000)
    code = """
        drop(path)
        layer, metadata = layers()[0], layers()[0].metadata()
        (times,) = metadata.extent().temporalExtents()
        start = times.begin().toUTC().toString(Qt.DateFormat.ISODate)
        layer.source(), layer.width() * layer.height(), metadata.abstract(), start
    """
    source, cells, abstract, start = qgis(code, path=truth.path)
    assert source == f"CEOS_PY:MAP:{truth.path}:AMPLITUDE".replace(" ", "+")
    assert 1 < cells / (200 * 1000) < 1.6
    assert all(fact in abstract for fact in ("Mission: ERS-2", "Level: SLC", "Polarization: VV"))
    assert start == f"{truth.sample.start:%Y-%m-%dT%H:%M:%S}Z"


def test_a_north_up_product_keeps_its_own_grid_and_metadata(qgis, product):
    truth = product("alos2-1.5")
    assert qgis("drop(path)", path=truth.folder) == ["ALOS-2 PALSAR-2 1.5 ALOS2200016750-180209 HH+HV"]
    assert qgis("layers()[0].height(), layers()[0].width()") == list(truth.sample.shape)
    assert "CEOS_MISSION_ID=ALOS2" in qgis("layers()[0].htmlMetadata()")
    assert qgis("layers()[0].renderer().usesBands()") == [1, 2, 1]
    truth.check(qgis, band=2)


@pytest.mark.parametrize("kind", ["asnaro2-1.1", "ers-slc", "prism-1b2-georeferenced"])
def test_the_first_stretch_shows_sea_land_and_marks(qgis, product, kind):
    # Bright targets would leave a stretch from the least to the greatest value nearly black.
    truth = product(kind, centre=(142, 34), targets=[(142, 34, 0)])
    (name,) = qgis("drop(path)", path=truth.path)
    assert name.endswith("AMPLITUDE") == np.iscomplexobj(truth.sample.pixels())
    height, width = truth.sample.shape
    lon, lat = truth.sample.lonlat(*np.mgrid[2.5 : width - 2 : 2, 2.5 : height - 2 : 2].reshape(2, -1))
    greys = np.array(qgis("colours_at(layers()[0], places)", places=np.c_[lon, lat].tolist()))[:, 0]
    ground = truth.sample.brightness(lon, lat)
    sea, land, marks = (
        np.median(greys[part]) for part in (ground < 0.2, abs(ground - 0.5) < 0.15, ground == 1)
    )
    assert sea < 30 < land < 180 < marks


def test_raw_echoes_that_no_rpc_fits_follow_their_gcps_with_a_warning(qgis, product, truth_of):
    coarse = {"width": 128, "height": 80, "pixel_spacing": 377, "line_spacing": 1370}
    sample = product("palsar-1.0", range_change=70, **coarse).sample
    assert qgis("drop(path)", path=sample.path)[0].endswith("HH+HV AMPLITUDE")
    assert any("position on the map is approximate" in text for _, text in qgis("messages()"))
    truth_of(sample, 50).check(qgis, band=2)


@pytest.mark.parametrize("kind", ["alos2-1.5", "asnaro2-1.1"])
def test_archives_and_odd_names_give_the_same_layer(qgis, product, state, tmp_path, kind):
    truth = product(kind)
    paths = [shutil.make_archive(tmp_path / "a", form, tmp_path, kind) for form in ("zip", "tar", "gztar")]
    with zipfile.ZipFile(tmp_path / "nested.zip", "w") as archive:
        archive.write(paths[1], "inner.tar")
    # QGIS has meanings of its own for ".zip" and "|".
    for name in ("scene.zip unpacked", "a|option:b & <c>?", "衛星 'd' \"e\""):
        paths.append(shutil.copytree(truth.folder, tmp_path / name))
    before = state(tmp_path)
    for path in (*paths, tmp_path / "nested.zip"):
        assert qgis("reset(); len(drop(path)), messages()", path=path) == [1, []], path
        truth.check(qgis)
    qgis("reset()")
    assert state(tmp_path) == before


@pytest.mark.parametrize("kind", ["alos2-2.1", "prism-1b2-georeferenced", "asnaro2-1.1"])
def test_a_truncated_product_shows_its_whole_lines_and_says_so(qgis, product, truth_of, kind):
    sample = product(kind).sample
    (image,) = sample.images.values()
    os.truncate(image, image.stat().st_size // 2)
    with pytest.warns(gdal_ceos_py.CeosWarning):
        lines = gdal_ceos_py.open(sample.path, partial=True).shape[0]
    qgis("drop(path)", path=sample.path)
    told = f"{sample.path}: the layer shows {lines} of its {sample.shape[0]} lines"
    assert [WARNING, told] in qgis("messages()")
    truth_of(sample, lines).check(qgis)
    lost = np.array(sample.lonlat(sample.shape[1] / 2, lines + 3)).tolist()
    assert np.isnan(qgis("values_at(layers()[0], [place])", place=lost)).all()


def test_an_unreadable_product_is_named_and_spoils_no_other(qgis, product):
    bad, good = product("jers-pri", "<b>bad"), product("ers-pri")
    image = bad.sample.images["HH"]
    image.write_bytes(b"")
    assert len(qgis("drop(*paths)", paths=[bad.path, good.path])) == 1
    assert qgis("messages()") == [[CRITICAL, f"{image}: the file is empty".replace("<b>", "&lt;b&gt;")]]
    good.check(qgis)


def test_an_image_with_no_positions_is_shown_with_a_warning(qgis, product, tmp_path):
    truth = product("prism-1b2-geocoded")
    image = shutil.copy(truth.sample.images["PAN"], tmp_path)
    assert len(qgis("drop(path)", path=image)) == 1
    assert not qgis("layers()[0].crs().isValid()")
    assert any("is in pixels and not on the map" in text for _, text in qgis("messages()"))


def test_a_mission_that_we_do_not_read_goes_to_gdals_own_driver(qgis, shared, tmp_path):
    (image,) = shutil.copytree(shared / "real/irs-little-endian", tmp_path / "irs").iterdir()
    assert qgis("drop(path)", path=image) == [image.name]
    assert qgis("layers()[0].width(), layers()[0].bandCount()") == [5932, 4]


def test_a_swath_that_qgis_opens_by_itself_earns_advice(qgis, product):
    code = "iface.addRasterLayer(path); settle(); ' '.join(text for _, text in messages())"
    assert qgis(code, path=product("alos2-2.1").path) == ""
    advice = qgis(code, path=product("ers-slc").path)
    assert "only roughly" in advice and "cannot draw complex values" in advice


def test_nothing_in_the_layer_properties_writes_to_a_product(qgis, state, tmp_path):
    paths = [samples.write(kind, tmp_path / kind).path for kind in ("alos2-2.1", "jers-slc")]
    before, beside_qgis = state(tmp_path), set(qgis.home.iterdir())
    code = """
        from qgis.core import QgsRaster
        drop(*paths)
        for layer in layers():
            provider = layer.dataProvider()
            picture(layer)
            assert provider.bandStatistics(1).maximumValue > 0 and provider.histogram(1).valid
            provider.setNoDataValue(1, 7)
            provider.setEditable(True)
            pyramids = provider.buildPyramidList([2])
            pyramids[0].setBuild(True)
            provider.buildPyramids(pyramids, "NEAREST", QgsRaster.PyramidsInternal)
        count = len(layers())
        reset()
        count
    """
    assert qgis(code, paths=paths) == 2
    assert state(tmp_path) == before
    assert set(qgis.home.iterdir()) == beside_qgis
