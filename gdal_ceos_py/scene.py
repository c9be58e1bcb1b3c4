"""What every mission yields. It knows nothing of GDAL or numpy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

from .geometry.georeference import Georeference
from .geometry.orbit import State
from .pixels.echoes import Run
from .pixels.sources import Band
from .records import Layout, Record

Items = dict[str, str]


class Request(NamedTuple):
    """The view and the open options."""

    view: str = ""
    georef: str = ""
    partial: bool = False
    raw_records: bool = False
    reference_incidence: float | None = None
    calibration_factor: float | None = None


class Lines(NamedTuple):
    """The records that hold a band's rows, and the layouts of what surrounds their pixels."""

    path: str
    offset: int
    stride: int
    runs: Sequence[Run]
    layout: Layout
    prefix: int
    suffix: Layout | None = None


class Raster(NamedTuple):
    width: int
    height: int
    # Empty when there is a leader but no image.
    bands: Sequence[Band]
    where: Georeference
    # One for each band.
    lines: Sequence[Lines]
    # For the default metadata domain.
    items: Items
    # What can be computed from it.
    views: Mapping[str, View] = {}
    # Where its bursts overlap on the ground: the view that joins them.
    debursted_view: str = ""

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


class View(NamedTuple):
    description: str
    build: Callable[[], Raster]


class Part(NamedTuple):
    """A subdataset."""

    path: str
    view: str
    description: str


class Reading(NamedTuple):
    """What a mission makes of a volume."""

    facts: Items
    # None when the images make no one raster. The `parts` then hold them.
    raster: Raster | None
    # The CCDs or beams, each a raster with its own size and geometry.
    strips: Mapping[str, View]
    states: Sequence[State]
    parts: Sequence[Part] = ()


class Scene(NamedTuple):
    """A product, one view of it, or a folder of several."""

    # A file or folder that opens it again.
    path: str
    request: Request
    raster: Raster | None = None
    parts: Sequence[Part] = ()
    files: Sequence[str] = ()
    facts: Mapping[str, str] = {}
    # Descriptions by name.
    views: Mapping[str, str] = {}
    states: Sequence[State] = ()
    # By the role of their file.
    records: Mapping[str, Sequence[Record]] = {}
    # The first and the last line's prefixes, as far as they were read.
    edge_lines: Sequence[Record] = ()
    # Metadata domains, by name.
    sidecars: Mapping[str, Items] = {}
    # Why there are no pixels, if there are none.
    no_pixels: str = ""
    # The view that holds the raster's geolocation arrays, and the lines that they span if PARTIAL cut some.
    arrays_view: str = ""
    whole_height: int = 0
