"""Choosing among what a focused SAR swath says of its position, and checking one source against another."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ....errors import Kind
from ....geometry.arithmetic import spread
from ....geometry.crs import Datum
from ....geometry.georeference import DISAGREEMENT, Georeference
from ....geometry.locators import Lattice, Locator, Place
from ....geometry.orbit import State
from ....geometry.radar import Radar, ground_from_slant, radar_through
from ...common.locator_checks import miss, usable
from ...common.stated_positions import corner_pixels
from ...common.volume_contents import VolumeContents
from .frame import Frame, OrbitGeometry

# An orbit that misses the stated positions by more than this part of the scene does not describe it.
_UNRELATED = 0.02


class PositionSources(NamedTuple):
    """All that a product says of where a swath lies."""

    datum: Datum
    states: Sequence[State] = ()
    polynomial: Locator | None = None
    timed: OrbitGeometry | None = None
    # First, middle and last pixels of a few lines, from their prefixes.
    on_lines: Sequence[Sequence[Place]] = ()
    corners: Sequence[Place] = ()
    # The height that the processor worked at.
    height: float = 0.0
    # Whether products of this kind have times and ranges for the orbit, so that their lack is a fault.
    should_be_timed: bool = False


def line_places(frame: Frame, middle: float) -> list[list[Place]]:
    """Positions from the prefixes of up to five lines, or none if any of them has none."""
    image = frame.image
    if not image or not image.lines_present or frame.width < 3:
        return []
    found = []
    for line in sorted({round(row) for row in spread(0, image.lines_present - 1, 5)}):
        record = image.line(line)
        pairs = [
            [(record.integer(f"{which}_{name}") or 0) / 1e6 for name in ("longitude", "latitude")]
            for which in ("first", "middle", "last")
        ]
        if pairs[0] == pairs[2] or any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in pairs):
            return []
        columns = (0.5, middle, frame.width - 0.5)
        found.append([Place(column, line + 0.5, *pair) for column, pair in zip(columns, pairs)])
    return found


def locate_swath(contents: VolumeContents, frame: Frame, sources: PositionSources) -> Georeference:
    """Georeference a swath by its best source, and warn where the sources disagree.

    Polynomials come first, then the orbit with the product's times and ranges, then the positions in the
    lines' prefixes, then the corners.
    """
    ends = _line_ends(sources.on_lines)
    stated, name = (ends, "line positions") if ends else (sources.corners, "corners")
    timed, polynomial = sources.timed, sources.polynomial
    # A product does not say at which height its positions hold, so both are tried.
    heights = dict.fromkeys((sources.height, 0.0))

    def miss_and_height(radar: Radar, places: Sequence[Place]) -> tuple[float, float]:
        misses = {height: miss(radar.raised(height), places) for height in heights}
        best = min(misses, key=misses.__getitem__)
        return misses[best], best

    orbit_miss, height = miss_and_height(timed.radar, stated) if timed else (0.0, 0.0)
    orbit_holds = timed is not None and orbit_miss <= DISAGREEMENT + timed.slack
    if polynomial:
        apart = miss(polynomial, stated)
        if apart > DISAGREEMENT and orbit_holds:
            contents.warn(
                Kind.POSITION,
                f"{contents.leader}: the polynomials miss the {name} by {apart:.1f} pixels, so "
                "the orbit is used",
            )
        else:
            if apart > DISAGREEMENT:
                _warn_of_difference(contents, "polynomials", name, apart)
            samples = polynomial.places(spread(0, frame.width, 3), spread(0, frame.height, 3))
            apart, height = miss_and_height(timed.radar, samples) if timed else (0.0, sources.height)
            if timed and apart > DISAGREEMENT + timed.slack:
                _warn_of_difference(contents, "polynomials", "orbit", apart)
            radar = timed.radar if timed and apart < _UNRELATED * max(frame.size) else None
            radar = radar or _radar_through_corners(frame, sources.states, polynomial)
            return Georeference("POLYNOMIAL", sources.datum, locator=polynomial, height=height, radar=radar)
    if timed and orbit_holds:
        doubts = () if stated else timed.doubts
        for doubt in doubts:
            contents.warn(Kind.POSITION, f"{contents.leader}: {doubt}, so positions may be wrong")
        locator = timed.radar.raised(height)
        return Georeference(
            "ORBIT", sources.datum, locator=locator, height=height, radar=timed.radar, in_doubt=bool(doubts)
        )
    if timed:
        _warn_of_difference(contents, name, "orbit", orbit_miss)
    return _from_places(contents, frame, sources)


def _line_ends(lines: Sequence[Sequence[Place]]) -> list[Place]:
    return [place for first, _middle, last in lines for place in (first, last)]


def _warn_of_difference(contents: VolumeContents, used: str, other: str, pixels: float) -> None:
    contents.warn(
        Kind.POSITION,
        f"{contents.leader}: the {used}, which are used, and the {other} differ by {pixels:.1f} pixels",
    )


def _radar_through_corners(frame: Frame, states: Sequence[State], locator: Locator) -> Radar | None:
    """The orbit's geometry with the times and ranges that put its corners where `locator` has them."""
    corners = [Place(*pixel, *locator.lonlat(*pixel)) for pixel in corner_pixels(frame.width, frame.height)]
    for curve in dict.fromkeys((frame.range_curve, None)) if states else ():
        radar = usable(partial(radar_through, states, corners, frame.width, frame.slant, curve), *frame.size)
        if radar and miss(radar, corners) < _UNRELATED * min(frame.size) + DISAGREEMENT:
            return radar
    return None


def _from_places(contents: VolumeContents, frame: Frame, sources: PositionSources) -> Georeference:
    """Georeference by interpolating the lines' positions or the corners, shaped by the orbit if any."""
    lines, size = sources.on_lines, frame.size
    ends = _line_ends(lines)
    whole = len(lines) > 1 and lines[-1][0].row == frame.height - 0.5
    source, places = "LINE_POSITIONS", ends
    lattice = usable(lambda: Lattice(ends), *size) if whole else None
    if not lattice:
        source, places = "CORNERS", list(sources.corners)
        lattice = usable(lambda: Lattice(places), *size) if places else None
    elif miss(lattice, sources.corners) > DISAGREEMENT:
        _warn_of_difference(contents, "line positions", "corners", miss(lattice, sources.corners))
    if not lattice:
        return _only_stated(contents, sources)
    radar = _radar_through_corners(frame, sources.states, lattice)
    if source == "CORNERS" and sources.should_be_timed and not sources.timed:
        shape = "with the orbit for shape" if radar else "and may be many pixels out between them"
        contents.warn(
            Kind.POSITION,
            f"{contents.leader}: the orbit or its times are unusable, so positions come from the "
            f"four corners, {shape}",
        )
    if radar:
        return Georeference(f"{source}_AND_ORBIT", sources.datum, locator=Lattice(places, radar), radar=radar)
    if source == "CORNERS":
        return Georeference(source, sources.datum, locator=lattice, stated=places)
    if frame.slant:
        lattice = usable(lambda: _slant_lattice(contents, frame, lines), *size) or lattice
    return Georeference(source, sources.datum, locator=lattice)


def _slant_lattice(contents: VolumeContents, frame: Frame, lines: Sequence[Sequence[Place]]) -> Lattice:
    # Any low orbit's range will do here: it only shapes a small correction.
    spacing = (contents.real("data_set_summary", "pixel_spacing") or 0.0) / 700e3
    ground = ground_from_slant(lines[len(lines) // 2], spacing)
    return Lattice([place for line in lines for place in line], ground=ground)


def _only_stated(contents: VolumeContents, sources: PositionSources) -> Georeference:
    """The few positions that the lines state, as GCPs, where nothing places the whole image."""
    if not sources.on_lines:
        if contents.find("data_set_summary"):
            contents.warn(
                Kind.POSITION,
                f"{contents.leader}: gives nothing that places the image, so it is not georeferenced",
            )
        return Georeference()
    # Lines that repeat a position would make any fit singular.
    distinct = {line[0].lonlat: line for line in reversed(sources.on_lines)}
    places = sorted((place for line in distinct.values() for place in line), key=lambda place: place.row)
    contents.warn(
        Kind.POSITION,
        f"{contents.images[0].path}: too few lines give positions to place the whole image; its "
        "GCPs are theirs alone",
    )
    return Georeference("LINE_POSITIONS", sources.datum, stated=places)
