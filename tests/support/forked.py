"""Runs the real command in a process forked from one that is warmed up. That saves a second a run."""

import multiprocessing
import multiprocessing.forkserver
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest


@cache
def _context():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["warm_up", "forked"])
    with pytest.MonkeyPatch.context() as patch:  # The server does not get our sys.path.
        patch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
        multiprocessing.forkserver.ensure_running()
    return context


def start_server():
    """Call this before a test changes the environment, because the server keeps what it finds there."""
    _context()


def run_command(arguments, cwd, input=b""):
    """The exit status, standard output and standard error."""
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        streams[0].write_bytes(input)
        process = _context().Process(target=_command, args=(arguments, cwd, dict(os.environ), streams))
        process.start()
        process.join(200)
        process.kill()
        return process.exitcode, streams[1].read_bytes(), streams[2].read_bytes()


def _command(arguments, cwd, environment, streams):
    from snowcheck.cli import main

    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR | os.O_CREAT), number)
    sys.stdin, sys.argv = os.fdopen(0), ["snowcheck", *arguments]
    main()
