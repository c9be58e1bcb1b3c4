"""The package installs with no compiler, from a wheel and from a git URL, and runs away from the checkout."""

import shutil
import sys
from pathlib import Path

import pytest
from support import hosts
from support.environments import PIP, copy_source

NO_COMPILER = {"CC": "false", "CXX": "false"}


@pytest.fixture
def source(tmp_path):
    return copy_source(tmp_path / "source")


def wheel(source, pip):
    pip("wheel", "--no-deps", "--wheel-dir", source.parent, source)
    [built] = source.parent.glob("*-py3-none-any.whl")
    return built


def git_url(source, pip):
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in ("init",), ("add", "."), (*author, "commit", "-m", "Add the package"):
        hosts.run("git", *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [wheel, git_url])
def test_it_installs_and_runs(requirement, source, home, tmp_path):
    def pip(*words):
        # In the real home folder, whose settings say where pip gets setuptools.
        hosts.run(*PIP, *words, home=Path.home(), env=NO_COMPILER)

    site = tmp_path / "site"
    pip("install", "--no-deps", "--target", site, requirement(source, pip))
    shipped = {path.relative_to(source) for path in (source / "gdal_ceos_py").rglob("*") if path.is_file()}
    assert [path for path in shipped if not (site / path).exists()] == []
    assert (site / "gdal_ceos_py.pth").exists()
    shutil.rmtree(source)

    options = {"home": home, "cwd": tmp_path, "env": {"PYTHONPATH": site}}
    hosts.run(site / "bin" / "gdal-ceos", "sample", ".", "jers-pri", **options)
    code = """
        import gdal_ceos_py, rasterio
        gdal_ceos_py.register()
        result = gdal_ceos_py.__file__, rasterio.open("jers-pri").driver
    """
    assert hosts.WHEEL.result(code, **options) == [str(site / "gdal_ceos_py" / "__init__.py"), "CEOS_PY"]
    hosts.run(site / "bin" / "gdal-ceos", "install", **options)
    assert str(site) in (home / ".gdal" / "gdal-ceos-py" / "gdal_CEOS_PY.py").read_text()
    assert "Driver: CEOS_PY" in hosts.run("gdalinfo", tmp_path / "jers-pri", home=home).stdout


def test_the_demo_writes_a_reprojected_geotiff(home, tmp_path):
    done = hosts.run(sys.executable, hosts.ROOT / "examples" / "demo.py", tmp_path / "demo", home=home)
    assert "Driver: CEOS_PY" in done.stdout
    code = """
        import rasterio
        with rasterio.open(sys.argv[1]) as it:
            result = it.crs.to_epsg(), int(it.read(1).max())
    """
    epsg, brightest = hosts.WHEEL.result(code, tmp_path / "demo" / "prism-lonlat.tif")
    assert epsg == 4326
    assert brightest > 100
    assert list(home.iterdir()) == []
