"""From a field's bytes to its value. Each decoder gives None for a blank, and ValueError for nonsense."""

from __future__ import annotations

import math
import struct
from typing import Any

from .layout_notation import PACKED_PER_BYTE, Field

PADDING = b" \0"
_NUMERALS = b"0123456789+-.EeDd"
_TO_E = bytes.maketrans(b"Dd ", b"Ee+")
# ESA's processors write these where a real number has an exponent and no value.
_UNUSED_WITH_EXPONENT = (b"-9.999999999999999E+03", b"-9.999999999999999E-99", b"-9999.9999999999E-99")


def decode(field: Field, raw: bytes, byte_order: str) -> str | int | float | None:
    """One value of any kind but a group or opaque bytes."""
    kind = field.kind
    if kind == "F":
        return real(raw)
    if kind == "I":
        return integer(raw)
    if kind == "A":
        return text(raw) or None
    if kind == "E":
        # What is not text here is binary of unknown meaning.
        legible = "".join(c if " " <= c <= "~" else " " for c in raw.decode("cp037"))
        return " ".join(legible.split()) or None
    if kind in PACKED_PER_BYTE:
        number: int = unpack(field, raw)
        if number < 0:
            raise ValueError
        return number
    return _binary(kind, raw, byte_order)


def text(raw: bytes) -> str:
    return raw.replace(b"\0", b" ").strip().decode("latin-1")


def as_written(field: Field, raw: bytes, byte_order: str) -> str:
    """The value as text. A real number keeps its own digits, with an exponent that float() reads."""
    if field.kind == "F":
        return "" if real(raw) is None else raw.strip(PADDING).translate(_TO_E).decode("ascii")
    value = decode(field, raw, byte_order)
    return "" if value is None else str(value)


def join(texts: list[str]) -> str:
    """Several values as one text. A blank one holds its place as nan, unless only blanks follow."""
    while texts and not texts[-1]:
        texts.pop()
    return " ".join([text or "nan" for text in texts])


def real(raw: bytes) -> float | None:
    """A number written as text. None if it is blank, or a filler such as -9999.99999 that means unused."""
    raw = raw.strip(PADDING)
    if not raw or (raw.startswith(b"-9") and _is_unused(raw)):
        return None
    # ASF's first processor writes a blank for the exponent's plus sign: 0.0000000e 00.
    raw = raw.replace(b"e ", b"e+").replace(b"E ", b"E+")
    if raw.translate(None, _NUMERALS):
        # ALOS-2's processor prints NAN for an angle that it did not work out.
        if raw.lstrip(b"+-").upper() == b"NAN":
            return None
        raise ValueError
    number = float(raw.translate(_TO_E))
    if math.isinf(number):
        raise ValueError
    return number


def integer(raw: bytes) -> int | None:
    """An integer written as text. None if it is blank, or a filler such as -999 that means unused."""
    raw = raw.strip(PADDING)
    if raw.isdigit():
        return int(raw)
    if raw.startswith(b"-999") and not raw[1:].strip(b"9"):
        return None
    number = real(raw)
    if number is None:
        return None
    if not number.is_integer() or abs(number) >= 2**53:
        raise ValueError
    return int(number)


def _is_unused(raw: bytes) -> bool:
    """Whether this is -999.9999999 or its like. -99.9999999 is a longitude."""
    whole, _, fraction = raw[1:].partition(b".")
    if len(whole) >= 3 and len(fraction) >= 3 and not (whole + fraction).strip(b"9"):
        return True
    return raw.translate(_TO_E).upper() in _UNUSED_WITH_EXPONENT


def _binary(kind: str, raw: bytes, byte_order: str) -> int | float | None:
    # One or two bytes of 0x20 are as likely a number as a blank.
    if len(raw) >= 4 and not raw.strip(b" "):
        return None
    if kind != "R":
        return int.from_bytes(raw, "big" if byte_order == ">" else "little", signed=kind == "S")
    number: float = struct.unpack(byte_order + ("f" if len(raw) == 4 else "d"), raw)[0]
    if not math.isfinite(number):
        raise ValueError
    return number


def unpack(field: Field, octets: Any) -> Any:
    """A packed field's number, or -1 if a decimal digit is not one.

    `octets` yields the field's bytes in turn: as integers, or as arrays with an element for each line.
    """
    per_byte = PACKED_PER_BYTE[field.kind]
    step = 4 if field.kind == "d" else 1
    bits = per_byte * step
    word = 0
    for octet in octets:
        word = (word << bits) | (octet & ((1 << bits) - 1))
    unused = (field.last - field.first + 1) * per_byte - field.skip - field.width
    word = (word >> (unused * step)) & ((1 << (field.width * step)) - 1)
    if field.kind != "d":
        return word
    number, is_decimal = 0, True
    for place in range(field.width):
        digit = (word >> (4 * place)) & 15
        number = number + digit * 10**place
        is_decimal = is_decimal & (digit < 10)
    # `number if is_decimal else -1`, in a form that also works on arrays.
    return (number + 1) * is_decimal - 1
