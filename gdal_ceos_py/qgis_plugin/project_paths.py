"""Lets a project move with its products. QGIS makes plain paths relative, but not those in our sources."""

from __future__ import annotations

import os
import re

from qgis.core import QgsPathResolver, QgsProject

from ..volume.dataset_names import PREFIX
from .layer_source import with_paths

# The project's entry for the folder in which it was saved.
_SAVED_IN = "gdal_ceos_py", "savedIn"
_ARCHIVES = re.compile(r"(?:/vsi(?:zip|tar|gzip)/\{?)*")


class Mover:
    """Works from its making until `close`."""

    def __init__(self) -> None:
        self._project = QgsProject.instance()
        self._project.writeProject.connect(self._note_folder)
        self._preprocessor = QgsPathResolver.setPathPreprocessor(self._follow)

    def close(self) -> None:
        self._project.writeProject.disconnect(self._note_folder)
        QgsPathResolver.removePathPreprocessor(self._preprocessor)

    def _note_folder(self, _document: object) -> None:
        project = self._project
        has_ours = any(PREFIX in layer.source() for layer in project.mapLayers().values())
        if has_ours and not project.readBoolEntry("Paths", "/Absolute", False)[0]:
            project.writeEntry(*_SAVED_IN, project.absolutePath())
        else:
            project.removeEntry(*_SAVED_IN)

    def _follow(self, source: str) -> str:
        if PREFIX not in source:
            return source
        old, new = self._project.readEntry(*_SAVED_IN)[0], self._project.absolutePath()
        if not old or not new or old == new:
            return source
        return with_paths(source, lambda path: _moved(path, old, new))


def _moved(path: str, old: str, new: str) -> str:
    """The same path from the new folder as from the old one, if there is such a file."""
    inside = _ARCHIVES.match(path)
    start = inside.end() if inside else 0
    # The file on disk is the path itself, or an archive that ends at a brace or a slash.
    for end in [at for at in range(start + 1, len(path)) if start and path[at] in "}/"] + [len(path)]:
        try:
            moved = os.path.normpath(os.path.join(new, os.path.relpath(path[start:end], old)))
        except ValueError:  # On another drive.
            return path
        if os.path.isabs(path[start:end]) and (os.path.isfile if start else os.path.exists)(moved):
            return path[:start] + moved + path[end:]
    return path
