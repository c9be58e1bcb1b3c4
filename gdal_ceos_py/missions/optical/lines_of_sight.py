"""How positions of levels 1A and 1B1 move with height, by the orbit and the lines' times."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from ...geometry.arithmetic import spread
from ...geometry.georeference import Georeference
from ...geometry.line_camera import LineCamera, LookAngles
from ...geometry.orbit import Arc, State
from ...geometry.radar import Axis, piecewise
from ..common.image_file import ImageFile
from ..common.locator_checks import BAD_NUMBERS
from .line_times import scan_time

# In seconds. A time that is this far out moves ground at 9000 m by a tenth of PRISM's pixel.
_TIME_SLACK = 0.002
_PROBED_LINES = 3
# In degrees. A clock that is 4 s out turns the line of sight by as much.
_PITCH_SLACK = 2.0
# In degrees. AVNIR-2 points up to 44 degrees to the side, and sees 3 degrees beyond that.
_MOST_ROLL = 50.0
# In degrees. Without yaw steering, the Earth's spin turns a line this far from square to the ground track.
_MOST_YAW = 4.0


class Telescope:
    """Gives the images of one telescope their lines of sight.

    `pitches` are the degrees by which it may look ahead: one value, unless the product does not say which.
    """

    def __init__(self, states: Sequence[State], pitches: Sequence[float]) -> None:
        self._states, self._pitches = states, pitches

    def with_relief(self, georeference: Georeference, image: ImageFile | None, width: int) -> Georeference:
        """The georeference of a raster of `image`'s lines, with a model of relief or why it has none."""
        if not georeference.locator or georeference.stated:
            return georeference._replace(why_flat="has no usable polynomial")
        if not self._states:
            return georeference._replace(why_flat="has no usable orbit")
        middle_state = self._states[len(self._states) // 2]
        time = _steady_time(image, middle_state.time) if image else None
        if not image or not time:
            return georeference._replace(why_flat="its line times are missing or uneven")
        try:
            arc = Arc(self._states, time(0.0), time(float(image.height)))
            camera = LineCamera(georeference.locator, arc, time)
            corners = [camera.look_angles(*pixel) for pixel in product((0, width), (0, image.height))]
        except BAD_NUMBERS:
            corners = []
        if not corners or not any(_are_in_view(corners, pitch) for pitch in self._pitches):
            return georeference._replace(why_flat="its orbit does not see the scene at the lines' times")
        return georeference._replace(relief=camera)


def _are_in_view(corners: Sequence[LookAngles], pitch: float) -> bool:
    if not all(abs(look.roll) <= _MOST_ROLL and look.incidence < 90 for look in corners):
        return False
    most_roll = max(abs(look.roll) for look in corners)
    slack = _PITCH_SLACK + _MOST_YAW * math.tan(math.radians(most_roll))
    return all(abs(look.pitch - pitch) <= slack for look in corners)


def _steady_time(image: ImageFile, near: float) -> Axis | None:
    """The time of a row, if the lines that have a time lie on one rising straight line."""
    if image.lines_present < 2:
        return None
    lines = sorted({round(line) for line in spread(0, image.lines_present - 1, _PROBED_LINES)})
    knots = [(line + 0.5, stated) for line in lines if (stated := scan_time(image, line, near)) is not None]
    if len(knots) < 2:
        return None
    time = piecewise([knots[0], knots[-1]])
    is_steady = all(abs(time(row) - stated) <= _TIME_SLACK for row, stated in knots)
    return time if is_steady and time(1.0) > time(0.0) else None
