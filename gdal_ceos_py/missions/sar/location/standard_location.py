"""The sources of positions that the CEOS standard gives a SAR product."""

from __future__ import annotations

from functools import cached_property

from ....errors import Kind
from ....geometry.crs import ITRF97, WGS84, Datum
from ....geometry.earth import LIGHT_SPEED, SEMI_MAJOR
from ....geometry.georeference import Georeference
from ....geometry.locators import Locator, Place
from ....geometry.orbit import State
from ....geometry.projected_radar import ProjectedRadar
from ....geometry.radar import Axis
from ....model.scene import Raster
from ...common.image_file import ImageFile
from ...common.state_vectors import line_time, read_states
from ...common.stated_positions import stated_corners
from ...common.volume_contents import VolumeContents
from ..calibration.backscatter import SmoothField
from ..designation import MAP, SUMMARY
from . import map_projection
from .frame import Frame, OrbitGeometry
from .map_relief import with_projected_radar
from .swath_sources import PositionSources, line_places, locate_swath

# In metres. Older ellipsoids that are this near WGS 84 move no position by a pixel.
_SAME_ELLIPSOID = 20


class Location:
    """The geometry of a SAR product, as the CEOS standard gives it.

    `locate` collects every source of positions and chooses among them. A subclass overrides the sources that
    its format adds or stores differently.
    """

    # Where the "middle" pixel of a line's prefix lies, from the middle of the line.
    middle_pixel_offset = 0.5
    # Whether products of this kind have times and ranges for the orbit, so that their lack is a fault.
    should_be_timed = False

    def __init__(self, contents: VolumeContents) -> None:
        self.contents = contents

    def locate(self, frame: Frame) -> Georeference:
        record, polynomial = self.contents.find(MAP), self.polynomial(frame)
        if record and self.is_map_projected():
            found = map_projection.map_grid(self.contents, record, self.map_datums(), frame.size, polynomial)
            if found:
                georeference = Georeference(
                    "MAP_PROJECTION", found.datum, found.grid, polynomial, self.projection_height()
                )
                return with_projected_radar(
                    self.contents, georeference, frame.size, self.corners(frame), self.states
                )
            # The rows of a map are not those of the radar, so the orbit is of no use.
            sources = PositionSources(self.datum, polynomial=polynomial, corners=self.corners(frame))
        else:
            sources = PositionSources(
                self.datum,
                states=self.states,
                polynomial=polynomial,
                timed=self.timed(frame),
                on_lines=self.on_lines(frame),
                corners=self.corners(frame),
                height=self.processing_height(),
                should_be_timed=self.should_be_timed,
            )
        return locate_swath(self.contents, frame._replace(range_curve=self.range_curve()), sources)

    def incidence(self, raster: Raster) -> SmoothField | None:
        """The raster's incidence angles, in degrees from the ellipsoid's normal; None if unknown."""
        if raster.georeference.radar:
            return raster.georeference.radar.raised(raster.georeference.height).incidences
        if isinstance(raster.georeference.relief, ProjectedRadar):
            return raster.georeference.relief.incidences
        is_map_projected = raster.georeference.grid is not None
        is_too_small_to_interpolate = min(raster.size) < 2
        if is_map_projected or is_too_small_to_interpolate:
            return None
        return self.stated_incidence(raster)

    # The platform and the radar.

    @cached_property
    def states(self) -> list[State]:
        return read_states(self.contents.find("platform_position"), self.contents.report)

    @cached_property
    def datum(self) -> Datum:
        contents = self.contents
        name = (contents.text(MAP, "ellipsoid") or contents.text(SUMMARY, "ellipsoid")).upper()
        radius = contents.real(SUMMARY, "semi_major_axis")
        # The standard asks for kilometres, and some processors write metres.
        if radius and all(abs(radius * unit - SEMI_MAJOR) > _SAME_ELLIPSOID for unit in (1e3, 1)):
            contents.warn(
                Kind.POSITION_LIMIT,
                f'{contents.leader}: positions are on the ellipsoid "{name}", but are labelled WGS 84',
            )
        return ITRF97 if "GRS80" in name or "ITRF" in name else WGS84

    @property
    def looks_right(self) -> bool:
        return (self.contents.real(SUMMARY, "clock_angle") or 90.0) > 0

    @property
    def sample_spacing(self) -> float | None:
        """Metres of slant range from one of the radar's samples to the next."""
        hertz = self.contents.measure(SUMMARY, "sampling_rate")
        return LIGHT_SPEED / (2 * hertz) if hertz and hertz > 0 else None

    # The image.

    def spacings(self) -> tuple[float | None, float | None]:
        """Metres from pixel to pixel, and from line to line."""
        pixel = self.contents.displayed(SUMMARY, "pixel_spacing")
        line = self.contents.displayed(SUMMARY, "line_spacing")
        return pixel, line

    def time_span(self) -> tuple[float | None, float | None]:
        """The times of the earliest and the latest line."""
        image = next(iter(self.contents.images), None)
        first = image.first_line() if image else None
        if not image or not first or not first.integer("millisecond_of_day"):
            return None, None
        start = line_time(first)
        end = line_time(image.line(image.height - 1)) if image.lines_present == image.height else None
        return (end, start) if start and end and start > end else (start, end)

    def size_without_image(self) -> tuple[int, int]:
        """The (width, height) by the leader alone; 0 where it does not say."""
        width, height = (
            int(self.contents.real(MAP, name) or 0) for name in ("pixels_per_line", "line_count")
        )
        return width, height

    def is_slant(self, image: ImageFile | None) -> bool:
        """Whether the columns are in slant range, and not in ground range."""
        if geometry := self.contents.text(MAP, "image_geometry").upper():
            return "SLANT" in geometry
        return not image or image.data_type not in ("Byte", "UInt16")

    def is_map_projected(self) -> bool:
        """Whether the image is a map. Some processors name a projection for a swath too."""
        geometry, projection = (
            self.contents.text(MAP, name).upper() for name in ("image_geometry", "projection")
        )
        return "RANGE" not in geometry and projection not in ("", "NONE")

    # The sources of positions.

    def map_datums(self) -> list[Datum]:
        """The datums that a map's eastings and northings may be on, likeliest first."""
        return [self.datum]

    def polynomial(self, frame: Frame) -> Locator | None:
        """The product's own polynomials from pixels to longitude and latitude, if it has any."""
        return None

    def timed(self, frame: Frame) -> OrbitGeometry | None:
        """The geometry from the orbit and the product's own line times and ranges, if it has them."""
        return None

    def corners(self, frame: Frame) -> list[Place]:
        """The stated corners: top left, top right, bottom left, bottom right; or none."""
        return stated_corners(self.contents.find(MAP), frame.width, frame.height)

    def on_lines(self, frame: Frame) -> list[list[Place]]:
        """The positions of the first, middle and last pixels of a few lines, from their prefixes."""
        # Bursts overlap on the ground, so nothing smooth passes through their lines.
        return [] if frame.burst_time else line_places(frame, frame.width // 2 + self.middle_pixel_offset)

    def range_curve(self) -> Axis | None:
        """Slant range in metres, by pixels of ground range from the nearest one."""
        return None

    def processing_height(self) -> float:
        """The ellipsoidal height that the stated positions hold for."""
        return 0.0

    def projection_height(self) -> float:
        """The ellipsoidal height of the level ground that a map was projected for."""
        return self.processing_height()

    def stated_incidence(self, raster: Raster) -> SmoothField | None:
        """The incidence angles that the leader gives, for when the orbit cannot."""
        return None
