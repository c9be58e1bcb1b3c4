"""JAXA's summary.txt, which ASF names workreport: lines of Keyword="value"."""

from __future__ import annotations

import io

from ...errors import Diagnostic, Kind, Report, printable
from .text_decoding import MOST_ITEMS, Items, decode_text

_MOST_LINES = 20 * MOST_ITEMS
_QUOTES = ('""', "\u201c\u201d")


def summary_items(data: bytes, path: str, warn: Report) -> dict[str, str]:
    """The items under the file's own keywords, such as Scs_SceneID."""
    items = Items()
    bad_lines = []
    for number, line in enumerate(io.StringIO(decode_text(data, path, warn), newline=None), 1):
        if items.is_full or number > _MOST_LINES:
            warn(
                Diagnostic(
                    Kind.FILE, f"{path}: far longer than any summary; it is left unread from line {number} on"
                )
            )
            break
        keyword, equals, value = (part.strip() for part in line.lstrip("\ufeff").partition("="))
        if keyword and len(value) >= 2 and value[0] + value[-1] in _QUOTES:
            items.add(keyword, value[1:-1].strip())
        # A quote that is not closed is the mark of a line cut short.
        elif keyword and equals and '"' not in value:
            items.add(keyword, value)
        elif keyword or equals:
            bad_lines.append((number, line))
    if bad_lines:
        number, line = bad_lines[0]
        others = f", nor are {len(bad_lines) - 1} more" if len(bad_lines) > 1 else ""
        warn(
            Diagnostic(
                Kind.FILE,
                f'{path}: line {number} is not Keyword="value"{others}: {printable(line.strip()[:60])}',
            )
        )
    elif not items.found:
        warn(Diagnostic(Kind.FILE, f"{path}: the summary is empty"))
    return items.found
