"""Running gdal-ceos in this process, which spares each test the start-up."""

import contextlib
import hashlib
import io
import json
import shutil
from pathlib import Path
from typing import NamedTuple

from gdal_ceos_py.cli import main
from support.products import DATA


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)

    @property
    def errors(self):
        return [line for line in self.err.splitlines() if line.startswith("Error: ")]


def run(*arguments, code=0):
    """`code=None` allows any exit code. A fault in the package fails the test whatever the code."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(list(map(str, arguments)), "gdal-ceos")
        except SystemExit as end:
            done = Run(end.code, out.getvalue(), err.getvalue())
    assert "unexpected " not in done.err + done.out, done
    assert code in (None, done.code), done
    return done


def refused(*arguments, code=1):
    """The one line that a failing command ends with. Only warnings may come before it."""
    done = run(*arguments, code=code)
    assert [line for line in done.err.splitlines() if not line.startswith("Warning: ")] == done.errors
    assert len(done.errors) == 1 and not done.out
    return done.errors[0]


def copy(kind, folder):
    return Path(shutil.copytree(DATA / kind, folder / kind))


def snapshot(folder):
    """Every name below a folder, with a digest of its content."""
    return {
        str(path.relative_to(folder)): path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
    }
