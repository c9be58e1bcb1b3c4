"""Runs in every Python that `gdal-ceos run` starts, of any version, and then runs the file that it hides."""

import os
import sys

_FOLDER = os.path.dirname(os.path.abspath(__file__))

if __name__ == "sitecustomize":
    if sys.hexversion >= 0x03090000:
        __import__("_gdal_ceos_py_startup").start(os.path.dirname(os.path.dirname(_FOLDER)))
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != _FOLDER]
    _this_module = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if __name__ not in str(error):
            raise
    finally:
        sys.modules.setdefault(__name__, _this_module)
