"""The report formats by name."""

from pathlib import Path

FORMATS = ("text", "json", "junit", "html")
_BY_SUFFIX = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


def format_of(path: str | Path) -> str:
    return _BY_SUFFIX.get(Path(path).suffix.lower(), "text")
