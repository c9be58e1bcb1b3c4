"""Python environments and GDAL set-ups that differ from those of the test run."""

import functools
import shutil
import sys
import zipfile
from pathlib import Path

from support import hosts

PIP = sys.executable, "-m", "pip", "--disable-pip-version-check"
_DESCRIBE = """
    import ctypes, json, site
    import {module}
    from gdal_ceos_py.driver.hook import libraries
    [gdal] = libraries.loaded()
    gdal.GDALAllRegister()
    result = site.getsitepackages(), gdal.path, [name.decode() for name in gdal.driver_names()]
"""


def copy_source(folder):
    """A build leaves files behind, so it gets a copy."""
    ignored = shutil.ignore_patterns("*.pyc")
    shutil.copytree(hosts.ROOT / "gdal_ceos_py", folder / "gdal_ceos_py", ignore=ignored)
    for name in "pyproject.toml", "setup.py", "README.md", "LICENSE":
        shutil.copy(hosts.ROOT / name, folder)
    return folder


@functools.cache
def _wheel():
    source = copy_source(hosts.stock_home() / "wheel-source")
    # In the real home folder, whose settings say where pip gets setuptools.
    hosts.run(*PIP, "wheel", "--no-deps", "--wheel-dir", source, source, home=Path.home())
    return next(source.glob("*.whl"))


@functools.cache
def _facts(host):
    module = "osgeo.gdal" if host.module == "osgeo" else host.module
    return host.result(_DESCRIBE.format(module=module), home=hosts.stock_home())


@functools.cache
def with_package(host):
    """A new environment that has the host's packages, and the wheel of this package."""
    site_folders, _, _ = _facts(host)
    folder = hosts.stock_home() / f"venv-{host}"
    hosts.run(host.executable, "-m", "venv", "--without-pip", folder, home=hosts.stock_home())
    [site_packages] = folder.glob("lib/python*/site-packages")
    (site_packages / "host.pth").write_text("\n".join(site_folders))
    with zipfile.ZipFile(_wheel()) as wheel:
        wheel.extractall(site_packages)
    return host._replace(executable=str(folder / "bin/python"))


@functools.cache
def python_drivers_first(host):
    """The variables of a GDAL that has a compiled plugin beside a drivers.ini."""
    _, library, drivers = _facts(host)
    folder = hosts.stock_home() / f"plugins-{host}"
    folder.mkdir()
    (folder / "drivers.ini").write_text("\n".join(["[order]", *drivers, ""]))
    # The library exports GDALRegister_VRT, so it passes for that plugin.
    (folder / "gdal_VRT.so").symlink_to(library)
    return {"GDAL_DRIVER_PATH": folder}


def write_mosaic(path, tiles, width, height, data_type="Byte"):
    """A VRT of tiles side by side. It states their sizes, so GDAL opens them only to read them."""
    size = f'xSize="{width}" ySize="{height}"'
    sources = "".join(
        f"""<SimpleSource><SourceFilename>{tile}</SourceFilename><SourceBand>1</SourceBand>
        <SourceProperties RasterXSize="{width}" RasterYSize="{height}" DataType="{data_type}"/>
        <SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{place * width}" yOff="0" {size}/></SimpleSource>"""
        for place, tile in enumerate(tiles)
    )
    path.write_text(
        f"""<VRTDataset rasterXSize="{width * len(tiles)}" rasterYSize="{height}">
        <GeoTransform>10, 1, 0, 10, 0, -1</GeoTransform>
        <VRTRasterBand dataType="{data_type}" band="1">{sources}</VRTRasterBand></VRTDataset>"""
    )
    return path
