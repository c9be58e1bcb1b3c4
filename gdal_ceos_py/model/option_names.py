"""How a message names an option: as whoever reads the message would give it.

Each function takes the name in GDAL's form, such as REFERENCE_INCIDENCE.
"""

from __future__ import annotations

from typing import Callable

OptionName = Callable[[str], str]


def as_open_option(option: str) -> str:
    return f"the open option {option}"


def as_flag(option: str) -> str:
    return "--" + option.lower().replace("_", "-")


def as_keyword(option: str) -> str:
    return f"the keyword {option.lower()}"
