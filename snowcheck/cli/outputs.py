"""Which report goes where."""

import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from snowcheck.cli.terminal import write
from snowcheck.errors import UsageError

if TYPE_CHECKING:
    from snowcheck.batch.result import BatchResult
    from snowcheck.batch.run import Machinery
    from snowcheck.inspection import Options

FORMATS = ("text", "json", "junit", "html")
_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


@dataclass(frozen=True)
class Output:
    format: str
    path: Path | None  # None is standard output


def plan_outputs(formats: Sequence[str], files: Sequence[str]) -> list[Output]:
    """Pairs them in order. Done before the run, which may take hours."""
    if not formats:
        formats = [
            *([] if "-" in files else ["text"]),
            *(_BY_SUFFIX.get(Path(f).suffix.lower(), "text") for f in files),
        ]
    if len(formats) == len(files) + 1:
        # The format without a file is the one that no file's suffix speaks for, or else the first.
        named = [_BY_SUFFIX.get(Path(file).suffix.lower(), "text") for file in files]
        spare = next((i for i in range(len(formats)) if [*formats[:i], *formats[i + 1 :]] == named), 0)
        files = [*files[:spare], "-", *files[spare:]]
    if len(formats) != len(files) or len({os.path.realpath(file) for file in files}) < len(files):
        raise click.UsageError("Give each --format its own --output; one may go without, to standard output.")
    outputs = [Output(kind, None if file == "-" else Path(file)) for kind, file in zip(formats, files, strict=True)]
    for output in outputs:
        if output.path:
            _require_writable(output.path)
    return outputs


def _require_writable(path: Path) -> None:
    from snowcheck.reading.probe import HDF5

    if path.is_file():
        with path.open("rb") as file:
            if file.read(8).startswith((HDF5, b"CDF")):
                raise UsageError(f"--output {path} is a NetCDF file, and is not overwritten")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"--output {path} cannot be written: it must be a file in a writable folder that exists")


def write_outputs(
    outputs: Sequence[Output], result: "BatchResult", options: "Options", machinery: "Machinery", verbosity: int = 0
) -> None:
    from snowcheck.reports.text import summary

    # The page comes last: it reads files again, and must not hold up or endanger the others.
    for output in sorted(outputs, key=lambda output: output.format == "html"):
        lines = _lines(output.format, result, options, machinery, verbosity)
        if output.path is None:
            write(lines)
        else:
            with output.path.open("w", encoding="utf-8") as file:
                write(lines, file)
    if verbosity >= 0 and all(output.path for output in outputs):
        write([summary(result)], sys.stderr)


def _lines(
    kind: str, result: "BatchResult", options: "Options", machinery: "Machinery", verbosity: int
) -> Iterator[str]:
    from snowcheck.reports import as_json, junit, text

    if kind != "html":
        return text.lines(result, verbosity) if kind == "text" else (as_json if kind == "json" else junit).lines(result)
    from snowcheck.reports import html
    from snowcheck.reports.quicklook import Quicklook, quicklook

    paths = html.files_to_map(result)
    drawn = sorted(machinery.run(quicklook, paths, options), key=lambda entry: entry[0])
    return html.lines(result, [replace(m, path=paths[index]) for index, m in drawn if isinstance(m, Quicklook)])
