"""Runs of days, and the wording that findings across files share."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from snowcheck.checks.fault import Fault
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.series.own_findings import OwnFindings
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


def format_date_ranges(runs: Iterable[Span]) -> tuple[str, ...]:
    return tuple(str(first) if first == last else f"{first}/{last}" for first, last in runs)


def across_files(
    what: str,
    files: Sequence[str],
    days: Sequence[str] = (),
    *,
    name_files: bool = True,
    **details: Any,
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
    return across_files(what, paths, format_date_ranges(runs_of(days)), count=len(days), **details)


def on_each_day(
    describe: Callable[[Sequence[CheckedFile]], str],
    files: Sequence[CheckedFile],
    own_findings: Callable[[CheckedFile], OwnFindings] | None = None,
    **details: Any,
) -> Fault:
    """A fault that holds of each of the files alone, so that a waiver can cover some of them.

    `describe` words it for any of the files. `own_findings` gives what can explain it in a file.
    """

    def narrowed_to(paths: Set[str]) -> Fault:
        return on_each_day(
            describe, [file for file in files if file.path in paths], own_findings, **details
        )

    files = list(dict.fromkeys(files))
    fault = on_days(describe(files), files, narrowed_to=narrowed_to, **details)
    if own_findings is None:
        return fault
    return replace(fault, file_causes={file.path: own_findings(file) for file in files})


def on_absent_days(
    describe: Callable[[int], str],
    names: dict[date, str],
    runs: Callable[[Iterable[date]], list[Span]] = runs_of,
    **details: Any,
) -> Fault:
    """A fault of days that have no file. `names` gives the name that each file would have."""

    def narrowed_to(paths: Set[str]) -> Fault:
        return on_absent_days(
            describe, {day: name for day, name in names.items() if name in paths}, runs, **details
        )

    return across_files(
        describe(len(names)),
        list(names.values()),
        format_date_ranges(runs(names)),
        name_files=False,
        count=len(names),
        narrowed_to=narrowed_to,
        **details,
    )
