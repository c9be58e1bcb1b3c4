"""`gdal-ceos excerpt`."""

import gzip
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support.commands import copy, refused, run, snapshot
from support.editing import as_beams, forget_line_positions
from support.packing import members, place, zipped
from support.products import DATA, GEOD, cut, overwrite, product

from gdal_ceos_py import samples

SHARED = os.environ.get("CEOS_TEST_DATA")
OTHERS = [
    path
    for folder in (["real", "conformance/products"] if SHARED else [])
    for path in sorted(Path(SHARED, folder).iterdir())
    if path.is_dir() and path.name not in ("echoes", "summaries", "irs-little-endian")
]


def excerpt(source, folder, *flags):
    """The manifest, and the other files by name."""
    done = run("excerpt", source, folder / "report.zip", "--overwrite", *flags)
    assert "licence" in done.out
    with zipfile.ZipFile(folder / "report.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    text = files.pop("gdal-ceos-excerpt.json").decode()
    assert [name for name in (*folder.parts[2:], "/vsi", "private") if name in text] == []
    return json.loads(text), files


def assert_same_place(source, path):
    whole = product(source, None)
    # A product that has no whole line refuses PARTIAL, and so does its excerpt.
    is_partial = "no whole line" not in run("info", source, "--partial", code=None).err
    strips = [view for view in whole.views if view[:-1] in ("CCD", "SCAN")]
    for view in strips or [None]:
        original, short = product(source, None, view=view), product(path, None, view=view, partial=is_partial)
        assert (short.bands, short.transform) == (original.bands, original.transform)
        if short.metadata["GEOREF_SOURCE"] == "LINE_POSITIONS":
            assert short.gcps[0][:4] == pytest.approx(original.gcps[0][:4], abs=0.01)
        elif original.crs:
            x, y = [0.5, short.shape[1] - 0.5], [0.5, short.shape[0] - 0.5]
            metres = GEOD.inv(*original.lonlat(x, y), *short.lonlat(x, y))[2]
            pixel = GEOD.inv(*original.lonlat(0, 0), *original.lonlat(1, 1))[2]
            assert max(metres) < pixel / 2
        if short.bands and is_partial:
            np.testing.assert_array_equal(
                short.read(), original.read(1, ((0, short.shape[0]), (0, short.shape[1])))
            )


@pytest.mark.parametrize(
    "source", [*(DATA / kind for kind in samples.KINDS), *OTHERS], ids=lambda path: path.name
)
def test_it_keeps_names_and_bytes_and_opens_in_place(tmp_path, source):
    manifest, files = excerpt(source, tmp_path)
    assert manifest["open_error"] is manifest["difference_from_product"] is None
    assert {os.path.basename(path) for path in product(source, None).files} <= files.keys()
    for entry in manifest["files"]:
        original = (source / entry["name"]).read_bytes()
        assert original.startswith(files[entry["name"]]) and entry["original_size"] == len(original)
    assert_same_place(source, tmp_path / "report.zip")


def test_scansar_keeps_a_whole_burst(tmp_path):
    sample = forget_line_positions(samples.write("alos2-1.1", tmp_path / "private", polynomials="blank"))
    as_beams(sample, bursts=(30, 9))
    excerpt(sample.folder, tmp_path)
    assert 30 <= product(tmp_path / "report.zip", None, view="SCAN2", partial=True).shape[0] < 60
    assert_same_place(sample.folder, tmp_path / "report.zip")
    assert "larger --lines" in run("excerpt", sample.folder, tmp_path / "short.zip", "--lines", 4).err


def test_a_huge_leader_and_trailer_stay_small(tmp_path):
    sample = samples.write("palsar-1.5", tmp_path / "private", true_records=True)
    noise = np.random.default_rng(0)
    for record in product(sample.path).records.values():
        if record.length > 200_000:
            overwrite(Path(record.path), record.offset + 1000, noise.bytes(record.length - 1000))
    with next(sample.folder.glob("TRL*")).open("ab") as trailer:
        trailer.write(noise.bytes(5_000_000))
    manifest, files = excerpt(sample.folder, tmp_path)
    assert (tmp_path / "report.zip").stat().st_size < 1_000_000 < sample.leader.stat().st_size / 10
    (entry,) = (one for one in manifest["files"] if one["name"] == sample.leader.name)
    expected = bytearray(sample.leader.read_bytes())
    for span in entry["blanked"]:
        expected[span["offset"] : span["offset"] + span["length"]] = bytes(span["length"])
    assert entry["blanked"] and files[sample.leader.name] == expected
    assert_same_place(sample.folder, tmp_path / "report.zip")


def test_a_product_that_does_not_open(tmp_path):
    folder = copy("jers-pri", tmp_path / "private")
    cut(folder / "DAT_01.001", 100)
    (folder / "notes.txt").write_text("Not the product's.")
    manifest, files = excerpt(folder, tmp_path)
    assert manifest["open_error"].startswith("DAT_01.001: ") and not manifest["validation"]["valid"]
    assert files == {name: (folder / name).read_bytes() for name in members("jers-pri")}


def test_files_that_are_not_recognised(tmp_path):
    shifted = {name: b"junk" + data for name, data in members("alos2-1.5").items()}
    first = place(tmp_path / "private", {**shifted, "notes.txt": b"Not the product's."})
    for source in (first, first.parent):
        manifest, files = excerpt(source, tmp_path)
        assert manifest["open_error"] and shifted.keys() - {"summary.txt"} <= files.keys() <= shifted.keys()
        assert all(data and shifted[name].startswith(data) for name, data in files.items())
    half = place(tmp_path / "private/downloads", {"half.zip": zipped(members("prism-1b1"))[:90_000]})
    assert "download" in excerpt(half, tmp_path)[0]["open_error"]


def test_archives_and_gzipped_files_give_the_same_files(tmp_path):
    _, expected = excerpt(DATA / "ers-pri", tmp_path, "--lines", 3)
    assert product(tmp_path / "report.zip", None, partial=True).shape[0] == 3
    plain = members("ers-pri")
    packed = {f"{name}.gz": gzip.compress(data) for name, data in plain.items() if name != "NUL_DAT.001"}
    packed["NUL_DAT.001"] = plain["NUL_DAT.001"]
    archive = place(tmp_path / "private", {"a.zip": zipped({f"private/{k}": v for k, v in packed.items()})})
    for source in (archive, place(tmp_path / "private/gz", packed).parent):
        assert excerpt(source, tmp_path, "--lines", 3)[1] == expected


def test_no_product_is_written_to(tmp_path):
    folder = copy("jers-pri", tmp_path)
    scene = place(tmp_path, {"scene.zip": zipped(members("ers-pri"))})
    run("excerpt", folder, tmp_path / "a.zip")
    before = snapshot(tmp_path)
    assert "never overwritten" in refused("excerpt", folder, scene, "--overwrite")
    assert "never overwritten" in refused("excerpt", tmp_path / "a.zip", tmp_path / "a.zip", "--overwrite")
    assert "another folder" in refused("excerpt", folder, folder / "a.zip")
    assert "name one" in refused("excerpt", DATA, tmp_path / "b.zip")
    assert "no such file" in refused("excerpt", tmp_path / "absent", tmp_path / "b.zip")
    assert snapshot(tmp_path) == before
