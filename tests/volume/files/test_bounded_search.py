"""Without the CEOS_PY: prefix, little is read of an archive or a tree that shows no sign of a product."""

import os

import pytest
from support import hosts
from support.packing import assert_same, members, place, serving, tarred, zipped
from support.products import opened, refusal

from gdal_ceos_py.volume.files import search_budget

MIB = 2**20
NO_PROXY = {"NO_PROXY": "*", "no_proxy": "*"}


def noise(count, size):
    return {f"tile{number:04}.dat": os.urandom(size) for number in range(count)}


UNRELATED = {
    "one.tar.gz": lambda: tarred(noise(1, 12 * MIB), "w:gz"),
    "many.tar.gz": lambda: tarred(noise(120, MIB // 10), "w:gz"),
    "many.tar": lambda: tarred(noise(300, 40_000)),
    "many.zip": lambda: zipped(noise(300, 40_000)),
    "nested.zip": lambda: zipped({"inner.tar": tarred(noise(4, 3 * MIB))}),
    "twice.zip": lambda: zipped({"inner.zip": zipped(noise(4, 3 * MIB))}),
}


@pytest.mark.parametrize("name", UNRELATED)
def test_little_of_an_unrelated_archive_is_fetched(tmp_path, name):
    place(tmp_path, {name: UNRELATED[name]()})
    with serving(tmp_path) as server:
        done = hosts.run("gdalinfo", f"{server.url}/{name}", env=NO_PROXY, check=False)
    assert "not recognized" in done.stderr
    assert sum(server.sent) < 3 * MIB and len(server.sent) < 80


def test_a_product_after_a_browse_image_opens_over_http(tmp_path):
    files = {"browse.jpg": os.urandom(MIB // 2), **members("jers-pri"), **noise(1, 3 * MIB)}
    place(tmp_path, {"scene.tar.gz": tarred(files, "w:gz")})
    with serving(tmp_path) as server:
        assert "Driver: CEOS_PY" in hosts.run("gdalinfo", f"{server.url}/scene.tar.gz", env=NO_PROXY).stdout


@pytest.fixture
def small_bounds(monkeypatch):
    monkeypatch.setattr(
        search_budget, "LOCAL", search_budget.Bounds(entries=100, visits=50, archive_bytes=MIB)
    )


@pytest.mark.usefixtures("small_bounds")
def test_the_prefix_or_a_scenes_name_lifts_the_bound(tmp_path):
    data = tarred({**noise(1, 2 * MIB), **members("jers-pri")}, "w:gz")
    path = place(tmp_path, {"late.tar.gz": data})
    assert "not recognized" in refusal(path)
    assert_same(f'CEOS_PY:"{path}"', "jers-pri")
    assert_same(place(tmp_path, {"J1SAR19980331R178.tar.gz": data}), "jers-pri")


@pytest.mark.usefixtures("small_bounds")
def test_a_long_unrelated_archive_does_not_hide_the_next(tmp_path):
    place(tmp_path, {"a.tar.gz": tarred(noise(1, 2 * MIB), "w:gz"), "b.zip": zipped(members("jers-pri"))})
    assert_same(tmp_path, "jers-pri")


@pytest.mark.usefixtures("small_bounds")
def test_a_zips_directory_shows_a_product_behind_many_files(tmp_path):
    assert_same(place(tmp_path, {"x.zip": zipped({**noise(90, 9), **members("jers-pri", "a/")})}), "jers-pri")


@pytest.mark.usefixtures("small_bounds")
def test_the_nearest_folders_of_a_tree_are_searched_first(tmp_path):
    tiles = {f"a/{number}/0.png": b"" for number in range(90)}
    place(tmp_path / "near", {**tiles, **members("jers-pri", "z/")})
    assert_same(tmp_path / "near", "jers-pri")
    place(tmp_path / "far", {**tiles, **members("jers-pri", "z/z/z/")})
    assert "not recognized" in refusal(tmp_path / "far")
    with opened(f'CEOS_PY:"{tmp_path / "far"}"') as dataset:
        assert dataset.count == 1


def test_identify_lists_a_dataset_that_lies_among_a_products_files(tmp_path):
    place(tmp_path, members("jers-pri"))
    hosts.run("gdal_translate", tmp_path / "VDF_DAT.001", tmp_path / "copy.tif")
    listed = hosts.run("gdalmanage", "identify", "-r", tmp_path).stdout.splitlines()
    assert {f"{tmp_path}/copy.tif: GTiff", f"{tmp_path}/VDF_DAT.001: CEOS_PY"} <= set(listed)
    assert "Driver: CEOS_PY" in hosts.run("gdalinfo", tmp_path).stdout
