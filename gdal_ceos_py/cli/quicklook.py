"""gdal-ceos quicklook"""

from __future__ import annotations

import functools

import click

from . import _options


@click.command("quicklook")
@click.argument("product")
@click.argument("out", metavar="OUT.png")
@click.option(
    "--size", type=click.IntRange(1, 8192), default=1024, show_default=True, help="The longer side, at most."
)
@_options.opening
@_options.overwrite
def command(
    product: str,
    out: str,
    size: int,
    view: str,
    partial: bool,
    reference_incidence: float | None,
    calibration_factor: float | None,
    overwrite: bool,
) -> None:
    """Draw a product as a stretched PNG.

    SAR is shown in dB, and several polarizations in colour.

    \b
    Example:
      gdal-ceos quicklook data_samples/alos2-1.5 alos2.png
    """
    from ..tools import output
    from ..tools.jobs import Task
    from ..tools.opened import open_options
    from ..tools.quicklook import write_quicklook
    from ._writing import run_one

    options = open_options(view, partial, reference_incidence, calibration_factor)
    run_one(product, out, Task(functools.partial(write_quicklook, size), output.PNG, options, overwrite))
