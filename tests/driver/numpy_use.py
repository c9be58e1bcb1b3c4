"""Counts and switches off the reads that numpy serves. Runs inside a host."""

import sys
from contextlib import contextmanager

from gdal_ceos_py.driver.bands import numpy_evaluator, numpy_reads

served = []
_read = numpy_evaluator.BandEvaluator.read


def _counted_read(evaluator, request):
    result = _read(evaluator, request)
    served.append(request)
    return result


numpy_evaluator.BandEvaluator.read = _counted_read


@contextmanager
def gdal_alone():
    """Datasets that are opened in this block are read without numpy, as they are in QGIS."""
    sys.modules["qgis"] = sys
    try:
        yield
    finally:
        del sys.modules["qgis"]


def even_for_small_rasters():
    """Make numpy treat every read as a large one, of several stripes."""
    numpy_reads._FEWEST_STORED_PIXELS = numpy_reads._FEWEST_UNCACHED_PIXELS = 0
    numpy_evaluator._STRIPE_PIXELS = 2000
