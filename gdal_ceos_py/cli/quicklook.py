"""`gdal-ceos quicklook`: a product as a PNG or a GeoTIFF."""

from __future__ import annotations

import functools

import click

from . import _shared_options


@click.command("quicklook")
@click.argument("product")
@click.argument("out", metavar="OUT")
@click.option(
    "--size", type=click.IntRange(1, 8192), default=1024, show_default=True, help="The longer side, at most."
)
@_shared_options.opening
@_shared_options.overwrite
def command(
    product: str,
    out: str,
    size: int,
    view: str,
    partial: bool,
    reference_incidence: float | None,
    calibration_factor: float | None,
    datum: str | None,
    overwrite: bool,
) -> None:
    """Draw a product as a stretched PNG or GeoTIFF.

    SAR is shown in dB, and several polarizations in colour. If OUT ends in .tif, not .png, the picture is
    georeferenced.

    \b
    Example:
      gdal-ceos quicklook data_samples/alos2-1.5 alos2.png
    """
    from ..errors import CeosError
    from ..output import safe_writing
    from ..processing.batches.jobs import Task
    from ..processing.input_product import open_options
    from ..processing.quicklook import write_quicklook
    from ._task_runner import run_one

    options = open_options(view, partial, reference_incidence, calibration_factor, datum)
    kind = next((kind for kind in (safe_writing.PNG, safe_writing.TIFF) if kind.fits_name(out)), None)
    if not kind:
        raise CeosError(f"{out}: the name of a quicklook must end in .png, or in .tif for a GeoTIFF")
    run_one(product, out, Task(functools.partial(write_quicklook, size), kind, options, overwrite))
