"""Runs a library call on a path in a helper process, where the caller's own is not safe.

netCDF-C is not thread-safe, and xarray enters it from any thread, mostly without a lock that we
could share. So beside xarray and other threads, we stay out of this process's copy of it.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from snowcheck.batch.logs import Logged, keeping_logs, replaying_logs
from snowcheck.batch.workers import WorkerLost

_T = TypeVar("_T")

_IDLE_SECONDS = 20  # after which a helper ends; the next call starts another
_per_thread = threading.local()
_starting = threading.Lock()


def run_safely(function: Callable[..., _T], *arguments: object) -> _T:
    """Raises WorkerLost if a helper dies."""
    if "xarray" not in sys.modules or threading.active_count() == 1:
        return function(*arguments)
    import loky

    with may_have_children():
        if getattr(_per_thread, "process", None) != os.getpid():
            _per_thread.process, _per_thread.helper = os.getpid(), loky.ProcessPoolExecutor(1, timeout=_IDLE_SECONDS)
        future = _per_thread.helper.submit(_as_the_caller, os.getcwd(), dict(os.environ), function, arguments)
    try:
        logged: Logged[_T] = future.result()
    except BrokenProcessPool as error:
        _per_thread.process = None
        raise WorkerLost("the helper process crashed on this file") from error
    return replaying_logs(logged)


@contextmanager
def may_have_children() -> Iterator[None]:
    """Dask and multiprocessing start their workers as daemons, which may not. Ours end by themselves."""
    with _starting:
        process = multiprocessing.current_process()
        was_daemon, process.daemon = process.daemon, False
        try:
            yield
        finally:
            process.daemon = was_daemon


def _as_the_caller(
    folder: str, environment: dict[str, str], function: Callable[..., _T], arguments: tuple[object, ...]
) -> Logged[_T]:
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    return keeping_logs(function, *arguments)
