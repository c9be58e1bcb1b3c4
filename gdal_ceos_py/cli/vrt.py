"""`gdal-ceos vrt`: a VRT that needs no driver."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import CeosError, printable

_OPTIONS = ("VIEW", "GEOREF", "PARTIAL", "RAW_RECORDS", "REFERENCE_INCIDENCE", "CALIBRATION_FACTOR", "DATUM")


@click.command("vrt")
@click.argument("product")
@click.argument("out", metavar="OUT.vrt", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--view", default="", help="A view, such as SIGMA0.")
@click.option(
    "--oo",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    help="An open option of the driver, such as GEOREF=RPC.",
)
@click.option("--overwrite", is_flag=True, help="Replace OUT.vrt, if that is a VRT.")
def command(product: str, out: Path, view: str, options: tuple[str, ...], overwrite: bool) -> None:
    """Write a VRT that any GDAL reads, without the driver.

    The VRT points into the product's image files. Put it in or above their folder, and move them together.

    \b
    Example:
      gdal-ceos vrt scene scene/sigma0.vrt --view SIGMA0_DB
    """
    # Not at the top: `gdal-ceos --help` would wait for them.
    from ..output import safe_writing
    from ..processing.portable_vrt import portable_vrt
    from ..python_host import python_host
    from ..reader.dataset_description import describe

    if any("=" not in option for option in options):
        raise click.BadParameter("must be NAME=VALUE", param_hint="--oo")
    chosen = {key.upper(): text for key, _, text in (option.partition("=") for option in options)}
    if unknown := sorted(chosen.keys() - _OPTIONS):
        raise click.BadParameter(f"{unknown[0]} is not one of {', '.join(_OPTIONS)}", param_hint="--oo")
    if chosen.get("GEOREF", "").upper() == "GEOLOC":
        raise CeosError("only the driver can serve geolocation arrays: use GEOREF=GCP or GEOREF=RPC")
    safe_writing.check_target(str(out), safe_writing.VRT, overwrite)
    host = python_host(lambda message: click.echo(f"Warning: {printable(message)}", err=True))
    dataset = describe(product, {**chosen, "VIEW": view} if view else chosen, host)
    if not dataset.bands:
        subdatasets = [name for key, name in dataset.metadata["SUBDATASETS"].items() if key.endswith("_NAME")]
        raise CeosError(f"{product}: has {len(subdatasets)} parts; name one, such as '{subdatasets[0]}'")
    text = portable_vrt(dataset, str(out.absolute().parent), host)
    safe_writing.write_bytes(str(out), text.encode("utf-8", "surrogateescape"), overwrite)
