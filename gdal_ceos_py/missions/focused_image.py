"""The GeoTIFFs that `gdal-ceos focus` writes, read as a level 1.1 product is."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from ..errors import CeosError, NotOursError, printable
from ..geometry import times
from ..geometry.arithmetic import dot, lagrange_weights, scaled
from ..geometry.earth import distance
from ..geometry.georeference import Georeference
from ..geometry.orbit import Arc, State
from ..geometry.radar import RefocusedRadar, linear
from ..model.band_recipes import BYTES_PER_PIXEL, Stored
from ..model.host import Host
from ..model.scene import Items, OpenOptions, Raster, Scene
from ..volume.files import tiff
from .common.facts import facts
from .common.locator_checks import BAD_NUMBERS
from .common.view_selection import choose_view
from .sar import computed_views
from .sar.polarizations import polarized_band

_PIXEL_BYTES = BYTES_PER_PIXEL["CFloat32"]
# State vectors to keep beyond each end of the image.
_SPARE_STATES = 4


class FocusedGeometry(NamedTuple):
    """Where a focused image lies. Metres, seconds and hertz."""

    # At zero Doppler.
    first_line_time: float
    line_interval: float
    near_range: float
    range_spacing: float
    wavelength: float
    looks_right: bool
    # Above the ellipsoid: the height that the image is in focus for.
    height: float
    # At the first, the middle and the last column.
    doppler_centroids: Sequence[float]
    states: Sequence[State]

    def georeference(self, width: int, height: int) -> Georeference:
        time = linear(self.first_line_time, self.line_interval)
        arc = Arc(self.states, *(_nearest_covered(self.states, time(row)) for row in (0, height)))
        zero_doppler = RefocusedRadar(
            arc, time, linear(self.near_range, self.range_spacing), self.looks_right
        )
        columns = (0.5, width / 2, width - 0.5)
        radar = zero_doppler.focused_with(
            self.height,
            self.wavelength,
            lambda column: dot(lagrange_weights(columns, column), self.doppler_centroids),
        )
        return Georeference("ORBIT", locator=radar, height=self.height, radar=radar)

    def items(self, width: int, height: int) -> Items:
        """As metadata, from which `from_items` makes it again."""
        end = self.first_line_time + (height - 1) * self.line_interval
        radar = self.georeference(width, height).radar
        assert radar
        centre = radar.lonlat(width / 2, height / 2)
        earlier = [state for state in self.states if state.time < self.first_line_time][-_SPARE_STATES:]
        during = [state for state in self.states if self.first_line_time <= state.time <= end]
        later = [state for state in self.states if state.time > end][:_SPARE_STATES]
        return {
            **facts(
                geometry="ZERO_DOPPLER",
                image_size=f"{width} {height}",
                start_time=self.first_line_time,
                center_time=(self.first_line_time + end) / 2,
                end_time=end,
                line_interval=self.line_interval,
                near_range=self.near_range,
                pixel_spacing=self.range_spacing,
                line_spacing=round(distance(centre, radar.lonlat(width / 2, height / 2 + 1)), 4),
                wavelength=self.wavelength,
                look_side="RIGHT" if self.looks_right else "LEFT",
                focus_height=self.height,
                doppler_centroid=" ".join(f"{hertz:.2f}" for hertz in self.doppler_centroids),
                center_longitude=round(centre[0], 7),
                center_latitude=round(centre[1], 7),
                incidence_angle=round(radar.incidences([width / 2], height / 2)[0], 3),
            ),
            **{
                f"STATE_VECTOR_{number:02}": " ".join(
                    [times.iso(state.time), *map(repr, (*state.position, *state.velocity))]
                )
                for number, state in enumerate([*earlier, *during, *later], 1)
            },
        }

    @classmethod
    def from_items(cls, items: Mapping[str, str]) -> FocusedGeometry:
        vectors = [text.split() for key, text in items.items() if key.startswith("STATE_VECTOR_")]
        states = [
            State(_time(time), scaled([*map(float, values[:3])], 1), scaled([*map(float, values[3:])], 1))
            for time, *values in vectors
        ]
        return cls(
            first_line_time=_time(items["START_TIME"]),
            line_interval=float(items["LINE_INTERVAL"]),
            near_range=float(items["NEAR_RANGE"]),
            range_spacing=float(items["PIXEL_SPACING"]),
            wavelength=float(items["WAVELENGTH"]),
            looks_right=items["LOOK_SIDE"] == "RIGHT",
            height=float(items["FOCUS_HEIGHT"]),
            doppler_centroids=[float(text) for text in items["DOPPLER_CENTROID"].split()],
            states=sorted(states),
        )


def _nearest_covered(states: Sequence[State], time: float) -> float:
    """With a squint, an image begins or ends seconds outside the times of its echoes and their orbit."""
    return min(max(time, states[0].time), states[-1].time)


def _time(iso: str) -> float:
    time = times.parse(re.sub("[-TZ]", "", iso))
    if time is None:
        raise ValueError(iso)
    return time


def read_focused_scene(path: str, open_options: OpenOptions, host: Host) -> Scene:
    with host.files.open(path) as file:
        tags, file_size = tiff.read_tags(file), file.size
    items, band_names = _metadata(tags)
    if "FOCUSED_FROM" not in items or tags.get(tiff.SAMPLE_FORMAT, (0,))[0] != tiff.COMPLEX_FLOAT:
        raise NotOursError(f"{path}: not a CEOS file, nor a complex image from gdal-ceos focus")
    try:
        (width,), (height,) = tags[tiff.WIDTH], tags[tiff.HEIGHT]
        geometry = FocusedGeometry.from_items(items)
        georeference = geometry.georeference(width, height)
    except (KeyError, IndexError, *BAD_NUMBERS):
        raise CeosError(f"{path}: its timing and orbit are missing or damaged") from None
    line_bytes, offsets = width * _PIXEL_BYTES, tags.get(tiff.STRIP_OFFSETS, (0,))
    evenly = range(offsets[0], offsets[0] + len(band_names) * height * line_bytes, line_bytes)
    # A window of the image, as gdal_translate writes it, would keep metadata that no longer places it.
    if items.get("IMAGE_SIZE") != f"{width} {height}" or offsets != tuple(evenly) or evenly.stop > file_size:
        raise CeosError(f"{path}: is not as gdal-ceos focus wrote it; open it with GDAL's own GTiff driver")
    bands = [
        polarized_band(
            name, Stored("CFloat32", width, height, path, start, _PIXEL_BYTES, line_bytes, height, False), 0
        )
        for name, start in zip(band_names, offsets[::height])
    ]
    assert georeference.radar
    raster = Raster(width, height, bands, georeference, [], {})
    raster = raster._replace(
        views={
            **computed_views.amplitude_views(raster),
            **computed_views.incidence_views(raster, georeference.radar.incidences),
        }
    )
    chosen = choose_view(raster, {}, open_options, host, path)
    return Scene(
        path=path,
        open_options=open_options,
        raster=chosen.raster,
        files=[path],
        facts=items,
        views=chosen.views,
        states=geometry.states,
        arrays_view=chosen.arrays_view,
    )


def _metadata(tags: Mapping[int, Sequence[int]]) -> tuple[Items, list[str]]:
    """The default domain, and the bands' names."""
    try:
        text = bytes(tags.get(tiff.GDAL_METADATA, ())).rstrip(b"\0")
        # GDAL writes no entities, and a hostile file's are never expanded.
        entries = [] if b"<!" in text else list(ElementTree.fromstring(text))
    except (ElementTree.ParseError, ValueError):
        return {}, []
    own = [entry for entry in entries if entry.attrib.keys() == {"name"}]
    names = [entry.text or "" for entry in entries if entry.get("role") == "description"]
    return {entry.attrib["name"]: printable(entry.text or "") for entry in own}, names
