"""The same calls on a Dask cluster.

Each thread of a Dask worker keeps a local pool of one process. So a file that crashes or hangs
HDF5 never takes a Dask worker with it, and netCDF4 is never entered from two threads.
"""

import multiprocessing
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from snowcheck.batch.workers import Call, WorkerLost, local_workers
from snowcheck.common.errors import UsageError
from snowcheck.version import __version__

_per_thread = threading.local()


def _run_isolated(call: Call, version: str) -> Any:
    if version != __version__:
        raise UsageError(f"a Dask worker has snowcheck {__version__}, and this machine {version}")
    if not hasattr(_per_thread, "workers"):
        # A nanny starts its worker as a daemon, which may have no children. Ours end with their parent.
        multiprocessing.current_process().daemon = False
        _per_thread.stack = ExitStack()
        _per_thread.workers = _per_thread.stack.enter_context(local_workers(1, fork=False))
    return _per_thread.workers.result(_per_thread.workers.submit(call))


@dataclass(frozen=True)
class DaskWorkers:
    executor: Any
    window: int = 1000

    def submit(self, call: Call) -> Future[Any]:
        future: Future[Any] = self.executor.submit(_run_isolated, call, __version__)
        return future

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerLost("several Dask workers died while they had this file", worth_retrying=True) from None
        except (CancelledError, OSError) as error:
            raise UsageError(f"the Dask scheduler was lost ({error!r}); run again to resume") from error
        except ImportError as error:
            raise UsageError(f"snowcheck must be installed on the Dask workers: {error}") from error


@contextmanager
def dask_workers(address: str) -> Iterator[DaskWorkers]:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        raise UsageError("--scheduler needs Dask: install snowcheck with its `dask` extra") from None
    try:
        resolve_address(address)  # a client that is given nonsense takes 20 s to go away
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        yield DaskWorkers(client.get_executor(pure=False))  # type: ignore[no-untyped-call]
