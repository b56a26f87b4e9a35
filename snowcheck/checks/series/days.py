"""Runs of days, and the wording that findings across files share."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from snowcheck.checks.fault import Fault
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.wording import listed
from snowcheck.profiles.model import Span

ONE_DAY = timedelta(1)


def days_in(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def runs_of(days: Iterable[date]) -> list[Span]:
    runs: list[Span] = []
    for day in sorted(set(days)):
        if runs and day - runs[-1].last == ONE_DAY:
            runs[-1] = Span(runs[-1].first, day)
        else:
            runs.append(Span(day, day))
    return runs


def spelled(runs: Iterable[Span]) -> tuple[str, ...]:
    return tuple(str(first) if first == last else f"{first}/{last}" for first, last in runs)


def across_files(
    what: str, files: Sequence[str], days: Sequence[str] = (), *, name_files: bool = True, **details: Any
) -> Fault:
    """The message lists every day and file; its brief form, for people, only the first few."""
    message = brief = what
    if days:
        message += f": {', '.join(days)}"
        brief += f": {listed(days, 8)}"
    if name_files:
        message += f"; files: {', '.join(files)}"
        brief += f"; files: {listed(files, 3)}"
    return Fault(message, brief=brief, files=tuple(files), days=tuple(days), **details)


def on_days(what: str, files: Iterable[CheckedFile], **details: Any) -> Fault:
    day_of = {file.path: file.day for file in files}
    paths = sorted(day_of, key=lambda path: (day_of[path], path))
    days = set(day_of.values())
    return across_files(what, paths, spelled(runs_of(days)), count=len(days), **details)
