"""`gdal-ceos vrt`: a VRT that needs no driver."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import CeosError
from . import _shared_options
from ._terminal import warner

_OPTIONS = ("VIEW", "GEOREF", "PARTIAL", "RAW_RECORDS", "REFERENCE_INCIDENCE", "CALIBRATION_FACTOR", "DATUM")


@click.command("vrt")
@click.argument("product")
@click.argument("out", metavar="OUT.vrt", type=click.Path(dir_okay=False, path_type=Path))
@_shared_options.opening
@click.option(
    "--oo",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    help="An open option of the driver, such as GEOREF=RPC.",
)
@click.option("--overwrite", is_flag=True, help="Replace OUT.vrt, if that is a VRT.")
def command(
    product: str,
    out: Path,
    view: str,
    partial: bool,
    reference_incidence: float | None,
    calibration_factor: float | None,
    datum: str | None,
    options: tuple[str, ...],
    overwrite: bool,
) -> None:
    """Write a VRT that any GDAL reads, without the driver.

    The VRT points into the product's image files. Put it in or above their folder, and move them together.

    \b
    Example:
      gdal-ceos vrt scene scene/sigma0.vrt --view SIGMA0_DB
    """
    # Not at the top: `gdal-ceos --help` would wait for them.
    from ..model.option_names import as_flag
    from ..output import safe_writing
    from ..processing.input_product import open_options
    from ..processing.portable_vrt import portable_vrt
    from ..python_host import python_host
    from ..reader.dataset_description import describe

    if any("=" not in option for option in options):
        raise click.BadParameter("must be NAME=VALUE", param_hint="--oo")
    chosen = {key.upper(): text for key, _, text in (option.partition("=") for option in options)}
    if unknown := sorted(chosen.keys() - _OPTIONS):
        raise click.BadParameter(f"{unknown[0]} is not one of {', '.join(_OPTIONS)}", param_hint="--oo")
    if chosen.get("GEOREF", "").upper() == "GEOLOC":
        raise CeosError(
            "only the driver can serve geolocation arrays: use --oo GEOREF=GCP or --oo GEOREF=RPC"
        )
    safe_writing.check_target(str(out), safe_writing.VRT, overwrite)
    flags = open_options(view, partial, reference_incidence, calibration_factor, datum)

    def option_name(option: str) -> str:
        has_no_flag = option in ("GEOREF", "RAW_RECORDS")
        return f"--oo {option}" if has_no_flag or option in chosen.keys() - flags else as_flag(option)

    host = python_host(warner(), option_name=option_name)
    dataset = describe(product, {**chosen, **flags}, host)
    if not dataset.bands:
        subdatasets = [name for key, name in dataset.metadata["SUBDATASETS"].items() if key.endswith("_NAME")]
        raise CeosError(f"{product}: has {len(subdatasets)} parts; name one, such as '{subdatasets[0]}'")
    text = portable_vrt(dataset, str(out.absolute().parent), host)
    safe_writing.write_bytes(str(out), text.encode("utf-8", "surrogateescape"), overwrite)
