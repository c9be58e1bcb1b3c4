"""A GDAL that cannot start a fit Python, or that skips a driver which this one needs."""

import os
import sys
from pathlib import Path

import pytest
from support import hosts

PRODUCT = hosts.SAMPLES / "jers-pri"
IMAGE = PRODUCT / "DAT_01.001"


def libpython(version):
    root = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = sorted(root.glob(f"versions/{version}.*/lib/libpython{version}*.so"))
    return found[0] if found else hosts.absent(f"libpython {version}", optional=True)


def variables_for(library):
    return {"PYTHONSO": library, "PATH": f"{library.parents[1] / 'bin'}{os.pathsep}{os.defpath}"}


@pytest.fixture
def geotiff(tmp_path):
    hosts.run("gdal_create", "-outsize", 4, 4, tmp_path / "a.tif", home=hosts.stock_home())
    return tmp_path / "a.tif"


@pytest.mark.parametrize("way", ["install", "run"])
@pytest.mark.parametrize("version", ["3.7", "3.8"])
def test_an_old_python_leaves_gdal_as_it_was(version, way, geotiff):
    options = {"env": variables_for(libpython(version))}

    def run(*words):
        if way == "run":
            return hosts.gdal_ceos("run", *words, home=hosts.stock_home(), **options)
        return hosts.run(*words, **options)

    assert run("gdal_translate", geotiff, geotiff.with_name("b.tif")).stderr == ""
    done = run("gdalinfo", IMAGE)
    assert done.stdout == hosts.run("gdalinfo", IMAGE, home=hosts.stock_home()).stdout
    assert f"CEOS_PY needs Python 3.9 or later, and GDAL started {version}" in done.stderr


def test_install_warns_of_an_old_python(home):
    done = hosts.gdal_ceos("install", home=home, env=variables_for(libpython("3.8")))
    assert "GDAL's own drivers only" in done.stderr


@pytest.fixture
def foreign_python_home():
    """A PYTHONHOME that suits the Python of gdal-ceos, while GDAL's programs start another version."""
    version = "{}.{}".format(*sys.version_info)
    other = "3.12" if version != "3.12" else "3.9"
    return {**variables_for(libpython(other)), "PYTHONHOME": sys.base_prefix}


def test_install_refuses_a_python_home_that_would_end_gdals_programs(home, foreign_python_home):
    done = hosts.gdal_ceos("install", home=home, env=foreign_python_home, check=False)
    assert done.returncode == 1
    assert "PYTHONHOME" in done.stderr
    assert list(home.iterdir()) == []


def test_run_keeps_that_python_home_from_gdals_programs_only(home, foreign_python_home, geotiff):
    options = {"home": home, "env": foreign_python_home}
    assert hosts.gdal_ceos("run", "gdal_translate", geotiff, home / "b.tif", **options).stderr == ""
    assert "Driver: CEOS_PY" in hosts.gdal_ceos("run", "gdalinfo", PRODUCT, **options).stdout
    assert hosts.gdal_ceos("run", "printenv", "PYTHONHOME", **options).stdout == f"{sys.base_prefix}\n"


def test_install_refuses_a_gdal_with_no_python_unless_forced(home):
    hosts.run("gdalinfo", "--version", home=home)
    options = {"home": home, "env": {"PYTHONSO": "/nowhere.so"}}
    done = hosts.gdal_ceos("install", check=False, **options)
    assert (done.returncode, list(home.iterdir())) == (1, [])
    assert "Cannot load /nowhere.so" in done.stderr
    assert "GDAL_SKIP=CEOS_PY" in hosts.gdal_ceos("install", "--force", **options).stdout
    options["env"]["GDAL_SKIP"] = "CEOS_PY"
    done = hosts.run("gdalinfo", IMAGE, **options)
    assert ("Driver: SAR_CEOS" in done.stdout, done.stderr) == (True, "")


@pytest.mark.parametrize("skipped", ["GTiff", "VRT"])
def test_a_skipped_driver_that_products_need_is_named(skipped, home):
    options, advice = {"env": {"GDAL_SKIP": skipped}, "check": False}, f"Take {skipped} out of GDAL_SKIP"
    for name in PRODUCT, f'CEOS_PY:"{IMAGE}"':
        assert advice in hosts.run("gdalinfo", name, **options).stderr
    assert advice not in hosts.run("gdalinfo", home, **options).stderr
    assert advice in hosts.gdal_ceos("run", "gdalinfo", IMAGE, home=home, **options).stderr
    code = "import gdal_ceos_py, rasterio; gdal_ceos_py.register(); rasterio.open(sys.argv[1])"
    assert advice in hosts.WHEEL.run(code, IMAGE, home=home, **options).stderr
    assert advice in hosts.gdal_ceos("install", home=home, **options).stderr
    options["env"]["PATH"] = home
    fixes = [line for line in hosts.gdal_ceos("doctor", **options).stdout.splitlines() if "To fix" in line]
    assert [advice in line for line in fixes] == [True]
