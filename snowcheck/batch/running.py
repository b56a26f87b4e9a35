"""Sends the files of a batch to the workers, each with its time limit."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeVar

from snowcheck.configuration.settings import Settings
from snowcheck.engine.notebook import Notebook
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import ONE_CORE, Cores
from snowcheck.workers.calls import Call, WorkerLost
from snowcheck.workers.cluster import run_on_dask
from snowcheck.workers.pool import run_here

_T = TypeVar("_T")


def run_on_workers(
    settings: Settings,
    function: Callable[..., _T],
    paths: Sequence[str],
    *arguments: object,
    writes: bool = False,
    notebook_for: Callable[[str], Notebook] | None = None,
) -> Iterator[tuple[str, _T | WorkerLost]]:
    """Calls `function(path, *arguments, cores)` for each path, in worker processes.

    Gives each path with its result as soon as it is done. With `writes`, a call gets more time.
    With `notebook_for`, a call gets the notebook of its file as the second argument.
    """
    if not paths:
        return

    def call_for(path: str, cores: Cores) -> Call:
        timeout = settings.timeout or _timeout_by_size(path, writes)
        notebooks = []
        if notebook_for:
            notebooks.append(notebook_for(path))
        return Call(function, (path, *notebooks, *arguments, cores), timeout)

    if settings.scheduler:
        calls = (call_for(str(Path(path).absolute()), ONE_CORE) for path in paths)
        answers = run_on_dask(calls, settings.scheduler)
    else:
        jobs = settings.jobs or allowed_cores()
        # Many files get one core each. A few files share the spare cores.
        cores = Cores(max(1, jobs // len(paths)))
        answers = run_here((call_for(path, cores) for path in paths), min(jobs, len(paths)))

    with closing(answers):
        for position, answer in answers:
            if isinstance(answer.error, WorkerLost):
                yield paths[position], answer.error
            else:
                yield paths[position], answer.unpack()


def _timeout_by_size(path: str, writes: bool) -> float:
    """In seconds: 60 to check or 600 to write, and 2 more for each megabyte."""
    try:
        megabytes = os.stat(path).st_size / 1e6
    except OSError:
        megabytes = 0
    if writes:
        return 600 + 2 * megabytes
    return 60 + 2 * megabytes
