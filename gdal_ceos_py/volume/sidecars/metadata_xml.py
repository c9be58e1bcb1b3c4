"""ASNARO-2's MET file: OGC Earth Observation XML."""

from __future__ import annotations

import re
from typing import NamedTuple
from xml.parsers import expat

from ...errors import Diagnostic, Kind, Report
from .text_decoding import KEY_CHARACTERS, MOST_ITEMS, Items, decode_text

MOST_DEPTH = 64
_MOST_TAGS_AND_ATTRIBUTES = 10 * MOST_ITEMS
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")


class _RejectedXmlError(Exception):
    """Raised for XML that is well-formed but is past a limit, or may declare entities."""


def metadata_items(data: bytes, path: str, warn: Report) -> dict[str, str]:
    """An item for each element with text, named by its parent and itself, such as Platform_shortName.

    An attribute adds its name to that. A localAttribute names the localValue that follows it.
    """
    declaration = _DECLARED_ENCODING.search(data[:200])
    text = decode_text(data, path, warn, declaration[1].decode("ascii") if declaration else "")
    collector = _Collector()
    # Naming the encoding here makes expat ignore the declared one.
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _check_doctype
    parser.SkippedEntityHandler = _refuse_entity
    parser.StartElementHandler = collector.start
    parser.CharacterDataHandler = collector.characters
    parser.EndElementHandler = collector.end
    try:
        # Counted first, because expat gathers all of an element's attributes before it reports any.
        if text.count("<") + text.count("=") > _MOST_TAGS_AND_ATTRIBUTES:
            raise _RejectedXmlError(
                f"it is past the limit of {_MOST_TAGS_AND_ATTRIBUTES} tags and attributes"
            )
        parser.Parse(text.encode("utf-8"), True)
    except (expat.ExpatError, _RejectedXmlError) as error:
        warn(Diagnostic(Kind.FILE, f"{path}: the XML is left unread: {error}"))
        return {}
    return collector.items.found


def _check_doctype(name: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
    # Entities are declared in the internal subset. expat never fetches an external one by itself.
    if has_subset:
        raise _RejectedXmlError("it has a DTD, which may declare entities")


def _refuse_entity(name: str, is_parameter: bool) -> None:
    raise _RejectedXmlError("it uses an entity from a DTD")


def _without_namespace(name: str) -> str:
    return name.rpartition(":")[2][:KEY_CHARACTERS]


class _OpenElement(NamedTuple):
    """An element whose end tag has not come yet, with the pieces of its text so far."""

    name: str
    texts: list[str]


class _Collector:
    """The handlers for expat, which gather metadata items as it parses."""

    def __init__(self) -> None:
        self.items = Items()
        self._open: list[_OpenElement] = []
        self._local_attribute = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= MOST_DEPTH:
            raise _RejectedXmlError(f"its elements nest deeper than the limit of {MOST_DEPTH}")
        for attribute, value in attributes.items():
            if not attribute.startswith(("xmlns", "xsi:")):
                self._add(
                    f"{self._key(_without_namespace(name))}_{_without_namespace(attribute)}", value.strip()
                )
        self._open.append(_OpenElement(_without_namespace(name), []))

    def characters(self, text: str) -> None:
        self._open[-1].texts.append(text)

    def end(self, _: str) -> None:
        name, parts = self._open.pop()
        value = " ".join("".join(parts).split())
        if name == "localAttribute":
            self._local_attribute = value
            return
        if name == "localValue":
            name, self._local_attribute = self._local_attribute or name, ""
        self._add(self._key(name), value)

    def _add(self, key: str, value: str) -> None:
        if self.items.is_full:
            raise _RejectedXmlError("it is far longer than any product's metadata")
        self.items.add(key, value)

    def _key(self, name: str) -> str:
        return f"{self._open[-1].name}_{name}" if self._open else name
