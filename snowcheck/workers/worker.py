"""A worker runs one call at a time. It replaces its process after a crash or a time-out."""

import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import wait

from snowcheck.workers.calls import STARTED, Answer, Call, WorkerLost
from snowcheck.workers.process import Process, start_process

_SECONDS_TO_START = 60  # for a new interpreter and its imports, on top of the time-out of the call
_LONGEST_WAIT = 60  # seconds; the system cannot wait for an infinite time-out in one step


class Worker:
    def __init__(self) -> None:
        self.process: Process | None = None  # it starts with the first call
        self.deadline = 0.0

    def begin(self, call: Call) -> None:
        self._call = call
        self._is_second_try = False
        self._send()

    def _send(self) -> None:
        seconds = self._call.timeout
        if self.process is None:
            self.process = start_process()
            seconds += _SECONDS_TO_START
        self.deadline = time.monotonic() + seconds
        with suppress(ConnectionError):  # the process has ended, which `receive` will notice
            self.process.connection.send(self._call)

    def receive(self) -> Answer | None:
        """Reads the message that has arrived. Gives None if the call is still running."""
        assert self.process is not None, "only after `begin`"
        try:
            message: Answer | str = self.process.connection.recv()
        except (EOFError, OSError):
            return self._after_a_crash()
        if isinstance(message, Answer):
            return message
        assert message == STARTED
        self.deadline = time.monotonic() + self._call.timeout
        return None

    def time_out(self) -> Answer:
        self.stop()
        return _lost(f"the worker timed out on this file after {self._call.timeout:.4g} s")

    def _after_a_crash(self) -> Answer | None:
        status = self.stop()
        if not self._is_second_try:
            # An earlier file or the system may be the cause. If it happens again, it is this file.
            self._is_second_try = True
            self._send()
            return None
        cause = f"exit status {status}"
        if status < 0:
            cause = signal.strsignal(-status) or f"signal {-status}"
        return _lost(f"the worker crashed on this file ({cause})")

    def stop(self) -> int:
        """Ends the process, and gives its exit status. The next call would start a new one."""
        process = self.process
        if process is None:
            return 0
        self.process = None
        return process.end()


def _lost(message: str) -> Answer:
    return Answer(error=WorkerLost(message))


def next_answer(busy: Sequence[Worker]) -> tuple[Worker, Answer]:
    """Waits until one of the workers has finished its call. The first in the list is preferred."""
    while True:
        connections = [worker.process.connection for worker in busy if worker.process]
        seconds_left = min(worker.deadline for worker in busy) - time.monotonic()
        ready = wait(connections, max(0, min(_LONGEST_WAIT, seconds_left)))
        for worker in busy:
            assert worker.process is not None
            if worker.process.connection in ready:
                answer = worker.receive()
                if answer is not None:
                    return worker, answer
            elif time.monotonic() > worker.deadline and not worker.process.connection.poll():
                return worker, worker.time_out()


def stop_all(workers: Sequence[Worker]) -> None:
    for worker in workers:  # first tell them all, so that they tidy up at the same time
        if worker.process:
            worker.process.ask_to_stop()
    for worker in workers:
        worker.stop()
