"""Reads a JSON report of an earlier run, without holding all of it in memory."""

import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snowcheck.common import limits
from snowcheck.common.errors import UsageError
from snowcheck.textfiles.decoding import open_text

Entry = Mapping[str, Any]

_START_OF_A_FILE_LINE = '  {"path": '
_FIRST_LINE = re.compile(r'\{"schema_version": (\d+),')
_MOST_DIGITS = 100


class BadReport(Exception):
    """The message continues the sentence '--previous FILE ...'."""


@contextmanager
def explaining_faults(option: str, path: Path) -> Iterator[None]:
    """Turns all that can go wrong in reading a report into a UsageError."""
    try:
        yield
    except OSError as error:
        raise UsageError(f"{option} {path}: {error.strerror}") from error
    except BadReport as error:
        raise UsageError(f"{option} {path} {error}") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        hint = "expected what `snowcheck check --output report.json` writes"
        raise UsageError(f"{option} {path} is no whole JSON report ({cause}); {hint}") from error


def read_report(path: Path, take_file: Callable[[Entry], None]) -> Entry:
    """Calls `take_file` with the entry of each file, and gives the rest of the report.

    snowcheck writes one line for each file, and we read those lines one by one. The other lines
    are read as a whole. In a report that a tool has reformatted, that is all lines.
    """
    other_lines = io.StringIO()
    with open_text(path) as file:
        while True:
            room = limits.LONG_TEXT - other_lines.tell()
            line = file.readline(room + 1)
            if not line:
                break
            if len(line) > room:
                raise BadReport(f"is too long: the limit is {limits.LONG_TEXT:,} characters")
            first_line = _FIRST_LINE.match(line)
            if first_line:  # the file lines of another version may mean something else
                _require_version_1(_parse(first_line[1]))
            entry = line.rstrip().rstrip(",")
            if entry.startswith(_START_OF_A_FILE_LINE) and entry.endswith("}"):
                take_file(_parse(entry))
            else:
                other_lines.write(line)
    report: Entry = _parse(other_lines.getvalue())
    _require_version_1(report["schema_version"])
    for file_entry in report["files"]:
        take_file(file_entry)
    return report


def _parse(text: str) -> Any:
    return json.loads(text, parse_int=_parse_integer)


def _parse_integer(digits: str) -> int:
    if len(digits) > _MOST_DIGITS:
        raise BadReport(f"has a number of {len(digits):,} digits, which is too large")
    return int(digits)


def _require_version_1(version: object) -> None:
    if not is_number(version):
        raise BadReport(f"has {as_spelled(version)} as its schema_version; expected the number 1")
    if version != 1:
        raise BadReport(f"has schema version {version}; this snowcheck reads 1")


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_spelled(value: object) -> str:
    """The value as the report spells it."""
    if isinstance(value, str):
        return f"the text {json.dumps(value[:40])}"
    return json.dumps(value)[:40]
