"""Shares the tiles of one file among cores, with one thread for each core."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Cores:
    """How many cores one file may use."""

    count: int = 1


ONE_CORE = Cores()


def share(
    work: Callable[[Iterator[_Item]], _Result],
    items: Sequence[_Item],
    cores: Cores,
) -> list[_Result]:
    """Calls `work` once on each core. Each call takes items until none is left."""
    if cores.count < 2:
        return [work(iter(items))]
    remaining = deque(items)
    lock = threading.Lock()

    def take_items() -> Iterator[_Item]:
        while True:
            with lock:
                if not remaining:
                    return
                item = remaining.popleft()
            yield item

    with ThreadPoolExecutor(cores.count - 1) as pool:
        try:
            helpers = [pool.submit(work, take_items()) for _ in range(cores.count - 1)]
            results = [work(take_items())]
            return results + [helper.result() for helper in helpers]
        finally:
            with lock:
                remaining.clear()  # so that the other threads stop if this one is interrupted
