"""Errors and warnings, and the kinds that they are sorted by."""

from __future__ import annotations

from enum import Enum, auto
from typing import Callable, TypeVar, cast

from .member_names import readable_names

# Common in Japanese names, and harmless, though Python does not count it as printable.
_IDEOGRAPHIC_SPACE = "\u3000"


class Kind(Enum):
    """What an error or a warning is about. Programs go by this, never by the wording."""

    # Damage.
    FILE = auto()  # A file is missing, unreadable, or of another scene.
    RECORD = auto()  # A record is cut short, or a field that the reader uses is unreadable.
    COUNT = auto()  # Sizes or counts contradict each other, or the file.
    LINE = auto()  # The image's lines are not what their order suggests.
    POSITION = auto()  # A source of positions is missing, unusable, or contradicted by another.
    # What a sound product may have.
    POSITION_LIMIT = auto()
    CALIBRATION_LIMIT = auto()
    ECHO_CHANGE = auto()  # The radar changed its PRF, its sampling window or its mode, or echoes were lost.
    TEXT_ENCODING = auto()
    QUIRK = auto()  # It affects neither pixels, position nor calibration, so only `validate` reports it.
    # About the caller's request.
    WARP_ADVICE = auto()
    NEEDS_REFERENCE_INCIDENCE = auto()


_DAMAGE = (Kind.FILE, Kind.RECORD, Kind.COUNT, Kind.LINE, Kind.POSITION)


class Diagnostic(str):
    """The text of a warning, with its kind."""

    kind: Kind

    def __new__(cls, kind: Kind, message: str) -> Diagnostic:
        diagnostic = super().__new__(cls, message)
        diagnostic.kind = kind
        return diagnostic

    def __reduce__(self) -> tuple[type[Diagnostic], tuple[Kind, str]]:
        return Diagnostic, (self.kind, str(self))


# Warnings travel through callbacks: Python's warning filters cannot be caught per thread.
Report = Callable[[Diagnostic], None]
Warn = Callable[[str], None]
_Text = TypeVar("_Text", bound=str)


class CeosError(Exception):
    """A product cannot be read as asked. The message names the file and the cause."""

    def __init__(self, *message: object, kind: Kind = Kind.FILE) -> None:
        super().__init__(*message)
        self.kind = kind

    def __str__(self) -> str:
        return readable_names(super().__str__())

    def as_diagnostic(self, consequence: str = "") -> Diagnostic:
        """This error as a warning, for when the rest of the product can be read without what failed."""
        return Diagnostic(self.kind, f"{self}{consequence}")


class NotOursError(CeosError):
    """The file is not a product that this driver reads, so GDAL goes on to its other drivers."""


class CeosWarning(UserWarning):
    """Something is wrong with a product that can still be read."""


def is_damage(warning: str) -> bool:
    """Whether a warning tells of damage, and not of something that a sound product may have."""
    return not isinstance(warning, Diagnostic) or warning.kind in _DAMAGE


def printable(text: str) -> str:
    """Escape control characters, so that text from a file cannot control a terminal or break XML.

    The names of archive members are decoded too.
    """
    if text.isascii() and text.isprintable():
        return text
    escaped = "".join(
        c if c.isprintable() or c == _IDEOGRAPHIC_SPACE else c.encode("unicode_escape").decode("ascii")
        for c in readable_names(text)
    )
    return Diagnostic(text.kind, escaped) if isinstance(text, Diagnostic) else escaped


def once_each(warn: Callable[[_Text], None]) -> Callable[[_Text], None]:
    """Pass on each message in printable form, the first time that it comes."""
    seen: set[tuple[str, Kind | None]] = set()

    def once(message: _Text) -> None:
        text = printable(message)
        # A field that is first met as a quirk may later prove to be needed.
        key = text, text.kind if isinstance(text, Diagnostic) else None
        if key not in seen:
            seen.add(key)
            warn(cast(_Text, text))

    return once
