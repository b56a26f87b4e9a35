"""The tables of the user guide's sections 1.3 and 1.4, in Markdown."""

import calendar
import re
import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from snowcheck.batch.result import BatchResult
from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.series.grouping import coverages
from snowcheck.checks.series.model import CheckedFile, Coverage
from snowcheck.checks.series.release_pair import ReleasePair, release_pairs
from snowcheck.common.wording import format_number, printable
from snowcheck.delivery.data_sets import DataSet, period_of
from snowcheck.delivery.folder import TABLES, mark_for
from snowcheck.delivery.gaps import gaps_of, reasons_of_waivers
from snowcheck.profiles.model import Product, Summer
from snowcheck.profiles.periods import MONTHLY

_QUANTITIES = {"mass": "snow mass, in Gt", "extent": "snow extent, in million km2"}


def table_lines(result: BatchResult, data_sets: Sequence[DataSet]) -> Iterator[str]:
    yield f"<!-- {mark_for(TABLES)} -->"
    yield "# Tables for the user guide"
    yield from _volume_lines(data_sets)
    yield from _heading("## Gaps")
    waived = reasons_of_waivers(result)
    for data_set in data_sets:
        # The gaps are those between the files, whichever period the run has looked at.
        own_coverages = coverages(data_set.series, "present")
        yield from _gap_lines(data_set.name, own_coverages, waived)
        if len(own_coverages) > 1:
            for coverage in own_coverages:
                yield from _gap_lines(f"{coverage.name} alone", [coverage], waived)
    if result.batch.previous is not None:
        yield from _heading("## Differences from the earlier release")
        pairs = {pair.coverage.name: pair for pair in release_pairs(result.batch)}
        for coverage in result.coverages:
            yield from _heading(f"### {coverage.name}")
            yield from _difference_lines(pairs.get(coverage.name))


def _volume_lines(data_sets: Sequence[DataSet]) -> Iterator[str]:
    columns = ["Data volume", "Number of files", "DOI", "First day", "Last day"]
    yield from _heading("## Data volume, DOI and period")
    rows = [_volume_row(one.name, one.files, one.doi) for one in data_sets]
    yield from _table(["Time series", *columns], rows)
    for data_set in data_sets:
        if len(data_set.series) > 1:
            yield from _heading(f"### The parts of {data_set.name}")
            rows = [_volume_row(one.name, one.files, data_set.doi) for one in data_set.series]
            yield from _table(["Part", *columns], rows)


def _volume_row(name: str, files: Sequence[CheckedFile], doi: str | None) -> list[str]:
    volume = _format_volume(sum(file.size or 0 for file in files))
    first, last = period_of(files)
    return [name, volume, f"{len(files):,}", doi or "missing", str(first), str(last)]


def _format_volume(size: float) -> str:
    """In powers of 1000. The user guide has no unit above GB."""
    for unit in ("kB", "MB", "GB"):
        size /= 1000
        if size < 999.5 or unit == "GB":
            break
    return f"{format_number(size)} {unit}"


def _gap_lines(
    name: str, own_coverages: Sequence[Coverage], waived: Mapping[str, str]
) -> Iterator[str]:
    yield from _heading(f"### {name}")
    files = [file for coverage in own_coverages for file in coverage.files]
    rows = []
    for gap in gaps_of(files, own_coverages, waived):
        rows.append([str(gap.first), str(gap.last), f"{gap.files:,}", gap.reason])
    if rows:
        yield from _table(["Start date", "End date", "Missing files", "Reason"], rows)
    else:
        yield from ("", "There are no gaps.")
    yield from _rhythm_lines(own_coverages[0].product, files)


def _rhythm_lines(product: Product, files: Sequence[CheckedFile]) -> Iterator[str]:
    days = product.calendar
    until = days.every_second_day_until
    if until and period_of(files).first <= until:
        yield from ("", f"Until {until}, only every second day has a file. That is not a gap.")
    if days.summer:
        start, end = (f"{day} {calendar.month_name[month]}" for month, day in days.summer.within)
        if product.period is MONTHLY:
            start, end = _whole_months_of(days.summer)
        yield from ("", f"The yearly summer break, between {start} and {end}, is not listed.")


def _whole_months_of(summer: Summer) -> tuple[str, str]:
    """The first and the last month of the break. A month with any day outside it is due."""
    first, last = (date(2001, *month_and_day) for month_and_day in summer.within)
    one_day = timedelta(days=1)
    first = MONTHLY.last_day(first - one_day) + one_day
    last = MONTHLY.first_day(last + one_day) - one_day
    return calendar.month_name[first.month], calendar.month_name[last.month]


def _difference_lines(pair: ReleasePair | None) -> Iterator[str]:
    if pair is None or not pair.days:
        yield from ("", "The earlier report has none of these days.")
        return
    versions = [f"Earlier v{pair.earlier.product.version}", f"v{pair.coverage.product.version}"]
    days = f"{pair.coverage.product.period}s"
    has_a_table = False
    for quantity, words in _QUANTITIES.items():
        by_month = _values_by_month(pair, quantity)
        if by_month:
            has_a_table = True
            yield from ("", f"Mean northern {words}, on the {days} that both releases have:")
            rows = [_month_row(month, by_month[month]) for month in sorted(by_month)]
            yield from _table(["Month", days.capitalize(), *versions, "Difference"], rows)
    if not has_a_table:
        yield from ("", "No day has a snow mass or a snow extent in both reports.")


def _values_by_month(pair: ReleasePair, quantity: str) -> dict[int, list[tuple[float, float]]]:
    """The earlier and the new value of each day. All years of one month come together."""
    by_month: dict[int, list[tuple[float, float]]] = {}
    for file, earlier in pair.days:
        figures = file.facts.figures
        if figures is None or quantity not in earlier.north:
            continue
        levels = levels_of(figures.regions)
        if quantity in levels:
            values = earlier.north[quantity], levels[quantity]
            by_month.setdefault(file.day.month, []).append(values)
    return by_month


def _month_row(month: int, values: Sequence[tuple[float, float]]) -> list[str]:
    earlier = statistics.fmean(old for old, _ in values)
    new = statistics.fmean(new for _, new in values)
    difference = f"{new - earlier:+,.2f}"
    if earlier:
        difference += f" ({new / earlier - 1:+.1%})"
    means = [format_number(earlier), format_number(new)]
    return [calendar.month_name[month], f"{len(values):,}", *means, difference]


def _heading(text: str) -> tuple[str, str]:
    return "", text


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield ""
    yield _row(header)
    yield "|---" * len(header) + "|"
    yield from map(_row, rows)


def _row(cells: Sequence[str]) -> str:
    one_line_each = [printable(" ".join(cell.split())) for cell in cells]
    escaped = [re.sub(r"([|<\\])", r"\\\1", cell) for cell in one_line_each]
    return f"| {' | '.join(escaped)} |"
