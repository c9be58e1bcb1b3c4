"""A product opens the same however it is packed, named or served."""

import os
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from support import hosts
from support.packing import KINDS, assert_same, members, place, serving, tarred, zipped
from support.products import DATA, fingerprint, image_of, opened, product, refusal

from gdal_ceos_py import samples
from gdal_ceos_py.volume import limits

PACKINGS = {
    "flat.zip": lambda kind: zipped(members(kind)),
    "stored.ZIP": lambda kind: zipped(members(kind, "scene/"), zipfile.ZIP_STORED),
    "deep.zip": lambda kind: zipped(members(kind, "a/b c/d/e/f/")),
    "scene.tar": lambda kind: tarred(members(kind, "scene/")),
    "dotted.tar": lambda kind: tarred(members(kind, "./")),
    "scene.tar.gz": lambda kind: tarred(members(kind, "scene/"), "w:gz"),
    "scene.tgz": lambda kind: tarred(members(kind), "w:gz"),
    "zip-with-no-ending": lambda kind: zipped(members(kind)),
    "tgz-with-no-ending": lambda kind: tarred(members(kind), "w:gz"),
    "X.SIP.ZIP": lambda kind: zipped({"X.MD.XML": b"<a/>", "X.TAR": tarred(members(kind, "X.CEOS/"))}),
    "mac.zip": lambda kind: zipped(
        {**members(kind, "scene/"), **dict.fromkeys(members(kind, "__MACOSX/scene/._"), b"\0\5\x16\7")}
    ),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_archives_open_with_nothing_unpacked(tmp_path, kind, packing):
    path = place(tmp_path, {packing: PACKINGS[packing](kind)})
    assert_same(path, kind)
    assert np.array_equal(product(path).read(), product(DATA / kind).read())
    assert os.listdir(tmp_path) == [packing]


@pytest.mark.parametrize("packing", PACKINGS)
def test_archives_in_gdals_own_programs(tmp_path, packing):
    path = place(tmp_path, {packing: PACKINGS[packing]("jers-pri")})
    clean, packed = (hosts.run("gdalinfo", "-checksum", name).stdout for name in (DATA / "jers-pri", path))
    assert packed.startswith("Driver: CEOS_PY") and packed.split()[-1] == clean.split()[-1]
    assert os.listdir(tmp_path) == [packing]


@pytest.mark.parametrize(
    ("packing", "name"),
    [
        ("flat.zip", "/vsizip/{}"),
        ("flat.zip", "/vsizip/{}/LEA_01.001"),
        ("flat.zip", "zip://{}!VDF_DAT.001"),
        ("deep.zip", "/vsizip/{}/a/b c"),
        ("scene.tar", "/vsitar/{}/scene/DAT_01.001"),
        ("scene.tar.gz", "/vsitar/{}/scene"),
        ("X.SIP.ZIP", "/vsitar/{{/vsizip/{}/X.TAR}}/X.CEOS/VDF_DAT.001"),
    ],
)
def test_virtual_paths(tmp_path, packing, name):
    assert_same(name.format(place(tmp_path, {packing: PACKINGS[packing]("jers-pri")})), "jers-pri")


def test_in_memory():
    files = [
        rasterio.MemoryFile(data, dirname="held", filename=name)
        for name, data in members("alos2-1.5").items()
    ]
    for name in (files[-1].name, "/vsimem/held"):
        assert_same(name, "alos2-1.5")
    assert product("/vsimem/held").read("HV").any()
    with rasterio.MemoryFile(zipped(members("jers-pri")), ext=".zip") as archive:
        assert_same(archive.name, "jers-pri")


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path) as running:
        yield running


def described_remotely(*names, pixels=True):
    """In another process, since this one must be free to answer."""
    code = """
        import hashlib, gdal_ceos_py
        from support.products import fingerprint, opened
        result = []
        for name in sys.argv[2:]:
            with opened(name) as dataset:
                seen = sorted(fingerprint(dataset).items()) if sys.argv[1] == "True" else dataset.width
                result.append(hashlib.sha256(repr(seen).encode()).hexdigest())
    """
    return hosts.WHEEL.result(code, pixels, *names, env={"NO_PROXY": "*", "no_proxy": "*"})


@pytest.mark.parametrize("kind", KINDS)
def test_over_http(tmp_path, server, kind):
    files = members(kind, "scene/")
    place(tmp_path, {**files, "scene.zip": zipped(files), "scene.tar": tarred(files)})
    entries = [name for name in files if re.search("/(VOL|VDF|DATA|LE|summary)", name)]
    names = [f"{server.url}/{name}" for name in (*entries, "scene.zip", "scene.tar")]
    clean, *served = described_remotely(DATA / kind, *names)
    assert dict(zip(names, served)) == dict.fromkeys(names, clean)


@pytest.mark.parametrize("kind", ["asnaro2-1.5", "jers-pri", "palsar-1.0"])
def test_opening_over_http_does_not_grow_with_the_image(tmp_path, server, kind):
    sent = []
    for height in (2000, 20000):
        options = {"width": 4000, "height": height, "line_spacing": 2, "sparse": True, "true_records": True}
        sample = samples.write(kind, tmp_path / str(height), **options)
        server.sent.clear()
        described_remotely(f"{server.url}/{height}/{sample.path.name}", pixels=False)
        sent.append(sum(server.sent))
    assert 0 < sent[1] < 1.2 * sent[0] < 1.5e6


RENAMINGS = {
    "lower": str.lower,
    "upper": str.upper,
    "version": lambda name: name.upper() + ";1",
    "dot-version": lambda name: name.lower() + ("" if "." in name else ".") + ";1",
    "dot": lambda name: name + ".",
}


@pytest.mark.parametrize("renaming", RENAMINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_names_from_cd_roms(tmp_path, kind, renaming):
    first = place(tmp_path, {RENAMINGS[renaming](name): data for name, data in members(kind).items()})
    assert_same(tmp_path, kind)
    assert_same(max(tmp_path.iterdir(), key=lambda path: path.name[0] in "lLsS" and path != first), kind)


@pytest.mark.parametrize(
    ("leader", "image"),
    [
        ("E2_1234_STD.L", "E2_1234_STD.D"),
        ("scene.v2.ldr", "scene.v2.raw"),
        ("IMG_001.LDR", "IMG_001.DAT"),
        ("x.sarl", "x.sard"),
        ("x.led", "x.img"),
        ("leader", "image"),
        ("frame.02", "frame.03"),
    ],
)
def test_pairs_by_extension(tmp_path, leader, image):
    files = members("jers-pri")
    place(tmp_path, {leader: files["LEA_01.001"], image: files["DAT_01.001"]})
    with opened(DATA / "jers-pri") as clean:
        wanted = fingerprint(clean)
    for name in (leader, image, ""):
        with opened(tmp_path / name) as dataset:
            assert [fingerprint(dataset)[key] for key in ("pixels", "gcps")] == [
                wanted["pixels"],
                wanted["gcps"],
            ]


AWKWARD = [
    "a b",
    "it's",
    'say "x"',
    "a&b<c>",
    "why?x=1",
    "c:d",
    "衛星データ",
    "100%",
    "{a}",
    "{a",
    "a.zip",
    "#1",
]


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_paths(tmp_path, name):
    """rasterio would take some of these for URLs, so they go in as dataset names too."""
    files = members("jers-slc")
    place(tmp_path / name, files)
    archive = place(tmp_path, {f"{name}-packed.zip": zipped(members("jers-slc", f"{name}/"))})
    for path in (tmp_path / name, archive):
        assert_same(f'CEOS_PY:"{path}"', "jers-slc")
        with opened(f'CEOS_PY:"{path}":AMPLITUDE') as dataset:
            np.testing.assert_allclose(dataset.read(1), abs(product(path).read()), rtol=1e-6)
    assert "Checksum=" in hosts.run("gdalinfo", "-checksum", tmp_path / name / "VDF_DAT.001").stdout


def test_relative_paths_survive_a_change_of_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(DATA / "jers-pri")
    ours = product("LEA_01.001")
    with opened("VDF_DAT.001") as dataset:
        monkeypatch.chdir(tmp_path)
        assert np.array_equal(dataset.read(1), ours.read()) and ours.read().any()


@pytest.mark.parametrize("kind", KINDS)
def test_symlinks_and_macos_metadata_files(tmp_path, kind):
    (tmp_path / "folder").symlink_to(DATA / kind)
    place(tmp_path / "files", dict.fromkeys(members(kind, "._"), b"\0\5\x16\7"))
    (tmp_path / "files/loop").symlink_to(tmp_path)
    for path in (DATA / kind).iterdir():
        (tmp_path / "files" / path.name).symlink_to(path)
    assert_same(tmp_path / "folder", kind)
    assert_same(tmp_path / "files", kind)


def test_a_lone_link_leads_to_its_product(tmp_path):
    (tmp_path / "my scene").symlink_to(DATA / "jers-pri/LEA_01.001")
    assert_same(tmp_path / "my scene", "jers-pri")


@pytest.mark.parametrize("absent", ["VOL", "TRL", "summary"])
@pytest.mark.parametrize("kind", ["alos2-1.5", "prism-1b1"])
def test_files_that_can_be_done_without(tmp_path, kind, absent):
    place(tmp_path, {name: data for name, data in members(kind).items() if not name.startswith(absent)})
    with opened(tmp_path) as dataset, opened(DATA / kind) as clean:
        found, wanted = fingerprint(dataset), fingerprint(clean)
    for key in ("pixels", "bands", "grid", "gcps"):
        assert found[key] == wanted[key]


@pytest.mark.parametrize("kind", sorted(set(samples.KINDS) - {"palsar-1.0-scansar"}))
def test_an_image_with_no_leader_gives_its_pixels_and_a_warning(write, tmp_path, kind):
    sample = write(kind)
    band, image = next(iter(sample.images.items()))
    lone = Path(shutil.copy(image, tmp_path))
    with opened(lone, "no readable SHF" if kind == "seasat-raw" else "no leader file") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels(band))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("workreport", str.encode),
        ("summary.txt", lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
        ("summary.txt", lambda text: text.encode("utf-16")),
        ("summary.txt", lambda text: text.encode("shift_jis")),
    ],
)
def test_summaries_as_people_save_them(tmp_path, name, save):
    files = members("prism-1b2-geocoded")
    text = files.pop("summary.txt").decode() + 'Odi_Remark="地球観測"\n'
    place(tmp_path, {**files, name: save(text)})
    assert_same(tmp_path / name, "prism-1b2-geocoded", ignoring=["CEOS_SUMMARY"])
    wanted = product(DATA / "prism-1b2-geocoded").domains["CEOS_SUMMARY"]
    assert product(tmp_path).domains["CEOS_SUMMARY"] == {**wanted, "Odi_Remark": "地球観測"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_xml_as_windows_saves_it(tmp_path, encoding):
    files = members("asnaro2-1.5")
    [name] = (name for name in files if name.startswith("MET"))
    place(tmp_path, {**files, name: files[name].decode().replace("\n", "\r\n").encode(encoding)})
    assert_same(tmp_path, "asnaro2-1.5")


@pytest.fixture
def crowd(tmp_path):
    """Three products in one folder: two scenes, one of them at two levels. The summary is the first's."""
    return [
        samples.write("alos2-1.5", tmp_path, frame=10, centre=(10, 10)),
        samples.write("alos2-1.5", tmp_path, frame=20, centre=(10, 11)),
        samples.write("alos2-2.1", tmp_path, frame=10, centre=(10, 10)),
    ]


def test_products_in_one_folder_keep_to_their_own_files(tmp_path, crowd):
    with opened(tmp_path) as dataset:
        assert dataset.count == 0 and len(dataset.subdatasets) == 3
        for name in dataset.subdatasets:
            with opened(name) as part:
                assert part.count
    for sample in crowd:
        for path in (sample.path, image_of(sample)):
            with opened(path) as dataset:
                assert dataset.transform.to_gdal() == pytest.approx(sample.transform)
                assert bool(dataset.tags(ns="CEOS_SUMMARY")) == (sample is crowd[0])
    assert product(tmp_path / "summary.txt").path == str(crowd[0].path)
    assert "holds 3 products" in refusal(tmp_path, VIEW="SIGMA0")


def test_a_product_without_its_leader_takes_no_other_products(crowd):
    crowd[1].leader.unlink()
    with opened(crowd[1].path, "no leader file") as dataset:
        assert not dataset.tags(ns="CEOS_MAP_PROJECTION") and dataset.crs is None


def test_numbered_products_in_one_folder(tmp_path):
    for number, kind in (("001", "jers-pri"), ("002", "ers-slc")):
        place(tmp_path, {name.replace(".001", f".{number}"): data for name, data in members(kind).items()})
    assert_same(tmp_path / "DAT_01.001", "jers-pri")
    assert_same(tmp_path / "DAT_01.002", "ers-slc")


def test_an_archive_of_several_products_lists_them(tmp_path):
    path = place(tmp_path, {"two.zip": zipped({**members("jers-pri", "a/"), **members("alos2-1.5", "b/")})})
    with opened(path) as dataset:
        first, second = dataset.subdatasets
    assert_same(first, "jers-pri")
    assert_same(second, "alos2-1.5")


@pytest.mark.parametrize("stranger", ["LED-ALOS2{:09}-180209-FBDR1.5GUA", "scene{}.L"])
def test_one_of_5000_files_opens_no_other_products_file(tmp_path, stranger):
    own = members("alos2-1.5")
    place(tmp_path, {**own, **{stranger.format(number): b"x" for number in range(5000)}})
    code = """
        import os, gdal_ceos_py
        result = []
        sys.addaudithook(lambda event, arguments: event == "open" and result.append(str(arguments[0])))
        gdal_ceos_py.open(sys.argv[1])
        result = [os.path.basename(path) for path in result if path.startswith(os.path.dirname(sys.argv[1]))]
    """
    assert set(hosts.WHEEL.result(code, tmp_path / max(own, key=lambda name: name[0] == "V"))) == set(own)


def test_archives_nested_past_the_limit_are_refused(tmp_path):
    data = zipped(members("jers-pri"))
    for _ in range(limits.ARCHIVE_DEPTH - 1):
        data = zipped({"inner.zip": data})
    assert_same(place(tmp_path, {"deepest.zip": data}), "jers-pri")
    assert "nested more than 3 deep" in refusal(place(tmp_path, {"deeper.zip": zipped({"inner.zip": data})}))


def test_a_summary_cannot_name_files_outside_its_folder(tmp_path):
    files = members("prism-1b2-geocoded")
    summary = files.pop("summary.txt").replace(b'"LED-', b'"LED-/../../LED-').replace(b'"VOL-', b'"../VOL-')
    path = place(tmp_path, {"below/summary.txt": summary, **files})
    assert "other files are not beside this summary" in refusal(path)
