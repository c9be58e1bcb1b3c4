"""Printing for the commands. Control characters from a file are shown as escapes."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import click

from ..errors import Warn, once_each, printable


def say(line: str, err: bool = False) -> None:
    from tqdm import tqdm

    # Any progress bar is cleared first, and drawn again afterwards.
    with tqdm.external_write_mode(nolock=True):
        click.echo(printable(line), err=err)


def say_all(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(printable(line))


def say_json(value: Any) -> None:
    """Print JSON that is all ASCII, with control characters escaped."""
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def warner() -> Warn:
    """A function that prints each warning once. Opening a product again, or a view of it, repeats them."""
    return once_each(lambda message: say(f"Warning: {message}", err=True))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
