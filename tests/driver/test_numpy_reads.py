"""numpy serves the reads that it speeds up, with GDAL's own values, and GDAL serves the others."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import hosts

import gdal_ceos_py
from gdal_ceos_py import samples

SIDE = 2100
DEBUG = {"CPL_DEBUG": "CEOS_PY"}


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """A product with enough pixels for GDAL's programs to import numpy."""
    return samples.write("asnaro2-1.5", tmp_path_factory.mktemp("scene"), width=SIDE, height=SIDE).path.parent


def view_of(folder, view="SIGMA0"):
    return f'CEOS_PY:"{folder}":{view}'


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_every_recipe_gives_gdals_values_in_any_buffer(host, tmp_path):
    code = """
        import numpy as np, rasterio
        from driver import handmade, numpy_use
        numpy_use.even_for_small_rasters()

        def reads(dataset):
            window = (dataset.height // 3, dataset.height), (61, 101)
            whole = dataset.read(1)
            padded, spaced = np.zeros((2, dataset.height, 2 * dataset.width), whole.dtype)
            dataset.read(1, out=padded[:, 3 : 3 + dataset.width])
            dataset.read(1, out=spaced[:, ::2])
            wider = np.zeros(padded.shape, "complex128" if whole.dtype.kind == "c" else "float64")
            dataset.read(1, out=wider[:, : dataset.width])
            return whole, dataset.read(1, window=window), padded, spaced, wider

        result = {}
        for case, (make, nodata) in handmade.CASES.items():
            recipe, values = make()
            name = handmade.serve(case + "-dataset", recipe, nodata=nodata)
            numpy_use.served.clear()
            with numpy_use.gdal_alone():
                expected = reads(rasterio.open(name))
            assert not numpy_use.served
            found = reads(rasterio.open(name))
            np.testing.assert_allclose(expected[0], values, rtol=2e-5, err_msg=case)
            for ours, gdals in zip(found, expected):
                np.testing.assert_allclose(ours, gdals, rtol=2e-5, err_msg=case)
            is_same = np.array_equal(found[0], expected[0], equal_nan=True)
            result[case] = len(numpy_use.served), is_same
    """
    found = host.result(code, cwd=tmp_path, home=hosts.stock_home())
    assert {case: count for case, (count, _) in found.items() if count != 5} == {"table": 0, "decoded": 4}
    rounded = "interpolated", "field", "dB", "complex-power", "amplitude"
    differing = {case for case, (_, is_same) in found.items() if not is_same}
    assert {case for case in differing if not any(word in case for word in rounded)} == set()


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_missing_lines_are_an_error(host, tmp_path):
    code = """
        import os, rasterio
        from driver import handmade, numpy_use, reads
        numpy_use.even_for_small_rasters()
        result = [
            reads.reads_that_succeed(handmade.serve(case, make().recipe))
            for case, make in handmade.TRUNCATED.items()
        ]
        no_lines = handmade.stored("cut-h", "Int16", present=0).recipe
        result.append(reads.reads_that_succeed(handmade.serve("no-lines", no_lines)))
        for case, path in ("power", "j"), ("tall-tiles", "tall"):
            make, shrink = handmade.CASES[case][0], lambda: os.truncate(path, os.path.getsize(path) // 2)
            name = handmade.serve("shrinking", make().recipe)
            result.append(reads.reads_that_succeed(name, before_opening=make, after_opening=shrink))
        # Now only the last tile is cut, which also runs past the end of the image.
        make()
        dataset = rasterio.open(name)
        os.truncate("tall", os.path.getsize("tall") - 100)
        try:
            dataset.read(1)
        except rasterio.errors.RasterioIOError:
            result.append([])
    """
    assert host.result(code, cwd=tmp_path) == [[]] * 11


def test_an_open_dataset_keeps_reading_the_file_that_it_opened(scene, tmp_path):
    code = """
        import glob, os, numpy as np, rasterio
        from driver import numpy_use
        datasets = [rasterio.open("scene", VIEW=view) for view in ("", "SIGMA0")]
        expected = [rasterio.open(sys.argv[1], VIEW=view).read(1) for view in ("", "SIGMA0")]
        [image] = glob.glob("scene/IMG*")
        os.rename(image, "moved")
        open(image, "wb").write(bytes(os.path.getsize("moved")))
        numpy_use.served.clear()
        np.testing.assert_equal([dataset.read(1) for dataset in datasets], expected)
        del datasets
        held = [os.path.realpath(link) for link in glob.glob("/proc/self/fd/*")]
        result = len(numpy_use.served), os.path.abspath("moved") in held
    """
    shutil.copytree(scene, tmp_path / "scene")
    assert hosts.WHEEL.result(code, scene, cwd=tmp_path) == [2, False]


def test_an_archive_gives_the_same_values(scene, tmp_path):
    code = """
        import numpy as np, rasterio
        from driver import numpy_use
        np.testing.assert_equal(*(rasterio.open(name, VIEW="SIGMA0").read(1) for name in sys.argv[1:]))
        result = len(numpy_use.served)
    """
    assert hosts.WHEEL.result(code, scene, shutil.make_archive(tmp_path / "scene", "tar", scene)) == 2


@pytest.mark.parametrize(
    "fault",
    ["layout.VRT_BAND_IO = ('absent',)", "layout.VRT_BAND_IO = layout.VRT_OPEN", "reads._MOST_BANDS = 0"],
)
def test_gdal_reads_a_band_that_cannot_be_taken_over(scene, fault):
    code = f"""
        from gdal_ceos_py.driver.bands import numpy_reads as reads
        from gdal_ceos_py.driver.hook import layout
        {fault}
        import gdal_ceos_py, numpy as np, rasterio
        from driver import numpy_use
        gdal_ceos_py.register()
        np.testing.assert_equal(rasterio.open(sys.argv[1]).read(1), gdal_ceos_py.open(sys.argv[1]).read())
        result = len(numpy_use.served)
    """
    assert hosts.WHEEL.result(code, view_of(scene), home=hosts.stock_home()) == 0


def linked_numpy(host, folder):
    """A folder for PYTHONPATH that holds links to the files of a host's numpy, and nothing else."""
    package = Path(host.result("import numpy; result = numpy.__path__[0]"))
    for path in package.parent.glob("numpy*"):
        shutil.copytree(path, folder / path.name, copy_function=os.symlink)
    return folder


@pytest.mark.parametrize("numpy", ["usable", "absent", "another Python's", "unloadable"])
def test_programs_write_the_same_values_with_any_numpy(scene, numpy, tmp_path):
    folder = tmp_path / "path"
    if numpy == "absent":
        folder.mkdir()
        (folder / "numpy.py").write_text("raise ModuleNotFoundError")
    elif numpy == "another Python's":
        linked_numpy(hosts.OLDEST, folder)
    elif numpy == "unloadable":
        [extension] = linked_numpy(hosts.OSGEO, folder).rglob("_multiarray_umath*.so")
        extension.unlink()
        extension.write_text("not a library")
    words = "gdal_translate", "-of", "ENVI", view_of(scene), tmp_path / "out"
    [said] = hosts.run(*words, env={**DEBUG, "PYTHONPATH": folder}).stderr.splitlines()
    assert ("reading with numpy" if numpy == "usable" else "numpy is not used") in said
    expected = gdal_ceos_py.open(scene, "SIGMA0").read()
    np.testing.assert_array_equal(np.fromfile(tmp_path / "out", "f4").reshape(SIDE, SIDE), expected)


def test_programs_import_numpy_only_for_a_large_computed_read(scene):
    def imports_numpy(*words):
        return "numpy." in hosts.run(*words, env={"PYTHONPROFILEIMPORTTIME": 1}).stderr.replace("numpy_", "")

    copy = "gdal_translate", "-of", "MEM"
    assert imports_numpy(*copy, view_of(scene), "out")
    assert not imports_numpy("gdalinfo", view_of(scene))
    assert not imports_numpy(*copy, "-srcwin", 0, 0, 512, 512, view_of(scene), "out")
    assert not imports_numpy(*copy, scene, "out")


def test_a_script_is_left_to_import_numpy_itself(scene):
    code = """
        from osgeo import gdal
        dataset = gdal.Open(sys.argv[1])
        before = dataset.ReadRaster()
        was_imported = "numpy" in sys.modules
        from driver import numpy_use
        result = was_imported, dataset.ReadRaster() == before, len(numpy_use.served)
    """
    assert hosts.OSGEO.result(code, view_of(scene)) == [False, True, 1]


def interrupted_copy(name, python_path):
    """Send Ctrl-C to gdal_translate near its end. Return its number of threads, exit code and messages."""
    hosts.run("gdal_translate", "--version")
    with subprocess.Popen(
        ["gdal_translate", "-q", "-ot", "Float32", "-co", "STREAMABLE_OUTPUT=YES", name, "/vsistdout/"],
        env=hosts.environment(PYTHONPATH=python_path, **DEBUG),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as program:
        # The program then waits to write its last lines.
        program.stdout.read(4 * SIDE * (SIDE - 50))
        threads = len(os.listdir(f"/proc/{program.pid}/task"))
        program.send_signal(signal.SIGINT)
        said = program.communicate(timeout=60)[1].decode()
    return threads, program.returncode, said


def test_importing_numpy_starts_no_thread_and_leaves_ctrl_c_to_the_program(scene, tmp_path):
    # A wheel's numpy brings its own OpenBLAS. Importing `signal` gives Ctrl-C to Python.
    start = linked_numpy(hosts.WHEEL, tmp_path) / "numpy/__init__.py"
    source = start.read_text()
    start.unlink()
    start.write_text(source + "\nimport signal\n")
    threads, exit_code, said = interrupted_copy(view_of(scene), tmp_path)
    if "numpy is not used" in said:
        hosts.absent("a wheel of numpy for the Python of GDAL's programs", optional=True)
    assert "reading with numpy" in said
    assert (threads, exit_code, "") == interrupted_copy(scene, tmp_path)
    assert exit_code == -signal.SIGINT


def test_gdalwarp_on_threads_gives_what_it_gives_without_numpy(scene, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ModuleNotFoundError")
    words = "gdalwarp", "-multi", "-wm", 4, "-wo", "NUM_THREADS=2", "-t_srs", "EPSG:4326", "-of", "ENVI"
    done = hosts.run(*words, view_of(scene), tmp_path / "with", env=DEBUG, timeout=90)
    hosts.run(*words, view_of(scene), tmp_path / "without", env={"PYTHONPATH": tmp_path}, timeout=90)
    [said] = done.stderr.splitlines()
    assert "reading with numpy" in said
    assert (tmp_path / "with").read_bytes() == (tmp_path / "without").read_bytes()
