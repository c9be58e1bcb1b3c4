"""The services that the reader needs from its caller: GDAL's own, or Python's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

from .errors import Diagnostic, Kind, Report
from .files.system import FileSystem

Point = tuple[float, float]
# (projected CRS as WKT or "EPSG:n", (lon, lat) on its own datum) -> (easting, northing).
# A point that cannot be projected comes back as infinities; a bad CRS is a CeosError.
Project = Callable[[str, Sequence[Point]], list[Point]]


class Host(NamedTuple):
    """A file system, a map projection function, and somewhere to send warnings."""

    files: FileSystem
    project: Project
    listener: Report
    wants_quirks: bool = False

    def report(self, diagnostic: Diagnostic) -> None:
        if self.wants_quirks or diagnostic.kind is not Kind.QUIRK:
            self.listener(diagnostic)

    def warn(self, kind: Kind, message: str) -> None:
        self.report(Diagnostic(kind, message))
