"""A release against an earlier one, of which only the report is at hand."""

import statistics
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import TypeVar

from snowcheck.checks.fault import Fault
from snowcheck.checks.needs import CannotRun
from snowcheck.checks.pixels.figures import levels_of
from snowcheck.checks.rule import NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.consistency import latitudes_that_differ
from snowcheck.checks.series.days import across_files, days_in, on_absent_days, on_days, on_each_day
from snowcheck.checks.series.model import (
    Batch,
    CheckedFile,
    Coverage,
    EarlierDay,
    EarlierRecord,
    record_key,
)
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.common.wording import counted, listed
from snowcheck.profiles.model import Span

rules = RuleGroup[Batch](previous_only=True, depth=Depth.PIXELS)

_SOURCE = "snowcheck: the earlier release's report"
_LEVELS = {"mass": "snow mass", "extent": "snow extent", "uncertainty": "mean uncertainty"}

_T = TypeVar("_T", bound=Hashable)


@dataclass(frozen=True)
class _Comparison:
    coverage: Coverage
    earlier: EarlierRecord
    days: list[tuple[CheckedFile, EarlierDay]]  # that both have

    @property
    def against(self) -> str:
        return f"the earlier v{self.earlier.product.version}"

    @property
    def same_grid(self) -> bool:
        return self.coverage.product.grid.step == self.earlier.product.grid.step


def _comparisons(batch: Batch) -> Iterator[_Comparison]:
    for coverage in batch.coverages:
        if earlier := (batch.previous or {}).get(record_key(coverage.product)):
            days = [
                (file, earlier.days[file.day])
                for file in coverage.files
                if file.day in earlier.days
            ]
            yield _Comparison(coverage, earlier, days)


def _commonest(values: Iterable[_T]) -> _T | None:
    return next((value for value, _ in Counter(values).most_common(1)), None)


@rules.add("previous.not-compared", NOTE, _SOURCE, depth=Depth.NAMES)
def not_compared(batch: Batch) -> Iterator[Fault]:
    """With --previous: says what the earlier report lacked, and so was not compared.

    It is a warning if the report has no day in common with a series.
    """
    comparisons = {comparison.coverage.name: comparison for comparison in _comparisons(batch)}
    if not batch.coverages:
        yield Fault(
            "nothing was compared with the earlier report: no file is a day of a snow product",
            severity=WARNING,
        )
    for coverage in batch.coverages:
        comparison = comparisons.get(coverage.name)
        paths = tuple(file.path for file in coverage.files)
        if comparison is None or not comparison.days:
            message = f"the maps of {coverage.name} were not compared: the earlier report has none of its days"
            yield Fault(message, severity=WARNING, concerns=paths)
        elif lack := _lack(comparison):
            yield Fault(
                f"{coverage.name} was compared with {comparison.against} only in part: {lack}",
                concerns=paths,
            )


def _lack(comparison: _Comparison) -> str | None:
    if not any(file.report.layers for file, _ in comparison.days):
        return "this run read no pixel, so only the days were compared"
    if not any(earlier.shares for _, earlier in comparison.days):
        return "the earlier report lacks all pixel statistics, so only the days were compared"
    if not any(earlier.north or earlier.digest for _, earlier in comparison.days):
        return (
            "the earlier report lacks figures and digests, so snow mass, uncertainty and unchanged pixels were not "
            "compared, and masks only by their size; check the earlier release again to get them"
        )
    return (
        None
        if comparison.same_grid
        else "their grids differ, so masks and pixels were not compared"
    )


@rules.add(
    "previous.lost-days", WARNING, _SOURCE, depth=Depth.NAMES, also_waived_by="batch.missing-days"
)
def lost_days(batch: Batch) -> Iterator[Fault]:
    """With --previous: every day of the earlier release is still there.

    A day is not lost if the rule set lists it under `gaps`, and a waiver of batch.missing-days
    covers it too. --period narrows this rule to its days, and --partial turns it off.
    """
    if batch.partial:
        raise CannotRun("the files are only a part of the release", by_fault=False)
    due = Span(date.min, date.max)
    if isinstance(batch.period, Span):
        due = batch.period
    kinds = {(coverage.product.family, coverage.product.data_type) for coverage in batch.coverages}
    for key, earlier in (batch.previous or {}).items():
        if (earlier.product.family, earlier.product.data_type) not in kinds:
            continue
        own = [coverage for coverage in batch.coverages if record_key(coverage.product) == key]
        present = {file.day for coverage in own for file in coverage.files}
        in_gaps = {
            day
            for coverage in own
            for gap in coverage.product.calendar.gaps
            for day in days_in(*gap)
        }
        absent = earlier.days.keys() - present - in_gaps
        lost = sorted(day for day in absent if due.first <= day <= due.last)
        if lost:
            yield _lost(lost, own, earlier)


def _lost(days: list[date], own: list[Coverage], earlier: EarlierRecord) -> Fault:
    if own:
        name = own[0].name
        file_names = {day: own[0].file_name(day) for day in days}
    else:
        name = f"{earlier.product.data_type}-{earlier.product.string}"
        file_names = {day: earlier.product.file_name(day) for day in days}
    version = earlier.product.version
    return on_absent_days(
        lambda count: f"{name} has lost {counted(count, 'day')} that v{version} had", file_names
    )


def _on_trusted_days_first(
    comparison: _Comparison,
    find_fault: Callable[[_Comparison], Fault | None],
    own: Callable[[CheckedFile], OwnFindings],
) -> Iterator[Fault]:
    """Judges the days without a finding of their own. If those are fine, it judges all days."""
    causes = {file.path: own(file) for file, _ in comparison.days}
    trusted = [(file, earlier) for file, earlier in comparison.days if not causes[file.path]]
    fault = find_fault(replace(comparison, days=trusted))
    if fault:
        yield fault
    elif len(trusted) < len(comparison.days):
        fault = find_fault(comparison)
        if fault:
            yield replace(fault, file_causes=causes)


@rules.add("previous.level", WARNING, _SOURCE)
def level(batch: Batch) -> Iterator[Fault]:
    """With --previous: snow mass, snow extent and uncertainty are at the earlier release's level.

    The median over the days with much snow counts, so a few odd days do not.
    """
    for comparison in _comparisons(batch):
        yield from _on_trusted_days_first(comparison, _changed_level, own_findings.on_map)


def _changed_level(comparison: _Comparison) -> Fault | None:
    product = comparison.coverage.product
    ratios = _ratios(comparison)
    limit = product.plausibility.release_change
    medians = {name: statistics.median(by_file.values()) for name, by_file in ratios.items()}
    changed = [name for name, median in medians.items() if not 1 / limit <= median <= limit]
    if not changed:
        return None
    parts = [f"its {name} is {medians[name]:.2f} times as large" for name in changed]
    files = ratios[changed[0]]
    what = (
        f"{comparison.coverage.name} differs from {comparison.against} throughout: {listed(parts)}"
    )
    what += f", as the median of {counted(len(files), 'day')}"
    return on_days(what, files, variable=product.main_layer.name)


def _ratios(comparison: _Comparison) -> dict[str, dict[CheckedFile, float]]:
    product = comparison.coverage.product
    key = product.main_layer
    ratios: dict[str, dict[CheckedFile, float]] = {}
    for file, earlier in comparison.days:
        if (figures := file.facts.figures) is None:
            continue
        own = levels_of(figures.regions)
        if (
            max(own.get("extent", 0), earlier.north.get("extent", 0))
            < product.plausibility.much_snow
        ):
            continue
        for name, words in _LEVELS.items():
            if name in own and earlier.north.get(name):
                ratios.setdefault(words, {})[file] = own[name] / earlier.north[name]
        # Where bare ground is a class of its own, an older report's measurements are its snow.
        if (
            not earlier.north
            and key.masks != key.flags
            and (then := earlier.shares.get("measurement"))
        ):
            now = file.report.layers[key.name].shares["measurement"]
            ratios.setdefault("share of pixels with snow", {})[file] = now / then
    return ratios


@rules.add("previous.masks", WARNING, _SOURCE)
def masks(batch: Batch) -> Iterator[Fault]:
    """With --previous: the static masks are where the earlier release had them."""
    for comparison in _comparisons(batch):
        if comparison.same_grid:
            yield from _on_trusted_days_first(comparison, _changed_masks, own_findings.on_masks)


def _changed_masks(comparison: _Comparison) -> Fault | None:
    coverage = comparison.coverage
    key = coverage.product.main_layer
    days = [(file, earlier) for file, earlier in comparison.days if file.facts.static_masks]
    changes = [_mask_change(coverage, code.meaning, days) for code in key.masks if code.static]
    if not any(changes):
        return None
    what = f"{coverage.name} has other static masks than {comparison.against}: {'; '.join(filter(None, changes))}"
    return across_files(what, [file.path for file, _ in days], name_files=False, variable=key.name)


def _mask_change(
    coverage: Coverage, meaning: str, days: list[tuple[CheckedFile, EarlierDay]]
) -> str | None:
    """Between the usual masks of the two; a day that differs from its own series is a finding of that."""
    key = coverage.product.main_layer.name
    now = _commonest(dict(file.facts.static_masks)[meaning] for file, _ in days)
    then = _commonest(
        digest for _, earlier in days for name, digest in earlier.masks if name == meaning
    )
    size_now = _commonest(file.report.layers[key].counts[meaning] for file, _ in days)
    size_then = _commonest(
        round(day.shares[meaning] * day.pixels)
        for _, day in days
        if day.pixels and meaning in day.shares
    )
    if now is None or size_now is None or size_then is None:
        return None
    size = f"{size_now:,} pixels, where it had {size_then:,}"
    if then is None:
        return None if size_now == size_then else f"{meaning} has {size}"
    return (
        None
        if now == then
        else f"{meaning} differs {latitudes_that_differ(coverage.members[0], [(now, then)])} ({size})"
    )


@rules.add("previous.unchanged", WARNING, _SOURCE)
def unchanged(batch: Batch) -> Iterator[Fault]:
    """With --previous: no day of a new version has the earlier version's map, pixel for pixel."""
    for comparison in _comparisons(batch):
        product = comparison.coverage.product
        copies = [
            file
            for file, earlier in comparison.days
            if earlier.digest and earlier.digest == file.facts.digest
        ]
        if copies and product.version != comparison.earlier.product.version:
            describe = partial(_carried_over, comparison)
            yield on_each_day(
                describe, copies, own_findings.on_snow, variable=product.main_layer.name
            )


def _carried_over(comparison: _Comparison, copies: Sequence[CheckedFile]) -> str:
    name = comparison.coverage.product.main_layer.name
    return (
        f"{comparison.coverage.name} carries {name} over unchanged from {comparison.against}, "
        f"on {len(copies):,} of {counted(len(comparison.days), 'day')}"
    )
