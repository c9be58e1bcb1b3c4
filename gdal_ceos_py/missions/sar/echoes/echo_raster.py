"""The raster and the views of raw echoes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ....errors import Kind
from ....geometry.georeference import Georeference
from ....geometry.radar import Radar, closest_approach
from ....model.echo_decoding import IqEchoes, Run, clip_runs
from ....model.scene import Raster, View
from ...common.locator_checks import BAD_NUMBERS
from .. import computed_views
from ..designation import SUMMARY
from ..location import cross_checks
from ..polarizations import Stack, polarized_band
from .echo_reader import EchoReader
from .echo_timing import Timing, locate_echoes

# In metres of slant range. The stated centre is that of the focused scene, which is a pulse narrower.
_CENTRE_SLACK = 10e3


def stripmap_raster(reader: EchoReader, stack: Stack) -> Raster:
    rows, first = reader.contents.rows(list(stack.values())), next(iter(stack.values()))
    samples = {name: reader.samples(image, rows) for name, image in stack.items()}
    width = max(one.width for one in samples.values())
    samples = {name: one._replace(width=width) for name, one in samples.items()}
    timing = reader.timing(first)
    timing.report(first.path, reader.contents.report)
    raster = _raster(reader, stack, samples, timing, first.height)
    if reader.can_be_focused:
        raster = raster._replace(acquisition=partial(reader.acquisition, first, timing))
    if raster.georeference.radar:
        for doubt in (*timing.doubts(), *_doubts(reader, raster.georeference.radar, width)):
            reader.contents.warn(Kind.POSITION, f"{first.path}: {doubt}, so the echoes may be misplaced")
    return raster


def beam_raster(reader: EchoReader, stack: Stack, number: int) -> Raster:
    (image,) = stack.values()
    samples, timing = reader.beam(image, number)
    timing.report(f"{image.path}, beam {number}", reader.contents.report)
    return _raster(reader, stack, dict.fromkeys(stack, samples), timing, samples.height)


def _raster(
    reader: EchoReader, stack: Stack, samples: dict[str, IqEchoes], timing: Timing, height: int
) -> Raster:
    first = next(iter(samples.values()))
    georeference = _locate(reader, timing, (first.width, height), first.path)
    line_rates = timing.line_rate_items()
    bands = [polarized_band(name, one.signal()).with_items(line_rates) for name, one in samples.items()]
    lines = [
        image.lines(0)._replace(runs=list(clip_runs(first.runs, 0, image.lines_present)) or [Run(0, 0)])
        for image in stack.values()
    ]
    items = {"ECHO_BITS": str(first.bits), **timing.items(), **reader.items()}
    raster = Raster(first.width, first.height, bands, georeference, lines, items, whole_height=height)
    components = [
        polarized_band(name, one.as_stored(index))._replace(name=f"{name}_{component}".lstrip("_"))
        for name, one in samples.items()
        for index, component in enumerate("IQ")
    ]
    stored = raster._replace(bands=components, lines=[one for one in lines for _ in "IQ"])
    return raster._replace(
        views={
            "IQ": View("The I and Q bytes as stored", lambda: stored),
            **computed_views.amplitude_views(raster),
            **computed_views.incidence_views(raster, reader.location.incidence(raster)),
        }
    )


def _locate(reader: EchoReader, timing: Timing, size: tuple[int, int], path: str) -> Georeference:
    location = reader.location
    spacing, looks_right = location.sample_spacing, location.looks_right
    georeference = locate_echoes(location.states, timing, size, spacing, looks_right, location.datum)
    if not georeference.locator and reader.contents.find(SUMMARY):
        reader.contents.warn(
            Kind.POSITION, f"{path}: the orbit, line times and ranges do not place the echoes"
        )
    return georeference


def _doubts(reader: EchoReader, radar: Radar, width: int) -> Iterator[str]:
    contents, near, far = reader.contents, radar.slant_range(0), radar.slant_range(width)
    yield from cross_checks.check_spacing(
        (far - near) / width, contents.displayed(SUMMARY, "pixel_spacing"), width
    )
    centre = cross_checks.stated_centre(contents)
    try:
        centre_range = closest_approach(reader.location.states, centre).slant_range if centre else near
    except BAD_NUMBERS:
        yield "the orbit does not pass the stated scene centre"
        return
    if not near - _CENTRE_SLACK <= centre_range <= far + _CENTRE_SLACK:
        yield f"the lines span {near:.0f} to {far:.0f} m, but the stated centre is at {centre_range:.0f} m"
