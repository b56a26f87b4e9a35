"""The report formats by name, and where a report may be written."""

import os
from pathlib import Path

from snowcheck.common.errors import UsageError

FORMATS = ("text", "json", "junit", "html")
_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


def format_of(path: str | Path) -> str:
    return _BY_SUFFIX.get(Path(path).suffix.lower(), "text")


def require_writable(path: Path, option: str = "--output") -> None:
    from snowcheck.reading.probe import HDF5

    if path.is_file():
        with path.open("rb") as file:
            if file.read(8).startswith((HDF5, b"CDF")):
                raise UsageError(f"{option} {path} is a NetCDF file, and is not overwritten")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"{option} {path} cannot be written: it must be a file in a writable folder that exists")
