"""Which report goes where."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from snowcheck.cli.terminal import write
from snowcheck.reports.formats import format_of, require_writable
from snowcheck.reports.release import ReleaseReport


@dataclass(frozen=True)
class Output:
    format: str
    path: Path | None  # None is standard output


def plan_outputs(formats: Sequence[str], files: Sequence[str]) -> list[Output]:
    """Pairs them in order. Done before the run, which may take hours."""
    if not formats:
        formats = [*([] if "-" in files else ["text"]), *map(format_of, files)]
    if len(formats) == len(files) + 1:
        # The format without a file is the one that no file's suffix speaks for, or else the first.
        named = list(map(format_of, files))
        spare = next((i for i in range(len(formats)) if [*formats[:i], *formats[i + 1 :]] == named), 0)
        files = [*files[:spare], "-", *files[spare:]]
    if len(formats) != len(files) or len({os.path.realpath(file) for file in files}) < len(files):
        raise click.UsageError("Give each --format its own --output; one may go without, to standard output.")
    outputs = [Output(kind, None if file == "-" else Path(file)) for kind, file in zip(formats, files, strict=True)]
    for output in outputs:
        if output.path:
            require_writable(output.path)
    return outputs


def write_outputs(outputs: Sequence[Output], report: ReleaseReport, verbosity: int = 0) -> None:
    # The page comes last: it reads files again, and must not hold up or endanger the others.
    for output in sorted(outputs, key=lambda output: output.format == "html"):
        if output.path is None:
            write(report.lines(output.format, verbosity=verbosity, colour=True))
        else:
            report.write(output.path, output.format, verbosity=verbosity)
    if verbosity >= 0 and all(output.path for output in outputs):
        write([str(report)], sys.stderr)
