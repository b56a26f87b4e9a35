"""The calendar of a series, with a colour for each day. A day with a finding links to it.

A calendar is a grid, in which a day is 1 wide and a row is 1 high. A short series has a row for
each month, and a long one has a row for each year. A monthly series has a row of 12 months for
each year.
"""

import calendar
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from snowcheck.checks.series.days import days_in
from snowcheck.checks.series.model import Coverage
from snowcheck.profiles.model import Span
from snowcheck.profiles.periods import DAILY, MONTHLY, FilePeriod
from snowcheck.reports.page.entries import Entry, span_in_words

_MOST_YEARS = 80
_MOST_MONTHS = 14

# The states of a day, with their words. If several apply, the day gets the last of them.
STATES = {
    "gap": "in a documented gap",
    "missing": "missing",
    "passed": "passed",
    "unseen": "with too little seen to judge the snow",
    "waived": "waived",
    "review": "to review",
    "failed": "failed",
}


@dataclass(frozen=True)
class Flag:
    """The most important finding on a file."""

    state: str
    entry: Entry


@dataclass(frozen=True)
class Row:
    label: str
    days: Sequence[date]  # one for each cell


@dataclass(frozen=True)
class Link:
    """Cells next to each other that link to the same finding."""

    id: str
    row: int
    column: int
    length: int
    hint: str
    entry: Entry


@dataclass(frozen=True)
class Calendar:
    rows: Sequence[Row]
    has_months: bool  # whether a row is a month
    period: FilePeriod  # of a cell
    column_count: int
    headings: Sequence[tuple[float, str]]  # the x in percent, and the label
    svg_paths: Mapping[str, str]  # for each state, the lines that cover its days
    counts: Counter[str]  # for each state, the number of days
    links: Sequence[Link]
    link_of_day: Mapping[date, str]  # the id of the link that covers each day
    years_left_out: int

    @property
    def size(self) -> int:
        """About how many bytes it takes on the page."""
        paths = sum(map(len, self.svg_paths.values()))
        return 2500 + 100 * len(self.rows) + paths + 220 * len(self.links)


def calendar_of(
    coverage: Coverage, flags: Mapping[str, Flag], name: str, most_links: int
) -> Calendar:
    """`flags` are by path. The ids of the links start with `name`."""
    states, entries = _states_and_entries(coverage, flags)
    months = sorted({(day.year, day.month) for day in states})
    period = coverage.product.period
    has_months = period is DAILY and len(months) <= _MOST_MONTHS
    years_left_out = 0
    if has_months:
        rows = [_month_row(year, month) for year, month in months]
        column_count = 31
        headings = [(day - 0.5, str(day)) for day in (1, 5, 10, 15, 20, 25, 30)]
    else:
        # One wrong date can stretch a series over centuries. Then the years with files are kept.
        candidates = [file.day.year for file in coverage.files] + [year for year, _ in months]
        years = list(dict.fromkeys(candidates))
        rows = [_year_row(year, period) for year in sorted(years[:_MOST_YEARS])]
        years_left_out = len(years) - len(rows)
        column_count = 366
        headings = [(30.5 * month - 15, calendar.month_abbr[month]) for month in range(1, 13)]
        if period is MONTHLY:
            column_count = 12
            headings = [(month - 0.5, calendar.month_abbr[month]) for month in range(1, 13)]

    links = _links(rows, entries, name, period)
    links = sorted(links, key=lambda link: link.entry.finding.severity.rank)[:most_links]
    link_of_day = {}
    for link in links:
        for day in rows[link.row].days[link.column : link.column + link.length]:
            link_of_day[day] = link.id
    return Calendar(
        rows,
        has_months,
        period,
        column_count,
        headings=[(round(x / column_count * 100, 1), label) for x, label in headings],
        svg_paths=_svg_paths(rows, states),
        counts=Counter(states.values()),
        links=links,
        link_of_day=link_of_day,
        years_left_out=years_left_out,
    )


def worse(state: str, other_state: str) -> str:
    return max(state, other_state, key=list(STATES).index)


def _states_and_entries(
    coverage: Coverage, flags: Mapping[str, Flag]
) -> tuple[dict[date, str], dict[date, Entry]]:
    # A day that has no file, and that is not missing, lies in a documented gap.
    days = map(coverage.product.period.first_day, days_in(coverage.span.first, coverage.span.last))
    states = dict.fromkeys(days, "gap")
    entries = {}
    for day in coverage.missing:
        states[day] = "missing"
        flag = flags.get(coverage.file_name(day))
        if flag:
            entries[day] = flag.entry
    for file in coverage.files:
        state = "passed"
        flag = flags.get(file.path)
        if flag:
            state = flag.state
            entries.setdefault(file.day, flag.entry)
        states[file.day] = worse(states.get(file.day, "gap"), state)
    for day in coverage.too_little_seen:
        states[day] = worse(states[day], "unseen")
    return states, entries


def _month_row(year: int, month: int) -> Row:
    _, day_count = calendar.monthrange(year, month)
    days = days_in(date(year, month, 1), date(year, month, day_count))
    return Row(f"{year:04}-{month:02}", list(days))


def _year_row(year: int, period: FilePeriod) -> Row:
    if period is MONTHLY:
        return Row(str(year), [date(year, month, 1) for month in range(1, 13)])
    return Row(str(year), list(days_in(date(year, 1, 1), date(year, 12, 31))))


def _svg_paths(rows: Sequence[Row], states: Mapping[date, str]) -> dict[str, str]:
    """Days in a row that have the same state become one horizontal line."""
    svg_paths = dict.fromkeys(STATES, "")
    for number, row in enumerate(rows):
        column = 0
        for state, days in groupby(row.days, key=states.get):
            length = len(list(days))
            if state:
                svg_paths[state] += f"M{column} {number}h{length}"
            column += length
    return svg_paths


def _links(
    rows: Sequence[Row], entries: Mapping[date, Entry], name: str, period: FilePeriod
) -> list[Link]:
    links = []
    for number, row in enumerate(rows):
        column = 0
        for entry, group in groupby(row.days, key=entries.get):
            days = list(group)
            if entry:
                hint = f"{span_in_words(Span(days[0], days[-1]), period)}: {entry.finding.rule}"
                links.append(Link(f"{name}-{days[0]}", number, column, len(days), hint, entry))
            column += len(days)
    return links
