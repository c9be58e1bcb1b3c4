"""Decodes a sidecar's text in whatever encoding it was saved, and collects metadata items from it."""

from __future__ import annotations

import codecs
import re

from ...errors import Diagnostic, Kind, Report, printable

# A real file has about a hundred. GDAL's time to set items grows with the square of their number.
MOST_ITEMS = 5000
KEY_CHARACTERS = 100
_VALUE_CHARACTERS = 4000
_ALL_CHARACTERS = 250_000
# UTF-32's little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# A file may not pick any of Python's codecs: some of them unescape or decompress.
_DECLARABLE = r"euc-?(jp|kr)|cp949|gbk|gb2312|gb18030|big5|iso-8859-([1-9]|15)|latin-?1|(windows-|cp)125[0-8]"
# Other code pages often pass for Shift-JIS, and then come out as half-width kana or private characters.
_UNLIKELY_JAPANESE = "[\ue000-\uf8ff\uff61-\uff9f]"
_REMEDY = "save it as UTF-8 to be sure"


def decode_text(data: bytes, path: str, warn: Report, declared: str = "") -> str:
    """The text of a file: UTF-16 or UTF-32 if its first bytes show that, or else the first that decodes.

    The order is UTF-8, the `declared` encoding, Shift-JIS and Windows-1252. UTF-8 comes before the declared
    one, since editors change the encoding and leave the declaration.
    """
    wide = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), "") or _unmarked_utf16(
        data
    )
    legacy = [declared] if declared and re.fullmatch(_DECLARABLE, declared.lower()) else []
    data = data.removeprefix(codecs.BOM_UTF8)
    candidates = [wide] if wide else ["utf-8", *legacy, "cp932"]
    for codec in candidates:
        try:
            text = data.decode(codec)
        except UnicodeDecodeError:
            continue
        if codec == "cp932" and re.search(_UNLIKELY_JAPANESE, text):
            warn(Diagnostic(Kind.TEXT_ENCODING, f"{path}: read as Shift-JIS, which it may not be; {_REMEDY}"))
        return _trim(text)
    if wide:
        warn(Diagnostic(Kind.FILE, f"{path}: not all valid {wide.upper()}; the bad characters are replaced"))
        return _trim(data.decode(wide, "replace"))
    warn(
        Diagnostic(
            Kind.TEXT_ENCODING,
            f"{path}: neither UTF-8 nor Shift-JIS, so it is read as Windows-1252; {_REMEDY}",
        )
    )
    return _trim(data.decode("cp1252", "replace"))


def _unmarked_utf16(data: bytes) -> str:
    """The codec of UTF-16 text with no byte order mark, or "".

    Sidecars start with ASCII characters, which leave every other byte zero.
    """
    even, odd = data[0:8:2], data[1:8:2]
    if any(even) == any(odd) or not odd:
        return ""
    return "utf-16-le" if any(even) else "utf-16-be"


def _trim(text: str) -> str:
    # DOS ends a file with Ctrl-Z, and tapes pad it with NULs.
    text = text.lstrip("\ufeff \t\r\n").rstrip("\0\x1a \t\r\n")
    return text.replace("\u00a0", " ").replace("\u3000", " ")


class Items:
    """Items that GDAL can hold: plain keys that differ in more than case, and printable values."""

    def __init__(self) -> None:
        self.found: dict[str, str] = {}
        self._uses: dict[str, int] = {}
        self._characters = 0

    def add(self, name: str, value: str) -> None:
        """A repeated name gets _2, _3 and so on. A blank value is left out, and an overlong one cut."""
        if not value:
            return
        key = stem = re.sub(r"\W", "_", name[:KEY_CHARACTERS])
        while key.lower() in self._uses:
            self._uses[stem.lower()] += 1
            key = f"{stem}_{self._uses[stem.lower()]}"
        self._uses[key.lower()] = 1
        self.found[key] = printable(value[:_VALUE_CHARACTERS]) + ("..." if value[_VALUE_CHARACTERS:] else "")
        self._characters += len(self.found[key])

    @property
    def is_full(self) -> bool:
        return len(self.found) >= MOST_ITEMS or self._characters > _ALL_CHARACTERS
