"""`gdal-ceos convert`: products as Cloud Optimized GeoTIFFs."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import click

from ..volume.dataset_names import split_name
from . import _shared_options
from ._terminal import warner

Box = tuple[float, float, float, float]


def _parse_looks(context: click.Context, option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([1-9][0-9]{0,8})[xX]([1-9][0-9]{0,8})", text)
    if not match:
        raise click.BadParameter(f"{text} is not rows and columns, such as 7x5.")
    return int(match[1]), int(match[2])


def _check_box(context: click.Context, option: click.Parameter, box: Box | None) -> Box | None:
    if not box:
        return None
    west, south, east, north = box
    if not (-90 <= south < north <= 90 and -360 <= west <= 360 and -360 <= east <= 360):
        raise click.BadParameter("give WEST SOUTH EAST NORTH in degrees, with SOUTH less than NORTH.")
    if east == west or east - west <= -360:
        raise click.BadParameter("WEST and EAST leave nothing between them.")
    return box


def _check_flattening(
    paths: Sequence[str], view: str, dem: Sequence[str], others: Mapping[str, bool]
) -> None:
    """`others` says whether each flag that cannot go with --flatten was given."""
    for flag, is_given in others.items():
        if is_given:
            raise click.UsageError(f"--flatten cannot go with {flag}.")
    if not dem:
        raise click.UsageError("--flatten needs --dem.")
    # A product's name may hold the view.
    views = [view.upper() or split_name(product)[1] for product in paths[:-1]]
    if not all("GAMMA0" in one for one in views):
        raise click.UsageError("--flatten needs --view GAMMA0 or GAMMA0_DB.")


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
@click.option(
    "--flatten",
    is_flag=True,
    help="Flatten GAMMA0 for terrain, and write its local incidence and its mask beside it.",
)
@click.option(
    "--looks",
    callback=_parse_looks,
    metavar="ROWSxCOLUMNS",
    help="Average the power of so many pixels first.",
)
@click.option(
    "--bbox",
    type=float,
    nargs=4,
    callback=_check_box,
    metavar="WEST SOUTH EAST NORTH",
    help="Write only this box, in degrees.",
)
@click.option("--mosaic", is_flag=True, help="Join all the products into one map.")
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
    datum: str | None,
    crs: str,
    resolution: float | None,
    resampling: str | None,
    dem: tuple[str, ...],
    dem_heights: str | None,
    dem_fill: float | None,
    flatten: bool,
    looks: tuple[int, int] | None,
    bbox: Box | None,
    mosaic: bool,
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
    if flatten:
        _check_flattening(paths, view, dem, {"--no-warp": no_warp, "--mosaic": mosaic, "--focus": focus})
    if no_warp and (crs or resolution or resampling or dem or mosaic):
        raise click.UsageError(
            "--no-warp cannot go with --crs, --resolution, --resampling, --dem or --mosaic."
        )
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
    from ..processing.bbox import Bbox
    from ..processing.beams import open_product_or_beams
    from ..processing.convert import FLATTENING_COMPANIONS, Conversion
    from ..processing.dem import open_dem
    from ..processing.focus import open_for_focusing
    from ..processing.input_product import open_options
    from ..processing.multilook import Looks
    from ..processing.warp import WarpOptions
    from ._task_runner import cores, is_batch, run_joined, run_many, run_one

    if mosaic and (len(paths) < 2 or scheduler or not safe_writing.TIFF.fits_name(paths[-1])):
        raise click.UsageError("--mosaic takes products and then one .tif to write, and no --scheduler.")
    many = not mosaic and is_batch(paths, safe_writing.TIFF, scheduler)
    terrain = open_dem(dem, dem_heights or "", dem_fill, warner()) if dem else None
    warping = WarpOptions(
        crs,
        resolution,
        resampling or "",
        terrain,
        looks=Looks(*looks) if looks else None,
        bbox=Bbox(*bbox) if bbox else None,
    )
    conversion = Conversion(
        warping,
        no_warp,
        threads=1 if many else cores(jobs),
        focus=_shared_options.focus_options(focusing) if focus else None,
        flatten=flatten,
    )
    conversion.check()
    task = Task(
        conversion.write,
        safe_writing.TIFF,
        open_options(view, partial, reference_incidence, calibration_factor, datum),
        overwrite,
        open=open_for_focusing if focus else open_product_or_beams,
        split=conversion.split,
        label="FOCUSED" if focus else "",
    )
    if flatten:
        task = task._replace(label="FLATTENED", companions=FLATTENING_COMPANIONS)
    if mosaic:
        run_joined(paths, task, conversion.write_mosaic)
    elif many:
        run_many(paths, task, jobs, scheduler)
    else:
        run_one(paths[0], paths[1], task)
