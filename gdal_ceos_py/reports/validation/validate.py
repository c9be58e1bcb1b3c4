"""Runs every check on a product."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...driver.error_messages import as_diagnostic
from ...errors import Diagnostic, Kind
from ...processing.input_product import InputProduct
from . import findings
from .findings import CHECKS, FAILED, FILES, NOTE, SKIPPED, STATUSES, Finding
from .image_scan import scan_images
from .line_checks import check_lines
from .position_checks import check_positions
from .prism_checks import check_prism
from .structure_checks import check_structure

# The check and the status for each kind of warning. The scan of every line tells ECHO_CHANGE more fully.
_BY_KIND = {
    Kind.FILE: (FILES, FAILED),
    Kind.RECORD: (findings.RECORDS, FAILED),
    Kind.COUNT: (findings.COUNTS, FAILED),
    Kind.LINE: (findings.LINES, FAILED),
    Kind.POSITION: (findings.GEOREFERENCING, FAILED),
    Kind.POSITION_LIMIT: (findings.GEOREFERENCING, NOTE),
    Kind.CALIBRATION_LIMIT: (findings.RECORDS, NOTE),
    Kind.TEXT_ENCODING: (FILES, NOTE),
    Kind.QUIRK: (findings.RECORDS, NOTE),
}


class CheckResult(NamedTuple):
    """One check's worst status, and the messages of all its findings."""

    check: str
    status: str
    messages: list[str]


def validate(path: str) -> list[CheckResult]:
    """A result for each check, in a fixed order."""
    warnings: list[str] = []
    found = [Finding(FILES)]
    try:
        for finding in _findings(path, warnings):
            found.append(finding)
    except Exception as error:
        # Whatever it is, the other products are still to be checked.
        stop = as_diagnostic(error, path)
        check, _ = _BY_KIND.get(stop.kind, (FILES, FAILED))
        found.append(Finding(check, FAILED, str(stop)))
    found = [*_classified(warnings), *found]
    results = []
    for check in CHECKS:
        own = [finding for finding in found if finding.check == check]
        status = max((finding.status for finding in own), key=STATUSES.index, default=SKIPPED)
        results.append(
            CheckResult(check, status, list(dict.fromkeys(one.message for one in own if one.message)))
        )
    return results


def _findings(path: str, warnings: list[str]) -> Iterator[Finding]:
    """The findings of every check. The reader's own warnings are added to `warnings`."""
    product = InputProduct(path, {}, warnings.append, wants_quirks=True)
    if product.scene.no_pixels:
        yield Finding(FILES, FAILED, product.scene.no_pixels)
    yield from check_structure(product)
    images = scan_images(product)
    for image in images:
        yield from check_lines(image)
    yield from check_positions(product, images)
    yield from check_prism(product, images)


def _classified(warnings: list[str]) -> Iterator[Finding]:
    """The reader's warnings as findings."""
    for warning in warnings:
        kind = warning.kind if isinstance(warning, Diagnostic) else Kind.FILE
        if kind in _BY_KIND:
            yield Finding(*_BY_KIND[kind], str(warning))
