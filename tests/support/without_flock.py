"""Runs Python where file locks fail, as on NFS and Lustre: python without_flock.py ERRNO ARGUMENT...

The kernel gives the error, through a seccomp filter on this process alone, so HDF5 meets it too.
"""

import ctypes
import fcntl
import os
import platform
import struct
import sys

FLOCK, FCNTL = {"x86_64": (73, 72), "aarch64": (32, 25)}[platform.machine()]
CALL_NUMBER, SECOND_ARGUMENT = 0, 24
LOAD, JUMP_IF_EQUAL, RETURN = 0x20, 0x15, 0x06
FAIL_WITH, ALLOW = 0x0005_0000, 0x7FFF_0000
NO_NEW_PRIVILEGES, SET_SECCOMP, FILTER = 38, 22, 2

steps = [
    (LOAD, 0, 0, CALL_NUMBER),
    (JUMP_IF_EQUAL, 3, 0, FLOCK),
    (JUMP_IF_EQUAL, 0, 3, FCNTL),
    (LOAD, 0, 0, SECOND_ARGUMENT),
    (JUMP_IF_EQUAL, 0, 1, fcntl.F_SETLK),
    (RETURN, 0, 0, FAIL_WITH | int(sys.argv[1])),
    (RETURN, 0, 0, ALLOW),
]
code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
program = struct.pack("HP", len(steps), ctypes.addressof(code))
prctl = ctypes.CDLL(None).prctl
assert prctl(NO_NEW_PRIVILEGES, 1, 0, 0, 0) == prctl(SET_SECCOMP, FILTER, program, 0, 0) == 0
os.execv(sys.executable, [sys.executable, *sys.argv[2:]])
