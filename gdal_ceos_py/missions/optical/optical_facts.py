"""The metadata of a PRISM or AVNIR-2 product."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...geometry import times
from ...model.scene import Items
from ..common.facts import facts, orbit_direction
from ..common.image_file import ImageFile
from ..common.volume_contents import VolumeContents
from .line_times import scan_time
from .scene_header import HEADER, MAP, centre, level

# The middle of each class of cloud cover in summary.txt, in percent.
_CLOUD_CLASSES = {"0": 1, "1": 6, **{str(number): number * 10 - 5 for number in range(2, 11)}}


def optical_facts(contents: VolumeContents, sensor: str, mode: str) -> Items:
    summary, middle = contents.summary, centre(contents)
    week = re.fullmatch(r"(\d{1,4}) +(\d{1,6}\.?\d*)", summary.get("IMG_1ACENTERSATELLITETIME", ""), re.ASCII)
    time = times.parse(contents.text(HEADER, "scene_center_time"))
    if time is None and week:
        time = times.GPS_EPOCH + int(week[1]) * 7 * times.DAY + float(week[2])
    date = re.fullmatch(r"(\d\d)(\w{3})(\d\d)", contents.text(HEADER, "acquisition_date"))
    day = times.parse(f"{date[1]}-{date[2]}-20{date[3]} 00:00:00") if date else None
    start, end = _line_times(contents.images, time) if time is not None else (None, None)
    sun = re.search(r"EL *(-?\d+) *A *(\d+)", contents.text(HEADER, "sun_angles"))
    incidence = re.search(r"\d+\.?\d*", contents.text(HEADER, "incidence_side_and_angle"), re.ASCII)
    kind = "" if level(contents) == "1B2" else "uncorrected_"
    return facts(
        mission="ALOS",
        sensor=sensor,
        product_level=level(contents),
        mode=mode,
        scene_id=contents.scene_id,
        product_id=contents.text(HEADER, "product_id"),
        acquisition_date=None if day is None else times.iso(day)[:10],
        start_time=start,
        center_time=time,
        end_time=end,
        orbit_number=contents.displayed(HEADER, "orbit_number"),
        orbit_direction=orbit_direction(contents.text(HEADER, "orbit_direction")),
        center_longitude=middle.lon if middle else None,
        center_latitude=middle.lat if middle else None,
        pixel_spacing=contents.real(MAP, f"{kind}pixel_spacing"),
        line_spacing=contents.real(MAP, f"{kind}line_spacing"),
        incidence_angle=float(incidence[0]) if incidence else None,
        sun_elevation=sun[1] if sun else None,
        sun_azimuth=sun[2] if sun else None,
        cloud_cover=_CLOUD_CLASSES.get(summary.get("IMG_CLOUDQUANTITYOFALLIMAGE", "")),
    )


def _line_times(images: Sequence[ImageFile], near: float) -> tuple[float | None, float | None]:
    """The times of the first and the last line."""
    # A map product has no line times, so its last line is not read.
    start = scan_time(images[0], 0, near) if images else None
    return start, None if start is None else scan_time(images[0], images[0].height - 1, near)
