"""Runs one call in a worker, from any thread. The worker is kept for the next call."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from snowcheck.workers.calls import Answer, Call
from snowcheck.workers.worker import Worker, next_answer

_T = TypeVar("_T")

# Each idle worker, with the surroundings that its process inherited. Threads need no lock for this
# list, because `pop` and `append` are atomic.
_idle: list[tuple[Worker, object]] = []


def run_safely(function: Callable[..., _T], *arguments: object) -> _T:
    """Runs a library call in this process if that is safe, and otherwise in a worker.

    netCDF-C is not thread-safe, and xarray calls it from any thread, mostly without a lock that we
    could share. So beside xarray and other threads, we do not use this process's copy of it.

    Raises WorkerLost if the worker crashes.
    """
    if "xarray" not in sys.modules or threading.active_count() == 1:
        return function(*arguments)
    result: _T = run_in_a_worker(Call(function, arguments)).unpack()
    return result


def run_in_a_worker(call: Call) -> Answer:
    surroundings = _surroundings()
    try:
        worker, inherited = _idle.pop()
    except IndexError:
        worker, inherited = Worker(), surroundings
    if inherited != surroundings:
        worker.stop()  # its next process inherits the present ones
    try:
        worker.begin(call)
        _, answer = next_answer([worker])
    except BaseException:
        worker.stop()
        raise
    _idle.append((worker, surroundings))
    return answer


def _surroundings() -> object:
    """The working directory and the environment. A call must see them as its caller does."""
    folder = os.stat(".")
    return folder.st_dev, folder.st_ino, dict(os.environ)


def _stop_idle_workers() -> None:
    while _idle:
        worker, _ = _idle.pop()
        worker.stop()


atexit.register(_stop_idle_workers)
os.register_at_fork(after_in_child=_idle.clear)  # two processes must not share a worker
