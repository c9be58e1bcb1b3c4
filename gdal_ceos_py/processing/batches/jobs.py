"""One product's work, whether it is done alone or as part of a batch on any worker."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Callable, NamedTuple

from ...driver.error_messages import explain
from ...errors import Warn, once_each
from ...model.host import Progress
from ...output import safe_writing
from ...reader.product_labels import output_stem
from ..bbox import OutsideBox
from ..input_product import InputProduct

# Writes a product to a path in a scratch folder. It must pickle.
Writer = Callable[[InputProduct, str, Progress], None]
JoinedWriter = Callable[[Sequence[InputProduct], str, Progress], None]


class Task(NamedTuple):
    """What is asked of every product."""

    write: Writer
    format: safe_writing.Format
    options: Mapping[str, str]
    overwrite: bool
    # Both must pickle. `split` gives the rasters that get a file each in a batch, such as ScanSAR's beams.
    open: Callable[[str, Mapping[str, str], Warn], InputProduct] = InputProduct
    split: Callable[[InputProduct], list[InputProduct]] | None = None
    # Ends the name of each file in a batch, after the view.
    label: str = ""
    # The endings of further files that `write` puts beside its own, as `companion_path` names them.
    companions: tuple[str, ...] = ()

    def files(self, path: str) -> list[str]:
        """The companions of an output, and last the output itself."""
        return [*(safe_writing.companion_path(path, ending) for ending in self.companions), path]


class Job(NamedTuple):
    """One product, and the file to write for it."""

    product: str
    path: str
    task: Task


class Outcome(NamedTuple):
    """What came of a job. If it says nothing else, its output was already there."""

    job: Job
    written: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str = ""
    is_outside_box: bool = False


def write_one(job: Job, warn: Warn, progress: Progress) -> None:
    """Do one job outside a batch. Errors are raised."""
    product = job.task.open(job.product, job.task.options, once_each(warn))
    product.require_one()
    _write(product, job.path, job, progress)


def write_joined(
    products: Sequence[str], path: str, task: Task, write: JoinedWriter, warn: Warn, progress: Progress
) -> None:
    """Write one file of several products, with `write` in place of the task's own. Errors are raised."""
    warn = once_each(warn)
    opened = [task.open(product, task.options, warn) for product in products]
    for product in opened:
        product.require_one()
    joined = task._replace(write=lambda first, finished, report: write(opened, finished, report))
    _write(opened[0], path, Job(products[0], path, joined), progress)


def _write(product: InputProduct, path: str, job: Job, progress: Progress) -> None:
    task = job.task
    _check_targets(path, task)
    if task.format.name == safe_writing.TIFF.name:
        safe_writing.warn_of_summary(path, product.warn)
    with safe_writing.scratch_for(job.path) as scratch:
        finished = os.path.join(scratch, f"output{task.format.endings[0]}")
        task.write(product, finished, progress)
        if task.companions:
            # So that none is replaced unless all can be.
            _check_targets(path, task)
        for source, target in zip(task.files(finished), task.files(path)):
            safe_writing.publish(source, target, task.overwrite)


def _check_targets(path: str, task: Task) -> None:
    for target in reversed(task.files(path)):
        safe_writing.check_target(target, task.format, task.overwrite)


def is_done(path: str, task: Task) -> bool:
    """Whether an output can be skipped. A file gets its name only once it is whole."""
    return not task.overwrite and all(
        os.path.isfile(one) and os.path.getsize(one) for one in task.files(path)
    )


def _resumed(job: Job, path: str) -> Job:
    """The job, allowed to replace the companions that a run left when it was stopped before the output."""
    is_unfinished = not os.path.lexists(path) and any(map(os.path.lexists, job.task.files(path)))
    return job._replace(task=job.task._replace(overwrite=True)) if is_unfinished else job


def _subdataset_label(subdataset: InputProduct) -> str:
    """A beam's name without the view, which the job's own name has."""
    beam, _, _ = subdataset.scene.open_options.view.partition("_")
    return beam or output_stem(subdataset.path)


def run(job: Job) -> Outcome:
    """Do one job of a batch. It never raises, so that one bad product cannot stop the others."""
    written: list[str] = []
    warnings: list[str] = []
    outside = 0
    try:
        product = job.task.open(job.product, job.task.options, once_each(warnings.append))
        subdatasets = job.task.split(product) if job.task.split else []
        stem, ending = os.path.splitext(job.path)
        named = {f"{stem}_{_subdataset_label(subdataset)}{ending}": subdataset for subdataset in subdatasets}
        for path, one in (named or {job.path: product}).items():
            if is_done(path, job.task):
                continue
            try:
                _write(one, path, _resumed(job, path), lambda fraction: True)
                written.append(path)
            except OutsideBox:
                outside += 1
    except Exception as error:
        return Outcome(job, tuple(written), tuple(warnings), explain(error, job.product))
    return Outcome(job, tuple(written), tuple(warnings), is_outside_box=outside == max(len(named), 1))
