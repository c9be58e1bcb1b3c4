"""gdal-ceos on Windows."""

import json
import shutil
import zipfile

import numpy as np
import pytest
import rasterio
from support import hosts
from support.commands import copy, run, snapshot
from support.packing import members, place, zipped
from support.products import cut
from windows import wine

PRODUCT = hosts.SAMPLES / "alos2-1.5"
OUTPUTS = {"convert": "a.tif", "quicklook": "a.png", "stac": "a.json", "vrt": "a.vrt", "qgis-plugin": "a.zip"}
pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def in_one_process(lines, cwd):
    """The exit code, output and errors of each command line."""
    code = """
        import json
        from support.commands import run
        result = [run(*line, code=None) for line in json.loads(sys.argv[1])]
    """
    return wine.result(code, json.dumps(lines), cwd=cwd)


def pixels(path):
    with rasterio.open(path) as dataset:
        return dataset.read()


def test_each_command_gives_what_it_gives_on_linux(tmp_path, monkeypatch):
    product = "山田 のデータ/alos2-1.5"
    printing = [["dump", product], ["dump", product, "--lines"], ["sample", "--list"]]
    writing = [[command, product, name] for command, name in OUTPUTS.items() if command != "qgis-plugin"]
    others = [["info", product, "--json"], ["validate", product], ["qgis-plugin", "a.zip"]]
    swath = ["convert", "jers-pri", "warped.tif", "--crs", "EPSG:4326"]
    focused = ["convert", "jers-raw", "focused.tif", "--focus"]
    lines = [*printing, *others, *writing, swath, focused]
    windows, linux = tmp_path / "windows", tmp_path / "linux"
    for folder in (windows, linux):
        copy("alos2-1.5", folder / "山田 のデータ")
        copy("jers-pri", folder)
        copy("jers-raw", folder)
    found = in_one_process(lines, windows)
    monkeypatch.chdir(linux)
    expected = [list(run(*line)) for line in lines]

    assert [(code, err) for code, _, err in found] == [(0, "")] * len(lines)
    assert found[: len(printing)] == expected[: len(printing)]
    info, linux_info = (json.loads(one[len(printing)][1]) for one in (found, expected))
    assert info["metadata"] == linux_info["metadata"]
    assert snapshot(windows).keys() == snapshot(linux).keys()
    np.testing.assert_allclose(pixels(windows / "focused.tif"), pixels(linux / "focused.tif"), atol=0.01)
    # The VRT must still find the product, now that Linux reads it.
    for name in ("a.tif", "a.vrt"):
        np.testing.assert_array_equal(pixels(windows / name), pixels(linux / name))
    for name in ("a.png", "warped.tif"):
        np.testing.assert_allclose(pixels(windows / name).astype(int), pixels(linux / name), atol=1)
    item, linux_item = (json.loads((folder / "a.json").read_text()) for folder in (windows, linux))
    assert item["bbox"] == pytest.approx(linux_item["bbox"])
    hrefs = [asset["href"] for asset in item["assets"].values()]
    assert hrefs == [
        "Z:" + asset["href"].replace(str(linux), str(windows)) for asset in linux_item["assets"].values()
    ]
    with zipfile.ZipFile(windows / "a.zip") as ours, zipfile.ZipFile(linux / "a.zip") as theirs:
        assert ours.namelist() == theirs.namelist()


def test_wildcards_name_products_for_a_batch(tmp_path):
    folder = tmp_path / "order [1]"
    for kind in ("jers-pri", "ers-pri"):
        shutil.make_archive(folder / kind, "zip", hosts.SAMPLES / kind)
    # This is what a program gets for "my cogs\" on a command line.
    output = 'my cogs"'
    done = wine.gdal_ceos("convert", "--jobs", 2, r"order [1]\*.zip", output, cwd=tmp_path)
    assert done.stderr == "2 written, 0 already there, 0 failed\n"
    assert sorted(path.name[:7] for path in (tmp_path / "my cogs").iterdir()) == ["ers-pri", "jers-pr"]


def test_patterns_of_fields_are_not_taken_for_files(tmp_path):
    for name in ("data.txt", "volume.txt"):
        (tmp_path / name).touch()
    words = ["dump", PRODUCT, "--field", "*", "-r", "data*", "--record=volume*"]
    assert wine.gdal_ceos(*words, cwd=tmp_path).stdout == run(*words).out


def test_a_reader_that_leaves_is_no_error():
    code = """
        import os, subprocess
        result = []
        dump = ["dump", sys.argv[1]]
        for words in (dump, [*dump, "--lines", "-f", "line_number"], ["--help"]):
            reading, writing = os.pipe()
            os.close(reading)
            command = [sys.executable, "-m", "gdal_ceos_py", *words]
            result.append(subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True).stderr)
    """
    assert wine.result(code, PRODUCT) == [""] * 3


def test_an_output_that_cannot_be_replaced_is_refused_before_the_work(tmp_path):
    code = """
        import json, os, rasterio
        from support.commands import refused, run
        from gdal_ceos_py.output import safe_writing as output

        product, outputs = sys.argv[1], json.loads(sys.argv[2])
        lines = {
            name: [command, *([product] if command != "qgis-plugin" else []), name, "--overwrite"]
            for command, name in outputs.items()
        }
        for line in [*lines.values()] * 2:
            run(*line)
        # All work is done in a scratch folder, and making one now fails.
        output.scratch_for = None
        result = []
        for name, line in lines.items():
            with open(name, "rb"):
                result.append(refused(*line))
        with rasterio.open("a.tif"):
            result.append(refused(*lines["a.tif"]))
        with open("a.tif.ovr", "wb"):
            result.append(refused(*lines["a.tif"]))
        os.chmod("a.png", 0o444)
        result.append(refused(*lines["a.png"]))
        result += [refused("quicklook", product, name) for name in ("a?.png", "12:00.png", "nul.png")]
    """
    errors = wine.result(code, PRODUCT, json.dumps(OUTPUTS), cwd=tmp_path)
    names = [*OUTPUTS.values(), "a.tif", "a.tif.ovr"]
    assert [error.partition(",")[0] for error in errors] == [
        *(f"Error: {name}: is open in another program" for name in names),
        "Error: a.png: is read-only",
        "Error: a?.png: Windows does not allow ? in the name of a file",
        "Error: 12:00.png: Windows does not allow : in the name of a file",
        "Error: nul.png: Windows does not allow nul. in the name of a file",
    ]
    assert set(snapshot(tmp_path)) == set(names)


def test_an_output_that_is_opened_during_the_work_keeps_its_overviews(tmp_path):
    run("quicklook", PRODUCT, tmp_path / "a.png", "--size", 10)
    (tmp_path / "a.png.ovr").write_bytes(b"overviews")
    before = snapshot(tmp_path)
    code = """
        from support.commands import refused
        from gdal_ceos_py.output import png

        held, encode = [], png.encode
        png.encode = lambda picture: held.append(open("a.png", "rb")) or encode(picture)
        result = refused("quicklook", sys.argv[1], "a.png", "--overwrite")
    """
    assert "a.png: is open in another program" in wine.result(code, PRODUCT, cwd=tmp_path)
    assert snapshot(tmp_path) == before


def test_lists_and_excerpts_have_short_names(tmp_path):
    folder = tmp_path / "山田"
    cut(copy("jers-pri", folder) / "DAT_01.001", 30000)
    place(folder, {"two.zip": zipped({**members("ers-pri", "a/"), **members("ers-slc", "b/")})})
    lines = [
        ["info", "山田"],
        ["info", "山田\\two.zip\\b"],
        ["index", "山田", "index.geojson"],
        ["excerpt", "山田\\jers-pri", "report.zip"],
        ["stac", "山田", "items", "--collection", "all", "-j", "1"],
    ]
    found = in_one_process(lines, tmp_path)
    assert [code for code, _, _ in found] == [0] * len(lines)
    names = ["jers-pri", "two.zip/a", "two.zip/b"]
    assert [row.split()[-1] for row in found[0][1].splitlines()[3:]] == names
    features = json.loads((tmp_path / "index.geojson").read_bytes())["features"]
    assert [feature["properties"]["name"] for feature in features] == names
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        manifest = archive.read("gdal-ceos-excerpt.json").decode()
    assert '"DAT_01.001: the file is cut short' in manifest and "\\" not in manifest
