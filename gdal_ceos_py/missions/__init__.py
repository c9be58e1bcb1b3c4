"""One module for each mission, and the choice among them.

A mission's module has `is_own(labels)`, the `DIALECT` of its records, and `read(contents)`.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from importlib import import_module
from typing import Protocol, cast

from ..errors import CeosError, Kind, NotOursError
from ..model.host import Host
from ..model.scene import OpenOptions, Scene, Subdataset
from ..volume.files import file_names
from ..volume.files.file_groups import Volume
from .common.labels import Labels, read_labels
from .common.view_selection import choose_view
from .common.volume_contents import UnlikeImagesError, VolumeContents

# They are tried in this order, and each is imported only when it is tried.
_OPTICAL_MISSIONS = ("prism", "avnir2")
_SAR_MISSIONS = (
    "palsar",
    "alos2",
    "alos4",
    "strix",
    "asnaro2",
    "jers1",
    "seasat",
    "ers",
    "radarsat1",
    "seasat_mda",
)
_FALLBACK = "other_sar"


class Mission(Protocol):
    """What a mission's module defines."""

    DIALECT: str

    def is_own(self, labels: Labels) -> bool: ...

    def read(self, contents: VolumeContents) -> Scene: ...


def read_scene(volume: Volume, open_options: OpenOptions, host: Host) -> Scene:
    """Identify the volume's mission, read the volume with it, and build the view that was asked for."""
    mission, labels = _identify(volume, host)
    contents = VolumeContents(volume, mission.DIALECT, labels, open_options, host)
    try:
        scene = _read(mission, contents)
        raster, views, arrays_view = choose_view(
            scene.raster, scene.strips, open_options, host, volume.entry, contents.no_pixels
        )
        edge_lines = [line for image in contents.images[:1] for line in image.edge_lines()]
    finally:
        contents.close()
    return scene._replace(
        path=volume.entry,
        open_options=open_options,
        raster=raster,
        subdatasets=() if raster else scene.subdatasets,
        files=contents.files,
        views=views,
        records=contents.records,
        edge_lines=edge_lines,
        sidecars=contents.sidecars,
        no_pixels=contents.no_pixels,
        arrays_view=arrays_view,
    )


def _read(mission: Mission, contents: VolumeContents) -> Scene:
    try:
        return mission.read(contents)
    except UnlikeImagesError as error:
        if contents.open_options.view:
            raise
        contents.warn(Kind.FILE, f"{error}, so each is a subdataset")
        subdatasets = [Subdataset(image.path, "", os.path.basename(image.path)) for image in contents.images]
        return Scene(subdatasets=subdatasets)


def _missions(*names: str) -> Iterator[Mission]:
    return (cast(Mission, import_module(f".{name}", __name__)) for name in names)


def _likeliest_first(image_labels: Labels) -> tuple[str, ...]:
    """All the missions, in an order that spares a SAR product the optical code, and the reverse."""
    if image_labels.has_sar_lines:
        return *_SAR_MISSIONS, *_OPTICAL_MISSIONS
    return *_OPTICAL_MISSIONS, *_SAR_MISSIONS


def _identify(volume: Volume, host: Host) -> tuple[Mission, Labels]:
    """The first mission that recognises the volume, and the labels of all the volume's files."""
    images = [volume.chosen] if volume.chosen else volume.images
    image_labels = volume_labels = read_labels(host.files, images)
    for role in (file_names.LEADER, file_names.VOLUME):
        if role in volume.paths:
            volume_labels = volume_labels.joined(read_labels(host.files, [volume.paths[role]]))
    volume_labels = volume_labels._replace(
        is_mda=volume.key.scheme == file_names.MDA and not volume_labels.file_ids
    )
    # The image's labels are tried first, since the leader beside it may be another product's.
    in_order = _likeliest_first(image_labels)
    for labels, names in ((image_labels, in_order), (volume_labels, (*in_order, _FALLBACK))):
        for mission in _missions(*names):
            if mission.is_own(labels):
                return mission, volume_labels
    if volume.chosen:
        raise NotOursError(f"{volume.chosen}: a CEOS image of a mission that this driver does not read")
    hint = f"; GDAL's own drivers may open {images[0]}" if images else ""
    raise CeosError(f"{volume.entry}: a CEOS product of a mission that this driver does not read{hint}")
