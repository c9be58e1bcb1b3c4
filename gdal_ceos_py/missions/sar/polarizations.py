"""Which polarization each image holds, and the bands that they make."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import CeosError, Kind
from ...model.band_recipes import Band, Recipe
from ...volume.files.file_names import POLARIZATIONS
from ..common.image_file import ImageFile
from ..common.volume_contents import VolumeContents
from .designation import SUMMARY, Designation

# Image files by polarization, in the order of the bands.
Stack = dict[str, ImageFile]
_LETTERS = {0: "H", 1: "V"}


def leader_polarization(contents: VolumeContents, designation: Designation) -> str:
    found = re.search(r"-([HV]{2})\b", contents.text(SUMMARY, "sensor_id"))
    return found[1] if found else designation.polarization


def _line_polarization(image: ImageFile) -> str:
    line = image.first_line()
    # A prefix with no date is not filled in, and its zeros do not mean H.
    if not line or not line.integer("year"):
        return ""
    codes = [line.integer(f"{way}_polarization") for way in ("transmit", "receive")]
    letters = "".join(_LETTERS.get(code, "") for code in codes if code is not None)
    return letters if len(letters) == 2 else ""


def polarization_of(image: ImageFile, contents: VolumeContents, designation: Designation) -> str:
    """Such as "HV", or "" if unknown. The lines outrank the file's name, which may have changed."""
    if image.named_part in POLARIZATIONS:
        return _line_polarization(image) or image.named_part
    return leader_polarization(contents, designation) or _line_polarization(image)


def stack_images(images: Sequence[ImageFile], contents: VolumeContents, designation: Designation) -> Stack:
    stack: Stack = {}
    for image in images:
        name = polarization_of(image, contents, designation)
        if image.named_part in POLARIZATIONS and name != image.named_part:
            contents.warn(
                Kind.FILE,
                f"{image.path}: is named {image.named_part}, but its lines say {name}, which is used",
            )
        if stack.setdefault(name, image) is not image:
            raise CeosError(
                f"{stack[name].path} and {image.path} are both of polarization {name or 'unknown'}"
            )
    return dict(sorted(stack.items()))


def polarized_band(polarization: str, recipe: Recipe, nodata: float | None = None) -> Band:
    metadata = {"": {"POLARIMETRIC_INTERP": polarization}} if polarization else {}
    return Band(polarization, recipe, metadata, nodata)


def warn_of_missing_images(contents: VolumeContents, designation: Designation) -> None:
    volume, expected = contents.volume, designation.image_count
    present = {polarization_of(image, contents, designation) for image in contents.images}
    if volume.chosen or not present or len(volume.images) >= expected:
        return
    transmitted = {name[:1] for name in present}
    possible = [name for name in POLARIZATIONS if expected == 4 or name[0] in transmitted]
    missing = [name for name in possible if name not in present]
    which = f": {', '.join(missing)} is missing" if missing and expected in (2, 4) else ""
    contents.warn(Kind.FILE, f"{volume.entry}: has {len(volume.images)} of its {expected} image files{which}")
