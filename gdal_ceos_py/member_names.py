"""The names of archive members that were stored in Shift-JIS, or in UTF-8 without saying so.

GDAL reads such a name in a zip as code page 437, and turns any byte that is a backslash into a slash. From a
tar it passes the bytes on. Paths keep GDAL's spelling, and are decoded only to be shown.
"""

from __future__ import annotations

import re
from contextlib import suppress

# A path into an archive, as far as the member; then the member, up to the punctuation of a message.
_MEMBER = r'(?i)(/vsi(?:zip|tar)/.*?(?:\}|\.zip|\.tar|\.tgz|\.gz)/)(.*?)(?=[:;,] | /|"|$)'
_DOUBLE_BYTE = rb"(?s)[\x81-\x9f\xe0-\xfc]."
_KANA_OR_KANJI = "[\u3041-\u30ff\u4e00-\u9fff\uff66-\uff9f]"


def readable_names(text: str) -> str:
    """A path or a message, with the names of the archive members in it decoded."""
    if text.isascii() or "/vsi" not in text:
        return text
    return re.sub(_MEMBER, lambda found: found[1] + _decoded(found[2]), text)


def gdal_spellings(name: str) -> list[str]:
    """What GDAL may call the member that `readable_names` shows as `name`."""
    spellings = [name]
    for codec in ("utf-8", "cp932"):
        with suppress(UnicodeError):
            stored = name.encode(codec).replace(b"\\", b"/")
            spellings += [stored.decode("cp437"), stored.decode("utf-8", "surrogateescape")]
    return list(dict.fromkeys(spellings))


def _decoded(member: str) -> str:
    is_from_tar = re.search("[\udc80-\udcff]", member)
    with suppress(UnicodeError):
        stored = member.encode("utf-8", "surrogateescape") if is_from_tar else member.encode("cp437")
        with suppress(UnicodeError):
            return stored.decode("utf-8")
        text = re.sub(_DOUBLE_BYTE, lambda pair: pair[0].replace(b"/", b"\\"), stored).decode("cp932")
        if _is_japanese(text):
            return text
    return member


def _is_japanese(text: str) -> bool:
    """An accented letter and the next letter are often valid Shift-JIS too, and then make one character."""
    if re.search(_KANA_OR_KANJI * 2, text):
        return True
    outside_words = re.findall(f"(?<![A-Za-z]){_KANA_OR_KANJI}(?![A-Za-z])", text)
    return any(not character.encode("cp932")[1:].islower() for character in outside_words)
