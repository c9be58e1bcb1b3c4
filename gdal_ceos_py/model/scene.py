"""What every mission yields. It knows nothing of GDAL or numpy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

from ..geometry.georeference import Georeference
from ..geometry.orbit import State
from ..volume.records import Layout, Record
from .band_recipes import Band
from .echo_decoding import Run

Items = dict[str, str]


class OpenOptions(NamedTuple):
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
    georeference: Georeference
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


class Subdataset(NamedTuple):
    """A subdataset."""

    path: str
    view: str
    description: str


class Scene(NamedTuple):
    """A product, one view of it, or a folder of several products.

    A mission fills in the first five fields. `missions.read_scene` chooses the view, and adds the rest.
    """

    # The default metadata domain: MISSION, PRODUCT_LEVEL and the like.
    facts: Mapping[str, str] = {}
    # None when the images make no one raster. The subdatasets then hold them.
    raster: Raster | None = None
    subdatasets: Sequence[Subdataset] = ()
    # The CCDs or beams, each a raster with its own size and geometry.
    strips: Mapping[str, View] = {}
    # The orbit's state vectors.
    states: Sequence[State] = ()

    # A file or folder that opens it again.
    path: str = ""
    open_options: OpenOptions = OpenOptions()
    files: Sequence[str] = ()
    # Descriptions by name.
    views: Mapping[str, str] = {}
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
