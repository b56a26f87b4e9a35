"""Starts and ends the process of a worker.

We do not use multiprocessing.Process. It refuses to start inside a daemon process, such as a Dask
worker, and where it cannot fork, it runs the caller's script again.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

from snowcheck.workers.child import SECONDS_TO_TIDY_UP, STOP_SIGNALS, serve

_PROGRAM = """\
import sys
descriptor, parent, *sys.path = sys.argv[1:]
from snowcheck.workers.child import serve
serve(int(descriptor), int(parent))
"""
_FOLDER_WITH_SNOWCHECK = str(Path(__file__).absolute().parents[2])


@dataclass(frozen=True)
class Process:
    pid: int
    connection: Connection
    wait: Callable[[], int]  # gives the exit status, or minus the number of the signal

    def ask_to_stop(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGTERM)

    def end(self) -> int:
        """Stops the process, by force if it does not obey, and gives its exit status."""
        self.ask_to_stop()
        deadline = time.monotonic() + SECONDS_TO_TIDY_UP
        with self.connection, suppress(OSError):
            while self.connection.poll(max(0, deadline - time.monotonic())):
                if not os.read(self.connection.fileno(), 2**16):
                    break  # the process has closed its side, so it has ended
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGKILL)
        return self.wait()


def start_process() -> Process:
    ours, theirs = Pipe()
    # The new process inherits the blocked signals, and unblocks them when it can handle them.
    blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        if _may_fork():
            return _fork(ours, theirs)
        return _start_interpreter(ours, theirs)
    finally:
        theirs.close()
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)


def _may_fork() -> bool:
    """A fork saves the time of the imports, but it is not always safe.

    The system libraries of macOS do not survive it. And if another thread holds a lock at that
    moment, the lock is never released in the new process.
    """
    return sys.platform == "linux" and threading.active_count() == 1


def _fork(ours: Connection, theirs: Connection) -> Process:
    parent = os.getpid()
    pid = os.fork()
    if pid == 0:
        ours.close()
        serve(theirs.fileno(), parent)
    return Process(pid, ours, partial(_wait_for, pid))


def _wait_for(pid: int) -> int:
    try:
        _, status = os.waitpid(pid, 0)
    except ChildProcessError:  # the caller ignores SIGCHLD, so the system has kept no status
        return 0
    return os.waitstatus_to_exitcode(status)


def _start_interpreter(ours: Connection, theirs: Connection) -> Process:
    import_path = [*map(str, sys.path), _FOLDER_WITH_SNOWCHECK]
    command = [sys.executable, "-c", _PROGRAM, str(theirs.fileno()), str(os.getpid()), *import_path]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
    return Process(process.pid, ours, process.wait)
