"""gdal-ceos qgis-plugin"""

import configparser
import zipfile

import pytest
from support import hosts
from support.environments import with_package

import gdal_ceos_py


def build(*arguments, cwd):
    return hosts.gdal_ceos("qgis-plugin", *arguments, home=hosts.stock_home(), cwd=cwd, check=False)


def test_the_zip_has_one_folder_and_the_packages_version(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        (folder,) = {name.partition("/")[0] for name in archive.namelist()}
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read(f"{folder}/metadata.txt").decode())
        assert f"{folder}/{metadata['general']['icon']}" in archive.namelist()
    assert metadata["general"]["version"] == gdal_ceos_py.__version__
    # QGIS 4 goes by the highest version, and no longer by supportsQt6.
    assert metadata["general"]["qgisMaximumVersion"] == "4.99" and "supportsQt6" not in metadata["general"]


def test_the_zip_has_the_licence_also_when_it_is_built_from_a_wheel(plugin_zip, tmp_path):
    installed, from_wheel = with_package(hosts.WHEEL), tmp_path / "a.zip"
    hosts.run(installed.executable, "-m", "gdal_ceos_py", "qgis-plugin", from_wheel, home=hosts.stock_home())
    for path in plugin_zip, from_wheel:
        with zipfile.ZipFile(path) as archive:
            assert archive.read("gdal_ceos_qgis/LICENSE") == (hosts.ROOT / "LICENSE").read_bytes()


def test_a_zip_is_replaced_only_when_asked_and_by_the_same_bytes(tmp_path):
    old = tmp_path / "old.zip"
    build("old.zip", cwd=tmp_path)
    first = old.read_bytes()
    before = first + b"older"
    old.write_bytes(before)
    refused = build("old.zip", cwd=tmp_path)
    assert (refused.returncode, old.read_bytes()) == (1, before)
    assert "--overwrite" in refused.stderr
    assert build("old.zip", "--overwrite", cwd=tmp_path).returncode == 0
    assert old.read_bytes() == first
    assert list(tmp_path.iterdir()) == [old]


def test_a_zipped_product_is_never_replaced(tmp_path):
    with zipfile.ZipFile(tmp_path / "scene.zip", "w") as archive:
        archive.write(hosts.SAMPLES / "jers-pri/DAT_01.001", "DAT_01.001")
    before = (tmp_path / "scene.zip").read_bytes()
    refused = build("scene.zip", "--overwrite", cwd=tmp_path)
    assert (refused.returncode, (tmp_path / "scene.zip").read_bytes()) == (1, before)
    assert "is not this plugin" in refused.stderr


@pytest.mark.parametrize(
    ("name", "cause"), [("a.tar", "must end in .zip"), ("no/a.zip", "there is no folder no")]
)
def test_a_bad_name_is_refused_in_one_line(tmp_path, name, cause):
    refused = build(name, cwd=tmp_path)
    (line,) = refused.stderr.splitlines()
    assert refused.returncode and cause in line
    assert not list(tmp_path.iterdir())
