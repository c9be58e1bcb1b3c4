"""ALOS PRISM. Level 1B2 is one map-projected image; 1A and 1B1 have a file for each CCD."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..errors import CeosError, Kind
from ..geometry.arithmetic import spread
from ..geometry.georeference import DISAGREEMENT, Georeference
from ..geometry.locators import Place, Shifted, Strips
from ..model.band_recipes import Mosaic, Piece, Recipe
from ..model.scene import Items, Raster, Scene, View
from .common.image_file import ImageFile
from .common.labels import Labels
from .common.line_probes import changes, probe_lines
from .common.locator_checks import miss
from .common.state_vectors import read_states
from .common.stated_positions import stated_corners
from .common.volume_contents import VolumeContents
from .optical import optical_location, scene_header
from .optical.lines_of_sight import Telescope
from .optical.optical_facts import optical_facts
from .optical.radiance import optical_band, with_radiance
from .optical.scene_header import HEADER

_MICRONS = (0.52, 0.77)
_MODES = {"N": "NADIR", "F": "FORWARD", "B": "BACKWARD", "W": "NADIR_70KM"}
# Degrees ahead of straight down, by table 3.2-2 of the ALOS Data Users Handbook.
_PITCHES = {"NADIR": 0.0, "FORWARD": 23.8, "BACKWARD": -23.8, "NADIR_70KM": 0.0}
# Neighbouring CCDs see the same 32 columns. The joined image takes half of them from each.
_OVERLAP = 32
DIALECT = "prism"


def is_own(labels: Labels) -> bool:
    return labels.matches(r"CEOS-PSM|AL1? ?PSM")


def read(contents: VolumeContents) -> Scene:
    contents.read(skip_damaged_images=contents.open_options.view.startswith("CCD"))
    descriptor = contents.images[0].descriptor.text("file_id") if contents.images else ""
    mode = _MODES.get(contents.scene_id[5:6] or descriptor[6:7], "")
    facts = optical_facts(contents, "PRISM", mode)
    states = read_states(contents.find("platform_position"), contents.report)
    views: dict[str, View] = {}
    raster: Raster | None
    if scene_header.level(contents) == "1B2":
        if len(contents.images) > 1:
            raise CeosError(f"{contents.volume.entry}: level 1B2 has one image, but this has several")
        raster = _single(contents, contents.images, optical_location.map_georeference(contents), {})
    else:
        ccds = scene_header.by_number(contents, "CCD")
        telescope = Telescope(states, [_PITCHES[mode]] if mode else list(_PITCHES.values()))
        views = {
            f"CCD{number}": View(f"CCD {number} alone", partial(_ccd, contents, telescope, number, image))
            for number, image in ccds.items()
        }
        _require_asked_ccd(contents, views)
        if contents.volume.chosen and ccds:
            raster = next(iter(views.values())).build()
        else:
            raster = _joined(contents, telescope, ccds)
    return Scene(
        facts=facts,
        raster=raster,
        strips=views,
        states=states,
        subdatasets=[] if raster else contents.as_subdatasets(views),
    )


def _require_asked_ccd(contents: VolumeContents, views: dict[str, View]) -> None:
    """Raise a damaged image's error, unless the view that was asked for is of another CCD."""
    if contents.damaged and contents.open_options.view.partition("_")[0] not in views:
        raise next(iter(contents.damaged.values()))


def _raster(
    contents: VolumeContents, recipe: Recipe, georeference: Georeference, image: ImageFile, items: Items
) -> Raster:
    band = optical_band(contents, "PAN", recipe, 1, _MICRONS)
    raster = Raster(
        recipe.width,
        recipe.height,
        [band],
        georeference,
        [image.lines(recipe.height)],
        items,
        whole_height=image.height,
    )
    return with_radiance(contents, raster, [1])


def _single(
    contents: VolumeContents, images: Sequence[ImageFile], georeference: Georeference, items: Items
) -> Raster:
    if not images:
        return Raster(*scene_header.size(contents), [], georeference, [], {})
    return _raster(contents, images[0].stored(contents.rows(images)), georeference, images[0], items)


def _ccd(contents: VolumeContents, telescope: Telescope, number: int, image: ImageFile) -> Raster:
    georeference = optical_location.cubic(contents, number) or optical_location.from_corners(
        contents, [], image.width, image.height
    )
    georeference = telescope.with_relief(georeference, image, image.width)
    return _single(contents, [image], georeference, {"CCDS": str(number)})


def _joined(contents: VolumeContents, telescope: Telescope, ccds: dict[int, ImageFile]) -> Raster | None:
    """The CCDs side by side as one raster, without their overlaps and the dummy columns at the edges.

    None when a CCD is missing between others, since its place would have to be filled with zeros.
    """
    described = {
        number: cubic for number in range(1, 9) if (cubic := optical_location.cubic(contents, number))
    }
    width, height = scene_header.size(contents)
    if not ccds:
        return _without_images(contents, list(described.values()), width, height)
    listed = {pointer.text("file_id")[15:] for pointer in contents.image_pointers()}
    expected = {*described, *(n for n in range(1, 9) if str(n) in listed), *range(min(ccds), max(ccds))}
    missing = sorted(expected - set(ccds))
    if missing:
        names = ", ".join(f"CCD {number}" for number in missing)
        contents.warn(Kind.FILE, f"{contents.volume.entry}: has no image of {names}")
    if any(min(ccds) < number < max(ccds) for number in missing):
        return None
    images = list(ccds.values())
    rows, step = contents.rows(images), width - _OVERLAP
    if step <= _OVERLAP:
        raise CeosError(f"{images[0].path}: {width} columns are too few for a CCD")
    # Columns are counted from the first CCD's first.
    seams = [index * step + _OVERLAP // 2 for index in range(1, len(images))]
    left = min(_least_dummy(images[0], "left_fill_pixels"), *seams[:1], width - 1)
    end = (len(images) - 1) * step + width
    right = max(end - _least_dummy(images[-1], "right_fill_pixels"), *seams[-1:], left + 1)
    edges = [left, *seams, right]
    pieces = [
        Piece(image.stored(rows), start - index * step, 0, stop - start, rows, start - left, 0)
        for index, (image, start, stop) in enumerate(zip(images, edges, edges[1:]))
        if stop > start
    ]
    corners = [] if missing else _extracted_corners(contents, images, left, end - left)
    georeference, items = _joined_georeference(contents, [*map(described.get, ccds)], left, corners)
    georeference = georeference or optical_location.from_corners(
        contents, _as_rectangle(corners), right - left, height
    )
    georeference = telescope.with_relief(georeference, images[0], right - left)
    items = {"CCDS": " ".join(map(str, ccds)), "FIRST_CCD_COLUMN": str(left), **items}
    return _raster(contents, Mosaic("Byte", right - left, rows, pieces), georeference, images[0], items)


def _without_images(contents: VolumeContents, cubics: list[Georeference], width: int, height: int) -> Raster:
    """The joined raster's size and position, with no bands.

    With no lines to count the dummy pixels, the leader's corners show where the joined image lies.
    """
    corners = stated_corners(contents.find(HEADER), width, height)
    georeference = _joined_georeference(contents, cubics, 0, [])[0] if cubics else None
    if not georeference or not georeference.locator or not corners:
        return Raster(0, 0, [], Georeference(), [], {})
    columns = []
    for corner in corners:
        column = corner.column
        for _ in range(4):
            across, _ = georeference.locator.offset(column, corner.row, corner.lonlat)
            column += across
        columns.append(round(column - 0.5))
    left = min(columns)
    georeference = _joined_georeference(contents, cubics, left, [])[0] or Georeference()
    georeference = georeference._replace(why_flat="has no image, and so no line times")
    return Raster(max(columns) + 1 - left, height, [], georeference, [], {})


def _least_dummy(image: ImageFile, field: str) -> int:
    """How many columns on one side are dummy on every line. The count moves in steps, which are all found."""
    stated = image.field_reader(field)

    def dummies(line: int) -> int | None:
        return count if (count := stated(line)) <= image.width else None

    steps = changes(dummies, probe_lines(image.path, image.lines_present))
    return min((count for _, count in steps), default=0)


def _extracted_corners(contents: VolumeContents, images: list[ImageFile], left: int, end: int) -> list[Place]:
    """The leader's corners in the joined image.

    They are the first and last pixels that are not dummy, on the first and last lines.
    """
    first, last = images[0], images[-1]
    if min(first.lines_present, last.lines_present) < first.height:
        return []
    corners = stated_corners(contents.find(HEADER), first.width, first.height)
    columns = [
        column
        for line in (0, first.height - 1)
        for column in (
            (first.line(line).integer("left_fill_pixels") or 0) - left + 0.5,
            end - (last.line(line).integer("right_fill_pixels") or 0) - 0.5,
        )
    ]
    return [corner._replace(column=column) for corner, column in zip(corners, columns)]


def _as_rectangle(corners: list[Place]) -> list[Place]:
    """The corners, if the extraction start did not move between them."""
    return corners if len({corner.column for corner in corners}) == 2 else []


def _joined_georeference(
    contents: VolumeContents, cubics: Sequence[Georeference | None], left: int, corners: list[Place]
) -> tuple[Georeference | None, dict[str, str]]:
    """The CCDs' cubics side by side, and metadata. `left` is the first CCD's first column used."""
    width, height = scene_header.size(contents)
    step = width - _OVERLAP
    strips = [
        Shifted(cubic.locator, index * step - left)
        for index, cubic in enumerate(cubics)
        if cubic and cubic.locator
    ]
    if not cubics[0] or len(strips) < len(cubics):
        return None, {}
    seams = [index * step + _OVERLAP // 2 - left for index in range(1, len(strips))]
    locator = Strips(strips, seams)
    steps = [
        miss(before, after.places([seam], spread(0, height, 3)))
        for before, after, seam in zip(strips, strips[1:], seams)
    ]
    seam_step = max(steps, default=0.0)
    if seam_step > DISAGREEMENT:
        contents.warn(
            Kind.POSITION_LIMIT,
            f"{contents.leader}: neighbouring CCDs differ by {seam_step:.1f} pixels at a seam, "
            "which GCPs smooth over; for exact positions warp the CCDs singly",
        )
    if miss(locator, corners) > DISAGREEMENT:
        contents.warn(
            Kind.POSITION,
            f"{contents.leader}: the polynomials, which are used, and the corners differ by "
            f"{miss(locator, corners):.1f} pixels",
        )
    return cubics[0]._replace(locator=locator, inverse=None), {"GEOREF_SEAM_PIXELS": f"{seam_step:.3f}"}
