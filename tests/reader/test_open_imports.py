"""What gdalinfo loads to open a product. Each module adds to the time of every command."""

import re
import shutil
import sys

import pytest
from support import hosts

# GDAL's own loader of Python drivers imports json and inspect, and with that ast, before any code of ours.
HEAVY = {
    *("numpy", "scipy", "pyproj", "rasterio", "osgeo", "click", "tqdm"),
    *("argparse", "asyncio", "concurrent", "dataclasses", "decimal", "email", "fractions", "hashlib", "http"),
    *("logging", "multiprocessing", "pathlib", "pickle", "random", "shutil", "socket", "statistics"),
    *("subprocess", "tarfile", "tempfile", "threading", "urllib", "xml.dom", "xml.etree", "zipfile"),
    *("gdal_ceos_py.product", "gdal_ceos_py.model.numpy_bands", "gdal_ceos_py.installation"),
}
NOT_FOR_A_SAR_IMAGE = {
    "gdal_ceos_py.missions.optical",
    "gdal_ceos_py.missions.sar.echoes",
    "gdal_ceos_py.geometry.rpc",
}
NOT_FOR_AN_OPTICAL_IMAGE = {"gdal_ceos_py.missions.sar"}


def imported_by_gdalinfo(kind):
    """The modules that are loaded from the moment that GDAL runs the plugin file."""
    log = hosts.run("gdalinfo", hosts.SAMPLES / kind, env={"PYTHONVERBOSE": 1}).stderr
    _, ours = log.split("import 'inspect'")
    return set(re.findall(r"(?m)^import '([\w.]+)'", ours))


@pytest.mark.parametrize(
    ("kind", "unneeded"),
    [
        ("jers-pri", NOT_FOR_A_SAR_IMAGE),
        ("asnaro2-1.5", NOT_FOR_A_SAR_IMAGE),
        ("palsar-1.1", NOT_FOR_A_SAR_IMAGE),
        ("prism-1b1", NOT_FOR_AN_OPTICAL_IMAGE),
    ],
)
def test_an_open_imports_no_heavy_module_and_no_code_for_other_products(kind, unneeded):
    imported = imported_by_gdalinfo(kind)
    assert "gdal_ceos_py.missions.common.labels" in imported
    assert imported & (HEAVY | unneeded) == set()


def test_install_compiles_for_the_python_that_gdal_starts(tmp_path):
    other = hosts.NEWEST if sys.version_info[:2] != (3, 12) else hosts.OLDEST
    other.require()
    tag = other.result("result = sys.implementation.cache_tag", home=hosts.stock_home())
    package = tmp_path / "gdal_ceos_py"
    shutil.copytree(hosts.ROOT / "gdal_ceos_py", package, ignore=shutil.ignore_patterns("__pycache__"))
    variables = {"PATH": other.executable.removesuffix("/python"), "PYTHONDONTWRITEBYTECODE": 1}
    hosts.gdal_ceos("install", home=tmp_path, cwd=tmp_path, env=variables)
    assert (package / f"missions/__pycache__/prism.{tag}.pyc").is_file()


def test_a_script_still_has_its_cycles_finalized_at_exit():
    script = """
        import os
        from osgeo import gdal
        gdal.Open(sys.argv[1])
        class Cycle:
            def __del__(self, write=os.write):
                write(1, b"finalized")
        cycle = Cycle()
        cycle.itself = cycle
    """
    assert hosts.OSGEO.run(script, hosts.SAMPLES / "jers-pri").stdout == "finalized"
