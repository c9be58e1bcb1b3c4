"""Files gzipped one by one, packings that cannot be read, and downloads that did not finish."""

import bz2
import gzip
import lzma
import os
import re
import zipfile

import numpy as np
import pytest
import rasterio
from support import hosts
from support.commands import run
from support.packing import KINDS, assert_same, members, place, serving, tarred, zipped
from support.products import DATA, opened, product, refusal

import gdal_ceos_py
from gdal_ceos_py import samples


def each_gzipped(files):
    return {f"{name}.gz": gzip.compress(data, 1) for name, data in files.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_files_gzipped_singly(tmp_path, kind):
    files = each_gzipped(members(kind, "scene/"))
    place(tmp_path, {**files, "packed/scene.tar": tarred(files)})
    entries = [name for name in files if re.search("/(VOL|VDF|DAT|LE|summary)", name)]
    for name in ("scene", "packed/scene.tar", *entries):
        assert_same(tmp_path / name, kind)
        assert np.array_equal(product(tmp_path / name).read(), product(DATA / kind).read())
    assert_same(f"/vsigzip/{tmp_path / entries[0]}", kind)


def test_gzipped_files_on_a_server_that_lists_no_folders(tmp_path):
    place(tmp_path, each_gzipped(members("jers-pri")))
    with serving(tmp_path) as server:
        name, direct = f"{server.url}/VDF_DAT.001.gz", {"NO_PROXY": "*", "no_proxy": "*"}
        served = hosts.run("gdalinfo", "-checksum", name, env=direct)
    local = hosts.run("gdalinfo", "-checksum", DATA / "jers-pri")
    assert not served.stderr and served.stdout.split()[-1] == local.stdout.split()[-1]


def test_the_commands_take_gzipped_files(tmp_path):
    scene = place(tmp_path, each_gzipped(members("alos2-1.5", "scene/"))).parent
    for command in ("info", "validate", "stac"):
        assert not run(command, scene).err
    for command, name in (("convert", "map.tif"), ("vrt", "map.vrt")):
        run(command, scene, tmp_path / name)
        with rasterio.open(tmp_path / name) as dataset:
            assert np.array_equal(dataset.read(2), product(DATA / "alos2-1.5").read("HV"))


def test_only_the_image_gzipped(tmp_path):
    files = members("jers-pri")
    place(tmp_path, {**each_gzipped({"DAT_01.001": files.pop("DAT_01.001")}), **files})
    assert_same(tmp_path, "jers-pri")


def test_gdals_programs_write_nothing_beside_a_large_gzipped_image(tmp_path):
    """GDAL notes the size of a stream of over 10 MB in a .properties file."""
    samples.write("jers-pri", tmp_path / "plain", width=3000, height=2000, sparse=True, true_records=True)
    files = {f"{name}.gz": gzip.compress(data, 0) for name, data in members(tmp_path / "plain").items()}
    place(tmp_path / "packed", files)
    plain, packed = (hosts.run("gdalinfo", "-checksum", tmp_path / name) for name in ("plain", "packed"))
    assert packed.stdout.split()[-1] == plain.stdout.split()[-1] and "Checksum" in packed.stdout
    assert sorted(os.listdir(tmp_path / "packed")) == sorted(files)


def test_half_a_gzipped_image(tmp_path):
    files = each_gzipped(members("jers-pri"))
    place(tmp_path, {**files, "DAT_01.001.gz": files["DAT_01.001.gz"][:20_000]})
    with opened(tmp_path, "cut short"):
        pass


def with_password(files):
    """Only the flag is set: the members' bytes are not enciphered."""
    data = zipped(files, zipfile.ZIP_STORED)
    return re.sub(rb"(PK\x03\x04..|PK\x01\x02....)\x00", rb"\1" + b"\1", data, flags=re.DOTALL)


def disc_image(files):
    sectors = (data + bytes(-len(data) % 2048) for data in files.values())
    return bytes(32768) + b"\1CD001".ljust(2048, b"\0") + b"".join(sectors)


def half(data):
    return data[: len(data) // 2]


# The file, and words of the error. The first members of these can be seen.
TELLING = {
    "scene.tar.bz2": (lambda files: bz2.compress(tarred(files)), "bzip2.*unpack it"),
    "scene.tar.xz": (lambda files: lzma.compress(tarred(files)), "with xz.*unpack it"),
    "disc.iso": (disc_image, "ISO disc image.*unpack it"),
    "locked.zip": (with_password, "password.*unpack it"),
    "lzma.zip": (lambda files: zipped(files, zipfile.ZIP_LZMA), "not Deflate.*unpack it"),
    "half.zip": (lambda files: half(zipped(files)), "incomplete.*download it again"),
    "half.zip.crdownload": (lambda files: half(zipped(files)), "incomplete.*download it again"),
    "reserved.zip": (lambda files: half(zipped(files)) + bytes(70_000), "incomplete.*download it again"),
    "half.tar": (lambda files: half(tarred(files)), "cut short inside DAT_01.001.*download it again"),
    "half.tar.gz": (lambda files: half(tarred(files, "w:gz")), "cut short inside DAT_01.001.*download it"),
    "ALPSRP123450680.7z": (lambda files: b"7z\xbc\xaf\x27\x1c" + bytes(99), "7z archive.*unpack it"),
    "ALPSRP123450680.zip": (lambda files: b"<html>Please log in</html>", "no archive.*download it again"),
    "DAT_01.001.Z": (lambda files: b"\x1f\x9d\x90" + bytes(99), "Unix compress.*unpack it"),
}
SILENT = {
    "scene.7z": (b"7z\xbc\xaf\x27\x1c" + bytes(99), "7z archive.*unpack it"),
    "scene.rar": (b"Rar!\x1a\x07\0" + bytes(99), "RAR archive.*unpack it"),
    "scene.tar.Z": (b"\x1f\x9d\x90" + bytes(99), "Unix compress.*unpack it"),
    "notes.tar.xz": (lzma.compress(tarred({"notes.txt": b"text"})), "with xz.*unpack it"),
    "notes.zip": (half(zipped({"notes.txt": os.urandom(999)})), "incomplete.*download it again"),
    "empty.zip": (b"", "empty.*download it again"),
}


@pytest.mark.parametrize("name", TELLING)
def test_a_product_that_cannot_be_unpacked_gets_advice(tmp_path, name):
    pack, words = TELLING[name]
    path = place(tmp_path, {name: pack(members("jers-pri"))})
    for given in (path, tmp_path):
        assert re.search(f"{name}: .*{words}", refusal(given))
        with pytest.raises(gdal_ceos_py.CeosError, match=f"{name}: .*{words}"):
            gdal_ceos_py.open(given)


@pytest.mark.parametrize("name", SILENT)
def test_a_packing_with_no_sign_of_a_product_gets_advice_only_when_we_are_asked(tmp_path, name):
    data, words = SILENT[name]
    path = place(tmp_path, {name: data})
    assert "not recognized" in refusal(path)
    assert re.search(f"{name}: .*{words}", refusal(f'CEOS_PY:"{path}"'))
    with pytest.raises(gdal_ceos_py.CeosError, match=f"{name}: .*{words}"):
        gdal_ceos_py.open(tmp_path)


@pytest.mark.parametrize(("leader", "image"), [("LEA_01.001", "DAT_01.001"), ("x.ldr", "x.raw")])
def test_one_file_of_a_product_in_a_packing_that_cannot_be_read(tmp_path, leader, image):
    files = members("jers-pri")
    files = {leader: files["LEA_01.001"], image: files["DAT_01.001"]}
    place(tmp_path / "a", {leader: files[leader], f"{image}.bz2": bz2.compress(files[image])})
    assert f"{image}.bz2: is compressed with bzip2" in refusal(tmp_path / "a")
    place(tmp_path / "b", {image: files[image], f"{leader}.xz": lzma.compress(files[leader])})
    with opened(tmp_path / "b", [f"{leader}.xz: is compressed with xz", "no leader file"]):
        pass


def test_a_tar_that_is_cut_after_its_product_still_opens(tmp_path):
    data = tarred({**members("jers-pri"), "browse.jpg": b"\xff" * 500_000})
    assert_same(place(tmp_path, {"scene.tar": half(data)}), "jers-pri")


@pytest.mark.parametrize("below", ["", "unpacked/"])
def test_a_folder_shows_both_a_zip_and_an_unpacked_product(tmp_path, below):
    place(tmp_path, {**members("alos2-1.5", below), "other.zip": zipped(members("jers-pri"))})
    with opened(tmp_path) as dataset:
        unpacked, packed = dataset.subdatasets
    assert_same(unpacked, "alos2-1.5")
    assert_same(packed, "jers-pri")
    with opened(f'CEOS_PY:"{tmp_path}":SIGMA0', "holds 2 products") as dataset:
        assert dataset.count == 2


def test_a_product_beside_its_own_archive_is_one_product(tmp_path):
    files = members("alos2-1.5")
    place(tmp_path, {**files, "scene.zip": zipped(files), "notes.zip": zipped({"notes.txt": b"text"})})
    assert_same(tmp_path, "alos2-1.5")


def test_half_a_zip_beside_a_product_is_a_warning(tmp_path):
    place(tmp_path, {**members("alos2-1.5"), "next.zip": half(zipped(members("jers-pri")))})
    assert_same(tmp_path, "alos2-1.5", warns="next.zip: the zip is incomplete")
