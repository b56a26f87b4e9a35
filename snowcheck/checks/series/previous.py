"""The rules that compare a release with an earlier one, of which only the report is needed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from snowcheck.checks.fault import Fault
from snowcheck.checks.needs import CannotRun
from snowcheck.checks.rule import NOTE, WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.days import documented_gaps, on_absent_days, on_each_day
from snowcheck.checks.series.model import (
    Batch,
    CheckedFile,
    Coverage,
    EarlierRecord,
    by_day,
    record_key,
)
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.checks.series.release_pair import (
    ReleasePair,
    changed_level,
    changed_masks,
    release_pairs,
)
from snowcheck.checks.series.release_patterns import OtherPattern, days_with_another_pattern
from snowcheck.common.evidence import Compared, Evidence
from snowcheck.common.wording import counted
from snowcheck.profiles.model import Product

rules = RuleGroup[Batch](previous_only=True, depth=Depth.PIXELS)

_SOURCE = "snowcheck: the earlier release's report"


@rules.add("previous.not-compared", NOTE, _SOURCE, depth=Depth.NAMES)
def not_compared(batch: Batch) -> Iterator[Fault]:
    """With --previous: says what could not be compared, because the earlier report lacks it.

    It is a warning if the report has no day in common with a series.
    """
    if not batch.coverages:
        message = "nothing was compared with the earlier report: no file is a day of a snow product"
        yield Fault(message, severity=WARNING)
    pairs = {pair.coverage.name: pair for pair in release_pairs(batch)}
    for coverage in batch.coverages:
        pair = pairs.get(coverage.name)
        paths = tuple(file.path for file in coverage.files)
        if pair is None or not pair.days:
            message = (
                f"the maps of {coverage.name} were not compared: "
                f"the earlier report has none of its {coverage.product.period}s"
            )
            yield Fault(message, severity=WARNING, concerns=paths)
            continue
        reason = _why_only_in_part(pair)
        if reason:
            message = f"{coverage.name} was compared with {pair.earlier_name} only in part"
            yield Fault(f"{message}: {reason}", concerns=paths)


def _why_only_in_part(pair: ReleasePair) -> str | None:
    if not any(file.report.layers for file, _ in pair.days):
        return "this run read no pixel, so only the days were compared"
    if not any(earlier.shares for _, earlier in pair.days):
        return "the earlier report lacks all pixel statistics, so only the days were compared"
    if not any(earlier.north or earlier.digest for _, earlier in pair.days):
        return (
            "the earlier report lacks figures and digests, so snow mass, uncertainty and pixels "
            "were not compared, and masks were compared only by their size; check the earlier "
            "release again to get a full report"
        )
    reasons = []
    if not pair.has_same_grid:
        reasons.append("their grids differ, so masks and pixels were not compared")
    has_maps = any(file.facts.packed_figures for file, _ in pair.days)
    if has_maps and not any(earlier.pattern for _, earlier in pair.days):
        reasons.append(
            "the earlier report lacks the pattern of each day, so where the snow lies was not "
            "compared; check the earlier release again to get a full report"
        )
    return "; ".join(reasons) or None


@rules.add(
    "previous.lost-days", WARNING, _SOURCE, depth=Depth.NAMES, also_waived_by="batch.missing-days"
)
def lost_days(batch: Batch) -> Iterator[Fault]:
    """With --previous: every day of the earlier release is still there.

    A day is not lost if the rule set lists it under `gaps`. A waiver of batch.missing-days covers
    this rule too. --period limits this rule to the days of that period, and --partial turns it off.
    """
    if batch.partial:
        raise CannotRun("the files are only a part of the release", by_fault=False)
    kinds = {_kind_of(coverage.product) for coverage in batch.coverages}
    records = batch.previous or {}
    for key, earlier in records.items():
        if _kind_of(earlier.product) not in kinds:
            continue
        successors = [new for new in batch.coverages if record_key(new.product) == key]
        absent = set(earlier.days)
        for coverage in successors:
            absent -= {file.day for file in coverage.files}
            absent -= documented_gaps(coverage.product.calendar)
        lost = sorted(day for day in absent if batch.is_in_period(day, earlier.product.period))
        if lost:
            yield _lost_days_fault(lost, successors, earlier)


def _kind_of(product: Product) -> tuple[str, ...]:
    return product.family, product.data_type, product.period


def _lost_days_fault(days: list[date], successors: list[Coverage], earlier: EarlierRecord) -> Fault:
    if successors:
        name = successors[0].name
        file_names = {day: successors[0].file_name(day) for day in days}
    else:
        name = f"{earlier.product.data_type}-{earlier.product.string}"
        file_names = {day: earlier.product.file_name(day) for day in days}
    version, period = earlier.product.version, earlier.product.period
    return on_absent_days(
        lambda count: f"{name} has lost {counted(count, period)} that v{version} had",
        file_names,
        period,
    )


@rules.add("previous.level", WARNING, _SOURCE)
def level(batch: Batch) -> Iterator[Fault]:
    """With --previous: snow mass, snow extent and uncertainty are at the earlier release's level.

    The rule takes the days on which either release has at least `much_snow` million km2 of snow.
    On each, it divides the new northern figure by the earlier one. The median of these ratios must
    lie between 1 / `release_change` and `release_change`. A few odd days do not move the median.

    The extent of snow cover is compared on the land that both releases saw, as in previous.pattern.
    """
    for pair in release_pairs(batch):
        yield from _judge_trusted_days_first(pair, changed_level, own_findings.on_map)


@rules.add("previous.pattern", WARNING, _SOURCE)
def pattern(batch: Batch) -> Iterator[Fault]:
    """With --previous: each day has its snow where the earlier release had it on that day.

    The map of another year does not. The rule compares cells of two degrees north of 24 N. For a
    cell that the earlier day did not see, it takes the earlier release's nearest clear view within
    `near_days`. It judges the days on which the cells with snow cover `much_snow` million km2.

    It first takes out the median ratio between the releases. Then it adds up the gains and the
    losses in blocks of `block_degrees`. A day is reported if they are more than the share
    `pattern_change` of its snow, and stand for more than `pattern_area` million km2. They must also
    be `pattern_outlier` times those of the median day. If the median day passes the share
    `pattern_change_throughout`, that share is the limit for all days.

    A day is also reported if, in each release, more than the share `swaths_moved` of the land that
    was seen lies outside the orbits of the other.
    """
    for pair in release_pairs(batch):
        product = pair.coverage.product
        files = [file for file, _ in pair.days]
        reasons = days_with_another_pattern(files, pair.earlier, product)
        if reasons:
            describe = partial(_describe_patterns, pair, reasons)
            name = product.main_layer.name
            evidence_for = partial(_evidence_of_patterns, name, reasons)
            yield on_each_day(
                describe, list(reasons), own_findings.on_snow, evidence_for, variable=name
            )


def _evidence_of_patterns(
    layer: str, reasons: Mapping[CheckedFile, OtherPattern], files: Sequence[CheckedFile]
) -> Evidence:
    example = min(files, key=by_day)
    reason = reasons[example]
    return Evidence(
        layer,
        Compared.EARLIER_RELEASE,
        file=example.path,
        quantity=reason.quantity,
        found=100 * reason.share,
        unit="%",
        course=tuple((day.isoformat(), share) for day, share in reason.course),
    )


def _describe_patterns(
    pair: ReleasePair, reasons: Mapping[CheckedFile, OtherPattern], files: Sequence[CheckedFile]
) -> str:
    example = min(files, key=by_day)
    reason = reasons[example].describe()
    period = example.period
    return (
        f"in {pair.coverage.name}, the map differs from the same {period} of {pair.earlier_name}, "
        f"on {len(files):,} of {counted(len(pair.days), period)} "
        f"({period.when(example.day)} {reason})"
    )


@rules.add("previous.masks", WARNING, _SOURCE)
def masks(batch: Batch) -> Iterator[Fault]:
    """With --previous: the static masks are where the earlier release had them.

    The rule compares the mask that most days have in each release, by a digest for each band of
    latitude. If the earlier report has no digests, it compares the number of pixels.
    """
    for pair in release_pairs(batch):
        if pair.has_same_grid:
            yield from _judge_trusted_days_first(pair, changed_masks, own_findings.on_masks)


def _judge_trusted_days_first(
    pair: ReleasePair,
    find_fault: Callable[[ReleasePair], Fault | None],
    findings_of: Callable[[CheckedFile], OwnFindings],
) -> Iterator[Fault]:
    """Judges the days without a finding of their own. If those are correct, it judges all days."""
    causes = {file.path: findings_of(file) for file, _ in pair.days}
    trusted = [(file, earlier) for file, earlier in pair.days if not causes[file.path]]
    fault = find_fault(replace(pair, days=trusted))
    if fault:
        yield fault
    elif len(trusted) < len(pair.days):
        fault = find_fault(pair)
        if fault:
            yield replace(fault, file_causes=causes)


@rules.add("previous.unchanged", WARNING, _SOURCE)
def unchanged(batch: Batch) -> Iterator[Fault]:
    """With --previous: no day of a new version has exactly the map of the earlier version.

    The rule compares a digest of all pixels of the main layer. It leaves out days without snow.
    """
    for pair in release_pairs(batch):
        product = pair.coverage.product
        if product.version == pair.earlier.product.version:
            continue
        copies = []
        for file, earlier in pair.days:
            if earlier.digest and earlier.digest == file.facts.digest:
                copies.append(file)
        if copies:
            describe = partial(_describe_copies, pair)
            name = product.main_layer.name
            evidence = Evidence(name, Compared.EARLIER_RELEASE)
            yield on_each_day(
                describe, copies, own_findings.on_snow, variable=name, evidence=evidence
            )


def _describe_copies(pair: ReleasePair, copies: Sequence[CheckedFile]) -> str:
    name = pair.coverage.product.main_layer.name
    return (
        f"in {pair.coverage.name}, {name} is unchanged from {pair.earlier_name} at every pixel, "
        f"on {len(copies):,} of {counted(len(pair.days), pair.coverage.product.period)}"
    )
