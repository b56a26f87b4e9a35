"""Shares the tiles of one file among cores."""

import os
import pickle
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_TICKETS = 1024  # of two bytes, which fit any pipe


@dataclass(frozen=True)
class Cores:
    """What one file may use.

    Threads run into the GIL beyond two or so. Forked helpers do not, but only a process of our own
    may be forked, so the library call uses threads.
    """

    count: int = 1
    fork: bool = False


ONE_CORE = Cores()


def share(
    work: Callable[[Iterator[_Item]], _Result], items: Sequence[_Item], cores: Cores, meanwhile: Callable[[], object]
) -> list[_Result]:
    """Calls `work` once on each core; each takes items until none is left.

    Where helpers are processes, the caller's own core first does `meanwhile`.
    """
    if cores.count < 2:
        return [work(iter(items))]
    # A pipe of tickets is a queue that threads and forked processes can both use, without a lock.
    queue, feed = os.pipe()
    os.write(feed, b"".join(number.to_bytes(2) for number in range(min(len(items), _TICKETS))))
    os.close(feed)

    def taken() -> Iterator[_Item]:
        while ticket := os.read(queue, 2):
            yield from items[int.from_bytes(ticket) :: _TICKETS]

    with ExitStack() as stack:
        stack.callback(os.close, queue)
        helper = _forked if cores.fork else _threaded
        results = [stack.enter_context(helper(lambda: work(taken()))) for _ in range(cores.count - 1)]
        stack.callback(os.read, queue, 2 * _TICKETS)  # so that the helpers stop if this one is interrupted
        if cores.fork:
            meanwhile()
        return [work(taken()), *(result() for result in results)]


@contextmanager
def _threaded(call: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(call).result


@contextmanager
def _forked(call: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    answer, answering = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.close(answer)  # so that writing fails, and does not block, once the parent is gone
            with os.fdopen(answering, "wb") as outlet:
                pickle.dump(call(), outlet)
        finally:
            os._exit(0)  # past every handler that would close or flush the parent's files
    os.close(answering)

    def result() -> _Result:
        try:
            return pickle.load(pipe)  # type: ignore[no-any-return]
        except (EOFError, pickle.UnpicklingError):
            raise RuntimeError("a helper process died while reading pixels") from None

    try:
        with os.fdopen(answer, "rb") as pipe:
            yield result
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
