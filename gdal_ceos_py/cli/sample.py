"""gdal-ceos sample"""

from __future__ import annotations

from pathlib import Path

import click


@click.command("sample")
@click.argument("folder", required=False, type=click.Path(file_okay=False, path_type=Path))
@click.argument("kinds", nargs=-1, metavar="[KIND]...")
@click.option("--full-size", is_flag=True, help="Write the named kinds as large as an agency's scene.")
@click.option("--list", "list_kinds", is_flag=True, help="List the kinds, and write nothing.")
def command(folder: Path | None, kinds: tuple[str, ...], full_size: bool, list_kinds: bool) -> None:
    """Write synthetic products to try things on.

    Each KIND goes into FOLDER/KIND, which must be new or empty. By default all kinds are written.
    The file to open is printed for each. They are small, unless --full-size is given: raw echoes then
    have a real radar's parameters, and take some minutes and up to 1 GB each.

    \b
    Example:
      gdal-ceos sample samples prism-1b2-geocoded jers-pri
      gdal-ceos sample large jers-raw --full-size
    """
    from .. import samples  # Not at the top: `gdal-ceos --help` would wait for numpy and pyproj.

    if list_kinds:
        for kind, description in samples.KINDS.items():
            click.echo(f"{kind:<{max(map(len, samples.KINDS))}}  {description}")
        return
    if folder is None:
        raise click.UsageError("Missing argument 'FOLDER'.")
    if folder.name == str(folder) and folder.name in samples.KINDS and not kinds:
        raise click.UsageError(
            f"{folder} is a kind. Give the folder first: gdal-ceos sample samples {folder}"
        )
    if full_size and not kinds:
        raise click.UsageError("Name the kinds to write at full size. All of them would take many gigabytes.")
    chosen = list(dict.fromkeys(kinds or samples.KINDS))
    for kind in chosen:
        if kind not in samples.KINDS:
            raise click.UsageError(f"{kind!r} is not a kind of sample. --list shows them.")
        target = folder / kind
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise click.ClickException(f"{target} is not an empty folder, so nothing was written.")
    for kind in chosen:
        click.echo(click.format_filename(samples.write(kind, folder / kind, full_size=full_size).path))
