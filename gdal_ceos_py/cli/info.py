"""`gdal-ceos info`: what a product is and where it lies."""

from __future__ import annotations

import click

from . import _shared_options
from ._terminal import say_all, say_json, warner


@click.command("info")
@click.argument("path", metavar="PRODUCT")
@_shared_options.as_json
@_shared_options.opening
def command(
    path: str,
    as_json: bool,
    view: str,
    partial: bool,
    reference_incidence: float | None,
    calibration_factor: float | None,
    datum: str | None,
) -> None:
    """Say what a product is, where it lies, and what views it has.

    PRODUCT is any of its files, its folder or its archive.

    \b
    Example:
      gdal-ceos info data_samples/prism-1b2-geocoded
    """
    from ..processing.input_product import InputProduct, open_options
    from ..reports.info import as_text, summary

    warnings: list[str] = []
    product = InputProduct(
        path, open_options(view, partial, reference_incidence, calibration_factor, datum), warnings.append
    )
    facts = summary(product)
    if product.scene.no_pixels:
        warnings.append(product.scene.no_pixels)
    if as_json:
        say_json({**facts, "warnings": list(dict.fromkeys(warnings))})
        return
    say_all(as_text(facts))
    warn = warner()
    for warning in warnings:
        warn(warning)
