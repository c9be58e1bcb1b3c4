"""The metadata of a SAR product."""

from __future__ import annotations

from functools import partial

from ...geometry import times
from ...model.scene import Items
from ..common.facts import facts, orbit_direction
from ..common.volume_contents import VolumeContents
from .designation import MAP, SUMMARY, Designation
from .location.standard_location import Location
from .polarizations import leader_polarization, polarization_of


def sar_facts(contents: VolumeContents, designation: Designation, location: Location) -> Items:
    text, number = partial(contents.text, SUMMARY), partial(contents.displayed, SUMMARY)
    start, end = location.time_span()
    centre = times.parse(text("scene_center_time"))
    directions = [text("orbit_direction"), text("line_time_direction")]
    if location.states and centre is not None:
        nearest = min(location.states, key=lambda state: abs(state.time - centre))
        directions.append("A" if nearest.velocity[2] > 0 else "D")
    polarizations = sorted({polarization_of(image, contents, designation) for image in contents.images})
    look_side = "RIGHT" if location.looks_right else "LEFT"
    pixel_spacing, line_spacing = location.spacings()
    return facts(
        mission=designation.mission,
        sensor=designation.sensor,
        product_level=designation.level,
        mode=designation.mode,
        scene_id=designation.scene_id,
        product_id=designation.product_id,
        processing_facility=text("processing_facility"),
        start_time=start,
        center_time=centre,
        end_time=end,
        orbit_number=number("orbit_number"),
        orbit_direction=orbit_direction(*directions),
        look_side=None if number("clock_angle") is None else look_side,
        polarizations=" ".join(polarizations) or leader_polarization(contents, designation),
        center_longitude=number("scene_center_longitude"),
        center_latitude=number("scene_center_latitude"),
        pixel_spacing=pixel_spacing,
        line_spacing=line_spacing,
        incidence_angle=number("incidence_angle"),
        wavelength=number("wavelength"),
        projection_name=contents.text(MAP, "projection"),
        range_looks=number("range_looks"),
        azimuth_looks=number("azimuth_looks"),
    )
