"""Focusing a raw product into a GeoTIFF."""

from __future__ import annotations

import os
from contextlib import closing

import numpy as np

from ..errors import CeosError, Kind
from ..geometry.georeference import Swath
from ..missions.focused_image import FocusedGeometry
from ..model.host import Host, Progress
from ..model.scene import Items, Raster, Scene
from .block_focuser import BlockFocuser
from .chirp_scaling import Shaping
from .echo_source import EchoSource
from .focus_options import WEIGHTINGS, FocusOptions, usable_cores
from .focus_plan import FocusPlan
from .geotiff_writer import GeoTiffWriter

# The raw product's facts that are still true of the image.
_KEPT_FACTS = (
    *("MISSION", "SENSOR", "MODE", "SCENE_ID", "PRODUCT_ID", "ORBIT_NUMBER", "ORBIT_DIRECTION"),
    *("POLARIZATIONS", "SENSOR_BAND"),
)
# In pixels.
_RPC_TOLERANCE = 0.1
# Of all the echoes.
_NOTABLE_LOSS = 0.01


def focus_scene(scene: Scene, host: Host, path: str, options: FocusOptions, progress: Progress) -> None:
    """Write the single-look complex image of `scene` to a new file."""
    raster = _raw_raster(scene)
    if options.weighting not in WEIGHTINGS:
        raise CeosError(
            f"{scene.path}: the weighting must be {' or '.join(WEIGHTINGS)}, not {options.weighting}"
        )
    with closing(EchoSource(raster, host, options)) as source:
        if (options.seasat_stc or options.seasat_cubic_phase) and not source.acquisition.is_offset_video:
            host.warn(
                Kind.CALIBRATION_LIMIT, f"{scene.path}: is not SEASAT's, so SEASAT's corrections are not made"
            )
        _warn_of_lost_echoes(source, host)
        plan = FocusPlan(source, host, options)
        size = plan.width, len(plan.image_lines)
        geometry = _geometry(source, plan, options)
        rpc, error = Swath(geometry.georeference(*size), *size, host.project).rpc()
        if not error <= _RPC_TOLERANCE:
            host.warn(
                Kind.POSITION_LIMIT, f"{scene.path}: the focused image's RPC errs by up to {error:.2f} pixels"
            )
        items = {**_facts(scene, source, plan, options), **geometry.items(*size)}
        with GeoTiffWriter(path, size, [band.name for band in raster.bands], items, rpc) as writer:
            _write_blocks(source, plan, writer, options, progress)


def _raw_raster(scene: Scene) -> Raster:
    raster = scene.raster
    if scene.no_pixels:
        raise CeosError(scene.no_pixels)
    if "SCAN" in scene.open_options.view or any("SCAN" in part.view for part in scene.subdatasets):
        raise CeosError(f"{scene.path}: ScanSAR cannot be focused, only the stripmap modes")
    if raster is None or raster.acquisition is None:
        raise CeosError(f"{scene.path}: holds no raw echoes of PALSAR, JERS-1, SEASAT or ERS to focus")
    if scene.open_options.view:
        raise CeosError(
            f"{scene.path}: the view {scene.open_options.view} cannot be focused, only the product itself"
        )
    return raster


def _warn_of_lost_echoes(source: EchoSource, host: Host) -> None:
    pulses = source.pulses[0]
    lost = pulses.count_lost()
    if lost > _NOTABLE_LOSS * len(pulses.rows):
        host.warn(
            Kind.LINE,
            f"{source.path}: {lost} echoes are lost, so the image is darker and has more sidelobes near them",
        )


def _geometry(source: EchoSource, plan: FocusPlan, options: FocusOptions) -> FocusedGeometry:
    acquisition, lines, grid = source.acquisition, plan.image_lines, plan.line_grid
    centroids = plan.band(grid.time((lines[0] + lines[-1]) / 2)).centroids
    return FocusedGeometry(
        first_line_time=acquisition.start_time + grid.time(lines[0]),
        line_interval=lines.step / grid.rate,
        near_range=source.range_grid.near_range,
        range_spacing=source.range_grid.pulse.sample_spacing,
        wavelength=acquisition.wavelength,
        looks_right=acquisition.looks_right,
        height=options.height or 0.0,
        doppler_centroids=[float(centroids[at]) for at in (0, plan.width // 2, plan.width - 1)],
        states=acquisition.states,
    )


def _facts(scene: Scene, source: EchoSource, plan: FocusPlan, options: FocusOptions) -> Items:
    return {
        **{key: scene.facts[key] for key in _KEPT_FACTS if key in scene.facts},
        "PRODUCT_LEVEL": "SLC",
        "FOCUSED_FROM": os.path.basename(scene.path),
        "CALIBRATED": "NO",
        "WEIGHTING": options.weighting.upper(),
        "RANGE_BANDWIDTH": f"{source.range_grid.pulse.bandwidth:.0f}",
        "AZIMUTH_BANDWIDTH": f"{plan.bandwidth:.1f}",
        "RANGE_LOOKS": "1",
        "AZIMUTH_LOOKS": "1",
    }


def _write_blocks(
    source: EchoSource, plan: FocusPlan, writer: GeoTiffWriter, options: FocusOptions, progress: Progress
) -> None:
    cubic_phase = source.acquisition.cubic_phase if options.seasat_cubic_phase else 0.0
    shaping = Shaping(WEIGHTINGS[options.weighting], cubic_phase / options.range_reduction**3)
    workers = options.threads or usable_cores()
    blocks, bands = list(plan.blocks()), range(len(source.pulses))
    memory = np.empty(
        (max(len(block.echo_lines) for block in blocks), source.range_grid.samples), np.complex64
    )
    done, total = 0, len(plan.image_lines) * len(bands)
    for block in blocks:
        focuser = BlockFocuser(source, plan, block, shaping, workers)
        for band in bands:
            row = plan.image_lines.index(block.image_lines[0])
            for lines in focuser.image(band, memory):
                writer.write(band, row, lines)
                row, done = row + len(lines), done + len(lines)
                if not progress(done / total):
                    raise CeosError(f"{source.path}: interrupted")
