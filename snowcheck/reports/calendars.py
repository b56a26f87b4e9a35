"""The calendars of the HTML report. Each has a row for a year, and a colour for each day."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from snowcheck.batch.result import BatchResult
from snowcheck.checks.series.days import days_in
from snowcheck.checks.series.model import Coverage, record_key
from snowcheck.common.findings import Finding
from snowcheck.reports.maps import is_about_a_map
from snowcheck.reports.plots import Plot, plot_of

_MOST_CALENDARS = 100
_MOST_YEARS = 80
_MOST_PLOTS = 12
_ROW_HEIGHT = 6  # A day is 1 wide. page.html and page.js use the same height.

# The states of a day. If several apply, the day gets the one that is last in this list.
_STATES = ("gap", "missing", "passed", "unseen", "review", "failed")


@dataclass(frozen=True)
class Calendar:
    coverage: Coverage
    years: Sequence[int]
    svg_paths: dict[str, str]  # for each state, the lines that cover its days
    counts: Counter[str]  # for each state, the number of days
    plot: Plot | None


def calendars_of(result: BatchResult) -> list[Calendar]:
    file_states: dict[str, str] = {}
    odd_maps: set[str] = set()
    for finding, paths in _findings_with_paths(result):
        if result.fails(finding):
            state = "failed"
        elif finding.level == "warning":
            state = "review"
        else:
            continue
        for path in paths:
            file_states[path] = _worse(file_states.get(path, "passed"), state)
        if is_about_a_map(finding):
            odd_maps.update(paths)

    earlier_records = result.batch.previous or {}
    calendars = []
    plot_count = 0
    for coverage in result.coverages[:_MOST_CALENDARS]:
        plot = None
        if plot_count < _MOST_PLOTS:
            plot = plot_of(coverage, earlier_records.get(record_key(coverage.product)), odd_maps)
        if plot:
            plot_count += 1
        calendars.append(_calendar(coverage, file_states, plot))
    return calendars


def _findings_with_paths(result: BatchResult) -> Iterator[tuple[Finding, tuple[str, ...]]]:
    for report in result.reports:
        for finding in report.findings:
            yield finding, (report.path,)
    for finding in result.findings:
        yield finding, finding.files


def _worse(state: str, other_state: str) -> str:
    return max(state, other_state, key=_STATES.index)


def _calendar(coverage: Coverage, file_states: dict[str, str], plot: Plot | None) -> Calendar:
    # A day that has no file, and that is not missing, lies in a documented gap.
    day_states = dict.fromkeys(days_in(coverage.span.first, coverage.span.last), "gap")
    for day in coverage.missing:
        day_states[day] = "missing"
    for file in coverage.files:
        file_state = file_states.get(file.path, "passed")
        day_states[file.day] = _worse(day_states.get(file.day, "gap"), file_state)
    for day in coverage.too_little_seen:
        day_states[day] = _worse(day_states[day], "unseen")

    # One wrong date can stretch a series over centuries. Then the years with files are kept.
    candidates = [file.day.year for file in coverage.files] + [day.year for day in day_states]
    distinct_years = list(dict.fromkeys(candidates))
    years = sorted(distinct_years[:_MOST_YEARS])
    counts = Counter(day_states.values())
    return Calendar(coverage, years, _svg_paths(day_states, years), counts, plot)


def _svg_paths(day_states: dict[date, str], years: list[int]) -> dict[str, str]:
    """Days in a row that have the same state become one horizontal line."""
    svg_paths = dict.fromkeys(_STATES, "")
    for row, year in enumerate(years):
        x = 0
        y = row * _ROW_HEIGHT + _ROW_HEIGHT // 2
        days = days_in(date(year, 1, 1), date(year, 12, 31))
        for state, days_in_state in groupby(days, key=day_states.get):
            length = len(list(days_in_state))
            if state:
                svg_paths[state] += f"M{x} {y}h{length}"
            x += length
    return svg_paths
