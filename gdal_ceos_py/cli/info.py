"""`gdal-ceos info`: what a product is and where it lies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from ..errors import Warn
from . import _shared_options
from ._terminal import say_all, say_json, warner

if TYPE_CHECKING:
    from ..processing.input_product import InputProduct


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

    PRODUCT is any of its files, its folder or its archive. A folder or archive of several products is
    listed, one product to a line.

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
    say_all(_list_products(product, warnings.append) if product.holds_several else as_text(facts))
    warn = warner()
    for warning in warnings:
        warn(warning)


def _list_products(folder: InputProduct, warn: Warn) -> list[str]:
    from tqdm import tqdm

    from ..reports.info import listed_facts, products_table
    from ..volume.files.shown_paths import short_names

    paths = [subdataset.path for subdataset in folder.scene.subdatasets]
    bar = tqdm(paths, unit="product", disable=None, leave=False, delay=1)
    table = products_table([listed_facts(path, warn) for path in bar], short_names(paths, folder.path))
    return [f"{len(paths)} products in {folder.path}", "", *table]
