"""How the files of a batch are run: on which workers, with which time-outs and cache."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from snowcheck.batch.logs import keeping_logs, replaying_logs
from snowcheck.batch.workers import CAN_FORK, Call, WorkerLost, Workers, local_workers, run_all
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import ONE_CORE, Cores

_T = TypeVar("_T")

# Takes the number of files, and gives the function to call as each is done.
Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]


def no_progress(_total: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


@dataclass(frozen=True)
class RunSettings:
    """None of this changes a verdict."""

    jobs: int | None = None  # by default, all the cores that are allowed
    scheduler: str | None = None
    timeout: float | None = None
    cache_dir: str | os.PathLike[str] | None = None
    progress: Progress = no_progress


def run_on_workers(
    run: RunSettings, function: Callable[..., _T], paths: Sequence[str], *arguments: object, writes: bool = False
) -> Iterator[tuple[str, _T | WorkerLost]]:
    """Calls `function(path, *arguments, cores)` for each path, and gives it with its result as each is done."""
    if not paths:
        return
    jobs = run.jobs or allowed_cores()
    # Few files share the spare cores; many get one each.
    cores = ONE_CORE if run.scheduler else Cores(max(1, jobs // len(paths)), fork=CAN_FORK)

    def call_for(path: str) -> Call:
        address = str(Path(path).absolute()) if run.scheduler else path
        return Call(keeping_logs, (function, address, *arguments, cores), run.timeout or _timeout_by_size(path, writes))

    with _workers(run, min(jobs, len(paths)), writes) as workers:
        for index, result in run_all(workers, enumerate(map(call_for, paths))):
            yield paths[index], result if isinstance(result, WorkerLost) else replaying_logs(result)


def _workers(run: RunSettings, count: int, writes: bool) -> AbstractContextManager[Workers]:
    if run.scheduler:
        from snowcheck.batch.cluster import dask_workers

        return dask_workers(run.scheduler)
    return local_workers(count, tidy_up=writes)


def _timeout_by_size(path: str, writes: bool) -> float:
    megabytes = 0.0
    with suppress(OSError):
        megabytes = os.stat(path).st_size / 1e6
    return (600 if writes else 60) + 2 * megabytes
