"""Which files make a product, under the agencies' names and under names that people gave them."""

import gzip
import shutil

import pytest
from support.packing import KINDS, assert_same, members, place, zipped
from support.products import DATA, cut, fingerprint, image_of, opened, refusal

from gdal_ceos_py import samples
from gdal_ceos_py.volume.files import file_names

ALOS4 = "ALOS40182900250502UWDPRD0107-1.1__-"
STRIX = "STRIX3-20241115T192220Z-STSLC"
OLD_STRIX = "STRIXA111111222222-211111-SMLSLCD"


@pytest.mark.parametrize(
    ("leader", "image", "trailer"),
    [
        ("a474.ldr", "a474.dat", "a474.tlr"),
        ("SARL_01.DAT", "IMOP_01.DAT", "SART_01.DAT"),
        (f"LED-{ALOS4}", f"IMG-HH-{ALOS4}", f"TRL-{ALOS4}"),
        (f"LED-{STRIX}", f"IMG-VV-{STRIX}", f"TRL-{STRIX}"),
        (f"LED-{OLD_STRIX}", f"IMG-VV-{OLD_STRIX}", f"TRL-{OLD_STRIX}"),
    ],
)
def test_agencies_names_make_one_product(leader, image, trailer):
    members = [file_names.parse(name) for name in (leader, image, trailer)]
    assert [member.role for member in members] == [file_names.LEADER, file_names.IMAGE, file_names.TRAILER]
    assert len({member.key for member in members}) == 1


def renamed(tmp_path, kind, change):
    place(tmp_path, {change(name): data for name, data in members(kind).items()})
    return tmp_path


def before_ending(mark):
    def change(name):
        stem, dot, ending = name.rpartition(".")
        return f"{stem}{mark}.{ending}" if dot else name + mark

    return change


RENAMINGS = {
    "chrome": before_ending(" (1)"),
    "firefox": before_ending("(2)"),
    "explorer": before_ending(" - Copy"),
    "last": lambda name: name + " (1)",
    "bin": lambda name: name + ".bin",
    "txt": lambda name: name + ".txt",
    "bin-twice": lambda name: name + " (1).bin",
    "wget": lambda name: name + ".1",
}


@pytest.mark.parametrize("renaming", RENAMINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_name_changed_by_a_browser(tmp_path, kind, renaming):
    assert_same(renamed(tmp_path, kind, RENAMINGS[renaming]), kind)
    assert_same(max(path for path in tmp_path.iterdir() if path.name[0] in "LSs"), kind)


@pytest.mark.parametrize("change", [*RENAMINGS.values(), before_ending("-1")], ids=[*RENAMINGS, "safari"])
@pytest.mark.parametrize("start", ["LED", "IMG-HV", "VOL"])
def test_one_changed_name_that_still_gives_the_scene(tmp_path, start, change):
    renamed(tmp_path, "alos2-1.5", lambda name: change(name) if name.startswith(start) else name)
    assert_same(tmp_path, "alos2-1.5")


def test_a_copy_number_on_one_esa_file_pairs_with_a_warning(tmp_path):
    renamed(tmp_path, "jers-pri", lambda name: name.replace("DAT_01", "DAT_01 (1)"))
    for name in ("", "DAT_01 (1).001", "LEA_01.001"):
        assert_same(tmp_path / name, "jers-pri", warns="may be another scene's")


def test_two_esa_products_in_the_downloads_folder(tmp_path):
    renamed(tmp_path, "jers-pri", str)
    renamed(tmp_path, "ers-pri", before_ending(" (1)"))
    with opened(tmp_path) as dataset:
        assert len(dataset.subdatasets) == 2
    assert_same(tmp_path / "DAT_01.001", "jers-pri")
    assert_same(tmp_path / "DAT_01 (1).001", "ers-pri")


def test_a_repeated_null_file_does_not_prove_a_pair(tmp_path):
    renamed(tmp_path, "jers-pri", lambda name: name.replace("DAT_01", "DAT_01 (1)"))
    shutil.copy(tmp_path / "NUL_DAT.001", tmp_path / "NUL_DAT (1).001")
    assert_same(tmp_path, "jers-pri", warns="may be another scene's")


def test_gzipped_files_keep_apart_from_another_scenes_plain_ones(tmp_path):
    renamed(tmp_path, "jers-pri", str)
    place(tmp_path, {f"{name}.gz": gzip.compress(data) for name, data in members("jers-pri").items()})
    assert_same(tmp_path, "jers-pri")
    place(tmp_path, {f"{name}.gz": gzip.compress(data) for name, data in members("jers-imm").items()})
    assert_same(tmp_path / "DAT_01.001", "jers-pri")
    assert_same(tmp_path / "DAT_01.001.gz", "jers-imm")


def test_copy_numbers_that_are_out_of_step_are_not_trusted(tmp_path):
    """The first scene's image was never fetched, so the second's has no number."""
    first, second = (samples.write("jers-pri", tmp_path / str(lat), centre=(10, lat)) for lat in (40, 41))
    files = {"LEA_01.001": first.leader, "LEA_01 (1).001": second.leader, "DAT_01.001": image_of(second)}
    place(tmp_path / "downloads", {name: path.read_bytes() for name, path in files.items()})
    with opened(tmp_path / "downloads/DAT_01.001", "another scene"):
        pass


def test_two_scenes_of_one_size_fetched_in_mixed_order_are_not_silent(tmp_path):
    first, second = (samples.write("jers-pri", tmp_path / str(lat), centre=(10, lat)) for lat in (40, 41))
    files = {"LEA_01.001": first.leader, "LEA_01 (1).001": second.leader}
    files.update({"DAT_01.001": image_of(second), "DAT_01 (1).001": image_of(first)})
    place(tmp_path / "downloads", {name: path.read_bytes() for name, path in files.items()})
    for name in files:
        with opened(tmp_path / "downloads" / name, "another scene"):
            pass


@pytest.mark.parametrize("kind", ["alos2-1.5", "jers-pri"])
def test_the_second_download_replaces_an_unfinished_one(tmp_path, kind):
    image = max(renamed(tmp_path, kind, str).iterdir(), key=lambda path: path.name[:3] in ("IMG", "DAT"))
    shutil.copy(image, image.with_name(before_ending(" (1)")(image.name)))
    cut(image, 25_000)
    assert_same(tmp_path, kind)
    with opened(image, "cut short"):
        pass


def test_a_download_under_way_is_cut_short(tmp_path):
    image = renamed(tmp_path, "jers-pri", str) / "DAT_01.001"
    place(tmp_path, {"DAT_01.001.part": image.read_bytes()[:20_000], "DAT_01.001": b""})
    with opened(tmp_path, "DAT_01.001.part: the file is cut short"):
        pass


def test_an_export_beside_its_image_is_neither_read_nor_claimed(tmp_path):
    image = next(renamed(tmp_path, "alos2-1.5", str).glob("IMG-HH*"))
    export = place(tmp_path, {image.name + ".bin": b"\7" * 10**6})
    assert_same(tmp_path, "alos2-1.5")
    assert "not recognized" in refusal(export)


@pytest.mark.parametrize("ending", ["", ".dat", ".bin"])
@pytest.mark.parametrize(
    "kind", ["jers-pri", "jers-raw", "ers-slc", "asnaro2-1.5", "prism-1b2-geocoded", "radarsat1-sgf"]
)
def test_names_of_no_scheme(tmp_path, kind, ending):
    files = [data for data in members(kind).values() if data[:4] == b"\0\0\0\1"]
    place(tmp_path / "tape", {f"file{number}{ending}": data for number, data in enumerate(files)})
    archive = place(tmp_path / "packed", {"tape.zip": zipped(members(tmp_path / "tape", "a/b/"))})
    with opened(DATA / kind) as clean:
        wanted = fingerprint(clean)
    for path in (tmp_path, archive, *(tmp_path / "tape").iterdir()):
        with opened(path, "their names do not match") as dataset:
            found = fingerprint(dataset)
        assert all(found[key] == wanted[key] for key in ("pixels", "grid", "gcps"))


def test_the_only_leader_goes_with_all_the_bands(tmp_path):
    renamed(tmp_path, "alos2-1.5", lambda name: "header" if name.startswith("LED") else name)
    for name in ("", "header", "summary.txt"):
        assert_same(tmp_path / name, "alos2-1.5", warns="their names do not match")


def test_the_only_leader_is_still_checked(tmp_path):
    place(tmp_path, {"a": members("ers-slc")["LEA_01.001"], "b": members("jers-pri")["DAT_01.001"]})
    with opened(tmp_path, "seems to be of another scene") as dataset:
        assert not dataset.tags(ns="CEOS_DATA_SET_SUMMARY")


@pytest.mark.parametrize("second", ["LEA_01.001", "DAT_01.001"])
def test_no_guess_among_several_leaders_or_images(tmp_path, second):
    files = members("jers-pri")
    place(tmp_path, {"a": files["DAT_01.001"], "b": files["LEA_01.001"], "c": members("ers-pri")[second]})
    with opened(tmp_path / "a", "no leader file"):
        pass


def test_no_guess_against_the_agencys_names(tmp_path):
    first, second = (samples.write("alos2-1.5", tmp_path, frame=frame) for frame in (10, 20))
    for path in (first.leader, *second.images.values()):
        path.unlink()
    with opened(first.path, "no leader file") as dataset:
        assert dataset.crs is None
