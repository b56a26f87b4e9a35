"""Groups files into series, and works out on which days each series is due."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from snowcheck.checks.series.days import ONE_DAY, days_in, runs_of
from snowcheck.checks.series.model import CheckedFile, Coverage, Period, Series, by_day
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Calendar, Span

_SWITCH_DAYS = 25  # the rhythm may slip by a day at the turn of a month, and no more often


def group_series(files: Iterable[CheckedFile], catalog: Catalog) -> list[Series]:
    members: dict[str, list[CheckedFile]] = {}
    for file in files:
        if file.report.profile and file.named_day:
            members.setdefault(file.report.profile, []).append(file)
    return [
        Series(name, product, tuple(sorted(members[name], key=by_day)))
        for name in sorted(members)
        if (product := catalog.named(name).product)
    ]


def coverages(all_series: Sequence[Series], period: Period) -> list[Coverage]:
    records: dict[object, list[Series]] = {}
    for series in all_series:
        product = series.product
        key = (
            (product.family, product.data_type, product.version)
            if product.calendar.joined
            else series.name
        )
        records.setdefault(key, []).append(series)
    return [_coverage(members, period) for members in records.values()]


def _coverage(members: list[Series], period: Period) -> Coverage:
    members = sorted(members, key=lambda series: by_day(series.files[0]))
    product = members[0].product
    days = {file.day for series in members for file in series.files}
    span = _span(product.calendar, min(days), max(days), period)
    missing = tuple(_missing(product.calendar, span, days))
    if span.last < span.first:  # nothing is due; the report shows what was asked for
        span = Span(min(days), max(days)) if isinstance(period, str) else period
    name = f"{product.data_type}-{'+'.join(series.product.string for series in members)}-fv{product.version}"
    return Coverage(name, span, tuple(members), missing)


def _span(calendar: Calendar, first: date, last: date, period: Period) -> Span:
    if period == "present":
        return Span(max(first, calendar.start), last)
    # No file is due outside a platform's span, unless the batch shows that the span has grown.
    own_first = (
        calendar.first if not calendar.joined and first >= (calendar.first or first) else None
    )
    own_last = calendar.last if not calendar.joined and last <= (calendar.last or last) else None
    start, end = (
        (calendar.start, calendar.end or own_last or last) if period == "documented" else period
    )
    return Span(max(start, calendar.start, own_first or start), min(end, own_last or end))


def _missing(calendar: Calendar, span: Span, present: set[date]) -> Iterator[date]:
    documented = {day for gap in calendar.gaps for day in days_in(*gap)}
    last_switch = date.min
    for first, last in runs_of(day for day in days_in(*span) if day not in present):
        due = list(days_in(first, last))
        if (until := calendar.every_second_day_until) and first <= until:
            # Every second day is due, counted from the file before, or at the start from the one after.
            anchor = last + ONE_DAY if first == span.first else first - ONE_DAY
            due = [day for day in due if day > until or (day - anchor).days % 2 == 0]
            if (
                due == [last]
                and span.first < first
                and last < span.last
                and (first - last_switch).days > _SWITCH_DAYS
            ):
                last_switch, due = first, []  # from odd to even days, or back
        yield from (
            day
            for day in due
            if day not in documented and not _in_break(calendar, day, Span(first, last), span)
        )


def _in_break(calendar: Calendar, day: date, run: Span, span: Span) -> bool:
    """Whether a run of missing days is that year's summer break, as far as it may reach."""
    if calendar.summer is None:
        return False
    earliest, latest = (date(day.year, *ends) for ends in calendar.summer.within)
    core_start, core_end = (date(day.year, *ends) for ends in calendar.summer.core)
    # A run at an end of the span may go on outside it.
    reaches_back = run.first <= core_start or run.first == span.first
    reaches_on = run.last >= core_end or run.last == span.last
    return core_start <= day <= core_end or (
        earliest <= day <= latest and reaches_back and reaches_on
    )
