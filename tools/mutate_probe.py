"""The part of mutate.py that runs inside the tests. It notes what each test reaches and costs.

The notes go to files at once, because a forked worker ends without running any exit handler.
"""

import contextlib
import os
from pathlib import Path

REACHED = Path(__file__).with_name("reached.txt")
COSTS = Path(__file__).with_name("costs.txt")

_noted = set()
_seconds_at_start = {}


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
    import psutil  # only here, because every worker imports this module

    seconds = 0
    this_process = psutil.Process()
    for process in [this_process, *this_process.children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


def pytest_runtest_logstart(nodeid):
    _seconds_at_start[nodeid] = _cpu_seconds()


def pytest_runtest_logreport(report):
    """Notes the cost of each test that passes. The others can say nothing about a mutant."""
    if report.when == "call" and report.passed:
        seconds = max(0, _cpu_seconds() - _seconds_at_start[report.nodeid])
        with COSTS.open("a") as notes:
            notes.write(f"{seconds:.2f} {report.nodeid}\n")
