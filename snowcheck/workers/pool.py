"""Runs many calls on the cores of this machine."""

from collections.abc import Generator, Iterable

from snowcheck.workers.calls import Answer, Call
from snowcheck.workers.worker import Worker, next_answer, stop_all


def run_here(calls: Iterable[Call], jobs: int) -> Generator[tuple[int, Answer], None, None]:
    """Gives the position of each call and its answer, in the order in which they finish."""
    waiting = enumerate(calls)
    workers = [Worker() for _ in range(jobs)]
    busy: dict[Worker, int] = {}  # with the position of each one's call; the oldest call is first

    def give_next_call(worker: Worker) -> None:
        entry = next(waiting, None)
        if entry is not None:
            position, call = entry
            busy[worker] = position
            worker.begin(call)

    try:
        for worker in workers:
            give_next_call(worker)
        while busy:
            worker, answer = next_answer(list(busy))
            position = busy.pop(worker)
            give_next_call(worker)  # first, so that it works while the caller handles the answer
            yield position, answer
    finally:
        stop_all(workers)
