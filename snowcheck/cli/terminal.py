"""Standard output is for reports, and standard error is for progress and logs."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

import click

from snowcheck.common.wording import printable

_MOST_REDRAWS = 5000  # of the progress bar


def write(lines: Iterable[str], stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    keeps_colour = _wants_colour(stream)
    encoding = stream.encoding or "utf-8"
    try:
        for line in lines:
            if not keeps_colour and "\x1b" in line:
                line = click.unstyle(line)
            if not line.isascii():
                line = line.encode(encoding, "backslashreplace").decode(encoding)
            stream.write(line + "\n")
        stream.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. The verdict still sets the exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _wants_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR") and stream is sys.stdout:
        return True
    return stream.isatty()


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        write([f"snowcheck: {printable(record.getMessage())}"], sys.stderr)


def set_verbosity(quiet: bool, verbose: bool) -> int:
    """Shows the logs that were asked for. Gives -1 for quiet, 1 for verbose, and otherwise 0."""
    if verbose and not quiet:
        verbosity, level = 1, logging.INFO
    elif quiet and not verbose:
        verbosity, level = -1, logging.ERROR
    else:
        verbosity, level = 0, logging.WARNING
    logger = logging.getLogger("snowcheck")
    logger.handlers = [_ToStandardError()]
    logger.setLevel(level)
    return verbosity


@contextmanager
def progress_bar(total: int, verbosity: int) -> Iterator[Callable[[], None]]:
    """Gives the function to call each time a file is done. Only a terminal gets a bar."""
    if verbosity < 0 or total < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    start = time.monotonic()

    def rate(_item: object) -> str:
        if not bar.pos:
            return ""
        seconds = max(time.monotonic() - start, 1e-3)
        return f"{bar.pos / seconds:.1f} files/s"

    bar = click.progressbar(
        range(total),
        file=sys.stderr,
        show_pos=True,
        item_show_func=rate,
        update_min_steps=1 + total // _MOST_REDRAWS,
    )
    with bar:
        yield lambda: bar.update(1)
