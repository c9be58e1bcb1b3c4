"""Loads the driver as soon as a package that brings a GDAL is imported, before the program has threads.

GDAL runs the plugin file under a lock, for which rasterio waits with the GIL. If that happens while other
threads run, they can deadlock. This module runs as Python starts, so it imports little.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any, Callable

_PACKAGE = "gdal_ceos_py"
_BRING_GDAL = frozenset({"rasterio", "osgeo.gdal", "osgeo.ogr", "pyogrio", "fiona", "qgis.core"})


class _Loader:
    """Wraps a module's loader, and calls back once the module has run."""

    def __init__(self, loader: Any, imported: Callable[[], None]) -> None:
        self._loader = loader
        self._imported = imported

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._imported()


class _Finder:
    """Finds modules as the later finders do, and wraps the loaders of those that bring a GDAL."""

    def __init__(self, imported: Callable[[], None]) -> None:
        self._imported = imported

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _BRING_GDAL:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                if hasattr(spec.loader, "exec_module"):
                    spec.loader = _Loader(spec.loader, self._imported)  # type: ignore[assignment]
                return spec
        return None


def watch(imported: Callable[[], None]) -> None:
    """Call back whenever a package that brings a GDAL has been imported."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder(imported))


def start_if_installed() -> None:
    if os.path.isfile(os.path.expanduser("~/.gdal/gdal-ceos-py/gdal_CEOS_PY.py")):
        start()


def start(package_folder: str = "") -> None:
    """Load the driver whenever a GDAL is imported.

    `package_folder` is where gdal_ceos_py lies, for a Python that cannot import it.
    """
    watch(lambda: _load_driver(package_folder))


def _load_driver(package_folder: str) -> None:
    from importlib import import_module, machinery, util

    try:
        if util.find_spec(_PACKAGE) is None:
            spec = machinery.PathFinder.find_spec(_PACKAGE, [os.path.dirname(package_folder)])
            if spec is None or spec.loader is None:
                return
            sys.modules[_PACKAGE] = util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[_PACKAGE])
        import_module(f"{_PACKAGE}.driver.registration").load_if_configured()
    except Exception as error:
        # The program did not ask for this driver, so its import must not fail.
        print(f"Warning: CEOS_PY cannot load: {error!r}. Run `gdal-ceos doctor`.", file=sys.stderr)
