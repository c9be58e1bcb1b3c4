"""A C program that loads GDAL's DLL, and so has to start Python itself."""

from support import hosts
from windows import wine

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


def test_without_the_driver_it_is_stock():
    done = wine.gdal_host(hosts.SAMPLES / "jers-pri/DAT_01.001", hosts.SAMPLES / "prism-1b1", check=False)
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["SAR_CEOS", "none"]
