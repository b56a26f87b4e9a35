"""Standard output for reports, standard error for progress."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

import click

from snowcheck.common.wording import printable


def write(lines: Iterable[str], stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    colour = not os.environ.get("NO_COLOR") and (
        stream.isatty() or bool(os.environ.get("FORCE_COLOR") and stream is sys.stdout)
    )
    encoding = stream.encoding or "utf-8"
    try:
        for line in lines:
            text = line if colour or "\x1b" not in line else click.unstyle(line)
            stream.write(
                (
                    text
                    if text.isascii()
                    else text.encode(encoding, "backslashreplace").decode(encoding)
                )
                + "\n"
            )
        stream.flush()
    except BrokenPipeError:
        # The reader has seen enough. The verdict still sets the exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        write([f"snowcheck: {printable(record.getMessage())}"], sys.stderr)


def show_logs(verbosity: int) -> None:
    logger = logging.getLogger("snowcheck")
    logger.handlers = [_ToStandardError()]
    logger.setLevel(
        logging.INFO if verbosity > 0 else logging.WARNING if verbosity == 0 else logging.ERROR
    )


@contextmanager
def progress(total: int, verbosity: int) -> Iterator[Callable[[], None]]:
    """Gives the function to call as each file is done. Only a terminal gets a bar."""
    if verbosity < 0 or total < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    start = time.monotonic()

    def rate(_: object) -> str:
        return f"{bar.pos / max(time.monotonic() - start, 1e-3):.1f} files/s" if bar.pos else ""

    bar = click.progressbar(
        range(total),
        file=sys.stderr,
        show_pos=True,
        item_show_func=rate,
        update_min_steps=1 + total // 5000,
    )
    with bar:
        yield lambda: bar.update(1)
