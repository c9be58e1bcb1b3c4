"""data_samples/ and the command that writes it."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
import rasterio
from click.testing import CliRunner

from gdal_ceos_py import samples
from gdal_ceos_py.cli import main

DATA = Path(__file__).parents[2] / "data_samples"
NUMBER = re.compile(rb"-?\d+\.\d+(?:[ED][+-]\d\d)?")
STOCK_READS = [
    *("asnaro2-1.5", "palsar-1.5", "alos2-1.5", "alos2-2.1", "radarsat1-sgf"),
    *("jers-pri", "jers-imm", "jers-slc", "seasat-pri", "seasat-slc", "ers-pri", "ers-slc"),
]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return {kind: samples.write(kind, folder / kind) for kind in samples.KINDS}


def same_but_for_rounding(ours, theirs):
    """Another platform may round a last digit, or a few pixels, the other way."""
    if len(ours) != len(theirs):
        return False
    ours, theirs = bytearray(ours), bytearray(theirs)
    for match in NUMBER.finditer(bytes(ours)):
        other = theirs[slice(*match.span())]
        if NUMBER.fullmatch(other):
            a, b = (float(text.replace(b"D", b"E")) for text in (match.group(), other))
            if a != pytest.approx(b, rel=1e-6, abs=2e-7):
                return False
            theirs[slice(*match.span())] = match.group()
    a, b = np.frombuffer(ours, "u1"), np.frombuffer(theirs, "u1")
    return np.count_nonzero(a != b) <= np.count_nonzero((a < 10) | (a > 126)) // 1000


def test_the_comparison_allows_only_rounding():
    assert same_but_for_rounding(b"ALOS  1.2345678E+03", b"ALOS  1.2345679E+03")
    assert not same_but_for_rounding(b"ALOS  1.2345678E+03", b"ALOS  1.2355678E+03")
    assert not same_but_for_rounding(b"ALOS  1.2345678E+03", b"JERS  1.2345678E+03")
    assert not same_but_for_rounding(bytes(2000), bytes(1990) + b"\1" * 10)


@pytest.mark.parametrize("kind", samples.KINDS)
def test_data_samples_is_what_the_writer_gives(written, kind):
    fresh = sorted(written[kind].folder.iterdir())
    assert sorted(path.name for path in (DATA / kind).iterdir()) == sorted(path.name for path in fresh)
    for path in fresh:
        assert same_but_for_rounding(path.read_bytes(), (DATA / kind / path.name).read_bytes()), path.name


def test_data_samples_is_small_and_listed(written):
    assert sum(path.stat().st_size for path in DATA.rglob("*") if path.is_file()) < 7_000_000
    assert {path.name for path in DATA.iterdir() if path.is_dir()} == set(samples.KINDS)
    readme = (DATA / "README.md").read_text()
    for kind, sample in written.items():
        assert f"| `{kind}` | `{sample.path.name}` | {samples.KINDS[kind]} |" in readme


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("kind", STOCK_READS)
def test_stock_gdal_gives_the_same_pixels_and_places(written, kind):
    sample = written[kind]
    for band, path in sample.images.items():
        with rasterio.open(path, driver="SAR_CEOS") as dataset:
            assert np.array_equal(dataset.read(1), sample.pixels(band))
            # The stock driver puts a line's middle position half a pixel from where JAXA defines it.
            edges = [gcp for gcp in dataset.gcps[0] if gcp.col != dataset.width / 2]
        assert len(edges) >= 4
        for gcp in edges:
            assert sample.lonlat(gcp.col, gcp.row) == pytest.approx((gcp.x, gcp.y), abs=1e-6)


def test_the_writer_imports_nothing_of_the_reader():
    for path in Path(samples.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                assert getattr(node, "level", 0) < 2 and "gdal_ceos_py" not in ast.unparse(node), path.name


def run(*arguments):
    return CliRunner().invoke(main, ["sample", *map(str, arguments)])


def test_the_command_writes_the_named_kinds(tmp_path):
    result = run(tmp_path, "jers-raw", "ers-slc", "jers-raw")
    assert result.exit_code == 0
    assert result.output.splitlines() == [
        str(tmp_path / "jers-raw" / "VOLD.DAT"),
        str(tmp_path / "ers-slc" / "VDF_DAT.001"),
    ]
    assert (tmp_path / "jers-raw" / "VOLD.DAT").read_bytes() == (DATA / "jers-raw" / "VOLD.DAT").read_bytes()


def test_the_command_writes_a_full_size_product(tmp_path):
    assert run(tmp_path, "jers-imm", "--full-size").exit_code == 0
    assert (tmp_path / "jers-imm" / "DAT_01.001").stat().st_size == (1 + 1088) * (12 + 2 * 1034)


def test_the_command_lists_the_kinds():
    assert [line.split()[0] for line in run("--list").output.splitlines()] == list(samples.KINDS)


def test_the_command_writes_nothing_if_a_folder_holds_files(tmp_path):
    (tmp_path / "ers-slc").mkdir()
    (tmp_path / "ers-slc" / "notes.txt").write_text("mine")
    result = run(tmp_path)
    assert result.exit_code == 1 and "not an empty folder" in result.output
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["ers-slc", "notes.txt"]


@pytest.mark.parametrize(
    "arguments", [(), ("out", "jers-raw", "landsat"), ("jers-raw",), ("out", "--full-size")]
)
def test_the_command_refuses_bad_arguments(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert run(*arguments).exit_code == 2
    assert not any(tmp_path.iterdir())
