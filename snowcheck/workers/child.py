"""What runs inside a worker process."""

import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from logging.handlers import BufferingHandler
from multiprocessing.connection import Connection
from typing import NoReturn

from snowcheck.common.errors import SnowcheckError
from snowcheck.reading.locks import take_over_locking
from snowcheck.workers.calls import STARTED, Answer, Call

STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}
SECONDS_TO_TIDY_UP = 1  # a worker that is told to stop has this long to remove its draft
_IDLE_SECONDS = 20  # a worker that has had no call for this long ends


def serve(descriptor: int, parent: int) -> NoReturn:
    """Answers the calls that arrive on the descriptor, and then ends the process."""
    status = 1
    try:
        connection = Connection(descriptor)
        _prepare(parent)
        is_new = True
        while connection.poll(_IDLE_SECONDS):
            call = connection.recv()  # in a new interpreter, this also imports the function
            if is_new:
                connection.send(STARTED)
                is_new = False
            else:
                gc.collect(0)  # frees the cycles that the last call has left, and is quick
            connection.send(_answer(call))
        status = 0
    except (EOFError, ConnectionError):  # the parent has gone
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        # A forked worker must never return into the caller's program, nor run its exit handlers.
        os._exit(status)


def _prepare(parent: int) -> None:
    gc.freeze()  # A search for cycles would copy each page that we share with the parent.
    take_over_locking()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we do no linear algebra
    # This thread starts while the stop signals are still blocked, so they all reach the main one.
    threading.Thread(target=_end_with_parent, args=[parent], daemon=True).start()
    signal.set_wakeup_fd(-1)  # or the caller's asyncio would take our signals for its own
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # after Ctrl-C, the parent stops its workers
    signal.signal(signal.SIGTERM, _tidy_up_and_exit)
    sys.unraisablehook = _repeat_a_lost_exit
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _tidy_up_and_exit(*_: object) -> NoReturn:
    """Exits by an exception, so that the `with` block of a draft removes it."""
    # A second signal must not interrupt that. With SIG_IGN, Python would complain of one that has
    # already arrived.
    signal.signal(signal.SIGTERM, lambda *_: None)
    sys.exit(1)


def _repeat_a_lost_exit(lost: "sys.UnraisableHookArgs") -> None:
    """If the signal comes while an object is being freed, Python drops the exception."""
    if lost.exc_type is not SystemExit:
        sys.__unraisablehook__(lost)
        return
    signal.signal(signal.SIGALRM, _tidy_up_and_exit)
    signal.setitimer(signal.ITIMER_REAL, 0.01)


def _end_with_parent(parent: int) -> None:
    """Ends this worker if the parent is killed before it can do so."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(SECONDS_TO_TIDY_UP)
    os._exit(1)


def _answer(call: Call) -> Answer:
    kept = BufferingHandler(capacity=10_000)
    logger = logging.getLogger("snowcheck")
    logger.handlers = [kept]
    logger.propagate = False
    logger.setLevel(logging.INFO)

    result = None
    failure = None
    try:
        result = call.function(*call.arguments)
    except Exception as error:
        failure = _ready_to_send(error)
    logs = [(record.name, record.levelno, record.getMessage()) for record in kept.buffer]
    return Answer(result, failure, logs)


def _ready_to_send(error: Exception) -> Exception:
    """Pickling loses the traceback of an exception, and some exceptions cannot be pickled."""
    where = "".join(traceback.format_exception(error))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(repr(error))
    if not isinstance(error, SnowcheckError):
        error.add_note(f"In the worker process:\n{where}")
    return error
