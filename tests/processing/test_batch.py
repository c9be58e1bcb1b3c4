"""Whole archives, on local processes and on a real Dask cluster."""

import gzip
import json
import lzma
import multiprocessing.connection
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
from support.commands import copy, refused, run, snapshot
from support.packing import members, place, tarred, zipped
from support.products import DATA, cut, image_of

from gdal_ceos_py import samples
from gdal_ceos_py.processing.batches import workers


def test_every_sample_is_converted_and_then_skipped(tmp_path):
    tree = Path(shutil.copytree(DATA, tmp_path / "tree"))
    before = snapshot(tree)
    done = run("convert", tree, tmp_path / "cogs", "-j", 2)
    count = len(samples.KINDS)
    assert done.err.splitlines()[-1] == f"{count} written, 0 already there, 0 failed"
    written = sorted((tmp_path / "cogs").iterdir())
    # ScanSAR's five beams get a file each.
    assert sorted(map(Path, done.out.splitlines())) == written and len(written) == count + 4
    for path in written:
        with rasterio.open(path) as dataset:
            assert dataset.read().any() and (dataset.crs or dataset.gcps[1])
    stamps = [path.stat().st_mtime_ns for path in written]
    again = run("convert", tree, tmp_path / "cogs", "-j", 1)
    assert again.err.splitlines()[-1] == f"0 written, {count} already there, 0 failed" and not again.out
    assert [path.stat().st_mtime_ns for path in written] == stamps
    assert snapshot(tree) == before


def test_windows_gets_no_more_workers_than_it_can_wait_for(tmp_path, monkeypatch):
    pipe_counts = []

    def wait(pipes):
        pipe_counts.append(len(pipes))
        return multiprocessing.connection.wait(pipes)

    monkeypatch.setattr(workers, "wait", wait)
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(workers, "_MOST_WINDOWS_WORKERS", 1)
    done = run("stac", DATA / "jers-pri", DATA / "ers-pri", tmp_path, "-j", 2)
    assert len(done.out.splitlines()) == 2 and max(pipe_counts) == 1


def test_bad_scenes_are_reported_and_the_rest_is_done(tmp_path):
    tree, out = tmp_path / "tree", tmp_path / "cogs"
    good = samples.write("alos2-1.5", tree / "2018/a")
    bad = samples.write("asnaro2-1.5", tree / "2020")
    whole = image_of(bad).read_bytes()
    cut(image_of(bad), 20_000)
    shutil.make_archive(tree / "packed", "gztar", DATA / "palsar-1.5")
    (tree / "broken.zip").write_bytes(b"PK\3\4" + bytes(100))
    done = run("convert", tree, tmp_path / "absent", out, "-j", 1, code=1)
    assert len(done.errors) == 3
    for name in ("broken.zip", "absent", image_of(bad).name):
        assert any(name in line for line in done.errors)
    assert done.err.splitlines()[-1] == "2 written, 0 already there, 3 failed"
    with rasterio.open(next(out.glob(f"{good.scene_id}*"))) as dataset:
        np.testing.assert_array_equal(dataset.read(1), good.pixels())
    image_of(bad).write_bytes(whole)
    (tree / "broken.zip").unlink()
    assert run("convert", tree, out).err == "1 written, 2 already there, 0 failed\n"
    assert len(os.listdir(out)) == 3


def test_a_batch_reports_what_it_skipped(tmp_path):
    tree, files = tmp_path / "tree", members("jers-pri")
    packed = {
        "order.7z": b"7z\xbc\xaf\x27\x1c" + bytes(99),
        "notes.zip": zipped({"notes.txt": b"text"}),
        "a/scene.tar.xz": lzma.compress(tarred(files)),
        "b/scene.zip.part": zipped(files)[:9000],
        "c/download": zipped(files),
    }
    unnamed = {"d/file1": files["LEA_01.001"], "d/file2": files["DAT_01.001"]}
    gzipped = {f"e/{name}.gz": gzip.compress(data) for name, data in files.items()}
    place(tree, {**packed, **unnamed, **gzipped})
    done = run("convert", tree, tmp_path / "cogs", "-j", 1, code=1)
    assert "skipped " + str(tree / "order.7z: is a 7z archive") in done.err
    assert "skipped " + str(tree / "notes.zip: holds no CEOS product") in done.err
    assert "scene.tar.xz: is compressed with xz" in done.errors[0] and "incomplete" in done.errors[1]
    assert done.err.splitlines()[-2:] == [
        "2 skipped, as the warnings say",
        "3 written, 0 already there, 2 failed",
    ]


def test_products_with_the_same_names_do_not_share_an_output(tmp_path):
    """Not even when they are named in separate runs, where the second would seem to be done."""
    out = tmp_path / "items"
    for year in (1993, 1994):
        samples.write("jers-pri", tmp_path / f"{year}/scene", start=f"{year}-01-02T03:04:05")
        run("stac", tmp_path / f"{year}/scene", out)
    assert sorted(json.loads(path.read_text())["properties"]["datetime"][:4] for path in out.iterdir()) == [
        "1993",
        "1994",
    ]
    (tmp_path / "link").symlink_to(tmp_path / "1993")
    named = tmp_path / "link", tmp_path / "1993/scene/LEA_01.001", tmp_path / "1994"
    assert run("stac", *named, out).err == "0 written, 2 already there, 0 failed\n"
    assert run("stac", *named, out, "--overwrite", "-j", 1).err == "2 written, 0 already there, 0 failed\n"


def test_views_go_to_files_of_their_own(tmp_path):
    for view in ("SIGMA0", "SIGMA0_DB"):
        assert run("convert", DATA / "alos2-1.5", tmp_path, "--view", view).out.endswith(f"_{view}.tif\n")


def test_a_forgotten_output_folder_is_noticed(tmp_path):
    last = copy("jers-pri", tmp_path)
    assert "the last argument is the folder" in refused("convert", DATA / "ers-pri", last)
    assert "need a folder" in refused("convert", DATA / "ers-pri", last, tmp_path / "one.tif", code=2)


def slow_scenes(folder, count):
    """With the flags that make each take long enough to be caught at work."""
    for number in range(count):
        samples.write("jers-pri", folder / f"scene{number}")
    return "--resolution", "50"


def writer_among(pids, out, running):
    """The first of these processes that has a file open below `out`."""
    while running():
        for pid in pids():
            try:
                opened = [os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir()]
            except OSError:
                continue
            if any(path.startswith(f"{out}/") for path in opened):
                return pid
        time.sleep(0.005)
    raise AssertionError("the batch ended before a worker was seen writing")


def assert_alike(out, count):
    """The scenes are the same, so a file that was cut short or patched together would differ."""
    assert len(os.listdir(out)) == count and len(set(snapshot(out).values())) == 1


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the busy worker through /proc")


@on_linux
def test_a_local_worker_that_dies_costs_one_scene(tmp_path):
    flags, out = slow_scenes(tmp_path / "tree", 3), tmp_path / "cogs"
    command = [sys.executable, "-m", "gdal_ceos_py", "convert", tmp_path / "tree", out, "-j", "1", *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as batch:
        children = Path(f"/proc/{batch.pid}/task/{batch.pid}/children")
        victim = writer_among(lambda: children.read_text().split(), out, lambda: batch.poll() is None)
        os.kill(int(victim), signal.SIGKILL)
        told = batch.communicate()[1]
    assert batch.returncode == 1 and "its process died" in told
    assert told.splitlines()[-1] == "2 written, 0 already there, 1 failed"
    assert_alike(out, 2)
    run("convert", tmp_path / "tree", out, *flags)
    assert_alike(out, 3)


@on_linux
def test_a_dask_cluster_finishes_though_a_worker_is_killed(tmp_path, cluster):
    flags, out = slow_scenes(tmp_path / "tree", 4), tmp_path / "cogs"
    bad = samples.write("jers-pri", tmp_path / "tree/bad")
    cut(image_of(bad), 5000)
    pids = list(cluster.run(os.getpid).values())
    command = "convert", tmp_path / "tree", out, "--scheduler", cluster.scheduler.address, *flags
    with ThreadPoolExecutor(1) as pool:
        batch = pool.submit(run, *command, code=1)
        victim = writer_among(lambda: pids, out, lambda: not batch.done())
        os.kill(victim, signal.SIGKILL)
    done = batch.result()
    assert len(done.errors) == 1 and "bad/DAT_01.001" in done.errors[0]
    assert "4 written, 0 already there, 1 failed" in done.err
    assert_alike(out, 4)
    assert victim not in cluster.run(os.getpid).values()
    assert "0 written, 4 already there, 1 failed" in run(*command, code=1).err
    items = run("stac", tmp_path / "tree", tmp_path / "items", "--scheduler", cluster.scheduler.address)
    assert len(items.out.splitlines()) == 5


@on_linux
def test_a_lost_scheduler_is_one_line(tmp_path, cluster):
    flags, out = slow_scenes(tmp_path / "tree", 8), tmp_path / "cogs"
    pids = list(cluster.run(os.getpid).values())
    command = "convert", tmp_path / "tree", out, "--scheduler", cluster.scheduler.address, *flags
    with ThreadPoolExecutor(1) as pool:
        batch = pool.submit(run, *command, code=1)
        writer_among(lambda: pids, out, lambda: not batch.done())
        cluster.shutdown()
    assert len(batch.result().errors) == 1 and "scheduler was lost" in batch.result().errors[0]


def test_an_absent_scheduler_is_one_line(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("gdal_ceos_py.processing.batches.workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "no Dask scheduler" in refused("stac", DATA / "jers-pri", tmp_path, "--scheduler", address)
