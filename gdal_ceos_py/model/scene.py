"""The scene that every mission yields, and its parts. They know nothing of GDAL or numpy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

from ..geometry.georeference import Georeference
from ..geometry.orbit import State
from ..volume.records import Layout, Record
from .acquisition import Acquisition
from .band_recipes import Band
from .echo_decoding import Run

# Metadata items: text by key.
Items = dict[str, str]


class OpenOptions(NamedTuple):
    """The open options, parsed and checked. docs/reference/driver.md says what each does."""

    view: str = ""
    georef: str = ""
    partial: bool = False
    raw_records: bool = False
    reference_incidence: float | None = None
    calibration_factor: float | None = None
    datum: str = ""


class Lines(NamedTuple):
    """Where the records that hold a band's rows lie, and the layouts of their prefix and suffix."""

    path: str
    # In bytes: where the file's first line starts, and the length of a record.
    offset: int
    stride: int
    # The lines of the file that make the band's rows, in order.
    runs: Sequence[Run]
    layout: Layout
    # The bytes before a line's pixels, the record header included.
    prefix: int
    suffix: Layout | None = None


class Raster(NamedTuple):
    """Bands of one size with one georeference: the stored image, a CCD or beam, or a computed view.

    It holds only what goes with these pixels. What is true of the whole product is in `Scene`.
    """

    width: int
    height: int
    # Empty when there is a leader but no image.
    bands: Sequence[Band]
    georeference: Georeference
    # One for each band.
    lines: Sequence[Lines]
    # For the default metadata domain.
    items: Items
    # The rasters that can be computed from it, by name.
    views: Mapping[str, View] = {}
    # The height that it would have without PARTIAL, or 0 for the same.
    whole_height: int = 0
    # Where its bursts overlap on the ground: the view that joins them.
    debursted_view: str = ""
    # Of raw echoes that can be focused. The call raises an error that names any parameter that is missing.
    acquisition: Callable[[], Acquisition] | None = None

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


class View(NamedTuple):
    """A raster that can be opened by name, such as SIGMA0 or CCD2. It is built only when it is asked for."""

    description: str
    build: Callable[[], Raster]


class Subdataset(NamedTuple):
    """The name and description of something that opens separately: a product, an image or a view.

    It holds no data. `view` is empty where the path alone names it.
    """

    path: str
    view: str
    description: str


class Scene(NamedTuple):
    """What opening a name yields: a product, one view of it, or a folder of several products.

    It has the same form for every mission: facts, records, and either one `Raster` or a list of subdatasets.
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
    # The description of each view that can be opened, by its name.
    views: Mapping[str, str] = {}
    # The records, by the role of their file: "leader", "volume" and so on.
    records: Mapping[str, Sequence[Record]] = {}
    # The first and the last line's prefixes, as far as they were read.
    edge_lines: Sequence[Record] = ()
    # Metadata domains, by name.
    sidecars: Mapping[str, Items] = {}
    # Why there are no pixels, if there are none.
    no_pixels: str = ""
    # The view that holds the raster's geolocation arrays.
    arrays_view: str = ""

    @property
    def is_radar(self) -> bool:
        return any(key in self.facts for key in ("POLARIZATIONS", "WAVELENGTH", "LOOK_SIDE"))
