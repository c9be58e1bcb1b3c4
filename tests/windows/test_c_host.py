"""A C program that loads GDAL's DLL, and so has to start Python itself."""

import shutil

from support import hosts
from windows import wine

from gdal_ceos_py import samples
from gdal_ceos_py.volume.map_names import MapName

_DESCRIBE = """
    import rasterio, gdal_ceos_py
    gdal_ceos_py.register()
    result = []
    for name in sys.argv[1:]:
        with rasterio.open(name) as it:
            result.append(" ".join(map(str, [it.driver, it.width, it.height, *map(it.checksum, it.indexes)])))
"""


def test_it_reads_every_sample_as_linux_does():
    home = wine.installed_home()
    folders = sorted(path for path in hosts.SAMPLES.iterdir() if path.is_dir())
    # GDAL's own driver would take this one, were it not for gdalrc.
    products = [*folders, hosts.SAMPLES / "jers-pri/DAT_01.001"]
    expected = hosts.WHEEL.result(_DESCRIBE, *products, home=hosts.stock_home())
    done = wine.gdal_host(*products, home=home)
    assert done.stdout.splitlines() == expected
    assert all(line.startswith("CEOS_PY ") for line in expected)


def test_a_large_computed_read_imports_numpy(tmp_path):
    home = wine.installed_home()
    folder = samples.write("asnaro2-1.5", tmp_path, width=2100, height=2400).path.parent
    expected = hosts.WHEEL.result(_DESCRIBE, f'CEOS_PY:"{folder}":SIGMA0', home=hosts.stock_home())
    done = wine.gdal_host(f'CEOS_PY:"{wine.name(folder)}":SIGMA0', home=home, env={"CPL_DEBUG": "CEOS_PY"})
    assert done.stdout.splitlines() == expected
    assert "reading with numpy" in done.stderr


def test_without_the_driver_it_is_stock():
    done = wine.gdal_host(hosts.SAMPLES / "jers-pri/DAT_01.001", hosts.SAMPLES / "prism-1b1", check=False)
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["SAR_CEOS", "none"]


def test_a_map_name_passes_through_a_batch_file_unquoted(tmp_path):
    """As QGIS's raster calculator passes a layer's source to gdal_calc.bat."""
    wine.folder()
    folder = shutil.copytree(hosts.SAMPLES / "ers-pri", tmp_path / "R&D (100%) %PATH% ^a;b")
    code = "from gdal_ceos_py.volume.map_names import MapName; result = MapName(sys.argv[1]).text"
    name = wine.result(code, folder)
    (program, library), variables = wine.gdal_host_command()
    (tmp_path / "tool.bat").write_text(f'@"{wine.name(program)}" "{wine.name(library)}" %*\r\n')
    done = wine.run("cmd", "/c", "tool.bat", name, home=wine.installed_home(), env=variables, cwd=tmp_path)
    assert done.stdout.splitlines() == hosts.WHEEL.result(_DESCRIBE, MapName(str(folder)).text)
