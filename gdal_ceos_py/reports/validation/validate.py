"""Runs every check on a product."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...driver.error_messages import as_diagnostic
from ...errors import Diagnostic, Kind
from ...processing.internal_product import InternalProduct
from . import findings
from .findings import CHECKS, FAILED, FILES, NOTE, SKIPPED, STATUSES, Finding
from .image_scan import scan_images
from .line_checks import check_lines
from .position_checks import check_places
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


class Result(NamedTuple):
    check: str
    status: str
    messages: list[str]


def validate(path: str) -> list[Result]:
    """A result for each check, in a fixed order."""
    complaints: list[str] = []
    found = [Finding(FILES)]
    try:
        for finding in _findings(path, complaints):
            found.append(finding)
    except Exception as error:
        # Whatever it is, the other products are still to be checked.
        stop = as_diagnostic(error, path)
        check, _ = _BY_KIND.get(stop.kind, (FILES, FAILED))
        found.append(Finding(check, FAILED, str(stop)))
    found = [*_classified(complaints), *found]
    results = []
    for check in CHECKS:
        own = [finding for finding in found if finding.check == check]
        status = max((finding.status for finding in own), key=STATUSES.index, default=SKIPPED)
        results.append(Result(check, status, list(dict.fromkeys(one.message for one in own if one.message))))
    return results


def _findings(path: str, complaints: list[str]) -> Iterator[Finding]:
    product = InternalProduct(path, {}, complaints.append, wants_quirks=True)
    if product.scene.no_pixels:
        yield Finding(FILES, FAILED, product.scene.no_pixels)
    yield from check_structure(product)
    images = scan_images(product)
    for image in images:
        yield from check_lines(image)
    yield from check_places(product, images)
    yield from check_prism(product, images)


def _classified(warnings: list[str]) -> Iterator[Finding]:
    for warning in warnings:
        kind = warning.kind if isinstance(warning, Diagnostic) else Kind.FILE
        if kind in _BY_KIND:
            yield Finding(*_BY_KIND[kind], str(warning))
