"""gdal-ceos focus"""

from __future__ import annotations

import functools
from typing import Any

import click

from . import _shared_options


@click.command("focus")
@click.argument("paths", nargs=-1, required=True, metavar="PRODUCT... (OUT.tif | FOLDER)")
@_shared_options.focusing
@_shared_options.partial
@_shared_options.batch
def command(
    paths: tuple[str, ...], partial: bool, overwrite: bool, jobs: int | None, scheduler: str, **focusing: Any
) -> None:
    """Focus raw echoes into a single-look complex GeoTIFF.

    It takes the stripmap modes of PALSAR level 1.0, JERS-1, SEASAT and ERS. The image is in zero-Doppler
    geometry, keeps the phase, and has an RPC. It is not calibrated. `convert --focus` goes on to a map.

    \b
    Example:
      gdal-ceos focus data_samples/jers-raw slc.tif
    """
    from ..output import safe_writing
    from ..processing.batches.jobs import Task
    from ..processing.focus import open_for_focusing, write_focused
    from ..processing.input_product import open_options
    from ._task_runner import cores, is_batch, run_many, run_one

    many = is_batch(paths, safe_writing.TIFF, scheduler)
    options = _shared_options.focus_options(focusing)._replace(threads=1 if many else cores(jobs))
    write = functools.partial(write_focused, options)
    task = Task(
        write,
        safe_writing.TIFF,
        open_options(partial=partial),
        overwrite,
        open=open_for_focusing,
        label="SLC",
    )
    if many:
        run_many(paths, task, jobs, scheduler)
    else:
        run_one(paths[0], paths[1], task)
