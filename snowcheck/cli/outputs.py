"""Which report goes where."""

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from snowcheck.cli.terminal import write
from snowcheck.common.drafts import WriteError
from snowcheck.reports.formats import format_of
from snowcheck.reports.release import ReleaseReport

_STANDARD_OUTPUT = "-"


@dataclass(frozen=True)
class Output:
    format: str
    path: Path | None  # None is standard output


def plan_outputs(formats: Sequence[str], files: Sequence[str]) -> list[Output]:
    """Pairs each --format with an --output, in their order."""
    formats = list(formats)
    files = list(files)
    if not formats:
        formats = [format_of(file) for file in files]
        if _STANDARD_OUTPUT not in files:
            formats.insert(0, "text")
    if len(formats) == len(files) + 1:
        files.insert(_format_without_a_file(formats, files), _STANDARD_OUTPUT)
    different_files = {os.path.realpath(file) for file in files}
    if len(formats) != len(files) or len(different_files) < len(files):
        message = "Give each --format its own --output; one may go without, to standard output."
        raise click.UsageError(message)

    outputs = []
    for format, file in zip(formats, files, strict=True):
        if file == _STANDARD_OUTPUT:
            outputs.append(Output(format, None))
        else:
            outputs.append(Output(format, Path(file)))
    return outputs


def _format_without_a_file(formats: list[str], files: list[str]) -> int:
    """The position of the format that matches the suffix of no file, or else of the first."""
    formats_of_files = [format_of(file) for file in files]
    for position in range(len(formats)):
        if formats[:position] + formats[position + 1 :] == formats_of_files:
            return position
    return 0


def write_outputs(outputs: Sequence[Output], report: ReleaseReport, verbosity: int = 0) -> None:
    # The page comes last. It reads files again, and must not delay or endanger the other reports.
    for output in sorted(outputs, key=lambda output: output.format == "html"):
        if output.path is None:
            _print(report.lines(output.format, verbosity=verbosity, colour=True))
        else:
            report.write(output.path, output.format, verbosity=verbosity)
    if verbosity >= 0 and all(output.path for output in outputs):
        write([str(report)], sys.stderr)


def _print(lines: Iterable[str]) -> None:
    try:
        write(lines)
    except OSError as error:
        # Python would try to write the rest when it exits, and fail with another exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        message = f"cannot write the report to standard output: {error.strerror}"
        raise WriteError(error.errno, message) from error
