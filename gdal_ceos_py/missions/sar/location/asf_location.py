"""The geometry of any mission's images from ASF's own processors."""

from __future__ import annotations

from ....geometry.crs import GEM6, HUGHES, Datum
from ....geometry.locators import Place
from ...common.image_file import ImageFile
from ...common.stated_positions import stated_corners
from ..designation import MAP
from . import map_projection
from .frame import Frame
from .standard_location import Location

_FACILITY = "facility_general"


class AsfLocation(Location):
    """The geometry of ASF's images.

    A swath's corners are in the facility record. A map's corners are its outer edges, not pixel centres.
    """

    def size_without_image(self) -> tuple[int, int]:
        width, height = (
            int(self.contents.real(_FACILITY, name) or 0) for name in ("pixels_per_line", "line_count")
        )
        return (width, height) if width and height else super().size_without_image()

    def is_slant(self, image: ImageFile | None) -> bool:
        stated = self.contents.text(_FACILITY, "image_geometry").upper()
        return "SLANT" in stated if stated else super().is_slant(image)

    def map_datums(self) -> list[Datum]:
        # The record names GEM06 whatever the map is on.
        if map_projection.is_ssmi(self.contents.text(MAP, "projection")):
            return [HUGHES]
        return [self.datum, GEM6]

    def on_lines(self, frame: Frame) -> list[list[Place]]:
        # ASF leaves stray values in these fields.
        return []

    def corners(self, frame: Frame) -> list[Place]:
        if self.is_map_projected():
            # The facility record has the corners of the swath, not those of the map.
            return stated_corners(self.contents.find(MAP), *frame.size, inset=0.0)
        if corners := stated_corners(self.contents.find(_FACILITY), *frame.size):
            return corners
        # A swath's map projection record begins with the last line.
        corners = super().corners(frame)
        flipped = corners[2:] + corners[:2]
        return [Place(*corner.pixel, *other.lonlat) for corner, other in zip(corners, flipped)]
