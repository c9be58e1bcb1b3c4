"""Which layout a record has, in each family of products."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import NamedTuple

from .header import Header
from .layout_notation import Layout
from .layouts import superstructure

# Each is a module of layouts/ that defines DIALECT, and is imported when first needed.
MISSION_DIALECTS = (
    "prism",
    "avnir2",
    "optical",  # any other optical product
    "palsar",  # every level
    "alos2",  # StriX too
    "alos4",
    "asnaro2",
    "esa",  # JERS-1 and SEASAT
    "ers",
    "radarsat",
    "sar",  # any other SAR product
    "mda",  # SEASAT's raw echoes, which are not CEOS
)
# Each is a module of layouts/ whose `adapt` gives any mission's dialect that facility's records: "ers+asf".
FACILITY_DIALECTS = ("asf", "ersdac", "esa_alos")
DIALECTS = (*MISSION_DIALECTS, "ers+asf", "radarsat+asf", "palsar+ersdac", "palsar+esa_alos")
# How much of a record's start a rule may look at.
RULE_BYTES = 80
# Type codes.
_DESCRIPTOR, _TEXT = 192, 63
# Subtypes of descriptors: two first ones, and a second one.
_VOLUME_SUBTYPE, _FILE_POINTER_SUBTYPE, _NULL_VOLUME_SUBTYPE = 192, 219, 63


class Rule(NamedTuple):
    """A layout for the records of one type code that also meet whichever other conditions are set."""

    type_code: int
    layout: Layout
    first_subtype: int | None = None
    second_subtype: int | None = None
    by_length: bool = False  # the record must have the layout's length
    holds: bytes = b""  # text that its first RULE_BYTES must contain
    sequence: int | None = None  # its number in the file

    def matches(self, header: Header, start: bytes) -> bool:
        codes = header.codes
        return (
            codes.type_code == self.type_code
            and self.first_subtype in (None, codes.first_subtype)
            and self.second_subtype in (None, codes.second_subtype)
            and (not self.by_length or header.length == self.layout.length)
            and self.sequence in (None, header.sequence)
            and self.holds in start[:RULE_BYTES]
        )


class Dialect(NamedTuple):
    """The layouts of one family of products."""

    descriptors: dict[str, Layout]  # by the file's role
    records: tuple[Rule, ...]  # the first that matches wins
    lines: tuple[Rule, ...]  # the same, for the prefixes of image lines
    other_line: Layout = superstructure.LINE  # for a line that no rule matches
    line_suffix: Layout | None = None
    text: Layout = superstructure.TEXT
    trailer_has_records: bool = True
    # Whether one specification covers the family. If not, GDAL's own drivers may know what we do not.
    is_specified: bool = False
    # Format codes that mean unsigned I and Q bytes here, whatever the standard says of them.
    unsigned_echo_codes: tuple[str, ...] = ()
    # Files with no record headers: by role, the offset and layout of each block.
    blocks: dict[str, tuple[tuple[int, Layout], ...]] | None = None

    def preferring(self, *rules: Rule) -> Dialect:
        """This dialect, with these rules for records tried before its own."""
        return self._replace(records=(*rules, *self.records))


@cache
def load_dialect(name: str) -> Dialect:
    """The layouts of a mission, such as "ers", or of a mission at a facility, such as "ers+asf"."""
    mission, _, facility = name.partition("+")
    if mission not in MISSION_DIALECTS or facility not in ("", *FACILITY_DIALECTS):
        raise ValueError(f"no dialect {name!r}: choose from {', '.join(DIALECTS)}")
    dialect: Dialect = import_module(f"{__package__}.layouts.{mission}").DIALECT
    if facility:
        dialect = import_module(f"{__package__}.layouts.{facility}").adapt(dialect)
    return dialect


def find_layout(dialect: str, role: str, header: Header | None, start: bytes = b"") -> Layout:
    """The layout of the record with this header, in a file of this role. `start` is its first bytes."""
    family = load_dialect(dialect)
    if header is None or family.blocks:
        return family.other_line if role == "image" else superstructure.UNKNOWN
    codes = header.codes
    is_descriptor = codes.type_code == _DESCRIPTOR
    if is_descriptor and codes.first_subtype == _VOLUME_SUBTYPE:
        is_null = codes.second_subtype == _NULL_VOLUME_SUBTYPE or role == "null"
        return superstructure.NULL_VOLUME_DESCRIPTOR if is_null else superstructure.VOLUME_DESCRIPTOR
    if is_descriptor and codes.first_subtype == _FILE_POINTER_SUBTYPE:
        return superstructure.FILE_POINTER
    if codes.type_code in (_TEXT, _DESCRIPTOR) and role == "volume":
        return family.text
    if is_descriptor:
        return family.descriptors.get(role) or superstructure.plain_descriptor(role)
    if role == "image":
        rules, fallback = family.lines, family.other_line
    else:
        rules, fallback = family.records, superstructure.UNKNOWN
    return next((rule.layout for rule in rules if rule.matches(header, start)), fallback)


def suffix_layout(dialect: str) -> Layout | None:
    """The layout of what follows a line's pixels. Its bytes count from the suffix's start."""
    return load_dialect(dialect).line_suffix
