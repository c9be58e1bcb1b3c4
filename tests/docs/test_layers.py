"""Imports run one way, in the order of the table in docs/architecture.md."""

import ast
import re

from support import hosts

PACKAGE = hosts.ROOT / "gdal_ceos_py"


def documented_parts():
    """The table's folders and modules in order, each as a tuple of names."""
    page = (hosts.ROOT / "docs/architecture.md").read_text("utf-8")
    cells = re.findall(r"(?m)^\| (`[a-z].*?) \|", page)
    return [tuple(name.split("/")) for name in re.findall(r"`([\w/]+?)(?:/|\.py)`", " ".join(cells))]


ORDER = [("__version__",), *documented_parts(), ("__init__",), ("__main__",)]
MODULES = {path: path.relative_to(PACKAGE).with_suffix("").parts for path in PACKAGE.rglob("*.py")}


def part_of(module):
    """The innermost part that holds a module."""
    parts = [part for part in ORDER if module[: len(part)] == part]
    assert parts, f"{'/'.join(module)} is not in the table"
    return max(parts, key=len)


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = (*MODULES[path][: -node.level], *filter(None, (node.module or "").split(".")))
            yield from ((*source, alias.name) for alias in node.names)


def test_the_table_lists_the_parts_that_exist():
    assert {part_of(module) for module in MODULES.values()} == set(ORDER) - {("__version__",)}


def test_each_part_imports_only_from_those_before_it():
    backwards = [
        (module, imported)
        for path, module in MODULES.items()
        for imported in imported_modules(path)
        if ORDER.index(part_of(imported)) > ORDER.index(part_of(module))
    ]
    assert backwards == []
