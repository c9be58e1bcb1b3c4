"""Running a task for one product or for many, with a progress bar."""

from __future__ import annotations

import functools
import os
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import Callable

import click
from tqdm import tqdm

from ..errors import CeosError, Warn
from ..focusing.focus_options import usable_cores
from ..model.host import Progress
from ..output.safe_writing import Format
from ..processing.batches.batch import check_folder, run_batch
from ..processing.batches.jobs import Job, JoinedWriter, Task, write_joined, write_one
from ..python_host import AnyFiles
from ..reader.product_search import find_products, products_at
from ..volume.files.file_names import is_archive_name
from ._terminal import say, warner

_REFRESH_SECONDS = 0.2


def cores(jobs: int | None) -> int:
    """How many cores to use: `jobs`, or else all that this process may run on."""
    return jobs or usable_cores()


def is_batch(paths: Sequence[str], kind: Format, scheduler: str) -> bool:
    """Whether the last of `paths` is a folder to fill, rather than the one file to write."""
    *products, out = paths
    if not products:
        raise click.UsageError("Give a product, and then the file or folder to write.")
    _, ending = os.path.splitext(out)
    is_new_folder = not ending and not os.path.lexists(out)
    if os.path.isdir(out) or out.endswith(("/", os.sep)) or is_new_folder:
        return True
    if not kind.fits_name(out):
        raise click.UsageError(f"The output must end in {kind.endings[0]}, or in / to be a folder.")
    if len(products) > 1 or scheduler:
        raise click.UsageError("Several products, or --scheduler, need a folder to write to.")
    return False


def check_outside_products(out: str) -> None:
    """Refuse an output file that would lie among a product's own files."""
    if products_at(AnyFiles(), os.path.dirname(os.path.abspath(out))):
        raise CeosError(f"{out}: would lie among a product's own files; write it to another folder")


def run_one(product: str, path: str, task: Task) -> None:
    """Do the task for one product, and write `path`."""
    _run_with_bar(functools.partial(write_one, Job(product, path, task), warner()))


def run_joined(paths: Sequence[str], task: Task, write: JoinedWriter) -> None:
    """Write the last of `paths` from all the products that the others name or hold, in their order."""
    *sources, path = paths
    warn = warner()
    products = [product for source in sources for product in _products_in(source, warn)]
    _run_with_bar(functools.partial(write_joined, products, path, task, write, warn))


def _products_in(source: str, warn: Warn) -> list[str]:
    """The products in a folder or archive. Any other name stands for itself, such as one band's file."""
    if not os.path.isdir(source) and not is_archive_name(os.path.basename(source)):
        return [source]
    found = find_products(AnyFiles(), [source], warn)
    for _, error in found:
        if error:
            raise CeosError(error)
    return [product for product, _ in found] or [source]


def _run_with_bar(write: Callable[[Progress], None]) -> None:
    """Work on a thread: Ctrl-C would be lost if it came during one of GDAL's calls back to Python."""
    stop = threading.Event()
    done = 0.0

    def progress(fraction: float) -> bool:
        nonlocal done
        done = fraction
        return not stop.is_set()

    bar_format = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with (
        ThreadPoolExecutor(1) as pool,
        tqdm(total=1.0, bar_format=bar_format, disable=None, leave=False, delay=1) as bar,
    ):
        try:
            work = pool.submit(write, progress)
            while not wait([work], _REFRESH_SECONDS).done:
                bar.update(min(done, 1.0) - bar.n)
        finally:
            stop.set()
    work.result()


def run_many(
    paths: Sequence[str],
    task: Task,
    jobs: int | None,
    scheduler: str,
    finish: Callable[[], None] = lambda: None,
) -> None:
    """Do the task for a batch, and print each file that is written. Exit with 1 if any product failed.

    `finish` is called after the last product, even if some failed.
    """
    *sources, folder = paths
    check_folder(folder)
    warn = warner()
    skipped: list[str] = []
    found = find_products(AnyFiles(), sources, skipped.append)
    for message in skipped:
        warn(message)
    counts: Counter[str] = Counter()
    with closing(run_batch(found, folder, task, cores(jobs), scheduler, warn)) as outcomes:
        for outcome in tqdm(outcomes, total=len(found), unit="product", disable=None, leave=False):
            for warning in outcome.warnings:
                warn(warning)
            for path in outcome.written:
                say(os.path.join(folder, os.path.basename(path)))
            if outcome.error:
                say(f"Error: {outcome.error}", err=True)
                counts["failed"] += 1
            elif outcome.written:
                counts["written"] += 1
            elif outcome.is_outside_box:
                counts["outside"] += 1
            else:
                counts["skipped"] += 1
    finish()
    if counts["outside"]:
        say(f"{counts['outside']} outside --bbox", err=True)
    if skipped:
        say(f"{len(skipped)} skipped, as the warnings say", err=True)
    say(
        f"{counts['written']} written, {counts['skipped']} already there, {counts['failed']} failed", err=True
    )
    if counts["failed"]:
        raise click.exceptions.Exit(1)
