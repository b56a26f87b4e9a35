"""Runs many calls on a Dask cluster.

A Dask worker passes each call on to a worker of ours. So a file that crashes or hangs HDF5 never
takes a Dask worker with it, and netCDF4 is never called from two threads.
"""

from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from itertools import islice
from typing import Any

from snowcheck.common.errors import UsageError
from snowcheck.version import __version__
from snowcheck.workers.calls import Answer, Call, WorkerLost
from snowcheck.workers.single import run_in_a_worker

_CALLS_AT_ONCE = 1000  # the scheduler gets no more than this, however large the batch is


def run_on_dask(calls: Iterable[Call], address: str) -> Generator[tuple[int, Answer], None, None]:
    """Gives the position of each call and its answer, in the order in which they finish."""
    waiting = enumerate(calls)
    running: dict[Future[Answer], tuple[int, Call]] = {}
    tried_again: set[int] = set()
    with _connect(address) as client:
        executor = client.get_executor(pure=False)

        def submit(position: int, call: Call) -> None:
            running[executor.submit(_on_a_dask_worker, call, __version__)] = position, call

        while True:
            for position, call in islice(waiting, _CALLS_AT_ONCE - len(running)):
                submit(position, call)
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                position, call = running.pop(future)
                answer = _answer_of(future)
                if answer is not None:
                    yield position, answer
                elif position not in tried_again:  # their batch jobs may simply have ended
                    tried_again.add(position)
                    submit(position, call)
                else:
                    lost = WorkerLost("several Dask workers died while they had this file")
                    yield position, Answer(error=lost)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        advice = "install snowcheck with its `dask` extra"
        raise UsageError(f"--scheduler needs Dask: {advice}") from None
    try:
        resolve_address(address)  # a client with a wrong address takes 20 s to give up
        return Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from error


def _on_a_dask_worker(call: Call, version: str) -> Answer:
    if version != __version__:
        raise UsageError(f"a Dask worker has snowcheck {__version__}, and this machine {version}")
    return run_in_a_worker(call)


def _answer_of(future: Future[Answer]) -> Answer | None:
    """None if Dask gave up on the call, because the Dask workers that had it died."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return None
    except (CancelledError, OSError) as error:
        raise UsageError(f"the Dask scheduler was lost ({error!r}); run again to resume") from error
    except ImportError as error:
        raise UsageError(f"snowcheck must be installed on the Dask workers: {error}") from error
