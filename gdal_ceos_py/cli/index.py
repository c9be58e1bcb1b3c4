"""`gdal-ceos index`: the footprints and facts of many products, in one file."""

from __future__ import annotations

from collections import Counter

import click

from . import _shared_options
from ._terminal import counted, say, warner


@click.command("index")
@click.argument("paths", nargs=-1, required=True, metavar="FOLDER... (OUT.geojson | OUT.csv)")
@_shared_options.overwrite
def command(paths: tuple[str, ...], overwrite: bool) -> None:
    """List products with their footprints, to see them on a map.

    Every product at or below each FOLDER, also in archives, becomes a feature with its mission, level, date
    and other facts. A product that cannot be read is listed with the reason, and the exit code is then 1.

    \b
    Example:
      gdal-ceos index data_samples scenes.geojson
    """
    from tqdm import tqdm

    from ..errors import CeosError
    from ..output import safe_writing
    from ..python_host import AnyFiles
    from ..reader.product_search import find_products
    from ..reports import index
    from ._task_runner import check_outside_products

    *sources, out = paths
    kind = next((kind for kind in (index.GEOJSON, index.CSV) if kind.fits_name(out)), None)
    if not sources or not kind:
        raise click.UsageError("Give the folders, and then a file to write that ends in .geojson or .csv.")
    safe_writing.check_target(out, kind, overwrite)
    check_outside_products(out)
    warn = warner()
    files = AnyFiles()
    found = find_products(files, sources, warn)
    # A folder that is absent, unreadable or empty is reported, but is not a product to list.
    empty = [one for one in found if one.error and not files.is_file(one.path)]
    found = [one for one in found if one not in empty]
    if not found:
        raise CeosError("; ".join(one.error for one in empty))
    for one in empty:
        say(f"Error: {one.error}", err=True)
    entries = []
    named = list(zip(found, index.names_of(found, sources)))
    for one, name in tqdm(named, unit="product", disable=None, leave=False, delay=1):
        entry = index.index_entry(one, name)
        entries.append(entry)
        severity = "Error" if entry.properties["status"] == index.UNREADABLE else "Warning"
        for fault in entry.faults:
            say(f"{severity}: {fault}", err=True)
    index.write_index(entries, out, overwrite, warn)
    counts = Counter(entry.properties["status"] for entry in entries)
    faulty = [f"{counts[status]} {status}" for status in (index.DAMAGED, index.UNREADABLE) if counts[status]]
    say(
        f"{out}: {counted(len(entries), 'product')}" + (f" ({', '.join(faulty)})" if faulty else ""), err=True
    )
    if empty or counts[index.UNREADABLE]:
        raise click.exceptions.Exit(1)
