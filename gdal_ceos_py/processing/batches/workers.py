"""Running jobs side by side, on local processes or a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from ...errors import CeosError, Warn
from .jobs import Job, Outcome, run

_CONNECT_SECONDS = 15
# Before Python 3.13, `wait` on Windows is one call of WaitForMultipleObjects, which takes at most 63 objects.
# For that reason the standard library's ProcessPoolExecutor allows this many workers there.
_MOST_WINDOWS_WORKERS = 61


def _serve(pipe: Connection) -> None:
    """A worker's main loop: run each job from the pipe, and send its outcome back."""
    # Ctrl-C reaches every process of the terminal. The parent handles it, and stops the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # GDAL's own default is a twentieth of the machine's memory, for each process.
    os.environ.setdefault("GDAL_CACHEMAX", "256")
    with suppress(EOFError, BrokenPipeError):
        while True:
            pipe.send(run(pipe.recv()))


class _Worker:
    """A process with a pipe of its own. In the standard library's pools, one crash breaks every job."""

    def __init__(self) -> None:
        # A forked child would inherit GDAL's locks and open connections.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def stop(self) -> int | None:
        """Kill the process, and return its exit code."""
        self._process.kill()
        self._process.join()
        self.pipe.close()
        return self._process.exitcode


def on_processes(jobs: Sequence[Job], count: int) -> Generator[Outcome, None, None]:
    """Run the jobs on up to `count` local processes, and yield the outcomes as they come."""
    if sys.platform == "win32":
        count = min(count, _MOST_WINDOWS_WORKERS)
    waiting = deque(jobs)
    idle: list[_Worker] = []
    busy: dict[_Worker, Job] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = idle.pop() if idle else _Worker()
                busy[worker] = waiting.popleft()
                # The death of the worker shows when its answer is due.
                with suppress(OSError):
                    worker.pipe.send(busy[worker])
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                job = busy.pop(worker)
                try:
                    outcome: Outcome = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    outcome = Outcome(
                        job, error=f"{job.product}: its process died, with exit code {worker.stop()}"
                    )
                yield outcome
    finally:
        for worker in (*idle, *busy):
            worker.stop()


def on_dask(jobs: Sequence[Job], address: str, warn: Warn) -> Generator[Outcome, None, None]:
    """Run the jobs on the Dask cluster at `address`, and yield the outcomes as they come.

    The scheduler gives a dead worker's jobs to another, and gives up on a job that kills several.
    """
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise CeosError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    # It logs tracebacks of what is raised here too.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise CeosError(f"{address}: no Dask scheduler answers there: {error}") from None
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            warn(f"{address}: the cluster has no workers yet; waiting for one")
        futures = dict(zip(client.map(run, jobs, pure=False), jobs))
        for future in as_completed(list(futures), loop=client.loop):  # type: ignore[no-untyped-call]
            job = futures.pop(future)
            try:
                outcome = future.result()
            except CancelledError:
                raise CeosError(
                    f"{address}: the scheduler was lost; a second run does what is left"
                ) from None
            except Exception as error:
                outcome = Outcome(
                    job, error=f"{job.product}: failed on the cluster: {type(error).__name__}: {error}"
                )
            # A result that is kept would be computed again if its worker died.
            future.release()
            yield outcome
