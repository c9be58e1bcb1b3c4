"""The bands of PRISM and AVNIR-2, and their calibration to radiance."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...model.band_recipes import Band, Calibrated, Recipe
from ...model.scene import Raster, View
from ..common.volume_contents import VolumeContents
from .scene_header import level

RADIANCE_UNIT = "W/m2/sr/um"


def optical_band(
    contents: VolumeContents, name: str, recipe: Recipe, number: int, microns: tuple[float, float]
) -> Band:
    """A band of counts. At level 1B2 its scale and offset give radiance.

    `number` counts the sensor's spectral bands from 1. `microns` is the shortest and the longest wavelength.
    """
    low, high = microns
    spectrum = {"CENTRAL_WAVELENGTH_UM": f"{(low + high) / 2:.3f}", "FWHM_UM": f"{high - low:.3f}"}
    band = Band(name, recipe, {"IMAGERY": spectrum}, nodata=0)
    calibration = _calibration(contents, number)
    if calibration and level(contents) == "1B2":
        gain, offset = calibration
        return band._replace(scale=gain, offset=offset, unit=RADIANCE_UNIT)
    return band


def _calibration(contents: VolumeContents, number: int) -> tuple[float, float] | None:
    """The (gain, offset) from counts to radiance, or None if the band is not calibrated."""
    record = contents.find("radiometric")
    entries = record.group("calibrations")[number - 1 : number] if record else ()
    gain, offset = (entries[0].real(name) if entries else None for name in ("gain", "offset"))
    return (gain, offset) if gain and offset is not None and level(contents) != "1A" else None


def with_radiance(contents: VolumeContents, raster: Raster, numbers: Sequence[int]) -> Raster:
    """Add the view RADIANCE, if every band is calibrated. `numbers` are their spectral bands."""
    known = list(filter(None, (_calibration(contents, number) for number in numbers)))
    if not raster.bands or len(known) < len(raster.bands):
        return raster
    bands = [
        Band(
            band.name,
            Calibrated("Float32", raster.width, raster.height, band.recipe, "value", gain, offset),
            band.metadata,
            math.nan,
            unit=RADIANCE_UNIT,
            colour=band.colour,
        )
        for band, (gain, offset) in zip(raster.bands, known)
    ]
    view = View("Radiance in W/m2/sr/um", lambda: raster._replace(bands=bands))
    return raster._replace(views={"RADIANCE": view})
