"""Wildcards and pipes on Windows, where they differ from those of a Unix shell."""

from __future__ import annotations

import errno
import glob
import io
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import click

from ..volume.files.file_system import is_virtual


def expand_paths(command: click.Command, words: Sequence[str]) -> Iterator[str]:
    """A command's words, with wildcards expanded in its arguments and in the options that name a FILE.

    Windows leaves this to each program. click would expand every word, even the pattern in `--field "*"`.
    """
    takes_text = {
        flag
        for option in command.params
        if isinstance(option, click.Option) and not option.is_flag and option.metavar != "FILE"
        for flag in option.opts
    }
    for before, word in zip(["", *words], words):
        if before in takes_text or word.startswith("-"):
            yield word
        else:
            yield from _matches(word)


def _matches(word: str) -> list[str]:
    if is_virtual(word) or os.path.lexists(word):
        return [word]
    # In "my folder\", the backslash turns the closing quote into a part of the word.
    if word.endswith('"') and word.count('"') == 1:
        word = word.removesuffix('"') + os.sep
    path = os.path.expandvars(os.path.expanduser(word))
    # Brackets are ordinary characters to Windows, so they are a set of characters only as a last resort.
    for pattern in (path.replace("[", "[[]"), path):
        if found := glob.glob(pattern, recursive=True):
            return sorted(found)
    return [path]


class _Pipe(io.FileIO):
    """The writing end of a pipe. Windows says "invalid argument" when the reader has left."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def report_closed_pipes() -> None:
    """Make standard output and error raise BrokenPipeError, on which click ends quietly."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if _is_pipe(stream):
            stream.flush()
            pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            by_line = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=by_line))


def _is_pipe(stream: object) -> bool:
    with suppress(OSError, ValueError):
        return isinstance(stream, io.TextIOWrapper) and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    return False
