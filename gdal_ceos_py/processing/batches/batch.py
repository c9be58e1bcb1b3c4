"""Many products into one folder."""

from __future__ import annotations

import os
import re
from collections.abc import Generator, Sequence
from contextlib import closing

from ...errors import CeosError, Warn
from ...output import safe_writing
from ...python_host import AnyFiles
from ...reader.product_labels import output_stem
from ...reader.product_search import Found, products_at
from . import workers
from .jobs import Job, Outcome, Task, is_done


def check_folder(folder: str) -> None:
    """Refuse an output folder that is a product's own."""
    if os.path.isdir(folder) and products_at(AnyFiles(), folder):
        raise CeosError(f"{folder}: holds a product's own files; the last argument is the folder to write to")


def run_batch(
    found: Sequence[Found], folder: str, task: Task, processes: int, scheduler: str, warn: Warn
) -> Generator[Outcome, None, None]:
    """Do the task for every product that is not done yet, and yield the outcomes as they come.

    `scheduler` is the address of a Dask cluster, or empty for `processes` local workers.
    """
    view = re.sub(r"\W", "_", "_".join(filter(None, [task.options.get("VIEW"), task.label])))
    ending = (f"_{view}" if view else "") + task.format.endings[0]
    jobs = []
    for product, error in found:
        job = Job(product, os.path.join(os.path.abspath(folder), output_stem(product) + ending), task)
        if error or is_done(job.path, task):
            yield Outcome(job, error=error)
        else:
            jobs.append(job)
    if not jobs:
        return
    os.makedirs(folder, exist_ok=True)
    outcomes = workers.on_dask(jobs, scheduler, warn) if scheduler else workers.on_processes(jobs, processes)
    try:
        with closing(outcomes):
            yield from outcomes
    finally:
        # Workers that were killed could not clear up.
        for job in jobs:
            safe_writing.remove_scratch(job.path)
