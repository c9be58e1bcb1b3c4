"""`gdal-ceos excerpt`: a product's headers and first lines, for a bug report."""

from __future__ import annotations

import os

import click

from . import _shared_options
from ._terminal import say, warner


@click.command("excerpt")
@click.argument("product")
@click.argument("out", metavar="OUT.zip")
@click.option(
    "--lines",
    type=click.IntRange(1),
    metavar="N",
    help="How many lines of each image to keep.  [default: 16, or as many as its position needs]",
)
@_shared_options.overwrite
def command(product: str, out: str, lines: int | None, overwrite: bool) -> None:
    """Write a small zip of a product for a bug report.

    It holds the product's headers and sidecars, the first lines of each image, and the result of `validate`.
    It also works on a product that does not open. Check that the product's licence lets you share it.

    \b
    Example:
      gdal-ceos excerpt data_samples/alos2-1.5 report.zip
    """
    from ..errors import CeosError
    from ..output import safe_writing
    from ..python_host import AnyFiles
    from ..reports.excerpt.excerpt_zip import EXCERPT, make_excerpt
    from ..reports.excerpt.file_choice import product_files
    from ..volume.dataset_names import split_name
    from ..volume.files.volume_search import absolute
    from ._task_runner import check_outside_products

    path = absolute(split_name(product)[0])
    safe_writing.check_target(out, EXCERPT, overwrite)
    if os.path.exists(out) and os.path.exists(path) and os.path.samefile(path, out):
        raise CeosError(f"{out}: is the product itself, so it is never overwritten")
    check_outside_products(out)
    excerpt = make_excerpt(path, product_files(AnyFiles(), path), lines)
    safe_writing.write_bytes(out, excerpt.zipped, overwrite)
    say(f"{out}: {len(excerpt.zipped) / 1000:,.0f} kB")
    width = max(len(part.name) for part in excerpt.parts)
    for part in excerpt.parts:
        say(f"  {part.name:<{width}}  {part.description()}")
    warn = warner()
    if excerpt.open_error:
        warn(f"the product does not open, and the excerpt records why: {excerpt.open_error}")
    if excerpt.difference:
        warn(f"{out}: {excerpt.difference}; a larger --lines may help")
    say("These are the product's own bytes. Check that its data licence lets you share them.")
