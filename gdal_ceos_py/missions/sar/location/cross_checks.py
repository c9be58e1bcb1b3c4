"""Checks of a radar geometry against what else the product says. Each yields the doubt that it finds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....geometry.georeference import DISAGREEMENT
from ....geometry.locators import Place
from ....geometry.radar import Radar
from ...common.locator_checks import miss
from ...common.volume_contents import VolumeContents
from ..designation import SUMMARY

# In degrees. Some processors state only the beam's nominal angle.
_INCIDENCE_SLACK = 2.0
# Of the scene's longer side. Processors differ on which pixel is the centre.
_CENTRE_SLACK = 0.02


def spacings_agree(stated: float, from_sampling_rate: float, width: int) -> bool:
    """Whether two range spacings differ by at most DISAGREEMENT pixels over the whole width."""
    return abs(stated / from_sampling_rate - 1) * width <= DISAGREEMENT


def check_spacing(used: float, other: float | None, width: int) -> Iterator[str]:
    """Two values for the slant range between single-look pixels: one stated, one from the sampling rate."""
    if other and not spacings_agree(other, used, width):
        yield f"the range spacing is {used:.6g} m by one field, which is used, and {other:.6g} m by another"


def check_line_rate(
    duration: float, lines: float, prfs: Sequence[float | None], slack: float
) -> Iterator[str]:
    """`lines` single-look lines took `duration` seconds, give or take `slack`. One of `prfs` must fit."""
    stated = [prf for prf in prfs if prf]
    all_miss = all(abs(lines / prf - duration) > slack + DISAGREEMENT / prf for prf in stated)
    if stated and duration and all_miss:
        yield f"the line times give {lines / duration:.6g} lines a second, but the PRF gives {stated[0]:.6g}"


def check_range(contents: VolumeContents, radar: Radar, size: tuple[int, int]) -> Iterator[str]:
    """The orbit and the ranges must give the stated incidence angle and the stated scene centre."""
    width, height = size
    column, row = width / 2, height / 2
    stated, found = contents.displayed(SUMMARY, "incidence_angle"), radar.incidences([column], row)[0]
    if stated and abs(found - abs(stated)) > _INCIDENCE_SLACK:
        yield f"the orbit and the range give an incidence of {found:.1f} degrees, not the stated {stated:.1f}"
    centre = stated_centre(contents)
    apart = miss(radar, [Place(column, row, *centre)]) if centre else 0.0
    if not apart <= _CENTRE_SLACK * max(size) + DISAGREEMENT:
        yield f"the orbit misses the stated scene centre by {apart:.0f} pixels"


def check_look_side(contents: VolumeContents) -> Iterator[str]:
    """A radar that can look to either side must state which."""
    if not contents.real(SUMMARY, "clock_angle"):
        yield "the side that the radar looked to is not stated, and is taken to be the right"


def stated_centre(contents: VolumeContents) -> tuple[float, float] | None:
    """The (longitude, latitude) of the scene centre in the data set summary, if it is plausible."""
    lon, lat = (contents.displayed(SUMMARY, f"scene_center_{axis}") for axis in ("longitude", "latitude"))
    if lon is None or lat is None or not (lon or lat) or abs(lat) > 90:
        return None
    return lon, lat
