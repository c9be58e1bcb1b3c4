"""What holds for every command: help, exit codes, one-line errors, and text that stays text."""

import os
import random
import shlex
import subprocess
import sys

import click
import pytest
from support import hosts
from support.commands import copy, refused, run
from support.products import DATA, SUMMARY, cut, edit, overwrite

from gdal_ceos_py import samples
from gdal_ceos_py.cli import main

COMMANDS = main.list_commands(click.Context(main))
# What follows the product's name.
READERS = {"info": [], "dump": [], "stac": [], "quicklook": ["out.png"], "convert": ["out.tif"]}


def examples(command):
    shown = run(command, "--help").out.partition("Example")[2].partition("Options:")[0]
    lines = (line.strip().partition(" >")[0].partition(" &&")[0] for line in shown.splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith(f"gdal-ceos {command}")]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_that_parses(command):
    assert examples(command)
    for _, *arguments in examples(command):
        main.get_command(None, command).make_context(command, arguments)


@pytest.mark.parametrize("command", [*READERS, "validate"])
def test_the_examples_run(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    for arguments in examples(command):
        for kind in (word.partition("/")[2] for word in arguments if word.startswith("data_samples/")):
            if not (tmp_path / "data_samples" / kind).exists():
                copy(kind, tmp_path / "data_samples")
        before = os.listdir()
        assert run(*arguments).out or os.listdir() != before


def test_help_loads_nothing_heavy():
    code = """
        from gdal_ceos_py.cli import main
        main(["--help"], standalone_mode=False)
        result = sorted({"numpy", "pyproj", "rasterio"} & set(sys.modules))
    """
    assert hosts.WHEEL.result(code, home=hosts.stock_home()) == []


@pytest.mark.parametrize(
    "line",
    [
        "nonsense",
        "--nonsense",
        "info",
        "info a --nonsense",
        "convert a",
        "convert a b.jpg",
        "convert a b.tif --resolution nan",
        "convert a b.tif --no-warp --crs EPSG:4326",
        "convert a b.tif --dem-fill 0",
        "dump a --lines --json",
    ],
)
def test_a_wrong_command_line_is_one_line_and_code_2(line):
    assert "--help" in refused(*line.split(), code=2)


@pytest.mark.parametrize("command", READERS)
def test_what_is_no_product_is_one_line_that_names_it(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder").mkdir()
    (tmp_path / "empty").touch()
    (tmp_path / "text").write_text("Not a product.")
    (tmp_path / "broken.zip").write_bytes(b"PK\3\4" + bytes(200))
    os.mkfifo(tmp_path / "pipe")
    names = sorted(os.listdir())
    for name in (*names, "absent"):
        assert name in refused(command, name, *READERS[command])
    assert sorted(os.listdir()) == names


def damage_at_random(folder, chance):
    path = chance.choice(sorted(folder.iterdir()))
    size = path.stat().st_size
    if chance.random() < 0.2:
        return cut(path, chance.randrange(size))
    for _ in range(chance.choice([3, 30, 300])):
        junk = chance.choice(
            [b" " * 16, b"9", b"0" * 8, b"-", b"E+99", b"\0" * 4, b"\xff" * 4, b"\x1b", b"nan"]
        )
        overwrite(path, chance.randrange(min(size, chance.choice([720, 6000, size]))), junk)
    return None


@pytest.mark.parametrize("seed", range(int(os.environ.get("CEOS_DAMAGE_ROUNDS", 27))))
def test_damage_never_gives_a_traceback_or_raw_control_characters(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    product = copy(list(samples.KINDS)[seed % len(samples.KINDS)], tmp_path)
    damage_at_random(product, random.Random(seed))
    for command, *rest in (
        *([command, *rest] for command, rest in READERS.items()),
        *([command, "--json"] for command in ("info", "dump", "validate")),
        ["dump", "--lines"],
    ):
        done = run(command, product, *rest, code=None)
        assert done.code in (0, 1) and (done.out + done.err).replace("\n", "").isprintable()
        assert all(line.startswith(("Warning: ", "Error: ")) for line in done.err.splitlines())
        assert len(done.errors) == (done.code == 1 and command != "validate")
        if done.out and ("--json" in rest or command == "stac"):
            assert done.json


def test_text_from_a_file_or_its_name_stays_text(tmp_path):
    hostile = '\x1b]0;x\x07\n{0}"\\\x9b'
    sample = samples.write("jers-pri", tmp_path / f"日本 {hostile}")
    edit(sample.leader, SUMMARY, {37: f"A{hostile}Z".ljust(32), 21: f"A{hostile}Z".ljust(16)})
    for line in ("info", "dump", "validate", "stac", "info --view none", "dump --json", "validate --json"):
        done = run(*line.split(), sample.path, code=None)
        assert (done.out + done.err).replace("\n", "").isprintable()
        assert not any(text.startswith("{0}") for text in (done.out + done.err).splitlines())
    assert "A\\x1b]0;x\\x07\\n{0}" in run("dump", sample.path).out
    assert run("info", sample.path, "--json").json["path"] == str(sample.path)
    (record,) = run("dump", sample.path, "--json", "-r", "data_set_summary", "-f", "scene_id").json
    assert record["fields"][0]["value"] == f"A{hostile}Z"


def test_a_terminal_that_lacks_a_character_gets_an_escape(tmp_path):
    product = copy("jers-pri", tmp_path / "日本")
    done = hosts.gdal_ceos("info", product, home=hosts.stock_home(), env={"PYTHONIOENCODING": "latin-1"})
    assert "\\u65e5\\u672c" in done.stdout


def test_a_reader_that_leaves_is_no_error():
    command = sys.executable, "-m", "gdal_ceos_py", "dump", DATA / "palsar-1.0", "--lines"
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_fault_of_ours_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr("gdal_ceos_py.reports.info.summary", lambda product: 1 / 0)
    with pytest.raises(SystemExit, match="1"):
        main(["info", str(DATA / "jers-pri")])
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Error: unexpected ZeroDivisionError")
