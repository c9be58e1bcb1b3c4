"""Puts a SAR mission's parts together into rasters and views."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial

from ...errors import Kind
from ...geometry.georeference import Georeference
from ...model.scene import Raster, Scene, View
from ...volume.files import file_names
from ...volume.files.file_names import POLARIZATIONS
from ..common.image_file import IQ, ImageFile
from ..common.volume_contents import VolumeContents
from . import computed_views
from .bursts import has_bursts, read_bursts
from .designation import MAP
from .facility_parts import with_facility_parts
from .location.frame import Frame
from .location.map_relief import for_terrain
from .mission_parts import SarMission
from .polarizations import Stack, polarized_band, stack_images, warn_of_missing_images
from .sar_facts import sar_facts


def read_sar(contents: VolumeContents, mission: SarMission) -> Scene:
    """Read the volume, and make its scene with the mission's parts."""
    contents.read(skip_damaged_images=len(_beam_files(contents)) > 1)
    return _SarReader(contents, with_facility_parts(mission, contents)).scene()


def _beam_files(contents: VolumeContents) -> dict[str, list[str]]:
    """The image files of each ScanSAR beam, by its number, where their names end in -F1, -B1 and so on."""
    beams: dict[str, list[str]] = {}
    for path in [contents.volume.chosen] if contents.volume.chosen else contents.volume.images:
        member = file_names.parse(os.path.basename(path))
        if member and member.scan:
            beams.setdefault(member.scan.lstrip("FB"), []).append(path)
    return dict(sorted(beams.items()))


class _SarReader:
    """Builds the rasters and views of one SAR product."""

    def __init__(self, contents: VolumeContents, mission: SarMission) -> None:
        self._contents, self._mission = contents, mission
        self._designation = mission.designate(contents)
        self._location = mission.location(contents)

    def scene(self) -> Scene:
        contents, location = self._contents, self._location
        warn_of_missing_images(contents, self._designation)
        is_raw = bool(contents.images) and contents.images[0].data_type == IQ
        raster, strips = self._raw() if is_raw else self._focused()
        beams = {name: view for name, view in strips.items() if name.startswith("SCAN")}
        facts = sar_facts(contents, self._designation, location)
        return Scene(
            facts=facts,
            raster=raster,
            strips=strips,
            states=location.states,
            subdatasets=contents.as_subdatasets(beams),
        )

    def _stack(self, images: Sequence[ImageFile]) -> Stack:
        return stack_images(images, self._contents, self._designation)

    def _raw(self) -> tuple[Raster | None, dict[str, View]]:
        """The raster of raw echoes, or for ScanSAR no raster and a view for each beam."""
        from .echoes.echo_raster import beam_raster, stripmap_raster

        reader_class = self._mission.load_echo_reader()
        reader = reader_class(self._contents, self._designation, self._location)
        stack = self._stack(self._contents.images)
        beams = {
            f"SCAN{beam}": View(f"ScanSAR beam {beam}", partial(beam_raster, reader, stack, beam))
            for beam in reader.beams()
        }
        return (None, beams) if beams else (stripmap_raster(reader, stack), {})

    def _focused(self) -> tuple[Raster | None, dict[str, View]]:
        """The raster of a focused image, or None if it has several beams; and the views of the beams."""
        contents, beams = self._contents, _beam_files(self._contents)
        if not contents.images:
            return self._without_images(), {}
        if len(beams) < 2:
            number, paths = next(iter(beams), "1"), [image.path for image in contents.images]
            return self._stored(number, paths), self._deburst_view(number, paths)
        strips = {
            f"SCAN{number}": View(f"ScanSAR beam {number}", partial(self._stored, number, paths))
            for number, paths in beams.items()
        }
        for number, paths in beams.items():
            strips.update(self._deburst_view(number, paths))
        return None, strips

    def _deburst_view(self, beam: str, paths: Sequence[str]) -> dict[str, View]:
        if not any(has_bursts(image) for image in self._contents.images if image.path in paths):
            return {}
        description = f"ScanSAR beam {beam} with its bursts joined"
        return {f"DEBURST{beam}": View(description, partial(self._debursted, paths))}

    def _without_images(self) -> Raster:
        width, height = self._location.size_without_image()
        if min(width, height) < 2:
            return Raster(0, 0, [], Georeference(), [], {})
        georeference = self._location.locate(Frame(width, height, self._location.is_slant(None), None))
        return self._with_views(Raster(width, height, [], georeference, [], {}))

    def _stored(self, beam: str, paths: Sequence[str]) -> Raster:
        """The raster of one beam's image files, with their lines as stored."""
        stack = self._stack(self._contents.images_at(paths))
        image = next(iter(stack.values()))
        if not has_bursts(image):
            return self._with_views(self._raster(stack, self._locate(image)))
        bursts = read_bursts(image, self._contents)
        if not bursts:
            return self._with_views(self._raster(stack, Georeference()))
        georeference = self._location.locate(
            Frame(image.width, image.height, True, image, bursts.stored_time())
        )
        if georeference.locator:
            georeference = georeference._replace(jumps=True, gcp_rows=bursts.middle_rows(), in_doubt=True)
        if georeference.locator and not self._contents.open_options.view.startswith("DEBURST"):
            self._contents.warn(
                Kind.WARP_ADVICE,
                f"{image.path}: its bursts overlap on the ground, which GCPs cannot follow; to make a map, "
                f"warp the view DEBURST{beam}",
            )
        return self._with_views(self._raster(stack, georeference)._replace(debursted_view=f"DEBURST{beam}"))

    def _debursted(self, paths: Sequence[str]) -> Raster:
        """The raster of one beam's image files, with their bursts joined."""
        stack = self._stack(self._contents.images_at(paths))
        image = next(iter(stack.values()))
        bursts = read_bursts(image, self._contents, required=True)
        assert bursts
        frame = Frame(image.width, bursts.joined_height, True, image, bursts.joined_time())
        return self._with_views(bursts.join(self._raster(stack, self._location.locate(frame))))

    def _locate(self, image: ImageFile) -> Georeference:
        # A border is part of the raster, but the leader may describe the image without it.
        without_border = self._contents.real(MAP, "pixels_per_line") == image.frame_width
        width = image.frame_width if without_border else image.width
        georeference = self._location.locate(
            Frame(width, image.height, self._location.is_slant(image), image)
        )
        if without_border and image.left_border:
            return georeference.shifted(image.left_border)
        return georeference

    def _raster(self, stack: Stack, georeference: Georeference) -> Raster:
        images = list(stack.values())
        rows, data_type = self._contents.rows(images), images[0].data_type
        nodata = 0 if self._mission.zero_is_nodata and data_type == "UInt16" else None
        bands = [polarized_band(name, image.stored(rows), nodata) for name, image in stack.items()]
        is_scattering_matrix = len(bands) == len(POLARIZATIONS) and data_type.startswith("C")
        items = {"MATRIX_REPRESENTATION": "SCATTERING"} if is_scattering_matrix else {}
        lines = [image.lines(rows) for image in images]
        return Raster(images[0].width, rows, bands, georeference, lines, items, whole_height=images[0].height)

    def _with_views(self, raster: Raster) -> Raster:
        incidence = self._location.incidence(raster)
        raster = raster._replace(georeference=for_terrain(raster.georeference, self._designation))
        # The rules that need an incidence angle are for swaths: one counts columns from near range.
        by_range = None if raster.georeference.grid else incidence
        calibrate = self._mission.calibrate if raster.bands else None
        calibration = calibrate(self._contents, self._designation, raster, by_range) if calibrate else None
        if calibration:
            raster = raster._replace(items={**raster.items, **calibration.items})
        return raster._replace(
            views={
                **computed_views.backscatter_views(raster, calibration, incidence),
                **computed_views.amplitude_views(raster),
                **computed_views.incidence_views(raster, incidence),
            }
        )
