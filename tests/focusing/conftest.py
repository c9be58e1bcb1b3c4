import itertools

import pytest
from support.commands import run

import gdal_ceos_py


@pytest.fixture
def focus(tmp_path):
    """Runs `gdal-ceos focus`, and opens the image. It must give just one warning for each of `warns`."""
    numbers = itertools.count()

    def focus(sample, *flags, warns=()):
        path = tmp_path / f"slc-{next(numbers)}.tif"
        warnings = run("focus", sample.path, path, *flags).err.splitlines()
        assert len(warnings) == len(warns), warnings
        assert all(phrase in warning for phrase, warning in zip(warns, warnings)), warnings
        return gdal_ceos_py.open(path)

    return focus
