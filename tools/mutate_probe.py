"""The part of mutate.py that runs inside the tests. It notes what each test reaches and costs.

The notes go to files at once, because a forked worker ends without running any exit handler.
"""

import contextlib
import os
from pathlib import Path

import psutil
import pytest

REACHED = Path(__file__).with_name("reached.txt")
COSTS = Path(__file__).with_name("costs.txt")

_noted = set()


def reached(mutant):
    """Notes that the present test has come to the place of the mutant with this number."""
    test, _, _phase = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")
    if (mutant, test) in _noted:
        return
    _noted.add((mutant, test))
    with contextlib.suppress(OSError), REACHED.open("a") as notes:  # some tests forbid writing
        notes.write(f"{mutant} {test}\n")


def _cpu_seconds():
    """The CPU time of this process and all below it. Other work on the machine does not count."""
    seconds = 0
    this_process = psutil.Process()
    for process in [this_process, *this_process.children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Notes the cost of each test that passes. The others can say nothing about a mutant."""
    failures_before = item.session.testsfailed
    seconds_before = _cpu_seconds()
    result = yield
    if item.session.testsfailed == failures_before:
        with COSTS.open("a") as notes:
            notes.write(f"{max(0, _cpu_seconds() - seconds_before):.2f} {item.nodeid}\n")
    return result
