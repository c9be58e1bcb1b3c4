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


class ProjectPathUpdater:
    """Notes a project's folder when it is saved, and updates our sources when it is read elsewhere."""

    def __init__(self) -> None:
        self._project = QgsProject.instance()
        self._project.writeProject.connect(self._note_folder)
        self._preprocessor = QgsPathResolver.setPathPreprocessor(self._update_source)

    def close(self) -> None:
        self._project.writeProject.disconnect(self._note_folder)
        QgsPathResolver.removePathPreprocessor(self._preprocessor)

    def _note_folder(self, _document: object) -> None:
        project = self._project
        has_ours = any(PREFIX in layer.source() for layer in project.mapLayers().values())
        uses_absolute_paths, _ = project.readBoolEntry("Paths", "/Absolute", False)
        if has_ours and not uses_absolute_paths:
            project.writeEntry(*_SAVED_IN, project.absolutePath())
        else:
            project.removeEntry(*_SAVED_IN)

    def _update_source(self, source: str) -> str:
        if PREFIX not in source:
            return source
        old, _ = self._project.readEntry(*_SAVED_IN)
        new = self._project.absolutePath()
        if not old or not new or old == new:
            return source
        return with_paths(source, lambda path: _moved(path, old, new))


def _moved(path: str, old: str, new: str) -> str:
    """The same path from the new folder as from the old one, if there is such a file."""
    inside = _ARCHIVES.match(path)
    start = inside.end() if inside else 0
    # The file on disk is the path itself, or an archive that ends at a brace or a slash.
    is_in_archive = start > 0
    ends = [end for end in range(start + 1, len(path)) if path[end] in "}/"] if is_in_archive else []
    exists = os.path.isfile if is_in_archive else os.path.exists
    for end in [*ends, len(path)]:
        prefix, on_disk, member = path[:start], path[start:end], path[end:]
        try:
            moved = os.path.normpath(os.path.join(new, os.path.relpath(on_disk, old)))
        except ValueError:  # On another drive.
            return path
        if os.path.isabs(on_disk) and exists(moved):
            return prefix + moved + member
    return path
