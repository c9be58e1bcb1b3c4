"""The scenes, and how two pieces of work are compared."""

import os
import shutil
import subprocess
import sys
import time
from functools import cached_property, partial
from statistics import median
from typing import Callable, NamedTuple

import numpy as np

from gdal_ceos_py import samples
from gdal_ceos_py.samples.kinds import STRIPMAP_ECHOES, TABLE

TIMED = "Ours, ms", "Peer, ms", "Ratio (range)", "Target"
# A child's peak counts its parent's memory at the fork, so a small process has to start it.
_USAGE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)"""


class Scene(NamedTuple):
    folder: str
    # The first image file, which is what SAR_CEOS opens.
    image: str


class Usage(NamedTuple):
    """What commands took: seconds on the clock, seconds of user and system time, and peak megabytes."""

    elapsed: float
    processor: float
    megabytes: float


class Prepared(NamedTuple):
    """Work on something whose making is not timed."""

    make: Callable
    work: Callable

    def __call__(self):
        return self.work(self.make())


class Bench:
    def __init__(self, scenes, scratch, rounds, shrink):
        self._scenes = scenes
        self.scratch = scratch
        self.rounds = rounds
        self.shrink = shrink

    def scene(self, kind, lines=1.0):
        """`lines` multiplies a real scene's. A longer one is sparse: it is for opening and memory."""
        height = max(16, round(TABLE[kind].real_size[1] * lines / self.shrink))
        folder = self._scenes / f"{kind}-{height}"
        if not folder.exists():
            draft = folder.with_name(f"{folder.name}-draft")
            shutil.rmtree(draft, ignore_errors=True)
            # The ground's echoes would take minutes to simulate, and noise costs as much to read.
            options = {"clutter": 0} if kind in STRIPMAP_ECHOES else {}
            samples.write(
                kind, draft, full_size=True, height=height, sparse=lines > 1, true_records=True, **options
            )
            draft.rename(folder)
        images = (path for path in sorted(folder.iterdir()) if path.name.startswith(("IMG", "DAT")))
        return Scene(str(folder), str(next(images)))

    def real_or_small_scene(self, kind, **small_options):
        """A real scene's folder. To try the benchmark, a small sample, since a few lines make a poor map."""
        if self.shrink == 1:
            return self.scene(kind).folder
        folder = self.scratch / f"small-{kind}"
        if not folder.exists():
            samples.write(kind, folder, **small_options)
        return str(folder)

    def race(self, ours, peer, target=None, rounds=1):
        """The cells under TIMED. An untimed turn fills the page cache, and checks that both do the same."""
        _check_same(ours(), peer())
        times = []
        for turn in range(self.rounds * rounds):
            order = -1 if turn % 2 else 1
            times.append([seconds(work) for work in (ours, peer)[::order]][::order])
        ratios = [mine / theirs for mine, theirs in times]
        return (
            *(f"{1000 * median(side):.0f}" for side in zip(*times)),
            f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})",
            verdict(median(ratios), target),
        )

    @cached_property
    def installed(self):
        """The environment of GDAL's programs once the driver is installed."""
        home = self.scratch / "installed"
        home.mkdir()
        environment = {**self.stock, "HOME": str(home)}
        run(sys.executable, "-m", "gdal_ceos_py", "install", env=environment)
        return environment

    @property
    def stock(self):
        # GDAL's programs run the first Python on PATH.
        return {**os.environ, "PATH": os.defpath + os.pathsep + os.environ["PATH"]}


def run(*command, env):
    return subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def usage(commands, env):
    """Run the commands one after the other. Their child processes count too."""
    start = time.perf_counter()
    figures = [run(sys.executable, "-c", _USAGE, *command, env=env).split() for command in commands]
    processor, megabytes = np.array(figures, float).T
    return Usage(time.perf_counter() - start, processor.sum(), megabytes.max())


def has_program(program):
    if not shutil.which(program):
        print(f"Skipped: {program} is not on PATH")
    return shutil.which(program)


def seconds(work):
    if isinstance(work, Prepared):
        work = partial(work.work, work.make())
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def verdict(figure, target):
    return "" if target is None else f"{target}: {'met' if figure <= target else 'MISSED'}"


def _check_same(ours, peer):
    if isinstance(ours, (np.ndarray, list)):
        step = max(1, len(ours) // 50)
        np.testing.assert_allclose(ours[::step], peer[::step], rtol=1e-5)
