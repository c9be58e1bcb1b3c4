"""Gives the driver to Processing's GDAL tools, which are other programs.

They get the variables of `gdal-ceos run`, but only while a tool reads a product. Set for good, the variables
would make every program that QGIS starts load Python into its GDAL.
"""

from __future__ import annotations

import os
import re
import shutil
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from xml.sax.saxutils import unescape

from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRunProcess

from ..driver.registration import gdal_files
from ..errors import CeosError
from ..installation import run_environment
from ..installation.gdalrc import SKIP
from ..installation.side_effects import PYTHON_ADVICE
from ..reader.product_search import holds_product
from ..volume.dataset_names import PREFIX
from .layer_checks import check_vrt
from .layer_source import may_be_product, vrt_facts

# The folder from which the tools' Python imports this copy of the package, and not an installed one.
_LIBRARY = Path(__file__).absolute().parents[2]
_VRT_SOURCE = re.compile(r"<Source(?:Filename|Dataset)[^>]*>([^<]+)")
# A list of inputs may name a VRT, which may name another.
_DEEPEST_LIST = 3


class GdalTools:
    """Wraps the function through which Processing starts GDAL's programs, until `close`."""

    def __init__(self, utilities: Any) -> None:
        """`utilities` is Processing's class GdalUtils."""
        self._utilities, self._run_gdal = utilities, utilities.runGdal
        self._lock, self._settings = threading.Lock(), ExitStack()
        self._running = 0
        self._is_closed = self._has_passed_trial = False
        utilities.runGdal = staticmethod(self._run)

    def close(self) -> None:
        self._is_closed = True
        # Another plugin may have wrapped it since.
        if self._utilities.runGdal == self._run:
            self._utilities.runGdal = staticmethod(self._run_gdal)

    def _run(self, commands: Sequence[object], *arguments: Any, **keywords: Any) -> Any:
        words = QgsRunProcess.splitCommand(" ".join(map(str, commands)))
        if self._is_closed or not any(map(_leads_to_product, words)):
            return self._run_gdal(commands, *arguments, **keywords)
        _check_vrts(words)
        with self._driver_in_environment():
            return self._run_gdal(commands, *arguments, **keywords)

    @contextmanager
    def _driver_in_environment(self) -> Iterator[None]:
        """QGIS cannot give one program variables of its own. Of tools that overlap, the last undoes them."""
        with self._lock:
            if not self._running:
                self._settings = self._set_variables()
            self._running += 1
        try:
            yield
        finally:
            with self._lock:
                self._running -= 1
                if not self._running:
                    self._settings.close()

    def _set_variables(self) -> ExitStack:
        """Return what undoes them."""
        with ExitStack() as undo:
            variables = undo.enter_context(run_environment.environment())
            variables["PYTHONPATH"] = os.pathsep.join([str(_LIBRARY), variables["PYTHONPATH"]])
            self._try_python(variables)
            # QGIS's own GDAL must not take up the variable, or it could destroy drivers that are in use.
            if gdal.GetConfigOption(SKIP) is None:
                gdal.SetConfigOption(SKIP, "")
                undo.callback(gdal.SetConfigOption, SKIP, None)
            for key, text in variables.items():
                if text != os.environ.get(key):
                    undo.callback(_restore_variable, key, os.environ.get(key))
                    os.environ[key] = text
            return undo.pop_all()

    def _try_python(self, variables: Mapping[str, str]) -> None:
        """Stop the tool before it writes anything, if GDAL's programs cannot run the driver."""
        gdalinfo = shutil.which("gdalinfo")
        if gdalinfo and not self._has_passed_trial:
            if fault := run_environment.python_fault(gdalinfo, variables):
                raise QgsProcessingException(
                    f"{gdalinfo} cannot start the CEOS driver ({fault.cause}). {PYTHON_ADVICE} "
                    "Or run this tool on a GeoTIFF from CEOS products > Convert to GeoTIFF."
                )
            self._has_passed_trial = True


def _check_vrts(words: Sequence[str]) -> None:
    """A VRT opens even if its product has gone, and a tool would then leave an empty GeoTIFF."""
    try:
        for word in words:
            if vrt_facts(word) is not None:
                check_vrt(word)
    except CeosError as error:
        raise QgsProcessingException(str(error)) from None


def _restore_variable(key: str, text: str | None) -> None:
    if text is None:
        os.environ.pop(key, None)
    else:
        os.environ[key] = text


def _leads_to_product(word: str, depth: int = 0) -> bool:
    """Whether a command's word names a product, or a VRT or a list of inputs that does."""
    if PREFIX in word.upper() or (may_be_product(word) and holds_product(gdal_files(), word)):
        return True
    if depth == _DEEPEST_LIST or not word.lower().endswith((".txt", ".vrt")):
        return False
    try:
        text = Path(word).read_text("utf-8", "replace")
    except OSError:  # It may be the output.
        return False
    if word.lower().endswith(".txt"):
        names = [line.strip('" ') for line in text.splitlines()]
    else:
        names = [os.path.join(os.path.dirname(word), unescape(name)) for name in _VRT_SOURCE.findall(text)]
    return any(_leads_to_product(name, depth + 1) for name in set(names))
