"""`gdal-ceos validate`: checks that products are whole."""

from __future__ import annotations

import click

from . import _shared_options
from ._terminal import say, say_json, warner


@click.command("validate")
@click.argument("products", nargs=-1, required=True, metavar="PRODUCT...")
@_shared_options.as_json
def command(products: tuple[str, ...], as_json: bool) -> None:
    """Check that products are whole and agree with themselves.

    It reads every line. A folder stands for all the products below it. The exit code is 1 if any check
    fails; notes, such as a change of PRF, leave it 0.

    \b
    Example:
      gdal-ceos validate data_samples/prism-1b1
    """
    from tqdm import tqdm

    from ..python_host import AnyFiles
    from ..reader.product_search import find_products
    from ..reports.validation.findings import FAILED, FILES
    from ..reports.validation.validate import CheckResult, validate

    reports = []
    found = find_products(AnyFiles(), products, warner())
    for path, error in tqdm(found, unit="product", disable=None, leave=False, delay=1):
        results = [CheckResult(FILES, FAILED, [error])] if error else validate(path)
        valid = all(result.status != FAILED for result in results)
        reports.append({"path": path, "valid": valid, "checks": [result._asdict() for result in results]})
        if not as_json:
            say(f"{path}: {'valid' if valid else 'NOT VALID'}")
            for check, status, messages in results:
                say(f"  {check:<16}{status.upper() if status == FAILED else status}")
                for message in messages:
                    say(f"    {message}")
    if as_json:
        say_json(reports)
    if not all(report["valid"] for report in reports):
        raise click.exceptions.Exit(1)
