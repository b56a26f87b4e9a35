"""Runs calls in worker processes, so that a crash or a hang in a C library costs one file."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from snowcheck.reading.locks import take_over_locking

CAN_FORK = sys.platform == "linux"  # elsewhere, system libraries do not survive it


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float


class WorkerLost(Exception):
    """A call that never returned. The message says what became of it."""

    def __init__(self, message: str, worth_retrying: bool = False) -> None:
        super().__init__(message, worth_retrying)
        self.message = message
        self.worth_retrying = worth_retrying


class Workers(Protocol):
    @property
    def window(self) -> int:
        """How many calls to have under way."""

    def submit(self, call: Call) -> Future[Any]: ...

    def result(self, future: Future[Any]) -> Any:
        """Raises WorkerLost."""


def run_all(workers: Workers, calls: Iterable[tuple[int, Call]]) -> Iterator[tuple[int, Any]]:
    """Each call's number and its result, or a WorkerLost, as they finish."""
    waiting = iter(calls)
    retries: deque[tuple[int, Call]] = deque()
    retried: set[int] = set()
    running: dict[Future[Any], tuple[int, Call]] = {}
    while True:
        while len(running) < workers.window and (entry := retries.popleft() if retries else next(waiting, None)):
            running[workers.submit(entry[1])] = entry
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            number, call = running.pop(future)
            try:
                yield number, workers.result(future)
            except WorkerLost as lost:
                # An earlier file, or the system, may have killed the worker. Twice is this file's doing.
                if lost.worth_retrying and number not in retried:
                    retried.add(number)
                    retries.append((number, call))
                else:
                    yield number, lost


@dataclass(frozen=True)
class LocalWorkers:
    pool: Any
    window: int

    def submit(self, call: Call) -> Future[Any]:
        future: Future[Any] = self.pool.schedule(call.function, call.arguments, timeout=call.timeout)
        return future

    def result(self, future: Future[Any]) -> Any:
        from pebble import ProcessExpired

        try:
            return future.result()
        except TimeoutError as error:
            raise WorkerLost(f"the worker timed out on this file after {error.args[-1]:.4g} s") from None
        except ProcessExpired as error:
            how = signal.strsignal(-error.exitcode) if error.exitcode < 0 else f"exit status {error.exitcode}"
            raise WorkerLost(f"the worker crashed on this file ({how})", worth_retrying=True) from None


@contextmanager
def local_workers(count: int, *, fork: bool = CAN_FORK, tidy_up: bool = False) -> Iterator[LocalWorkers]:
    """With `tidy_up`, a worker that is stopped gets to remove its draft first."""
    import pebble

    context: Any = multiprocessing.get_context("fork")
    if not fork or threading.active_count() > 1:  # another thread may hold a lock, which a fork would keep for good
        from loky.backend import get_context

        context = get_context("loky")  # which, unlike "spawn", does not run the caller's script again
    pool: Any = pebble.ProcessPool(count, initializer=_prepare_worker, initargs=[tidy_up, os.getpid()], context=context)
    try:
        yield LocalWorkers(pool, 4 * count)
    finally:
        pool.stop()
        pool.join()


def _prepare_worker(tidy_up: bool, parent: int) -> None:
    take_over_locking()
    multiprocessing.current_process().daemon = False  # or it may start no helpers for a large file
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    signal.signal(signal.SIGTERM, (lambda *_: sys.exit(1)) if tidy_up else signal.SIG_DFL)
    threading.Thread(target=_follow_parent, args=[parent], daemon=True).start()


def _follow_parent(parent: int) -> None:
    """Ends this worker if the parent is killed before it can."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
