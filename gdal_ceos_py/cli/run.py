"""`gdal-ceos run`: one command with the driver."""

from __future__ import annotations

import click

from ..installation import run_environment


@click.command("run", context_settings={"allow_interspersed_args": False})
@click.argument("words", metavar="COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def command(words: tuple[str, ...]) -> None:
    """Run one command with the driver, and change no setting.

    The command may be a program of GDAL's, QGIS, a Python script or a shell. The programs that it starts
    have the driver too. The exit code is the command's own.

    \b
    Example:
      gdal-ceos run gdalinfo data_samples/prism-1b2-geocoded
    """
    run_environment.run(words)
