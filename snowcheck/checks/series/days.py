"""Runs of days, and the wording that findings across files share."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from snowcheck.checks.fault import Fault
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.common.evidence import Evidence
from snowcheck.common.wording import listed
from snowcheck.profiles.model import Calendar, Span
from snowcheck.profiles.periods import DAILY, MONTHLY, FilePeriod

ONE_DAY = timedelta(1)


def days_in(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def documented_gaps(calendar: Calendar) -> set[date]:
    days: set[date] = set()
    for gap in calendar.gaps:
        days.update(days_in(gap.first, gap.last))
    return days


def runs_of(days: Iterable[date], period: FilePeriod = DAILY) -> list[Span]:
    """Joins days that follow each other into spans, or months that are given by their first day."""
    runs: list[Span] = []
    for day in sorted(set(days)):
        if runs and day - runs[-1].last == ONE_DAY:
            runs[-1] = Span(runs[-1].first, period.last_day(day))
        else:
            runs.append(Span(day, period.last_day(day)))
    return runs


def common_period(files: Iterable[CheckedFile]) -> FilePeriod:
    """Among daily files, a monthly one is named by its first day."""
    if {file.period for file in files} == {MONTHLY}:
        return MONTHLY
    return DAILY


def format_date_ranges(runs: Iterable[Span], period: FilePeriod = DAILY) -> tuple[str, ...]:
    texts = []
    for run in runs:
        first, last = period.label(run.first), period.label(run.last)
        if first == last:
            texts.append(first)
        else:
            texts.append(f"{first}/{last}")
    return tuple(texts)


def across_files(
    problem: str,
    files: Sequence[str],
    runs: Sequence[Span] = (),
    *,
    period: FilePeriod = DAILY,
    name_files: bool = True,
    **details: Any,
) -> Fault:
    """A fault whose message lists every day and file. Its brief form lists only the first few."""
    message = problem
    brief = problem
    if runs:
        dates = format_date_ranges(runs, period)
        message += f": {', '.join(dates)}"
        brief += f": {listed(dates, 8)}"
    if name_files:
        message += f"; files: {', '.join(files)}"
        brief += f"; files: {listed(files, 3)}"
    return Fault(message, brief=brief, files=tuple(files), days=format_date_ranges(runs), **details)


def on_days(problem: str, files: Iterable[CheckedFile], **details: Any) -> Fault:
    """A fault that is about all the files together."""
    files = list(files)
    day_of = {file.path: file.day for file in files}
    paths = sorted(day_of, key=lambda path: (day_of[path], path))
    days = set(day_of.values())
    period = common_period(files)
    runs = runs_of(days, period)
    return across_files(problem, paths, runs, period=period, count=len(days), **details)


def on_each_day(
    describe: Callable[[Sequence[CheckedFile]], str],
    files: Sequence[CheckedFile],
    own_findings: Callable[[CheckedFile], OwnFindings] | None = None,
    evidence_for: Callable[[Sequence[CheckedFile]], Evidence] | None = None,
    **details: Any,
) -> Fault:
    """A fault that is true of each file alone, so that a waiver can cover some of the files.

    `describe` gives the message for any choice of the files, and `evidence_for` the evidence.
    `own_findings` gives the findings of a file that can explain the fault.
    """

    def narrowed_to(paths: Set[str]) -> Fault:
        remaining = [file for file in files if file.path in paths]
        return on_each_day(describe, remaining, own_findings, evidence_for, **details)

    files = list(dict.fromkeys(files))
    fault = on_days(describe(files), files, narrowed_to=narrowed_to, **details)
    if evidence_for:
        fault = replace(fault, evidence=evidence_for(files))
    if own_findings is None:
        return fault
    return replace(fault, file_causes={file.path: own_findings(file) for file in files})


def on_absent_days(
    describe: Callable[[int], str],
    names: dict[date, str],
    period: FilePeriod,
    runs: Callable[[Iterable[date], FilePeriod], list[Span]] = runs_of,
    **details: Any,
) -> Fault:
    """A fault of days that have no file. `names` gives the name that each file would have."""

    def narrowed_to(paths: Set[str]) -> Fault:
        remaining = {day: name for day, name in names.items() if name in paths}
        return on_absent_days(describe, remaining, period, runs, **details)

    return across_files(
        describe(len(names)),
        list(names.values()),
        runs(names, period),
        period=period,
        name_files=False,
        count=len(names),
        narrowed_to=narrowed_to,
        **details,
    )
