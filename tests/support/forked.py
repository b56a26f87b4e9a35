"""Runs the real command in a process forked from one that has done the imports. That saves a second a run."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "snowcheck.cli",
        "snowcheck.batch.checking",
        "snowcheck.writer.routes.files",
        "compliance_checker.cf.cf",
        "jsonschema",
    ]
)


def run_command(arguments, cwd, input=b""):
    """The exit status, standard output and standard error."""
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        streams[0].write_bytes(input)
        process = _CONTEXT.Process(target=_command, args=(arguments, cwd, dict(os.environ), streams))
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
