"""`gdal-ceos dump`: records, fields and line headers."""

from __future__ import annotations

import csv
import sys

import click

from . import _shared_options
from ._terminal import say_all, say_json, warner


@click.command("dump")
@click.argument("path", metavar="PRODUCT")
@click.option(
    "-r", "--record", "records", multiple=True, metavar="NAME", help="Only these records. * and ? match."
)
@click.option(
    "-f", "--field", "fields", multiple=True, metavar="NAME", help="Only these fields. * and ? match."
)
@click.option("--list", "only_names", is_flag=True, help="List the records without their fields.")
@click.option("--lines", is_flag=True, help="Print every line's header, as CSV.")
@click.option("--band", metavar="BAND", help="Whose lines, by name or number.  [default: 1]")
@_shared_options.view
@_shared_options.as_json
def command(
    path: str,
    records: tuple[str, ...],
    fields: tuple[str, ...],
    only_names: bool,
    lines: bool,
    band: str | None,
    view: str,
    as_json: bool,
) -> None:
    """Print records and fields, with byte numbers and units.

    Bytes count from 1 within each record, as in the format specifications. Sidecars such as summary.txt
    follow the records.

    \b
    Example:
      gdal-ceos dump data_samples/jers-pri -r data_set_summary -f '*time*'
      gdal-ceos dump data_samples/palsar-1.0 --lines --band HV -f prf > lines.csv
    """
    if lines and (records or only_names or as_json):
        raise click.UsageError("--lines goes with --field, --band and --view only.")
    if band and not lines:
        raise click.UsageError("--band goes with --lines.")
    from ..processing.input_product import InputProduct, open_options
    from ..reports import dump

    product = InputProduct(path, open_options(view), warner())
    if lines:
        band = band or "1"
        chosen = int(band) if band.isdecimal() else band
        csv.writer(sys.stdout, lineterminator="\n").writerows(dump.line_table(product, chosen, fields))
        return
    listed = dump.select(product, records, fields)
    if only_names:
        listed = [one._replace(entries=[]) for one in listed]
    if as_json:
        say_json(dump.as_json(listed))
    else:
        say_all(dump.as_text(listed))
