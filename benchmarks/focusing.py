"""The time and memory that focusing takes."""

import sys

import numpy as np
import scipy.fft

import gdal_ceos_py
from gdal_ceos_py import samples

from .harness import TIMED, Prepared, run, verdict
from .opening import PEAK_KB

KIND = "palsar-1.0"
# The lines of the small sample, which has a shorter aperture than a part of a real scene.
_SMALL_LINES = 256


def speed(bench):
    """`gdal-ceos focus` as a whole process, against a forward and an inverse 2-D FFT of the same samples"""
    yield "Scene", *TIMED
    folder = _scene(bench, 1)
    product = gdal_ceos_py.open(folder)

    def read():
        return [product.read(band) for band in product.bands]

    def transform(bands):
        for echoes in bands:
            scipy.fft.ifft2(
                scipy.fft.fft2(echoes, overwrite_x=True, workers=-1), overwrite_x=True, workers=-1
            )

    def focus():
        run(*_command(bench, folder), env=bench.stock)

    rows, columns = product.shape
    assert product.dtype == np.complex64
    title = f"{KIND}, {len(product.bands)} x {rows} x {columns}"
    yield title, *bench.race(focus, Prepared(read, transform), target=8)
    _output(bench).unlink()


def peak_memory(bench):
    """Peak memory of `gdal-ceos focus`"""
    yield "Scene", "MB", "At ten times the lines, MB", "Target, MB"
    peaks = []
    for lines in 1, 10:
        kilobytes = run(
            sys.executable, "-c", PEAK_KB, *_command(bench, _scene(bench, lines)), env=bench.stock
        )
        peaks.append(int(kilobytes) / 1024)
        _output(bench).unlink()
    yield KIND, *(f"{mb:.0f}" for mb in peaks), verdict(max(peaks), 3000)


def _scene(bench, lines):
    if bench.shrink == 1:
        return bench.scene(KIND, lines).folder
    folder = bench.scratch / f"small-echoes-{lines}"
    if not folder.exists():
        samples.write(KIND, folder, height=_SMALL_LINES * lines, line_spacing=36.0)
    return folder


def _output(bench):
    return bench.scratch / "focused.tif"


def _command(bench, folder):
    return sys.executable, "-m", "gdal_ceos_py", "focus", folder, _output(bench), "--overwrite"
