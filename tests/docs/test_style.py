"""The rules of docs/architecture.md that ruff does not check."""

import ast
from collections import Counter

import pytest
from support import hosts

PACKAGE = hosts.ROOT / "gdal_ceos_py"


@pytest.fixture(scope="module")
def nodes():
    return [
        (f"{path.relative_to(PACKAGE)}:{getattr(node, 'lineno', 1)}", node)
        for path in sorted(PACKAGE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]


def test_every_module_and_class_says_what_it_is(nodes):
    documented = [(place, node) for place, node in nodes if isinstance(node, (ast.Module, ast.ClassDef))]
    assert documented
    assert [place for place, node in documented if not ast.get_docstring(node)] == []


def test_no_conditional_expression_holds_another(nodes):
    conditionals = [(place, node) for place, node in nodes if isinstance(node, ast.IfExp)]
    nested = [
        place
        for place, node in conditionals
        if any(isinstance(inner, ast.IfExp) for inner in ast.walk(node) if inner is not node)
    ]
    assert conditionals and nested == []


def test_files_share_a_name_only_when_they_are_for_one_mission_or_command():
    related = {PACKAGE / "cli", PACKAGE / "samples", PACKAGE / "volume/records/layouts"}
    names = Counter(path.name for path in PACKAGE.rglob("*.py") if path.parent not in related)
    assert [name for name, count in names.items() if count > 1] == ["__init__.py"]
