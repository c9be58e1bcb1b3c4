"""Python on the read path brings no hang and no wrong pixel: with threads, fork, signals, and at exit."""

import shutil
import textwrap

import pytest
from support import environments, hosts

from gdal_ceos_py import samples

# GDAL reads a mosaic on threads only for a request of a million pixels or more.
SIDE = 1100
SECONDS = 90
# GDAL 3.6, 3.10, 3.12 and 3.13.
HOSTS = hosts.OSGEO, hosts.WHEEL, hosts.NEWEST, hosts.OSGEO_WHEEL
# Gives a script `names`, their `expected` pixels, and `opened(name)`: a function that reads them.
PRELUDE = """
    import os, threading, time
    import numpy as np
    import gdal_ceos_py
    from driver import numpy_use
    if sys.argv[1] == "rasterio":
        import rasterio
        def opened(name):
            dataset = rasterio.open(name)
            return lambda: dataset.read(1).tobytes()
    else:
        from osgeo import gdal
        gdal.UseExceptions()
        def opened(name):
            dataset = gdal.Open(name)
            return lambda: bytes(dataset.GetRasterBand(1).ReadRaster())
    gdal_ceos_py.register()
    numpy_use.numpy_reads._FEWEST_UNCACHED_PIXELS = 0
    names = sys.argv[2:]
    with numpy_use.gdal_alone():
        expected = {name: opened(name)() for name in names}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenes")
    samples.write("asnaro2-1.5", folder / "first", width=SIDE, height=SIDE)
    shutil.copytree(folder / "first", folder / "second")
    return folder


@pytest.fixture(scope="module")
def names(folder):
    return folder / "first", f'CEOS_PY:"{folder / "first"}":SIGMA0', hosts.SAMPLES / "palsar-1.0"


def script(host, code):
    if host is not hosts.OSGEO_WHEEL:
        return textwrap.dedent(PRELUDE) + textwrap.dedent(code)
    # That environment has no numpy, so it borrows one from another of the same Python.
    packages = hosts.NEWEST.result("import site; result = site.getsitepackages()")
    return f"sys.path += {packages}\n" + textwrap.dedent(PRELUDE) + textwrap.dedent(code)


def result_of(host, code, names):
    return host.result(script(host, code), host.module, *names, home=hosts.stock_home(), timeout=SECONDS)


@pytest.mark.parametrize("host", HOSTS, ids=str)
def test_threads_and_forked_children_read_the_same_pixels(host, names):
    code = """
        from concurrent.futures import ThreadPoolExecutor
        def is_right(name):
            return opened(name)() == expected[name]
        with ThreadPoolExecutor(6) as pool:
            in_threads = list(pool.map(is_right, names * 12))
        served, in_children = len(numpy_use.served), []
        for name in names:
            if (child := os.fork()) == 0:
                os._exit(0 if is_right(name) and len(numpy_use.served) > served else 1)
            in_children.append(os.waitpid(child, 0)[1])
        result = all(in_threads), served, in_children
    """
    assert result_of(host, code, names) == [True, 36, [0, 0, 0]]


@pytest.mark.parametrize("host", [*HOSTS, hosts.OLDEST], ids=str)
def test_ctrl_c_or_kill_fails_the_read_and_reaches_the_script(host, names):
    code = """
        import _thread, ctypes, functools, operator, signal
        from gdal_ceos_py.driver.hook import libraries
        [library] = libraries.loaded()
        band = library.GDALGetRasterBand(library.open(names[1].encode(), b"CEOS_PY"), 1)
        buffer = ctypes.create_string_buffer(4 * 50 * 50)
        read = functools.partial(library.GDALRasterIO, band, 0, 0, 0, 50, 50, buffer, 50, 50, 6, 0, 0)

        def outcome(*steps):
            codes = []
            try:
                # No Python code runs between the steps, so the signal is pending as GDAL enters the driver.
                codes.extend(map(operator.methodcaller("__call__"), steps))
                time.sleep(0)
            except (KeyboardInterrupt, SystemExit) as error:
                return codes[-1], repr(error)
            return codes[-1], ""

        result = [outcome(read), outcome(_thread.interrupt_main, read), outcome(read)]
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
        kill = functools.partial(getattr(ctypes.CDLL(None), "raise"), signal.SIGTERM.value)
        result.append(outcome(kill, read))
        numpy_use.numpy_evaluator.BandEvaluator.fill_stored = lambda *_: _thread.interrupt_main()
        result.append(outcome(read))
    """
    read, interrupted, killed = [0, ""], [3, "KeyboardInterrupt()"], [3, "SystemExit(143)"]
    assert result_of(host, code, names) == [read, interrupted, read, killed, interrupted]


@pytest.mark.parametrize("host", HOSTS, ids=str)
def test_a_signal_at_any_moment_never_gives_a_wrong_pixel(host, names):
    code = """
        import random, signal
        def raise_timeout(*_):
            raise TimeoutError
        signal.signal(signal.SIGALRM, raise_timeout)
        wrong = failed = 0
        for name in names[:2]:
            read = opened(name)
            for turn in range(60):
                pixels = None
                try:
                    signal.setitimer(signal.ITIMER_REAL, 10 ** random.uniform(-5, -2))
                    pixels = read()
                    signal.setitimer(signal.ITIMER_REAL, 0)
                    time.sleep(0)
                except BaseException:
                    failed += 1
                wrong += pixels not in (None, expected[name])
            wrong += read() != expected[name]
        result = wrong, failed > 0
    """
    assert result_of(host, code, names) == [0, True]


@pytest.mark.parametrize("host", HOSTS, ids=str)
def test_gdal_reads_alone_once_python_is_ending(host, names):
    code = """
        left_open = [opened(name) for name in names]
        assert all(read() for read in left_open)
        def last_read():
            print(left_open[1]() == expected[names[1]], len(numpy_use.served))
    """
    # Registered before the driver's own function, so it runs after that.
    first = "import atexit; atexit.register(lambda: last_read())\n"
    done = host.run(first + script(host, code), host.module, *names, home=hosts.stock_home(), timeout=SECONDS)
    assert (done.stdout, done.stderr) == ("True 3\n", "")


def test_progress_is_reported_and_can_cancel_a_read(names):
    """GDAL 3.6 passes no progress function to the sources of a VRT."""
    code = """
        dataset, seen = gdal.Open(names[1]), []
        dataset.GetRasterBand(1).ReadRaster(callback=lambda fraction, *_: seen.append(fraction) or 1)
        try:
            dataset.GetRasterBand(1).ReadRaster(callback=lambda *_: 0)
        except RuntimeError as error:
            result = seen, str(error), len(numpy_use.served)
    """
    seen, error, served = result_of(hosts.OSGEO_WHEEL, code, names)
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1] == 1
    assert (error, served) == ("User terminated", 2)


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_rasterio_calls_that_hold_the_gil_while_gdal_has_threads(host, folder, tmp_path):
    tiles = [f'CEOS_PY:"{shutil.copytree(folder / it, tmp_path / it)}":SIGMA0' for it in ("first", "second")]
    mosaic = environments.write_mosaic(tmp_path / "mosaic.vrt", tiles, SIDE, SIDE, "Float32")
    code = """
        import rasterio, rasterio.shutil, rasterio.warp
        from rasterio.vrt import WarpedVRT
        from driver import numpy_use
        with rasterio.open(sys.argv[1], "r+") as mosaic, rasterio.open(sys.argv[2]) as scene:
            # The sources are open from here on, so only a read could need the GIL.
            mosaic.read(1)
            with rasterio.Env(GDAL_NUM_THREADS=2, VRT_NUM_THREADS=2):
                mosaic.checksum(1), mosaic.statistics(1), mosaic.build_overviews([2])
                in_mosaic = len(numpy_use.served)
                scene.checksum(1), scene.statistics(1)
                rasterio.open(sys.argv[3]).statistics(1)
                with WarpedVRT(scene, crs="EPSG:4326", NUM_THREADS=2) as warped:
                    warped.checksum(1)
                rasterio.warp.reproject(rasterio.band(scene, 1), dst_crs="EPSG:4326", num_threads=2)
                rasterio.shutil.copy(scene, "copy.tif", driver="COG", compress="none")
        result = in_mosaic, len(numpy_use.served) > 0
    """
    echoes = shutil.copytree(hosts.SAMPLES / "seasat-raw", tmp_path / "echoes")
    assert host.result(code, mosaic, tiles[0], echoes, cwd=tmp_path, timeout=SECONDS) == [0, True]


def test_qgis_renders_on_its_threads_without_numpy_reads(names):
    code = """
        import os
        from qgis.core import *
        from qgis.PyQt.QtCore import QSize
        from driver import numpy_use
        application = QgsApplication([], False)
        application.initQgis()
        layers = [QgsRasterLayer(name) for name in sys.argv[1:]]

        def started(layer, job_class):
            settings = QgsMapSettings()
            settings.setLayers([layer])
            settings.setDestinationCrs(layer.crs())
            settings.setOutputSize(QSize(layer.width(), layer.height()))
            settings.setExtent(layer.extent())
            job = job_class(settings)
            job.start()
            return job

        def finished(job):
            job.waitForFinished()
            return job.renderedImage()

        alone = [finished(started(layer, QgsMapRendererSequentialJob)) for layer in layers]
        started(layers[1], QgsMapRendererParallelJob).cancel()
        jobs = [started(layer, QgsMapRendererParallelJob) for layer in layers * 2]
        result = list(map(finished, jobs)) == alone * 2, len(numpy_use.served)
        result += (len({alone[1].pixel(column, 500) for column in range(1000)}) > 10,)
        __import__("atexit").register(os._exit, 0)
    """
    assert hosts.QGIS.result(code, *names, timeout=SECONDS) == [True, 0, True]
