"""Times the pre-commit hook on one CDL template, against starting Python and importing NumPy.

python benchmarks/hook.py [FOLDER OF ANOTHER CHECKOUT]
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import describe_machine

CHECKOUT = Path(__file__).absolute().parents[1]
PROFILE = "SCFV-MODIS_TERRA-fv4.0"
ROUNDS = 10
BARE = "Python with NumPy"


def environment_for(checkout, folder):
    """Python keeps its bytecode, as it does in a package that pre-commit has installed."""
    environment = os.environ | {
        "PYTHONPATH": str(checkout),
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "SNOWCHECK_CACHE_DIR": str(folder / "cache"),
        "OPENBLAS_NUM_THREADS": "1",
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


def run_python(arguments, checkout, folder):
    command = [sys.executable, *arguments]
    environment = environment_for(checkout, folder)
    return subprocess.check_output(command, cwd=folder, env=environment)


def core_seconds_so_far():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(jobs, folder):
    """Gives the seconds and the core-seconds of each job, in each round. The jobs take turns."""
    seconds = {name: [] for name in jobs}
    core_seconds = {name: [] for name in jobs}
    for round_number in range(ROUNDS):
        # The hook runs because the template has changed, so the cache cannot have its result.
        with open(folder / "template.cdl", "a") as template:
            template.write(f"// round {round_number}\n")
        for name, (arguments, checkout) in jobs.items():
            start, core_start = time.perf_counter(), core_seconds_so_far()
            run_python(arguments, checkout, folder)
            seconds[name].append(time.perf_counter() - start)
            core_seconds[name].append(core_seconds_so_far() - core_start)
    return seconds, core_seconds


def main():
    describe_machine()
    hook = ["-m", "snowcheck", "check", "--partial", "template.cdl"]
    jobs = {BARE: (["-c", "import numpy"], CHECKOUT), "The hook": (hook, CHECKOUT)}
    for other_checkout in sys.argv[1:]:
        jobs[f"The hook of {other_checkout}"] = (hook, Path(other_checkout).absolute())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        template = run_python(["-m", "snowcheck", "template", PROFILE], CHECKOUT, folder)
        (folder / "template.cdl").write_bytes(template)
        seconds, core_seconds = measure(jobs, folder)
    print(f"The least of {ROUNDS} rounds.\n")
    print(f"| Run | Time | Core time | Core time / {BARE} |")
    print("|---|--:|--:|--:|")
    for name in jobs:
        least = min(core_seconds[name])
        ratio = least / min(core_seconds[BARE])
        print(f"| {name} | {min(seconds[name]):.2f} s | {least:.3f} s | {ratio:.1f} |")


if __name__ == "__main__":
    main()
