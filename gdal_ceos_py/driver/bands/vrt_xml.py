"""Writes the XML of VRTs as text, escaped as GDAL's parser needs it."""

from __future__ import annotations

# vrt:// ends a name at "?", and the parser drops leading blanks.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", **{c: f"&#{ord(c)};" for c in "?\t\n\r"}}
)


def escape(value: object) -> str:
    text = str(value).translate(_ESCAPES)
    return "&#32;" + text[1:] if text.startswith(" ") else text


def element(tag: str, *children: str, **attributes: object) -> str:
    """An XML element. The children are markup already. An attribute that is None is left out."""
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items() if value is not None)
    return f"<{tag}{written}>{''.join(children)}</{tag}>"


def value(tag: str, content: object, **attributes: object) -> str:
    """An element that holds text; nothing if there is none."""
    return "" if content is None or content == "" else element(tag, escape(content), **attributes)


def dataset_markup(width: int, height: int, *children: str) -> str:
    return element("VRTDataset", *children, rasterXSize=width, rasterYSize=height)
