"""Processing's GDAL tools on the plugin's layers, in a home folder where GDAL is stock."""

import numpy as np
import pytest
import rasterio

# Each keeps the layer's grid. The output's name sorts after the layer's.
TOOLS = {
    "gdal:warpreproject": "INPUT=layer",
    "gdal:cliprasterbyextent": "INPUT=layer, PROJWIN=layer.extent()",
    "gdal:rastercalculator": "INPUT_A=layer, BAND_A=1, FORMULA='A'",
    "gdal:merge": "INPUT=[layer]",
}


@pytest.mark.parametrize("kind", ["ers-slc", "alos2-2.1"])
def test_the_tools_write_the_layers_pixels(qgis, product, tmp_path, kind):
    truth = product(kind, "R&D (100%) 'scenes'")
    before = qgis("drop(path); dict(os.environ)", path=truth.path)
    for number, (tool, parameters) in enumerate(TOOLS.items(), 1):
        code = (
            f"layer = layers()[0]; run_tool(tool, {parameters}, OUTPUT=out); iface.addRasterLayer(out, name)"
        )
        qgis(f"{code}.isValid()", tool=tool, out=tmp_path / f"{number}.tif", name=f"~{number}")
        truth.check(qgis, number)
    assert qgis("dict(os.environ)") == before


def test_a_tool_reads_a_vrt_of_a_layer_and_a_layer_that_qgis_opened(qgis, product, tmp_path):
    truth = product("alos2-2.1")
    code = """
        drop(path)
        run_tool("gdal:buildvirtualraster", INPUT=layers(), OUTPUT=f"{folder}/a.vrt")
        run_tool("gdal:translate", INPUT=f"{folder}/a.vrt", OUTPUT=f"{folder}/a.tif")
        run_tool("gdal:translate", INPUT=image, OUTPUT=f"{folder}/b.tif")
    """
    qgis(code, path=truth.path, image=truth.sample.images["HH"], folder=tmp_path)
    for name in "a.tif", "b.tif":
        with rasterio.open(tmp_path / name) as written:
            np.testing.assert_array_equal(written.read(1), truth.sample.pixels())
            np.testing.assert_allclose(written.transform.to_gdal(), truth.sample.transform, atol=0.1)


def test_only_a_tool_that_reads_a_product_has_the_driver(qgis, product):
    code = """
        from processing.algs.gdal.GdalUtils import GdalUtils
        drop(path)
        commands = [["gdalinfo", "--formats", name] for name in (layers()[0].source(), "a.tif")]
        ["CEOS_PY" in " ".join(GdalUtils.runGdal(command)) for command in commands]
    """
    assert qgis(code, path=product("jers-pri").path) == [True, False]


def test_a_tool_that_cannot_start_python_says_so_and_writes_nothing(
    start_qgis, plugin_zip, product, tmp_path
):
    out = tmp_path / "out.tif"
    code = """
        install(archive)
        drop(path)
        os.environ["PYTHONSO"] = "/absent/libpython3.so"
        run_tool("gdal:warpreproject", INPUT=layers()[0], OUTPUT=out), "GDAL_SKIP" in os.environ
    """
    with start_qgis(tmp_path) as qgis:
        error, is_left_set = qgis(code, archive=plugin_zip, path=product("ers-slc").path, out=out)
    assert "cannot start the CEOS driver" in error and "PYTHONSO" in error
    assert not out.exists() and not is_left_set
