"""Shares the tiles of one file among cores."""

import multiprocessing
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Cores:
    """What one file may use.

    Threads wait for the GIL: on two cores, one MODIS day takes 17 % longer than with a forked helper.
    But only a process of our own may be forked, so the library call uses threads.
    """

    count: int = 1
    fork: bool = False


ONE_CORE = Cores()


def share(
    work: Callable[[Iterator[_Item]], _Result], items: Sequence[_Item], cores: Cores, other_work: Callable[[], object]
) -> list[_Result]:
    """Calls `work` once on each core; each takes items until none is left.

    Where the helpers are processes, the caller's own core does `other_work` while they start.
    """
    if cores.count < 2:
        return [work(iter(items))]
    return _in_processes(work, items, cores.count, other_work) if cores.fork else _in_threads(work, items, cores.count)


def _take(items: Sequence[_Item], taken: Any, lock: Any) -> Iterator[_Item]:
    """The items that no other core has taken. `taken.value` counts them for all cores."""
    while True:
        with lock:
            index = taken.value
            taken.value += 1
        if index >= len(items):
            return
        yield items[index]


def _in_threads(work: Callable[[Iterator[_Item]], _Result], items: Sequence[_Item], count: int) -> list[_Result]:
    taken, lock = SimpleNamespace(value=0), threading.Lock()
    with ThreadPoolExecutor(count - 1) as pool:
        helpers = [pool.submit(work, _take(items, taken, lock)) for _ in range(count - 1)]
        try:
            return [work(_take(items, taken, lock)), *(helper.result() for helper in helpers)]
        finally:
            with lock:
                taken.value = len(items)  # so that the helpers stop if the caller is interrupted


def _in_processes(
    work: Callable[[Iterator[_Item]], _Result], items: Sequence[_Item], count: int, other_work: Callable[[], object]
) -> list[_Result]:
    import pebble

    context: Any = multiprocessing.get_context("fork")
    taken, lock = context.RawValue("q", 0), context.Lock()
    start_helper: Any = pebble.concurrent.process(mp_context=context)(work)
    with ExitStack() as cleanup:
        helpers = [start_helper(_take(items, taken, lock)) for _ in range(count - 1)]
        for helper in helpers:
            cleanup.callback(helper.cancel)  # which ends it, if the caller is interrupted
        other_work()
        return [work(_take(items, taken, lock)), *(helper.result() for helper in helpers)]
