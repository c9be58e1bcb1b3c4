"""Options that several commands take."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Callable, TypeVar

import click

from ..focusing.focus_options import WEIGHTINGS, FocusOptions

_Command = TypeVar("_Command", bound=Callable[..., Any])


def finite(context: click.Context, option: click.Parameter, value: float | None) -> float | None:
    """A click callback that refuses NaN and infinity."""
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace an output that exists.")
partial = click.option("--partial", is_flag=True, help="Take only the whole lines of a truncated image.")
view = click.option("--view", default="", metavar="NAME", help="A view, such as SIGMA0. `info` lists them.")


def opening(command: _Command) -> _Command:
    """The driver's open options."""
    command = partial(command)
    command = click.option(
        "--reference-incidence",
        type=click.FloatRange(0, 90, min_open=True),
        metavar="DEGREES",
        help="For SIGMA0 of JERS-1 and SEASAT.",
    )(command)
    command = click.option(
        "--calibration-factor",
        type=click.FloatRange(-200, 200, min_open=True),
        metavar="DB",
        help="For SIGMA0 of JAXA's products and ASNARO-2, in place of their factor CF.",
    )(command)
    command = click.option(
        "--datum",
        type=click.Choice(["WGS84"], case_sensitive=False),
        metavar="WGS84",
        help="Declare WGS 84 in place of ITRF97, on the same grid, so that the CRS has an EPSG code.",
    )(command)
    return view(command)


_FOCUSING = (
    click.option(
        "--height",
        type=click.FloatRange(-500, 9000),
        metavar="METRES",
        help="The ground's mean height above the ellipsoid, to focus for.  [default: 0, or the DEM's]",
    ),
    click.option(
        "--weighting", type=click.Choice(list(WEIGHTINGS)), help="Lower the sidelobes.  [default: none]"
    ),
    click.option(
        "--doppler-centroid",
        type=float,
        callback=finite,
        metavar="HZ",
        help="Roughly the Doppler centroid, where the pointing law does not give it.",
    ),
    click.option("--no-notch", is_flag=True, help="Leave narrow-band interference in."),
    click.option("--seasat-stc", is_flag=True, help="Undo SEASAT's estimated sensitivity time control."),
    click.option("--seasat-cubic-phase", is_flag=True, help="Correct the estimated error of SEASAT's chirp."),
)


def focusing(command: _Command) -> _Command:
    for option in reversed(_FOCUSING):
        command = option(command)
    return command


def focus_options(flags: Mapping[str, Any]) -> FocusOptions:
    return FocusOptions(
        height=flags["height"],
        weighting=flags["weighting"] or "none",
        doppler_centroid=flags["doppler_centroid"],
        notch=not flags["no_notch"],
        seasat_stc=flags["seasat_stc"],
        seasat_cubic_phase=flags["seasat_cubic_phase"],
    )


def batch(command: _Command) -> _Command:
    """The options of a command that can fill a folder."""
    command = click.option(
        "--scheduler",
        default="",
        metavar="ADDRESS",
        help="Run a batch on this Dask cluster, not on local processes.",
    )(command)
    command = click.option(
        "-j",
        "--jobs",
        type=click.IntRange(1),
        metavar="N",
        help="How many cores to use here.  [default: all]",
    )(command)
    return overwrite(command)
