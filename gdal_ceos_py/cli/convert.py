"""`gdal-ceos convert`: products as Cloud Optimized GeoTIFFs."""

from __future__ import annotations

from typing import Any

import click

from . import _shared_options
from ._terminal import warner


@click.command("convert")
@click.argument("paths", nargs=-1, required=True, metavar="PRODUCT... (OUT.tif | FOLDER)")
@_shared_options.opening
@click.option("--crs", default="", metavar="CRS", help="Warp to this CRS, such as EPSG:4326.")
@click.option(
    "--resolution",
    type=click.FloatRange(0, min_open=True),
    callback=_shared_options.finite,
    metavar="SIZE",
    help="Warp to this pixel size, in the CRS's unit.",
)
@click.option(
    "--resampling",
    type=click.Choice(["nearest", "bilinear", "cubic", "lanczos", "average"]),
    help="For warping.  [default: bilinear]",
)
@click.option(
    "--dem",
    multiple=True,
    metavar="PATH",
    help="Correct for terrain with this file or folder of tiles. It may be repeated.",
)
@click.option(
    "--dem-heights",
    type=click.Choice(["ellipsoid", "egm96", "egm2008"], case_sensitive=False),
    help="What the DEM's heights are above.  [default: what it declares, or else ellipsoid]",
)
@click.option(
    "--dem-fill",
    type=float,
    callback=_shared_options.finite,
    metavar="METRES",
    help="The height where the DEM has none.",
)
@click.option("--no-warp", is_flag=True, help="Keep a swath's own rows and columns, with GCPs.")
@click.option("--focus", is_flag=True, help="Focus raw echoes, and map their amplitude.")
@_shared_options.focusing
@_shared_options.batch
def command(
    paths: tuple[str, ...],
    view: str,
    partial: bool,
    reference_incidence: float | None,
    calibration_factor: float | None,
    crs: str,
    resolution: float | None,
    resampling: str | None,
    dem: tuple[str, ...],
    dem_heights: str | None,
    dem_fill: float | None,
    no_warp: bool,
    focus: bool,
    overwrite: bool,
    jobs: int | None,
    scheduler: str,
    **focusing: Any,
) -> None:
    """Write products as Cloud Optimized GeoTIFFs.

    A map product keeps its grid and its pixels. A swath is put on a map, by default in UTM, to within 0.1
    pixel of its own geometry. Complex values and raw echoes keep their rows and columns, with GCPs.
    The beams of an ALOS-2 ScanSAR product become one map, given a view such as SIGMA0.

    With a FOLDER last, every product at or below each PRODUCT gets a file there; one that fails does not stop
    the rest, and a second run skips those that are done.

    \b
    Example:
      gdal-ceos convert data_samples/alos2-1.1 sigma0.tif --view SIGMA0_DB
      gdal-ceos convert data_samples cogs/
    """
    if no_warp and (crs or resolution or resampling or dem):
        raise click.UsageError("--no-warp cannot go with --crs, --resolution, --resampling or --dem.")
    if (dem_fill is not None or dem_heights) and not dem:
        raise click.UsageError("--dem-fill and --dem-heights go with --dem.")
    if focus and view:
        raise click.UsageError("--focus gives the amplitude, and cannot go with --view.")
    if not focus and (
        given := [name for name, value in focusing.items() if value is not None and value is not False]
    ):
        raise click.UsageError(f"--{given[0].replace('_', '-')} goes with --focus.")
    from ..output import safe_writing
    from ..processing.batches.jobs import Task
    from ..processing.beams import open_product_or_beams
    from ..processing.convert import Conversion
    from ..processing.dem import open_dem
    from ..processing.focus import open_for_focusing
    from ..processing.input_product import open_options
    from ..processing.warp import WarpOptions
    from ._task_runner import cores, is_batch, run_many, run_one

    many = is_batch(paths, safe_writing.TIFF, scheduler)
    terrain = open_dem(dem, dem_heights or "", dem_fill, warner()) if dem else None
    warping = WarpOptions(crs, resolution, resampling or "", terrain)
    conversion = Conversion(
        warping,
        no_warp,
        threads=1 if many else cores(jobs),
        focus=_shared_options.focus_options(focusing) if focus else None,
    )
    conversion.check()
    task = Task(
        conversion.write,
        safe_writing.TIFF,
        open_options(view, partial, reference_incidence, calibration_factor),
        overwrite,
        open=open_for_focusing if focus else open_product_or_beams,
        split=conversion.split,
        label="FOCUSED" if focus else "",
    )
    if many:
        run_many(paths, task, jobs, scheduler)
    else:
        run_one(paths[0], paths[1], task)
