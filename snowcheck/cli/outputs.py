"""Which report goes where."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from snowcheck.cli.terminal import write
from snowcheck.reports.formats import format_of, report_lines, require_writable, write_report

if TYPE_CHECKING:
    from snowcheck.batch.result import BatchResult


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


def write_outputs(outputs: Sequence[Output], result: "BatchResult", verbosity: int = 0) -> None:
    from snowcheck.reports.text import summary

    # The page comes last: it reads files again, and must not hold up or endanger the others.
    for output in sorted(outputs, key=lambda output: output.format == "html"):
        if output.path is None:
            write(report_lines(result, output.format, verbosity))
        else:
            write_report(result, output.path, output.format, verbosity)
    if verbosity >= 0 and all(output.path for output in outputs):
        write([summary(result)], sys.stderr)
