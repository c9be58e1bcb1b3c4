"""The texts and the error numbers with which the driver reports errors and warnings through GDAL."""

from __future__ import annotations

from ..errors import CeosError, Diagnostic, Kind, printable
from .hook import api
from .hook.layout import LayoutError

_CPLE_ILLEGAL_ARG = 5
# GDAL passes on only a number and a text, so the kinds that its callers act on have numbers of their own.
# These are GDAL's own numbers: rasterio drops the text of any other.
NUMBER_BY_KIND = {Kind.WARP_ADVICE: api.CPLE_NOT_SUPPORTED, Kind.NEEDS_REFERENCE_INCIDENCE: _CPLE_ILLEGAL_ARG}


def warning_number(warning: Diagnostic) -> int:
    return NUMBER_BY_KIND.get(warning.kind, api.CPLE_APP_DEFINED)


def error_number(error: BaseException) -> int:
    kind = error.kind if isinstance(error, CeosError) else Kind.FILE
    return NUMBER_BY_KIND.get(kind, api.CPLE_OPEN_FAILED)


def kind_of(number: int) -> Kind:
    """The kind of one of this driver's messages, as far as its number tells."""
    return next((kind for kind, own in NUMBER_BY_KIND.items() if own == number), Kind.FILE)


def as_diagnostic(error: BaseException, name: str) -> Diagnostic:
    return Diagnostic(error.kind if isinstance(error, CeosError) else Kind.FILE, explain(error, name))


def explain(error: BaseException, name: str) -> str:
    """The message for any exception that was raised while the dataset `name` was opened or read."""
    if isinstance(error, CeosError):
        return printable(str(error))
    if isinstance(error, (LayoutError, OSError)):
        return printable(f"{name}: {error}")
    if isinstance(error, (KeyboardInterrupt, SystemExit)):
        return printable(f"{name}: interrupted")
    return printable(f"{name}: unexpected {type(error).__name__} in gdal-ceos-py: {error}")
