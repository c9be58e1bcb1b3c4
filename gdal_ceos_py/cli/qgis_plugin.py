"""`gdal-ceos qgis-plugin`: builds the QGIS plugin's zip."""

from __future__ import annotations

from pathlib import Path

import click


@click.command("qgis-plugin")
@click.argument("out", metavar="OUT.zip", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace an earlier build of the plugin.")
def command(out: Path, overwrite: bool) -> None:
    """Build the QGIS plugin, which carries the driver.

    In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.
    The same file suits every computer, and needs nothing else installed there.

    \b
    Example:
      gdal-ceos qgis-plugin ceos-plugin.zip
    """
    from ..output import safe_writing
    from ..qgis_plugin.zip_builder import build, is_plugin

    # Products come as zips too.
    plugin = safe_writing.Format("this plugin", (".zip",), is_plugin)
    if not plugin.fits_name(str(out)):
        raise click.UsageError(f"{out} must end in .zip, or QGIS will not offer it.")
    safe_writing.check_target(str(out), plugin, overwrite)
    safe_writing.write_bytes(str(out), build(), overwrite)
    click.echo(click.format_filename(out))
