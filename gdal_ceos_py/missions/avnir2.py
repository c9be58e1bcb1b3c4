"""ALOS AVNIR-2: PRISM's records, with a file for each of four bands."""

from __future__ import annotations

from ..errors import CeosError, Kind
from ..geometry.arithmetic import spread
from ..geometry.georeference import DISAGREEMENT, Georeference
from ..model.band_recipes import Band, Recipe
from ..model.scene import Raster, Scene
from .common.labels import Labels
from .common.locator_checks import miss
from .common.state_vectors import read_states
from .common.stated_positions import stated_corners
from .common.volume_contents import VolumeContents
from .optical import optical_location, scene_header
from .optical.lines_of_sight import Telescope
from .optical.optical_facts import optical_facts
from .optical.radiance import optical_band, with_radiance
from .optical.scene_header import HEADER

_MICRONS = {1: (0.42, 0.50), 2: (0.52, 0.60), 3: (0.61, 0.69), 4: (0.76, 0.89)}
# GDAL knows NIR from version 3.10.
_COLOURS = {1: "Blue", 2: "Green", 3: "Red", 4: "NIR"}
DIALECT = "avnir2"


def is_own(labels: Labels) -> bool:
    return labels.matches(r"CEOS-AV2|AL1? ?AV2")


def read(contents: VolumeContents) -> Scene:
    contents.read()
    images = scene_header.by_number(contents, "band")
    if images.keys() - _MICRONS.keys():
        raise CeosError(f"{images[max(images)].path}: AVNIR-2 has no band {max(images)}")
    missing = [f"band {number}" for number in _MICRONS if number not in images]
    if images and missing and not contents.volume.chosen:
        contents.warn(Kind.FILE, f"{contents.volume.entry}: has no image of {', '.join(missing)}")
    width, height = scene_header.size(contents)
    rows = contents.rows(contents.images) if images else height
    bands = [_band(contents, number, image.stored(rows)) for number, image in images.items()]
    states = read_states(contents.find("platform_position"), contents.report)
    if scene_header.level(contents) == "1B2":
        georeference = optical_location.map_georeference(contents)
    else:
        georeference = _swath(contents, list(images or _MICRONS))
        first_image = next(iter(images.values()), None)
        georeference = Telescope(states, pitches=[0.0]).with_relief(georeference, first_image, width)
    raster = Raster(
        width,
        rows,
        bands,
        georeference,
        [image.lines(rows) for image in images.values()],
        {},
        whole_height=height,
    )
    raster = with_radiance(contents, raster, list(images))
    return Scene(facts=optical_facts(contents, "AVNIR-2", "OBSERVATION"), raster=raster, states=states)


def _band(contents: VolumeContents, number: int, recipe: Recipe) -> Band:
    band = optical_band(contents, f"B{number}", recipe, number, _MICRONS[number])
    return band._replace(colour=_COLOURS[number])


def _swath(contents: VolumeContents, numbers: list[int]) -> Georeference:
    """The georeference of levels 1A and 1B1. Each band has its own cubics; the first band's are used."""
    width, height = scene_header.size(contents)
    georeference, *others = (optical_location.cubic(contents, number) for number in numbers)
    if not georeference or not georeference.locator:
        corners = stated_corners(contents.find(HEADER), width, height)
        return optical_location.from_corners(contents, corners, width, height)
    grid = spread(0, width, 3), spread(0, height, 3)
    places = [place for other in others if other and other.locator for place in other.locator.places(*grid)]
    apart = miss(georeference.locator, places)
    if apart > DISAGREEMENT:
        contents.warn(
            Kind.POSITION_LIMIT,
            f"{contents.leader}: the bands lie up to {apart:.1f} pixels apart, and the positions "
            f"are those of band {numbers[0]}; open a band's own file for its own",
        )
    return georeference
