"""The geometry of products in JAXA's style: PALSAR, ALOS-2, ALOS-4, StriX and ASNARO-2."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ....errors import Kind
from ....geometry import times
from ....geometry.arithmetic import horner, spread
from ....geometry.earth import DEGREE
from ....geometry.locators import Locator, Polynomial, quartic_terms
from ....geometry.orbit import Arc
from ....geometry.radar import Axis, DopplerCentroid, Radar, linear, piecewise
from ....model.scene import Raster
from ...common.image_file import ImageFile
from ...common.locator_checks import usable
from ...common.state_vectors import line_time
from ..calibration.backscatter import SmoothField
from ..designation import MAP, SUMMARY
from . import cross_checks
from .frame import Frame, OrbitGeometry
from .standard_location import Location

_GEOLOCATION = "facility_geolocation"
_SIGNAL_PREFIXES = (544, 412, 800, 1056)
# In lines. A truncated file whose times would misplace its last line by more is not placed by them.
_MOST_EXTRAPOLATED = 5


class JaxaLocation(Location):
    """The standard geometry, the 25-term polynomials, and one from each line's time and range."""

    middle_pixel_offset = -0.5

    def time_span(self) -> tuple[float | None, float | None]:
        start, end = super().time_span()
        if start is None:
            summary = self.contents.summary
            start, end = (
                times.parse(summary.get(f"IMG_SCENE{edge}DATETIME", "")) for edge in ("START", "END")
            )
        return start, end

    def size_without_image(self) -> tuple[int, int]:
        contents = self.contents
        if contents.find(MAP):
            return super().size_without_image()
        width, height = (
            2 * int(contents.real(SUMMARY, f"scene_center_{name}") or 0) for name in ("pixel", "line")
        )
        for pointer in contents.image_pointers()[:1]:
            length = pointer.integer("maximum_record_length") or 0
            lines = (pointer.integer("record_count") or 0) - 1
            for exact in ((length - prefix) // size for prefix in _SIGNAL_PREFIXES for size in (8, 4)):
                if abs(exact - width) <= 1 and abs(lines - height) <= 1:
                    return exact, lines
        if width and height:
            contents.warn(
                Kind.POSITION_LIMIT,
                f"{contents.leader}: with no image, the size is taken from the scene centre and may be 1 out",
            )
        return width, height

    def spacings(self) -> tuple[float | None, float | None]:
        pixel, line = super().spacings()
        return (line, pixel) if self._spacings_are_exchanged else (pixel, line)

    @property
    def _single_look_image(self) -> ImageFile | None:
        return next((image for image in self.contents.images if image.data_type.startswith("C")), None)

    @cached_property
    def _spacings_are_exchanged(self) -> bool:
        """Whether the pixel and line spacings are in each other's fields.

        They are in JAXA's public ALOS-2 sample. For a single look, the sampling rate tells them apart.
        """
        (pixel, line), sample, image = super().spacings(), self.sample_spacing, self._single_look_image
        if not (pixel and line and sample and image):
            return False
        pixel_fits, line_fits = (
            cross_checks.spacings_agree(one, sample, image.width) for one in (pixel, line)
        )
        if line_fits and not pixel_fits:
            message = "the pixel and line spacings are exchanged, as the sampling rate shows"
            self.contents.warn(Kind.QUIRK, f"{self.contents.leader}: {message}")
            return True
        return False

    def _range_spacing(self) -> float | None:
        stated, _ = self.spacings()
        if self._single_look_image:
            return self.sample_spacing or stated
        return stated or self.sample_spacing

    def polynomial(self, frame: Frame) -> Locator | None:
        contents = self.contents
        lon, lat = (
            contents.reals(_GEOLOCATION, f"{name}_coefficients") for name in ("longitude", "latitude")
        )
        pixel, line = (contents.real(_GEOLOCATION, f"origin_{name}") for name in ("pixel", "line"))
        if not lon or not lat or not any(lon + lat) or frame.is_one_beam_of_several:
            return None
        # They call the first pixel's centre (0, 0).
        origin = (pixel or 0.0) + 0.5, (line or 0.0) + 0.5
        found = usable(lambda: Polynomial(quartic_terms(lon), quartic_terms(lat), origin), *frame.size)
        if not found or pixel is None or line is None:
            contents.warn(Kind.POSITION, f"{contents.leader}: the polynomials are damaged, and are not used")
            return None
        return found

    def processing_height(self) -> float:
        metres = self.contents.measure(SUMMARY, "terrain_height") or 0.0
        return metres if abs(metres) < 1e4 else 0.0

    def doppler_centroid(self) -> DopplerCentroid | None:
        """The Doppler centroid that the image was focused to; None for zero-Doppler geometry."""
        return None

    def timed(self, frame: Frame) -> OrbitGeometry | None:
        image, spacing = frame.image, self._range_spacing()
        if not (image and spacing and frame.slant and self.states) or image.lines_present < 2:
            return None
        first = image.line(0)
        near = first.measure("first_slant_range")
        tick = 1e-6 if first.integer("microsecond_of_day") else 1e-3
        time = frame.burst_time or _steady_time(image, frame.height, tick)
        if not near or not time:
            return None

        def build() -> Radar:
            arc = Arc(self.states, *sorted((time(0.0), time(float(frame.height)))))
            return Radar(arc, time, linear(near, spacing), self.looks_right, centroid=self.doppler_centroid())

        radar = usable(build, *frame.size)
        if not radar:
            message = f"the orbit does not see the ground at the lines' times and range of {near:.0f} m"
            self.contents.warn(Kind.POSITION, f"{self.contents.leader}: {message}")
            return None
        # Rounding grows as the lines of a truncated file are extended to the whole frame.
        time_slack = tick * (2 * frame.height / image.lines_present - 1)
        slack = time_slack / abs(time(1.0) - time(0.0)) + first.unit("first_slant_range") / spacing
        return OrbitGeometry(radar, slack, list(self.doubts(frame, radar, spacing, 2 * time_slack)))

    def doubts(self, frame: Frame, radar: Radar, spacing: float, time_slack: float) -> Iterator[str]:
        """The checks that `radar` fails. `spacing` is in metres, and `time_slack` in seconds."""
        contents, image = self.contents, self._single_look_image
        yield from cross_checks.check_look_side(contents)
        if image:
            stated_spacing, _ = self.spacings()
            yield from cross_checks.check_spacing(spacing, stated_spacing, frame.width)
        if frame.is_one_beam_of_several:
            return
        yield from cross_checks.check_range(contents, radar, frame.size)
        if image:
            prfs = [image.line(0).measure("prf"), contents.measure(SUMMARY, "prf")]
            # In polarimetry the PRF may count the pulses of both transmitted polarizations.
            prfs += [prf / 2 for prf in prfs if prf and contents.displayed(SUMMARY, "channel_count") == 4]
            duration = abs(radar.time(frame.height) - radar.time(0))
            yield from cross_checks.check_line_rate(duration, frame.height, prfs, time_slack)

    def stated_incidence(self, raster: Raster) -> SmoothField | None:
        coefficients, spacing = self.contents.reals(SUMMARY, "incidence_coefficients"), self._range_spacing()
        image = next(iter(self.contents.images), None)
        line = image.first_line() if image and self.is_slant(image) else None
        near = line.measure("first_slant_range") if line else None
        if not (coefficients and any(coefficients) and near and spacing):
            return None
        kilometres = linear(near / 1e3, spacing / 1e3)
        return lambda columns, row: [horner(coefficients, kilometres(column)) / DEGREE for column in columns]


class EsaAlosLocation(JaxaLocation):
    """The geometry of PALSAR from ESA's processor: zero-Doppler, and a map only if geocoded."""

    def polynomial(self, frame: Frame) -> Locator | None:
        return None

    def is_map_projected(self) -> bool:
        contents = self.contents
        types = f"{contents.text(SUMMARY, 'product_type')} {contents.labels.volume_text}".upper()
        return super().is_map_projected() and ("GEC" in types or "GEOCODED" in types)

    def is_slant(self, image: ImageFile | None) -> bool:
        return image.data_type != "UInt16" if image else super().is_slant(image)

    def range_curve(self) -> Axis | None:
        coefficients = self.contents.reals(SUMMARY, "ground_to_slant_coefficients")
        spacing, _ = self.spacings()
        if not (coefficients and any(coefficients) and spacing):
            return None
        return lambda pixels: 1e3 * horner(coefficients, pixels * spacing / 1e3)


def _steady_time(image: ImageFile, height: int, tick: float) -> Axis | None:
    """The time of a row, if the lines' times, which are whole `tick`s, lie on one straight line."""
    lines = sorted({round(line) for line in spread(0, image.lines_present - 1, 5)})
    knots = {line + 0.5: stated for line in lines if (stated := line_time(image.line(line))) is not None}
    if len(knots) < len(lines):
        return None
    first, *_, last = knots.items()
    time = piecewise([first, last])
    interval = abs(time(1.0) - time(0.0))
    if not interval or any(
        abs(time(row) - stated) > 2 * tick + interval / 2 for row, stated in knots.items()
    ):
        return None
    is_truncated = height > image.lines_present
    if is_truncated and tick / interval * height / image.lines_present > _MOST_EXTRAPOLATED:
        return None
    return time
