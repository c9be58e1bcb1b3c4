"""The gdal-ceos command. Each subcommand is the `command` of the module named after it."""

from __future__ import annotations

import io
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import CeosError, printable
from . import _windows

_COMMANDS = (
    *("run", "install", "uninstall", "doctor"),
    *("info", "dump", "validate", "excerpt"),
    *("convert", "focus", "vrt", "quicklook", "index", "stac"),
    *("sample", "qgis-plugin"),
)


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Make `kill`, as a job scheduler sends it, unwind like Ctrl-C, so that no temporary file stays."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _one_line_errors() -> Iterator[None]:
    """Turn any exception into an error of one line, with no traceback."""
    try:
        yield
    except click.UsageError as error:
        hint = f" See '{error.ctx.command_path} --help'." if error.ctx else ""
        # Without a context, click leaves out its usage lines.
        raise click.UsageError(printable(" ".join(error.format_message().split()) + hint)) from error
    except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
        raise  # click ends quietly when a pager or `head` has left.
    except (CeosError, OSError) as error:
        raise click.ClickException(printable(str(error))) from error
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        cause = f"unexpected {type(error).__name__}: {error}; PYTHONDEVMODE=1 shows where"
        raise click.ClickException(printable(cause)) from error


class _Commands(click.Group):
    """The group of subcommands, each of which is imported only when it is needed."""

    def main(self, args: Sequence[str] | None = None, *others: Any, **settings: Any) -> Any:
        if args is None and sys.platform == "win32":
            _windows.report_closed_pipes()
            # click expands no wildcards in words that it is given.
            args = self._with_paths_expanded(sys.argv[1:])
        return super().main(args, *others, **settings)

    def _with_paths_expanded(self, words: list[str]) -> list[str]:
        # The words after `run` are another program's, which expands them itself.
        if not words or words[0] == "run":
            return words
        name, *rest = words
        command = self.get_command(click.Context(self), name)
        return [name, *_windows.expand_paths(command, rest)] if command else words

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f".{cmd_name.replace('-', '_')}", __name__).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # With no arguments, click shows the help by way of a usage error.
        with _one_line_errors() if args else nullcontext():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A name in Japanese must not end a command whose terminal lacks the characters.
            if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
                stream.reconfigure(errors="backslashreplace")
        with _one_line_errors(), _ending_cleanly():
            result = super().invoke(ctx)
            # At exit, a closed pipe or a full disk would be an exception that nothing handles.
            if sys.stdout:
                sys.stdout.flush()
            return result


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Read CEOS satellite products, and set up the CEOS_PY driver for GDAL.

    \b
    Example:
      gdal-ceos info data_samples/prism-1b2-geocoded
    """
