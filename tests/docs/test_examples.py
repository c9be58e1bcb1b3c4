"""Runs the examples of the README and the docs, and follows their links.

A page's `sh` blocks run in order in one scratch folder, which holds a copy of data_samples and
examples. Its `python` blocks then run there as one program.
Where a block is followed by an `output` block, it must print those lines.
"""

import os
import re
import shutil
import sys

import pytest
from support import hosts

PAGES = [
    hosts.ROOT / "README.md",
    hosts.ROOT / "CONTRIBUTING.md",
    *sorted((hosts.ROOT / "docs").rglob("*.md")),
]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [re.sub(f"(?m)^{indent}", "", code) for indent, kind, code in found if kind == language]


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(hosts.ROOT).as_posix())


@named([page for page in PAGES if blocks(page, "sh") or blocks(page, "python")])
def test_examples(page, tmp_path):
    work, home, commands = (tmp_path / name for name in ("work", "home", "bin"))
    for folder in ("data_samples", "examples"):
        shutil.copytree(hosts.ROOT / folder, work / folder)
    home.mkdir()
    hosts.gdal_ceos("install", home=home)
    # The venv's own folder is left off PATH, since GDAL's programs would take its Python.
    commands.mkdir()
    (commands / "gdal-ceos").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m gdal_ceos_py "$@"\n')
    (commands / "gdal-ceos").chmod(0o755)
    place = {"home": home, "cwd": work, "env": {"PATH": f"{commands}{os.pathsep}{os.defpath}"}}
    printed = ""
    for script in blocks(page, "sh"):
        for program in set(re.findall(r"^gdal[_a-z]+\b(?!-)", script, re.MULTILINE)):
            if not shutil.which(program):
                hosts.absent(program)
        script = f'python() {{ "{sys.executable}" "$@"; }}\n{script}'
        printed += hosts.run("bash", "-e", "-c", script, **place).stdout
    if programs := blocks(page, "python"):
        (work / "example.py").write_text("\n".join(programs), encoding="utf-8")
        printed += hosts.run(sys.executable, "example.py", **place).stdout
    lines = [line.strip() for output in blocks(page, "output") for line in output.splitlines()]
    assert [line for line in lines if line not in printed] == [], printed


@named(PAGES)
def test_every_block_is_marked_as_run_or_not(page):
    kinds = {kind for _, kind, _ in BLOCK.findall(page.read_text(encoding="utf-8"))}
    assert kinds <= {"sh", "python", "output", "text"}


@named(PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-").lower() for text in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(hosts.ROOT)})" not in readme] == []
