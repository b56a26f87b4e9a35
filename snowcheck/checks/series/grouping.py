"""Groups files into series, and works out on which days each series should have a file."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from snowcheck.checks.series.days import ONE_DAY, days_in, documented_gaps, runs_of
from snowcheck.checks.series.model import CheckedFile, Coverage, Period, Series, by_day
from snowcheck.profiles.catalog import Catalog
from snowcheck.profiles.model import Calendar, Product, Span
from snowcheck.profiles.periods import MONTHLY


def group_series(files: Iterable[CheckedFile], catalog: Catalog) -> list[Series]:
    files_by_profile: dict[str, list[CheckedFile]] = {}
    for file in files:
        if file.report.profile and file.named_day:
            files_by_profile.setdefault(file.report.profile, []).append(file)
    all_series = []
    for name in sorted(files_by_profile):
        product = catalog.named(name).product
        if product:
            members = sorted(files_by_profile[name], key=by_day)
            all_series.append(Series(name, product, tuple(members)))
    return all_series


def coverages(all_series: Sequence[Series], period: Period) -> list[Coverage]:
    """One coverage for each series. Sensors that follow each other, as in SWE, share one."""
    records: dict[tuple[str, ...], list[Series]] = {}
    for series in all_series:
        product = series.product
        key: tuple[str, ...] = (series.name,)
        if product.calendar.joined:
            key = (product.family, product.data_type, product.version, product.period)
        records.setdefault(key, []).append(series)
    return [_coverage(members, period) for members in records.values()]


def _coverage(members: list[Series], period: Period) -> Coverage:
    members = sorted(members, key=lambda series: by_day(series.files[0]))
    product = members[0].product
    days: set[date] = set()
    for series in members:
        days.update(file.day for file in series.files)
    present = Span(min(days), product.period.last_day(max(days)))
    if isinstance(period, Span):
        period = Span(product.period.first_day(period.first), product.period.last_day(period.last))
    span = _span_to_judge(product.calendar, present, period)
    if product.period is MONTHLY:
        missing = tuple(_missing_months(product, span, days))
    else:
        missing = tuple(_missing_days(product, span, days))
    if span.last < span.first:
        # No day should have a file. The report then shows the period that was asked for.
        span = present
        if isinstance(period, Span):
            span = period
    strings = "+".join(series.product.string for series in members)
    name = f"{product.data_type}-{strings}-fv{product.version}"
    return Coverage(name, span, tuple(members), missing)


def _span_to_judge(calendar: Calendar, present: Span, period: Period) -> Span:
    if period == "present":
        return Span(max(present.first, calendar.start), present.last)
    first = calendar.start
    # No file is expected before a platform's first day or after its last day. But if the batch has
    # such files, the platform has worked for longer than the rule set knows.
    platform_last = None
    if not calendar.joined:
        if calendar.first and present.first >= calendar.first:
            first = max(first, calendar.first)
        if calendar.last and present.last <= calendar.last:
            platform_last = calendar.last
    if isinstance(period, Span):
        first = max(first, period.first)
        last = period.last
    else:
        last = calendar.end or platform_last or present.last
    if platform_last:
        last = min(last, platform_last)
    return Span(first, last)


def _missing_months(product: Product, span: Span, present: set[date]) -> list[date]:
    """A month is due if a daily series would have a file on any of its days."""
    covered: set[date] = set()
    for month in present:
        covered.update(days_in(month, MONTHLY.last_day(month)))
    return sorted(set(map(MONTHLY.first_day, _missing_days(product, span, covered))))


def _missing_days(product: Product, span: Span, present: set[date]) -> Iterator[date]:
    calendar = product.calendar
    gaps = documented_gaps(calendar)
    switch_days = product.plausibility.thresholds["rhythm_switch_days"]
    last_switch = date.min
    absent = [day for day in days_in(span.first, span.last) if day not in present]
    for run in runs_of(absent):
        expected = list(days_in(run.first, run.last))
        until = calendar.every_second_day_until
        if until and run.first <= until:
            expected = _every_second_day(run, span, until)
            # Two days without a file, between two files, are a switch between odd and even days.
            is_between_files = span.first < run.first and run.last < span.last
            is_switch = is_between_files and expected == [run.last]
            if is_switch and (run.first - last_switch).days > switch_days:
                last_switch = run.first
                continue
        for day in expected:
            if day not in gaps and not _is_in_summer_break(calendar, day, run, span):
                yield day


def _every_second_day(run: Span, span: Span, until: date) -> list[date]:
    """The days of a run that should have a file, if only every second day has one up to `until`.

    They are counted from the file before the run. At the start of the span there is none, so they
    are counted from the file after it.
    """
    day_with_file = run.last + ONE_DAY
    if run.first != span.first:
        day_with_file = run.first - ONE_DAY
    days = days_in(run.first, run.last)
    return [day for day in days if day > until or (day - day_with_file).days % 2 == 0]


def _is_in_summer_break(calendar: Calendar, day: date, run: Span, span: Span) -> bool:
    """Whether a day, in a run of days without a file, belongs to the summer break of its year.

    The core of the summer always does. A day near the core does if its run covers the whole core.
    """
    if calendar.summer is None:
        return False
    core_start, core_end = (date(day.year, *month_day) for month_day in calendar.summer.core)
    if core_start <= day <= core_end:
        return True
    earliest, latest = (date(day.year, *month_day) for month_day in calendar.summer.within)
    # A run at an end of the span may go on outside the span.
    covers_start = run.first <= core_start or run.first == span.first
    covers_end = run.last >= core_end or run.last == span.last
    return earliest <= day <= latest and covers_start and covers_end
