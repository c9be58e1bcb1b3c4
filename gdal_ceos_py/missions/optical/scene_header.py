"""The level, size, centre and images of a PRISM or AVNIR-2 product, by its scene header or its files."""

from __future__ import annotations

import re

from ...errors import CeosError
from ...geometry.locators import Place
from ..common.image_file import ImageFile
from ..common.volume_contents import VolumeContents

# The names of two records of the leader.
HEADER, MAP = "scene_header", "map_projection"
_LEVELS = {"0": "1A", "1": "1B1", "2": "1B2"}


def level(contents: VolumeContents) -> str:
    """1A, 1B1 or 1B2; empty if no file tells."""
    descriptors = [records[0] for role, records in contents.records.items() if role != "volume"]
    from_files = descriptors[0].text("file_id")[7:8] if descriptors else ""
    return _LEVELS.get(contents.text(HEADER, "correction_level") or from_files, "")


def size(contents: VolumeContents) -> tuple[int, int]:
    """The (width, height) of one image file, or without one by the leader; (0, 0) if unknown."""
    if contents.images:
        return contents.images[0].width, contents.images[0].height
    width, height = (int(contents.real(HEADER, name) or 0) for name in ("pixels_per_line", "line_count"))
    return (width, height) if min(width, height) > 0 else (0, 0)


def by_number(contents: VolumeContents, kind: str) -> dict[int, ImageFile]:
    """The images in order of their CCD or band, which their lines, descriptors or names tell."""
    images: dict[int, ImageFile] = {}
    for image in contents.images:
        line = image.first_line()
        stated = (
            line.text("band_number") if line else "",
            image.descriptor.text("file_id")[15:],
            image.named_part,
        )
        number = next((int(text) for text in stated if re.fullmatch("0?[1-8]", text)), 0)
        if not number:
            raise CeosError(f"{image.path}: does not say which {kind} it holds")
        if images.setdefault(number, image) is not image:
            raise CeosError(f"{images[number].path} and {image.path} both hold {kind} {number}")
    return dict(sorted(images.items()))


def centre(contents: VolumeContents) -> Place | None:
    """The scene centre that the leader states. Its column and row are 0 where they are blank."""
    kind = "corrected" if level(contents) == "1B2" else "uncorrected"
    pixel, line, lon, lat = (
        contents.real(HEADER, f"{kind}_center_{name}") for name in ("pixel", "line", "longitude", "latitude")
    )
    if lon is None or lat is None or not (lon or lat):
        return None
    return Place((pixel or 0.5) - 0.5, (line or 0.5) - 0.5, lon, lat)
