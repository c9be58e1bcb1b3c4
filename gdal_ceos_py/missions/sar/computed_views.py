"""The computed views of a SAR raster: amplitude, incidence and backscatter."""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Callable

from ...model.band_recipes import Band, Calibrated, Interpolated, Table
from ...model.scene import Raster, View
from .calibration.backscatter import Calibration, SmoothField

# Enough cells across to follow a table of 512 values.
TABLE_CELLS = (1024, 4)
# The views that hold power. Each has a twin in decibels, whose name ends in _DB.
BACKSCATTER_VIEWS = ("SIGMA0", "BETA0", "GAMMA0")


def is_backscatter(view: str) -> bool:
    """Whether a view, such as GAMMA0 or SCAN1_SIGMA0_DB, holds calibrated power in either unit."""
    return view.removesuffix("_DB").endswith(BACKSCATTER_VIEWS)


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


def backscatter_views(
    raster: Raster, calibration: Calibration | None, incidence: SmoothField | None
) -> dict[str, View]:
    """SIGMA0 if the raster can be calibrated, and with an incidence BETA0 and GAMMA0. Each has a _DB."""
    if not calibration:
        return {}

    def calibrated(band: Band, divisor: SmoothField | None, decibels: bool) -> Band:
        rule = calibration.backscatter(band.name)
        gain, offset = rule.gain, rule.offset
        if divisor:
            gain, offset = _divided(gain, divisor, raster), _divided(offset, divisor, raster)
        recipe = Calibrated("Float32", *raster.size, band.recipe, "power", gain, offset, decibels)
        unit = "dB" if decibels else ""
        return band._replace(recipe=recipe, nodata=math.nan, unit=unit).with_items(rule.items)

    def build(divisor: SmoothField | None, decibels: bool) -> Raster:
        return raster._replace(bands=[calibrated(band, divisor, decibels) for band in raster.bands])

    def both_units(name: str, description: str, divisor: SmoothField | None) -> dict[str, View]:
        return {
            name: View(description, partial(build, divisor, False)),
            f"{name}_DB": View(f"{description} in dB", partial(build, divisor, True)),
        }

    views = both_units("SIGMA0", "Calibrated backscatter", None)
    if incidence:
        views |= both_units("BETA0", "Backscatter per area in slant range", _of_angle(math.sin, incidence))
        views |= both_units("GAMMA0", "Backscatter per area facing the beam", _of_angle(math.cos, incidence))
    return views


def _of_angle(function: Callable[[float], float], degrees: SmoothField) -> SmoothField:
    return lambda columns, row: [function(math.radians(angle)) for angle in degrees(columns, row)]


def _divided(term: float | Interpolated, divisor: SmoothField, raster: Raster) -> float | Interpolated:
    """A gain or an offset divided by a field. One that has nodes keeps them."""
    if not term:
        return term
    if not isinstance(term, Interpolated):
        return interpolated(lambda columns, row: [term / value for value in divisor(columns, row)], raster)
    nodes = term.nodes
    columns = [float(index * term.column_step) for index in range(nodes.width)]
    rows = [float(index * term.row_step) for index in range(nodes.height)]

    def quotients() -> list[float]:
        divisors = (value for row in rows for value in divisor(columns, row))
        return [value / by for value, by in zip(nodes.values(), divisors)]

    return term._replace(nodes=nodes._replace(values=cache(quotients)))
