"""`gdal-ceos stac`: products as STAC Items."""

from __future__ import annotations

import functools

import click

from . import _shared_options
from ._terminal import say, warner


@click.command("stac")
@click.argument("paths", nargs=-1, required=True, metavar="PRODUCT... [OUT.json | FOLDER]")
@click.option(
    "--collection", default="", metavar="ID", help="Also write FOLDER/collection.json, with this ID."
)
@_shared_options.batch
def command(
    paths: tuple[str, ...], collection: str, overwrite: bool, jobs: int | None, scheduler: str
) -> None:
    """Describe products as STAC Items, and as a Collection.

    With one argument, the Item is printed. With a FOLDER last, every product at or below each PRODUCT gets a
    file there; one that fails does not stop the rest, and a second run skips those that are done.

    \b
    Example:
      gdal-ceos stac data_samples/alos2-1.5
      gdal-ceos stac data_samples items/ --collection samples
    """
    from ..output import safe_writing
    from ..processing.batches.jobs import Task
    from ..processing.input_product import InputProduct
    from ..reports import stac, stac_collection
    from ._task_runner import is_batch, run_many, run_one

    task = Task(functools.partial(stac.write_item, collection=collection), safe_writing.JSON, {}, overwrite)
    if collection:
        if len(paths) == 1 or not is_batch(paths, safe_writing.JSON, scheduler):
            raise click.UsageError(
                "--collection takes an ID, and needs products and then a folder to write to."
            )
        folder = paths[-1]
        content = stac_collection.starting_collection(folder, collection, overwrite)

        def write_collection() -> None:
            if path := stac_collection.write_collection(content, folder, warner()):
                say(path)

        run_many(paths, task, jobs, scheduler, finish=write_collection)
    elif len(paths) == 1 and not scheduler:
        click.echo(stac.item_text(InputProduct(paths[0], {}, warner())), nl=False)
    elif is_batch(paths, safe_writing.JSON, scheduler):
        run_many(paths, task, jobs, scheduler)
    else:
        run_one(paths[0], paths[1], task)
