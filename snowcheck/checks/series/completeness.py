"""Whether a release has every day that it should have."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.needs import NothingToCheck
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.series.days import ONE_DAY, on_absent_days, on_each_day, runs_of
from snowcheck.checks.series.model import Batch, CheckedFile, Coverage, Series
from snowcheck.common.wording import counted
from snowcheck.profiles.model import Product, Span
from snowcheck.profiles.periods import FilePeriod

rules = RuleGroup[Batch](depth=Depth.NAMES, release_only=True)


@rules.add("batch.missing-days", ERROR, "PUG 1.4")
def missing_days(batch: Batch) -> Iterator[Fault]:
    """With --release: every day has a file, except the days that are documented to have none.

    Those are the documented gaps, the summer break of SWE, and every second day in its early years.
    There, the files may switch between odd and even days, if the last switch was more than
    `rhythm_switch_days` ago. For a released series whose list of gaps is known to be incomplete,
    the finding is a warning.

    A monthly series has a file for each month in which a daily one would have any file.
    """
    if not batch.coverages:
        yield Fault("completeness cannot be judged: no file is checked as a day of a snow product")
    elif not any(coverage.expected for coverage in batch.coverages):
        message = "completeness was not judged: no series should have a file in this period"
        yield Fault(message, severity=WARNING)
    for coverage in batch.coverages:
        if coverage.missing:
            yield _missing_days_of(coverage)


def _missing_days_of(coverage: Coverage) -> Fault:
    severity = WARNING
    if coverage.product.calendar.complete:
        severity = ERROR
    return on_absent_days(
        lambda count: f"{coverage.name} is missing {counted(count, coverage.product.period)}",
        {day: coverage.file_name(day) for day in coverage.missing},
        coverage.product.period,
        partial(_outages, coverage),
        severity=severity,
    )


def _outages(coverage: Coverage, days: Iterable[date], period: FilePeriod) -> list[Span]:
    """The runs of missing days. A day that needs no file by the 2-day rhythm ends no run."""
    until = coverage.product.calendar.every_second_day_until
    present = {file.day for file in coverage.files}
    outages: list[Span] = []
    for run in runs_of(days, period):
        is_in_rhythm = until is not None and run.first <= until
        if outages and is_in_rhythm:
            is_one_day_between = (run.first - outages[-1].last).days == 2
            if is_one_day_between and run.first - ONE_DAY not in present:
                outages[-1] = Span(outages[-1].first, run.last)
                continue
        outages.append(run)
    return outages


@rules.add("batch.missing-twin", ERROR, "PUG 3.1")
def missing_twin(batch: Batch) -> Iterator[Fault]:
    """With --release: if a batch has both SCFV and SCFG, each day has both."""
    for series in batch.series:
        product = series.product
        if product.data_type not in product.twins:
            continue
        for twin in product.twins:
            twin_days = _days_of_twin(batch, product, twin)
            if twin_days is None:
                continue
            alone = [file for file in series.files if file.day not in twin_days]
            alone = [file for file in alone if batch.is_in_period(file.day, file.period)]
            if alone:
                yield on_each_day(partial(_describe_without_twin, series, twin), alone)


def _days_of_twin(batch: Batch, product: Product, data_type: str) -> set[date] | None:
    """The days of the same product with another data type.

    Gives None if the batch does not have that data type for any product of the family and version.
    """
    days: set[date] | None = None
    for series in batch.series:
        other = series.product
        if other.data_type != data_type or other.version != product.version:
            continue
        if other.period is not product.period:
            continue
        if other.string == product.string:
            return {file.day for file in series.files}
        if other.family == product.family:
            days = set()
    return days


def _describe_without_twin(series: Series, twin: str, _files: Sequence[CheckedFile]) -> str:
    return f"{series.name} has {series.product.period}s without their {twin} twin"


@rules.add("batch.file-count", WARNING, "the released files; PUG 1.3")
def file_count(batch: Batch) -> Iterator[Fault]:
    """With --period documented: a series has at least as many days as were released.

    This finds lost files in a series whose gaps are not all known.
    """
    if batch.period != "documented":
        raise NothingToCheck
    for series in batch.series:
        found = len({file.day for file in series.files})
        released = series.product.calendar.files
        if released and found < released:
            message = (
                f"{series.name} has {counted(found, 'file')}, where {released:,} were released"
            )
            yield Fault(message, count=released - found, files=(series.files[0].path,))
