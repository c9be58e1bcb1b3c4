"""The computed views of a SAR raster: amplitude, incidence and backscatter."""

from __future__ import annotations

import math
from functools import cache, partial

from ...model.band_recipes import Band, Calibrated, Interpolated, Table
from ...model.scene import Raster, View
from .calibration.backscatter import Calibration, SmoothField

# Enough cells across to follow a table of 512 values.
TABLE_CELLS = (1024, 4)


def interpolated(field: SmoothField, raster: Raster, cells: tuple[int, int] = (64, 16)) -> Interpolated:
    """The recipe for a field that is computed only at the corners of `cells`, across and down."""
    steps = [math.ceil(size / count) for size, count in zip(raster.size, cells)]
    columns, rows = (
        [float(at) for at in range(0, size + step, step)] for size, step in zip(raster.size, steps)
    )
    nodes = Table(
        "Float32",
        len(columns),
        len(rows),
        cache(lambda: [value for row in rows for value in field(columns, row)]),
    )
    return Interpolated("Float32", raster.width, raster.height, nodes, *steps)


def amplitude_views(raster: Raster) -> dict[str, View]:
    """AMPLITUDE, if the raster is complex."""
    if not raster.bands or not raster.bands[0].recipe.data_type.startswith("C"):
        return {}
    bands = [
        band._replace(
            recipe=Calibrated("Float32", *raster.size, band.recipe, "amplitude", zero_is_void=False)
        )
        for band in raster.bands
    ]
    return {"AMPLITUDE": View("Modulus of the complex values", lambda: raster._replace(bands=bands))}


def incidence_views(raster: Raster, incidence: SmoothField | None) -> dict[str, View]:
    if not incidence:
        return {}

    def build() -> Raster:
        band = Band("INCIDENCE", interpolated(incidence, raster), {}, unit="degree")
        return raster._replace(bands=[band], lines=raster.lines[:1])

    return {"INCIDENCE": View("Incidence angle on the ellipsoid, in degrees", build)}


def sigma0_views(raster: Raster, calibration: Calibration | None) -> dict[str, View]:
    """SIGMA0 and SIGMA0_DB, if the raster can be calibrated."""
    if not calibration:
        return {}

    def calibrated(band: Band, decibels: bool) -> Band:
        rule = calibration.backscatter(band.name)
        recipe = Calibrated("Float32", *raster.size, band.recipe, "power", rule.gain, rule.offset, decibels)
        unit = "dB" if decibels else ""
        return band._replace(recipe=recipe, nodata=math.nan, unit=unit).with_items(rule.items)

    def build(decibels: bool) -> Raster:
        return raster._replace(bands=[calibrated(band, decibels) for band in raster.bands])

    return {
        "SIGMA0": View("Calibrated backscatter", partial(build, False)),
        "SIGMA0_DB": View("Calibrated backscatter in dB", partial(build, True)),
    }
