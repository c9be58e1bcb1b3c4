import itertools
import logging
import multiprocessing
import os
from pathlib import Path

import pytest
from support.copies import Copy

from gdal_ceos_py import samples


@pytest.fixture(scope="session")
def shared():
    """The folder of conformance products and agency-made files, which are not part of the project."""
    folder = os.environ.get("CEOS_TEST_DATA")
    if not folder:
        pytest.skip("CEOS_TEST_DATA is not set")
    assert (Path(folder) / "real").is_dir(), f"CEOS_TEST_DATA={folder} has no real/ folder"
    return Path(folder).resolve()


@pytest.fixture
def write(tmp_path):
    """Write a sample into a new folder."""
    numbers = itertools.count()

    def write(kind, **options):
        return samples.write(kind, tmp_path / f"{kind}-{next(numbers)}", **options)

    return write


@pytest.fixture
def copy_of(tmp_path):
    return lambda kind, name="product": Copy(kind, tmp_path / name)


@pytest.fixture
def product(copy_of):
    """Map-projected, in HH and HV. GDAL's SAR_CEOS reads its image files too."""
    return copy_of("alos2-1.5")


@pytest.fixture
def home(tmp_path):
    folder = tmp_path / "home"
    folder.mkdir()
    return folder


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A client of two new worker processes on loopback, which have imported nothing of ours."""
    distributed = pytest.importorskip("distributed")
    # A register() in an earlier test would otherwise reach them.
    monkeypatch.delitem(multiprocessing.current_process()._config, "gdal_ceos_py", raising=False)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        # The scheduler serves its health page even with no dashboard.
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        "local_directory": tmp_path / "dask",
        "silence_logs": logging.CRITICAL,
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client
