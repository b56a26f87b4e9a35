"""Calls in other processes: crashes, hangs, stops, and the places from which we are called."""

import contextlib
import gc
import logging
import os
import signal
import subprocess
import sys
import threading
import time
import weakref
from pathlib import Path

import psutil
import pytest
from products import COARSE, product
from snowcheck.common.drafts import draft_in
from snowcheck.common.errors import StampError
from snowcheck.workers.calls import Call, WorkerLost
from snowcheck.workers.pool import run_here
from snowcheck.workers.single import run_in_a_worker

# Each script runs twice. Beside another thread, a worker is a new interpreter and not a fork.
START = """
import os, sys, threading
if sys.argv[1] == "beside a thread":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
from snowcheck.workers.pool import run_here
from test_workers import *
"""
both_ways = pytest.mark.parametrize("way", ["alone", "beside a thread"])


def script(folder, code, way):
    """Starts a script that has no main guard."""
    (folder / "script.py").write_text(f"import sys; sys.path += {sys.path!r}\n{START}{code}")
    return subprocess.Popen(
        [sys.executable, "script.py", way],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def hang_and_ignore_the_stop():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    time.sleep(600)


def hang_with_a_draft():
    with draft_in(Path()):
        time.sleep(600)


def crash_the_first_time():
    if not os.path.exists("crashed"):
        Path("crashed").touch()
        os._exit(3)
    return "second try"


def log_and_raise(error):
    logging.getLogger("snowcheck.test").info("said in the worker")
    raise error


def raise_what_cannot_be_pickled():
    raise KeyError(threading.Lock())


@both_ways
def test_a_crash_or_a_hang_costs_that_call_alone(tmp_path, way):
    code = """
calls = [
    Call(abs, (-1,)),
    Call(signal.raise_signal, (signal.SIGKILL,)),
    Call(hang_and_ignore_the_stop, (), 0.3),
    Call(hang_with_a_draft, (), 0.3),
    Call(crash_the_first_time, ()),
    Call(abs, (-2,)),
]
for _, answer in sorted(run_here(calls, 2)):
    print(answer.error or answer.result)
print(psutil.Process().children())
"""
    assert script(tmp_path, code, way).communicate()[0].splitlines() == [
        "1",
        f"the worker crashed on this file ({signal.strsignal(signal.SIGKILL)})",
        "the worker timed out on this file after 0.3 s",
        "the worker timed out on this file after 0.3 s",
        "second try",
        "2",
        "[]",
    ]
    assert list(tmp_path.glob(".*")) == []


@both_ways
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_parent_leaves_no_worker_and_no_draft(tmp_path, way, stop):
    code = """
signal.signal(signal.SIGINT, signal.default_int_handler)
list(run_here([Call(hang_with_a_draft, ())] * 2, 2))
"""
    with script(tmp_path, code, way) as parent:
        until(lambda: len(list(tmp_path.glob(".*"))) == 2)
        workers = psutil.Process(parent.pid).children()
        parent.send_signal(stop)
        parent.communicate()
    assert len(workers) == 2
    until(lambda: all(map(has_ended, workers)))
    assert list(tmp_path.glob(".*")) == []


@both_ways
def test_a_daemon_process_can_check_a_batch(tmp_path, way):
    product(COARSE).write(tmp_path)
    code = """
import multiprocessing, snowcheck
def check():
    if sys.argv[1] == "beside a thread":
        threading.Thread(target=threading.Event().wait, daemon=True).start()
    print(snowcheck.check_release(".", header_only=True).ok, multiprocessing.current_process().daemon)
process = multiprocessing.get_context("fork").Process(target=check, daemon=True)
process.start()
process.join()
"""
    assert script(tmp_path, code, way).communicate()[0].endswith("True True\n")


def test_logs_and_errors_come_back(beside_a_thread, caplog):
    answer = run_in_a_worker(Call(log_and_raise, (StampError("refused", "file.locked"),)))
    with caplog.at_level(logging.INFO, "snowcheck"), pytest.raises(StampError) as raised:
        answer.unpack()
    assert (raised.value.rule, caplog.messages) == ("file.locked", ["said in the worker"])
    with pytest.raises(RuntimeError, match=r"(?s)KeyError.*in raise_what_cannot_be_pickled"):
        run_in_a_worker(Call(raise_what_cannot_be_pickled, ())).unpack()
    with pytest.raises(WorkerLost, match="exit status 7"):
        run_in_a_worker(Call(os._exit, (7,))).unpack()


def test_a_worker_is_used_again_and_replaced_when_it_has_ended(beside_a_thread):
    pid = run_in_a_worker(Call(os.getpid, ())).unpack()
    assert run_in_a_worker(Call(os.getpid, ())).unpack() == pid != os.getpid()
    os.kill(pid, signal.SIGKILL)
    assert run_in_a_worker(Call(os.getpid, ())).unpack() != pid


def test_a_worker_has_the_folder_and_the_environment_of_its_caller(
    beside_a_thread,
    tmp_path,
    monkeypatch,
):
    run_in_a_worker(Call(os.getcwd, ()))
    monkeypatch.chdir(tmp_path)
    assert run_in_a_worker(Call(os.getcwd, ())).unpack() == os.getcwd()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "5")
    assert run_in_a_worker(Call(os.getenv, ("SOURCE_DATE_EPOCH",))).unpack() == "5"


def test_a_fork_of_the_caller_does_not_share_its_worker(tmp_path):
    code = """
worker = run_in_a_worker(Call(os.getpid, ())).result
if os.fork() == 0:
    print(run_in_a_worker(Call(os.getpid, ())).result != worker, flush=True)
    os._exit(0)
os.wait()
"""
    assert script(tmp_path, code, "alone").communicate()[0] == "True\n"


class Cycle:
    left_behind = None


def leave_a_cycle():
    gc.disable()
    cycle = Cycle()
    cycle.itself = cycle
    Cycle.left_behind = weakref.ref(cycle)


def the_cycle_is_freed():
    return Cycle.left_behind() is None


def test_a_worker_frees_the_cycles_of_one_call_before_the_next():
    calls = [Call(leave_a_cycle, ()), Call(the_cycle_is_freed, ())]
    assert [answer.unpack() for _, answer in run_here(calls, 1)] == [None, True]


def stopped_while_freeing_an_object():
    class Freed:
        def __del__(self):
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(0.1)

    Freed()
    time.sleep(1)
    return "went on"


def test_a_worker_obeys_a_signal_that_comes_while_it_frees_an_object(capfd):
    ((_, answer),) = run_here([Call(stopped_while_freeing_an_object, ())], 1)
    assert isinstance(answer.error, WorkerLost)
    assert capfd.readouterr().err == ""
