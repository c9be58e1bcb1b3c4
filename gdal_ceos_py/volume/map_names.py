"""Map names, such as CEOS_PY:MAP:/data/My+Scenes/VDF_DAT.001:SIGMA0:PARTIAL=YES.

A map name opens a product on a north-up grid, and is the source of the QGIS plugin's layers. It holds its
open options, and no character that QGIS, sh, cmd or PowerShell would act on. So a space is written as "+",
and any other such byte as "@" and two hexadecimal digits. The "%" of URLs would be expanded by cmd.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from typing import NamedTuple

from ..errors import CeosError
from .dataset_names import PREFIX, join_name

_MAP_PREFIX = f"{PREFIX}MAP:"
# QGIS rewrites a source in which an archive's ending is followed by anything but a slash.
_UNSAFE = r"(?i)[^\w/.:-]|:(?!/)|\.(?=(zip|tar|t?gz)(?!/))"


class MapName(NamedTuple):
    """The parts of a map name. The keys of `options` are in upper case, and the view is not among them."""

    path: str
    view: str = ""
    options: Mapping[str, str] = {}

    @property
    def text(self) -> str:
        # QGIS doubles the backslashes of a command's arguments.
        path = self.path.replace("\\", "/") if sys.platform == "win32" else self.path
        settings = [f"{key}={_escape(value)}" for key, value in sorted(self.options.items())]
        return _MAP_PREFIX + ":".join(filter(None, [_escape(path), self.view, *settings]))

    @property
    def product_name(self) -> str:
        """The dataset name of the same view in the product's own rows and columns."""
        return join_name(self.path, self.view)

    @property
    def open_options(self) -> dict[str, str]:
        """The open options that go with `product_name`."""
        return {"DATUM": "WGS84", **self.options}


def is_map_name(name: str) -> bool:
    """The path must have a slash, since CEOS_PY:MAP:SIGMA0 is a view of the folder MAP."""
    return name.startswith(_MAP_PREFIX) and "/" in name


def parse_map_name(name: str) -> MapName:
    path, *words = re.split(r":(?!/)", name.removeprefix(_MAP_PREFIX))
    view = words.pop(0) if words and "=" not in words[0] else ""
    if not all("=" in word for word in words):
        raise CeosError(f"{name}: not of the form {_MAP_PREFIX}path:VIEW:OPTION=value")
    settings = (word.partition("=") for word in words)
    return MapName(_unescape(path), view.upper(), {key.upper(): _unescape(text) for key, _, text in settings})


def _escape(text: str) -> str:
    def escaped(found: re.Match[str]) -> str:
        if found[0] == " ":
            return "+"
        return "".join(f"@{byte:02X}" for byte in found[0].encode("utf-8", "surrogateescape"))

    return re.sub(_UNSAFE, escaped, text)


def _unescape(text: str) -> str:
    def unescaped(found: re.Match[str]) -> str:
        return bytes.fromhex(found[0].replace("@", "")).decode("utf-8", "surrogateescape")

    return re.sub(r"(@[0-9A-F]{2})+", unescaped, text.replace("+", " "))
