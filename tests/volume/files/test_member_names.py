"""Members of archives whose names are not ASCII."""

import tarfile
import zipfile

import pytest
from support import hosts
from support.commands import refused, run
from support.packing import members, zipped
from support.products import DATA

from gdal_ceos_py.reader.product_labels import display_label

# The second bytes of ソ, 表 and マ are a backslash and a brace.
FOLDERS = ["関東 データ", "表示ソフト\u3000マップ", "2008年"]


def zip_with_raw_names(path, folders, codec):
    class RawName(zipfile.ZipInfo):
        def _encodeFilenameFlags(self):
            return self.filename.encode(codec), self.flag_bits

    with zipfile.ZipFile(path, "w") as archive:
        for folder in folders:
            for name, data in members("jers-pri", f"{folder}/").items():
                archive.writestr(RawName(name), data)
    return path


@pytest.mark.parametrize("packing", ["cp932", "utf-8", "tar"])
def test_commands_print_text_that_opens_again(tmp_path, packing):
    path = tmp_path / "scenes"
    if packing == "tar":
        with tarfile.open(path, "w", format=tarfile.GNU_FORMAT, encoding="cp932") as archive:
            for folder in FOLDERS:
                archive.add(DATA / "jers-pri", folder)
    else:
        zip_with_raw_names(path, FOLDERS, packing)
    run("index", path, tmp_path / "index.csv")
    validated = run("validate", path).out
    for text in (run("info", path).out, validated, (tmp_path / "index.csv").read_text("utf-8")):
        assert [folder for folder in FOLDERS if folder not in text] == []
    printed = [line.removesuffix(": valid") for line in validated.splitlines() if line.endswith(": valid")]
    assert len(printed) == len(FOLDERS)
    for name in printed:
        assert name in refused("info", name, "--view", "NONE")
    for folder in FOLDERS:
        assert display_label(run("info", path / folder, "--json").json["path"]) == f"{folder} (VDF_DAT.001)"


@pytest.mark.parametrize("codec", ["cp437", None])
def test_accented_names_are_not_taken_for_japanese(tmp_path, codec):
    folders = ["données", "Köln", "Öl", "Malmö", "Töölö", "compañía", "Zürich größe"]
    path = tmp_path / "scenes.zip"
    if codec:
        zip_with_raw_names(path, folders, codec)
    else:
        path.write_bytes(zipped({k: v for one in folders for k, v in members("jers-pri", f"{one}/").items()}))
    text = run("info", path).out
    assert [folder for folder in folders if folder not in text] == []


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_the_driver_describes_them_and_opens_both_spellings(tmp_path, host):
    path = zip_with_raw_names(tmp_path / "scenes.zip", FOLDERS, "cp932")
    code = """
        import gdal_ceos_py, rasterio
        gdal_ceos_py.register()
        items = rasterio.open(sys.argv[1]).tags(ns="SUBDATASETS")
        shown = [text for key, text in items.items() if key.endswith("DESC")]
        names = [text for key, text in items.items() if key.endswith("NAME")]
        names += [f"/vsizip/{sys.argv[1]}/{text}" for text in shown]
        result = sorted(shown), [rasterio.open(name).tags()["MISSION"] for name in names]
    """
    shown, missions = host.result(code, path)
    assert shown == sorted(f"{folder}/VDF_DAT.001" for folder in FOLDERS) and missions == ["JERS-1"] * 6


def test_a_folder_that_gdal_cannot_list_is_reported(tmp_path):
    alone = zip_with_raw_names(tmp_path / "alone.zip", ["成果表"], "cp932")
    assert "unpack the zip" in refused("info", alone)
    done = run("info", zip_with_raw_names(tmp_path / "two.zip", ["成果表", "関東"], "cp932"))
    assert "関東" in done.out and "unpack the zip" in done.err


@pytest.mark.parametrize("ending", ["tar", "tar.gz"])
@pytest.mark.parametrize("unlisted", ["成果表", "2008/" + "long" * 30 + "ソ"])
def test_a_folder_of_a_tar_that_gdal_cannot_list_is_reported(tmp_path, ending, unlisted):
    def tar_of(name, *folders):
        path, mode = tmp_path / f"{name}.{ending}", "w:gz" if ending.endswith("gz") else "w"
        with tarfile.open(path, mode, format=tarfile.GNU_FORMAT, encoding="cp932") as archive:
            for folder in folders:
                archive.add(DATA / "jers-pri", folder)
        return path

    assert "unpack the tar" in refused("info", tar_of("alone", unlisted))
    assert "unpack the tar" in refused("info", tar_of("below", f"{unlisted}/scene"))
    done = run("info", tar_of("two", unlisted, "関東"))
    assert "関東" in done.out and "unpack the tar" in done.err
    assert not run("info", tar_of("sound", "関東")).err
