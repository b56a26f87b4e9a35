"""Whether a release has every day that it should."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from snowcheck.batch.series import ONE_DAY, DayFile, Series, across_files, days_in, on_days, runs_of, spelled
from snowcheck.checks import across
from snowcheck.findings import Finding, Severity
from snowcheck.profiles.model import Calendar, Span
from snowcheck.wording import counted

# From the first to the last day present, as documented, or as given.
Period = Literal["present", "documented"] | Span

_SWITCH_DAYS = 25  # the rhythm may slip by a day at the turn of a month, and no more often


@dataclass(frozen=True)
class Coverage:
    """The days of one series; SWE's sensors count as one."""

    name: str
    span: Span
    members: tuple[Series, ...]  # by their first day
    missing: tuple[date, ...]

    @cached_property
    def files(self) -> list[DayFile]:
        return sorted(file for series in self.members for file in series.files)

    @property
    def present(self) -> int:
        return len({file.day for file in self.files if self.span[0] <= file.day <= self.span[1]})

    @property
    def expected(self) -> int:
        return self.present + len(self.missing)


def coverages(all_series: Sequence[Series], period: Period) -> list[Coverage]:
    records: dict[object, list[Series]] = {}
    for series in all_series:
        product = series.product
        key = (product.family, product.data_type, product.version) if product.calendar.joined else series.name
        records.setdefault(key, []).append(series)
    return [_coverage(members, period) for members in records.values()]


def _coverage(members: list[Series], period: Period) -> Coverage:
    members = sorted(members, key=lambda series: series.files[0])
    product = members[0].product
    days = {file.day for series in members for file in series.files}
    span = _span(product.calendar, min(days), max(days), period)
    missing = tuple(_missing(product.calendar, span, days))
    if span[1] < span[0]:  # nothing is due; the report shows what was asked for
        span = (min(days), max(days)) if isinstance(period, str) else period
    name = f"{product.data_type}-{'+'.join(series.product.string for series in members)}-fv{product.version}"
    return Coverage(name, span, tuple(members), missing)


def _span(calendar: Calendar, first: date, last: date, period: Period) -> Span:
    if period == "present":
        return max(first, calendar.start), last
    # No file is due outside a platform's span, unless the batch shows that the span has grown.
    own_first = calendar.first if not calendar.joined and first >= (calendar.first or first) else None
    own_last = calendar.last if not calendar.joined and last <= (calendar.last or last) else None
    start, end = (calendar.start, calendar.end or own_last or last) if period == "documented" else period
    return max(start, calendar.start, own_first or start), min(end, own_last or end)


def _missing(calendar: Calendar, span: Span, present: set[date]) -> Iterator[date]:
    documented = {day for gap in calendar.gaps for day in days_in(gap)}
    last_switch = date.min
    for first, last in runs_of(day for day in days_in(span) if day not in present):
        due = list(days_in((first, last)))
        if (until := calendar.every_second_day_until) and first <= until:
            # Every second day is due, counted from the file before, or at the start from the one after.
            anchor = last + ONE_DAY if first == span[0] else first - ONE_DAY
            due = [day for day in due if day > until or (day - anchor).days % 2 == 0]
            if due == [last] and span[0] < first and last < span[1] and (first - last_switch).days > _SWITCH_DAYS:
                last_switch, due = first, []  # from odd to even days, or back
        yield from (day for day in due if day not in documented and not _in_break(calendar, day, (first, last), span))


def _in_break(calendar: Calendar, day: date, run: Span, span: Span) -> bool:
    """Whether a run of missing days is that year's summer break, as far as it may reach."""
    if calendar.summer is None:
        return False
    earliest, latest = (date(day.year, *ends) for ends in calendar.summer.within)
    core_start, core_end = (date(day.year, *ends) for ends in calendar.summer.core)
    # A run at an end of the span may go on outside it.
    reaches_back = run[0] <= core_start or run[0] == span[0]
    reaches_on = run[1] >= core_end or run[1] == span[1]
    return core_start <= day <= core_end or (earliest <= day <= latest and reaches_back and reaches_on)


def missing_days(covered: Sequence[Coverage]) -> Iterator[Finding]:
    if not covered:
        yield across.missing_days.finding(
            "completeness cannot be judged: no file is checked as a day of a snow product"
        )
    elif not any(coverage.expected for coverage in covered):
        message = "completeness was not judged: no day of any series is due in this period"
        yield across.missing_days.finding(message, severity=Severity.WARNING)
    yield from (_missing_days_of(coverage) for coverage in covered if coverage.missing)


def _missing_days_of(coverage: Coverage) -> Finding:
    calendar = coverage.members[0].product.calendar
    starts = [series.files[0].day for series in coverage.members]
    names = [
        coverage.members[max(0, bisect.bisect(starts, day) - 1)].product.file_name(day) for day in coverage.missing
    ]
    present = {file.day for file in coverage.files}
    runs: list[Span] = []
    for first, last in runs_of(coverage.missing):
        alternate = calendar.every_second_day_until and first <= calendar.every_second_day_until
        if runs and alternate and (first - runs[-1][1]).days == 2 and first - ONE_DAY not in present:
            first = runs.pop()[0]
        runs.append((first, last))
    return across_files(
        across.missing_days,
        f"{coverage.name} is missing {counted(len(names), 'day')}",
        names,
        spelled(runs),
        name_files=False,
        count=len(names),
        severity=Severity.ERROR if calendar.complete else Severity.WARNING,
    )


def missing_twins(all_series: Sequence[Series], period: Period) -> Iterator[Finding]:
    days = {
        (s.product.data_type, s.product.string, s.product.version): {file.day for file in s.files} for s in all_series
    }
    in_batch = {(s.product.data_type, s.product.family, s.product.version) for s in all_series}
    for series in all_series:
        product = series.product
        for twin in product.twins if product.data_type in product.twins else ():
            if (twin, product.family, product.version) not in in_batch:
                continue
            twin_days = days.get((twin, product.string, product.version), set())
            alone = [
                file
                for file in series.files
                if file.day not in twin_days and (isinstance(period, str) or period[0] <= file.day <= period[1])
            ]
            if alone:
                yield on_days(across.missing_twin, f"{series.name} has days without their {twin} twin", alone)
