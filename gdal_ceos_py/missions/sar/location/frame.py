"""The image that is to be located, and its geometry by the orbit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ....geometry.radar import Axis, Radar
from ...common.image_file import ImageFile


class Frame(NamedTuple):
    """The part of an image that the leader describes, which leaves out any border."""

    width: int
    height: int
    # Whether the columns are in slant range, and not in ground range.
    slant: bool
    image: ImageFile | None
    # The time of a row, where the rows are bursts and so not one run of lines.
    burst_time: Axis | None = None
    # Slant range by pixels from the nearest one, where a ground-range product states that alone.
    range_curve: Axis | None = None

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    @property
    def is_one_beam_of_several(self) -> bool:
        """Whether it is one beam of ScanSAR. The leader's positions are then the whole scene's."""
        return bool(self.burst_time or (self.image and self.image.named_scan))


class OrbitGeometry(NamedTuple):
    """Geometry from the orbit and the product's own times and ranges."""

    radar: Radar
    # How many pixels the rounding of those times and ranges can move it.
    slack: float
    # The checks that it fails and the values that were guessed. They matter if no other source confirms it.
    doubts: Sequence[str] = ()
