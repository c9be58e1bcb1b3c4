"""The geometry of products in ESA's style: JERS-1, SEASAT and ERS."""

from __future__ import annotations

from collections.abc import Iterator

from ....errors import Kind
from ....geometry import times
from ....geometry.arithmetic import dot, horner, lagrange_weights
from ....geometry.earth import LIGHT_SPEED
from ....geometry.orbit import Arc
from ....geometry.radar import Axis, Radar, even_ground_steps, linear, piecewise
from ....model.scene import Raster
from ...common.locator_checks import usable
from ...common.volume_contents import VolumeContents
from ..calibration.backscatter import SmoothField
from ..designation import SUMMARY
from . import cross_checks
from .frame import Frame, OrbitGeometry
from .standard_location import Location

_FACILITY = "facility_general"
# The leader's times are cut to whole milliseconds.
_TICK = 1e-3


def stated_line_times(contents: VolumeContents) -> tuple[float, float] | None:
    """The times that the leader gives for the first and the last line."""
    first, last = (times.parse(contents.text(SUMMARY, f"{edge}_line_time")) for edge in ("first", "last"))
    return None if first is None or last is None else (first, last)


def stated_range(contents: VolumeContents, edge: str) -> float:
    """Metres to the "first" or the "last" pixel; 0 if the leader does not say."""
    return (contents.measure(SUMMARY, f"{edge}_range_time") or 0.0) * LIGHT_SPEED / 2


class EsaLocation(Location):
    """The standard geometry, and one from the orbit and the leader's first and last times and ranges."""

    should_be_timed = True

    def time_span(self) -> tuple[float | None, float | None]:
        stated = stated_line_times(self.contents)
        return (min(stated), max(stated)) if stated else super().time_span()

    def timed(self, frame: Frame) -> OrbitGeometry | None:
        stated = stated_line_times(self.contents)
        if not stated or not self.states or min(frame.size) < 2:
            return None
        start, end = sorted(stated)
        if start == end:
            return None
        # The times of a reversed image may still be listed earliest first.
        is_reversed = self.contents.text(SUMMARY, "line_time_direction") == "DECREASE"
        top, bottom = (end, start) if is_reversed else stated

        def build() -> Radar | None:
            arc = Arc(self.states, start, end)
            slant_range = self._slant_range(frame, arc, (start + end) / 2)
            time = piecewise([(0.5, top), (frame.height - 0.5, bottom)])
            return Radar(arc, time, slant_range, self.looks_right) if slant_range else None

        radar = usable(build, *frame.size)
        if not radar:
            return None
        slack = _TICK * (frame.height - 1) / (end - start)
        return OrbitGeometry(radar, slack, list(self._doubts(frame, radar, end - start)))

    def _doubts(self, frame: Frame, radar: Radar, duration: float) -> Iterator[str]:
        yield from cross_checks.check_range(self.contents, radar, frame.size)
        if frame.slant:
            spacing = abs(radar.slant_range(1) - radar.slant_range(0))
            yield from cross_checks.check_spacing(spacing, self.sample_spacing, frame.width)
            prf = self.contents.measure(SUMMARY, "prf")
            yield from cross_checks.check_line_rate(duration, frame.height - 1, [prf], 2 * _TICK)

    def range_curve(self) -> Axis | None:
        edges = [stated_range(self.contents, edge) for edge in ("first", "last")]
        near = min(filter(None, edges), default=0.0)
        sample, pixel = self.sample_spacing, self.contents.real(SUMMARY, "pixel_spacing")
        coefficients = self.contents.reals(_FACILITY, "ground_to_slant_coefficients")
        if not (near and sample and pixel and coefficients and any(coefficients)):
            return None
        return lambda pixels: near + sample * horner(coefficients, pixels * pixel)

    def _slant_range(self, frame: Frame, arc: Arc, time: float) -> Axis | None:
        first, last = (stated_range(self.contents, edge) for edge in ("first", "last"))
        is_reversed = self.contents.text(SUMMARY, "pixel_time_direction") == "DECREASE"
        if is_reversed:
            first, last = max(first, last), min(first, last)
        if not first:
            return None
        if frame.slant:
            step = (last - first) / (frame.width - 1) if last else self.sample_spacing
            return linear(first, step) if step else None
        if curve := self.range_curve():
            from_near = linear(frame.width - 1, -1) if is_reversed else linear(0, 1)
            return lambda column: curve(from_near(column))
        if not last:
            return None
        self.contents.warn(
            Kind.POSITION,
            f"{self.contents.leader}: has no ground-to-slant polynomial, so even steps on the ground are "
            "assumed, and positions between the edges may be many pixels out",
        )
        platform, _ = arc.at(time)
        return even_ground_steps(first, last, frame.width, platform)

    def stated_incidence(self, raster: Raster) -> SmoothField | None:
        found = [self.contents.real(_FACILITY, f"{at}_incidence_angle") for at in ("first", "center", "last")]
        angles = [angle for angle in found if angle and 0 < angle < 90]
        nodes = (0.5, raster.width / 2, raster.width - 0.5)
        if len(angles) < len(nodes):
            return None
        return lambda columns, row: [dot(lagrange_weights(nodes, column), angles) for column in columns]
