"""`gdal-ceos doctor`: tries the driver in each GDAL on this machine."""

from __future__ import annotations

import click

from ..errors import printable


@click.command("doctor")
def command() -> None:
    """Try the driver in each GDAL on this machine, and say how to fix what fails.

    The exit code is 1 if a host fails or none is found. No setting is changed.

    \b
    Example:
      gdal-ceos doctor
    """
    from ..installation.doctor import diagnose  # Not at the top: `gdal-ceos --help` would wait for numpy.

    findings = []
    for finding in diagnose():
        findings.append(finding)
        click.echo(f"{finding.state:<7}{finding.host}: {printable(finding.detail)}")
    failed = [finding for finding in findings if finding.state == "failed"]
    for fix in dict.fromkeys(finding.fix for finding in failed):
        click.echo(f"\nTo fix {', '.join(one.host for one in failed if one.fix == fix)}: {printable(fix)}")
    if failed:
        raise SystemExit(1)
    _installation, *gdal_findings = findings
    if all(finding.state == "absent" for finding in gdal_findings):
        raise click.ClickException("no GDAL was found: install GDAL's programs, or `pip install rasterio`")
