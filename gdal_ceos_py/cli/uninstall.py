"""`gdal-ceos uninstall`: undoes `gdal-ceos install`."""

from __future__ import annotations

import click

from ..installation import installer


@click.command("uninstall")
def command() -> None:
    """Undo `gdal-ceos install`, and nothing else.

    \b
    Example:
      gdal-ceos uninstall && pip uninstall gdal-ceos-py
    """
    for line in installer.uninstall() or ["Not installed; nothing changed."]:
        click.echo(click.format_filename(line))
