"""The services that the reader needs from its caller: GDAL's own, or Python's."""

from __future__ import annotations

from typing import Callable, NamedTuple

from ..errors import Diagnostic, Kind, Report
from ..geometry.coordinates import Project
from ..volume.files.file_system import FileSystem
from .option_names import OptionName, as_open_option

# Takes the part of the work that is done, from 0 to 1. Returning False stops the work.
Progress = Callable[[float], bool]


class Host(NamedTuple):
    """What the reader needs from its caller: a file system, map projections, and a receiver of warnings."""

    files: FileSystem
    project: Project
    listener: Report
    # Whether the listener also gets the harmless oddities, which only `validate` reports.
    wants_quirks: bool = False
    option_name: OptionName = as_open_option

    def report(self, diagnostic: Diagnostic) -> None:
        if self.wants_quirks or diagnostic.kind is not Kind.QUIRK:
            self.listener(diagnostic)

    def warn(self, kind: Kind, message: str) -> None:
        self.report(Diagnostic(kind, message))
