"""The report formats by name, and writing one to a file. Each is imported only when it is asked for."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from snowcheck.common.errors import UsageError

if TYPE_CHECKING:
    from snowcheck.batch.result import BatchResult

FORMATS = ("text", "json", "junit", "html")
_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


def format_of(path: str | Path) -> str:
    return _BY_SUFFIX.get(Path(path).suffix.lower(), "text")


def require_writable(path: Path) -> None:
    from snowcheck.reading.probe import HDF5

    if path.is_file():
        with path.open("rb") as file:
            if file.read(8).startswith((HDF5, b"CDF")):
                raise UsageError(f"--output {path} is a NetCDF file, and is not overwritten")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"--output {path} cannot be written: it must be a file in a writable folder that exists")


def report_lines(result: "BatchResult", format: str, verbosity: int = 0) -> Iterator[str]:
    from snowcheck.reports import as_json, junit, text

    if format == "html":
        from snowcheck.reports import html

        return html.lines(result)
    if format == "text":
        return text.lines(result, verbosity)
    return as_json.lines(result) if format == "json" else junit.lines(result)


def write_report(result: "BatchResult", path: Path, format: str, verbosity: int = 0) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        for line in report_lines(result, format, verbosity):
            file.write((click.unstyle(line) if format == "text" else line) + "\n")
