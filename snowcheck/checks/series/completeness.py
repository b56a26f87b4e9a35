"""Whether a release has every day that it should."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.rule import ERROR, WARNING, Depth, RuleGroup
from snowcheck.checks.series.days import ONE_DAY, on_absent_days, on_each_day, runs_of
from snowcheck.checks.series.model import Batch, CheckedFile, Coverage, Series
from snowcheck.common.wording import counted
from snowcheck.profiles.model import Span

rules = RuleGroup[Batch](depth=Depth.NAMES, release_only=True)


@rules.add("batch.missing-days", ERROR, "PUG 1.4")
def missing_days(batch: Batch) -> Iterator[Fault]:
    """With --release: every day has a file, outside the documented gaps and SWE's rhythm.

    This is a warning for the released series whose lists of gaps are known to be incomplete.
    """
    if not batch.coverages:
        yield Fault("completeness cannot be judged: no file is checked as a day of a snow product")
    elif not any(coverage.expected for coverage in batch.coverages):
        yield Fault(
            "completeness was not judged: no day of any series is due in this period",
            severity=WARNING,
        )
    yield from (_missing_days_of(coverage) for coverage in batch.coverages if coverage.missing)


def _missing_days_of(coverage: Coverage) -> Fault:
    severity = WARNING
    if coverage.product.calendar.complete:
        severity = ERROR
    return on_absent_days(
        lambda count: f"{coverage.name} is missing {counted(count, 'day')}",
        {day: coverage.file_name(day) for day in coverage.missing},
        partial(_outages, coverage),
        severity=severity,
    )


def _outages(coverage: Coverage, days: Iterable[date]) -> list[Span]:
    """Runs of missing days. Where only every second day is due, the days between do not end a run."""
    until = coverage.product.calendar.every_second_day_until
    present = {file.day for file in coverage.files}
    runs: list[Span] = []
    for first, last in runs_of(days):
        every_second_day = until is not None and first <= until
        if (
            runs
            and every_second_day
            and (first - runs[-1].last).days == 2
            and first - ONE_DAY not in present
        ):
            first = runs.pop().first
        runs.append(Span(first, last))
    return runs


@rules.add("batch.missing-twin", ERROR, "PUG 3.1")
def missing_twin(batch: Batch) -> Iterator[Fault]:
    """With --release: where a batch has both SCFV and SCFG, each day has both."""
    due = batch.period if isinstance(batch.period, Span) else Span(date.min, date.max)
    days = {
        (s.product.data_type, s.product.string, s.product.version): {file.day for file in s.files}
        for s in batch.series
    }
    in_batch = {(s.product.data_type, s.product.family, s.product.version) for s in batch.series}
    for series in batch.series:
        product = series.product
        for twin in product.twins if product.data_type in product.twins else ():
            if (twin, product.family, product.version) not in in_batch:
                continue
            twin_days = days.get((twin, product.string, product.version), set())
            alone = [
                file
                for file in series.files
                if file.day not in twin_days and due.first <= file.day <= due.last
            ]
            if alone:
                yield on_each_day(partial(_without_twin, series, twin), alone)


def _without_twin(series: Series, twin: str, _files: Sequence[CheckedFile]) -> str:
    return f"{series.name} has days without their {twin} twin"


@rules.add("batch.file-count", WARNING, "the released files; PUG 1.3")
def file_count(batch: Batch) -> Iterator[Fault]:
    """With --period documented: a series whose gaps are not all known has as many days as were released."""
    for series in batch.series if batch.period == "documented" else ():
        found, released = len({file.day for file in series.files}), series.product.calendar.files
        if released and found < released:
            message = (
                f"{series.name} has {counted(found, 'file')}, where {released:,} were released"
            )
            yield Fault(message, count=released - found, files=(series.files[0].path,))
