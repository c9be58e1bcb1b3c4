"""`gdal-ceos install`: adds the driver to this user's GDAL."""

from __future__ import annotations

import click

from ..installation import installer, side_effects


@click.command("install")
@click.option("--force", is_flag=True, help="Install even if GDAL's programs cannot start Python.")
def command(force: bool) -> None:
    """Add the driver to every GDAL of this user, such as that of gdalwarp and QGIS.

    Writes a plugin under ~/.gdal and four settings in ~/.gdal/gdalrc, whose other lines stay as they are.
    It is safe to repeat, and `gdal-ceos uninstall` undoes it. Threaded rasterio scripts can then hang in
    Python environments that lack gdal-ceos-py. `gdal-ceos run` has no such effect.

    \b
    Example:
      gdal-ceos install && gdal-ceos doctor
    """
    warnings = side_effects.check_python(force)
    changes = installer.install()
    for line in changes or ["Already installed; nothing changed."]:
        click.echo(click.format_filename(line))
    if changes:
        for note in side_effects.notes():
            click.echo(f"Note: {click.format_filename(note)}")
    for advice in filter(None, [*warnings, *installer.overridden(), side_effects.order_advice()]):
        click.echo(f"Warning: {click.format_filename(advice)}", err=True)
