"""The services that the reader needs from its caller: GDAL's own, or Python's."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import Diagnostic, Kind, Report
from ..geometry.coordinates import Project
from ..volume.files.file_system import FileSystem


class Host(NamedTuple):
    """What the reader needs from its caller: a file system, map projections, and a receiver of warnings."""

    files: FileSystem
    project: Project
    listener: Report
    # Whether the listener also gets the harmless oddities, which only `validate` reports.
    wants_quirks: bool = False

    def report(self, diagnostic: Diagnostic) -> None:
        if self.wants_quirks or diagnostic.kind is not Kind.QUIRK:
            self.listener(diagnostic)

    def warn(self, kind: Kind, message: str) -> None:
        self.report(Diagnostic(kind, message))
