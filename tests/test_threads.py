"""Library calls from several threads leave the caller's process as it was."""

import subprocess
import sys
import threading
import warnings

from products import COARSE, product
from snowcheck.common.silence import silenced_warnings

FOUR_THREADS = """
import ctypes.util, os, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
import h5py, netCDF4, snowcheck  # importing these is not our change
from snowcheck.common import units

def state():
    in_c = os.popen("echo $UDUNITS2_XML_PATH").read()
    return ctypes.util.find_library, dict(os.environ), in_c, list(warnings.filters)

def call(number):
    together.wait()
    assert units.equal("%", "percent")
    for year in range(1, 200):
        assert units.decode_time(number, f"days since {year}-01-0{number + 1}")
    return snowcheck.check(sys.argv[1]).ok and snowcheck.check_release(sys.argv[1]).ok

before = state()
together = threading.Barrier(4)
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(4) as pool:
    assert all(pool.map(call, range(4)))
assert state() == before, (state(), before)
"""


def test_four_threads_leave_the_process_as_it_was(tmp_path):
    command = [sys.executable, "-c", FOUR_THREADS, product(COARSE).write(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_only_the_silenced_thread_is_silent(recwarn):
    before = list(warnings.filters)
    with silenced_warnings() as hidden:
        other = threading.Thread(target=warnings.warn, args=["of the caller"])
        other.start()
        other.join()
        warnings.warn("of a library", stacklevel=1)
    assert hidden == ["of a library"]
    assert [str(warning.message) for warning in recwarn] == ["of the caller"]
    assert warnings.filters == before
