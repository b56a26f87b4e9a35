"""Finds the days of a series that do not fit their neighbours.

comparison.py says whether two days fit each other. If they do not, there is a jump between them,
but the jump does not say which of the two is wrong. This module decides that in five steps:

1. Cut the series into pieces at every jump.
2. Take out single days that explain a jump.
3. Accept the chain of pieces that has the most days, with a penalty for each jump in the chain.
4. Report the days outside the chain as odd days, and the jumps in the chain as steps.
5. For snow cover, compare each remaining day with the clear views around it (clear_views.py).

For example, the masses 10 10 10 20 10 10 give the pieces [10 10 10], [20] and [10 10]. The first
and the last piece fit each other and have five days together, so the day with 20 is odd.
"""

import bisect
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.grid_1deg import is_snow_cover
from snowcheck.checks.pixels.snow import OBSERVED, UNITS
from snowcheck.checks.rule import WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.chains import best_chain, without_single_odd_days
from snowcheck.checks.series.clear_views import LOST, ClearViews, Misfit, days_that_do_not_fit
from snowcheck.checks.series.day_comparer import DayComparer, Days, figures_in
from snowcheck.checks.series.days import on_days, on_each_day
from snowcheck.checks.series.model import Batch, CheckedFile
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.common.evidence import Compared, Evidence

rules = RuleGroup[Batch](depth=Depth.PIXELS, products_only=True)

step = rules.declare(
    "batch.step",
    WARNING,
    OBSERVED,
    "A series does not change suddenly and then stay at the new level.\n\n"
    "batch.odd-day gives the method and the thresholds. The finding names the first day of the\n"
    "new level. The maps alone cannot tell which of the two levels is wrong.",
    reported_by="batch.odd-day",
)


@rules.add("batch.odd-day", WARNING, OBSERVED)
def odd_day(batch: Batch) -> Iterator[Fault]:
    """Each day fits its neighbours in how much snow it has, where it lies, and its uncertainty.

    Two days are compared on the land that both saw. Up to `near_days` apart, the rule compares the
    mass and extent of the north and of each region, the snow in blocks of `block_degrees`, and the
    mean cover and uncertainty on snow above `trace`. Up to `comparable_days` apart, it compares
    only the northern total. There is a jump if a change passes both the factor and the amount in
    the table `daily_change`. These limits follow the season, the days between the maps and the
    land seen (`season_days`, `gap_exponent`, `least_share_seen`).

    The series is cut into pieces at the jumps. A single day is odd if the series fits well without
    it (`clear_fit`). Then the rule accepts the chain of pieces with the most days. Each piece is
    compared with the `pieces_searched` pieces before it, and a jump in the chain costs
    `step_penalty_days`. The days outside the chain are odd, and a jump in it is a batch.step. At an
    end of the series, more than `odd_days_at_end` days are a step too. At the start, they must also
    be at least `first_level_share` of the first accepted piece; at the end, they must fit each
    other.

    Under cloud, two days of snow cover share little land. So each accepted day is also compared
    with the nearest clear view of each northern cell of two degrees, up to `near_days` before it
    and after it. It is odd if the snow that it lacks or adds against both views passes the limits
    for the extent. It is also odd if the views have `much_snow` in a region, the day saw
    `least_land_seen` of that, and the share `all_bare` of it is gone.

    The files of a monthly product are compared by their northern total, as if each were the map of
    the 15th. `step_penalty_days` and `odd_days_at_end` then count months.

    A day with a finding on its own map does not decide which of the other days are right.
    """
    for coverage in batch.coverages:
        comparer = DayComparer(coverage)
        days = [file for file in coverage.files if file.facts.packed_figures]
        for stretch in _cut_at_long_gaps(comparer, days):
            yield from _judge_trusted_days_first(comparer, stretch)


def _cut(days: Days, cut_between: Callable[[CheckedFile, CheckedFile], bool]) -> list[Days]:
    pieces: list[Days] = []
    for file in days:
        if not pieces or cut_between(pieces[-1][-1], file):
            pieces.append([])
        pieces[-1].append(file)
    return pieces


def _cut_at_long_gaps(comparer: DayComparer, days: Days) -> list[Days]:
    longest_gap = comparer.thresholds["comparable_days"]
    return _cut(days, lambda before, after: (after.day - before.day).days > longest_gap)


def _judge_trusted_days_first(comparer: DayComparer, days: Days) -> Iterator[Fault]:
    """Judges the days without a finding on their own map, and then all days together.

    What only the second round finds is folded into the findings on the maps, unless those are
    waived or ignored.
    """
    doubtful = [file for file in days if own_findings.on_map(file)]
    trusted = [file for file in days if not own_findings.on_map(file)]
    by_path = {file.path: file for file in days}
    second_round = []
    if doubtful:
        second_round = list(_odd_days_and_steps(comparer, days))
    reported: set[str] = set()
    for stretch in _cut_at_long_gaps(comparer, trusted):
        for fault in _odd_days_and_steps(comparer, stretch):
            if fault.rule == step.id:
                fault = _with_exact_day(fault, second_round, days)
            reported.update(fault.files)
            yield fault
    for fault in second_round:
        paths = [path for path in fault.files if path not in reported]
        if paths:
            causes = {path: _findings_near(by_path[path], doubtful) for path in paths}
            yield own_findings.with_causes(fault, causes)


def _with_exact_day(found: Fault, second_round: Sequence[Fault], days: Days) -> Fault:
    """A step may start on one of the doubtful days just before it. The second round shows that."""
    steps = {fault.files[0]: fault for fault in second_round if fault.rule == step.id}
    position = [file.path for file in days].index(found.files[0])
    for file in reversed(days[:position]):
        if not own_findings.on_map(file):
            break
        if file.path in steps:
            return steps[file.path]
    return found


def _findings_near(file: CheckedFile, doubtful: Days) -> OwnFindings:
    """The findings on the day's own map, or else on the nearest doubtful day on each side."""
    findings = own_findings.on_map(file)
    if findings:
        return findings
    position = bisect.bisect(doubtful, file.day, key=lambda other: other.day)
    for neighbour in doubtful[max(0, position - 1) : position + 1]:
        findings += own_findings.on_map(neighbour)
    return findings


def _odd_days_and_steps(comparer: DayComparer, days: Days) -> Iterator[Fault]:
    """The steps that the top of this file describes."""
    faults = []
    pieces = _cut(days, comparer.is_jump)
    if len(pieces) > 1:
        pieces = without_single_odd_days(comparer, pieces)
        chain = best_chain(comparer, pieces)
        faults = list(_report(comparer, days, chain))
    yield from faults
    if is_snow_cover(comparer.product.main_layer):
        for level in _accepted_levels(days, faults):
            yield from _odd_against_clear_views(comparer, level)


def _accepted_levels(days: Days, faults: Sequence[Fault]) -> list[Days]:
    """The days that are not odd, cut at the steps."""
    odd: set[str] = set()
    after_a_step: set[str] = set()
    for fault in faults:
        if fault.rule == step.id:
            after_a_step.update(fault.files)
        else:
            odd.update(fault.files)
    accepted = [file for file in days if file.path not in odd]
    return _cut(accepted, lambda _, after: after.path in after_a_step)


def _odd_against_clear_views(comparer: DayComparer, days: Days) -> Iterator[Fault]:
    file_on = {file.day: file for file in days}
    views = ClearViews(
        lambda day: figures_in(file_on[day]).cells.levels, comparer.product.main_layer
    )
    for day, misfit in days_that_do_not_fit(list(file_on), views, comparer.product.plausibility):
        file = file_on[day]
        evidence = _evidence_of_misfit(comparer.product.main_layer.name, file, misfit)
        yield _fault_of_days(comparer, [file], file, misfit.describe(), evidence)


def _evidence_of_misfit(layer: str, file: CheckedFile, misfit: Misfit) -> Evidence:
    change = misfit.change
    found, reference = change.gained, None
    if misfit.quantity == LOST:
        found, reference = change.lost, change.expected
    return Evidence(
        layer,
        Compared.CLEAR_VIEWS,
        file=file.path,
        days=tuple(day.isoformat() for day in misfit.days),
        region=change.region,
        boxes=(misfit.box,),
        quantity=misfit.quantity,
        found=found,
        reference=reference,
        unit=UNITS["extent"],
    )


def _report(comparer: DayComparer, days: Days, chain: list[Days]) -> Iterator[Fault]:
    """Reports the days before the chain, between its pieces, and after it."""
    thresholds = comparer.thresholds
    position = {file: index for index, file in enumerate(days)}

    first = chain[0][0]
    leading = days[: position[first]]
    is_long_enough = len(leading) >= thresholds["first_level_share"] * len(chain[0])
    if len(leading) > thresholds["odd_days_at_end"] and is_long_enough:
        yield _step_fault(comparer, leading[-1], first)
    elif leading:
        yield _odd_days_fault(comparer, leading, neighbours=[first])

    for piece, next_piece in pairwise(chain):
        before = piece[-1]
        after = next_piece[0]
        between = days[position[before] + 1 : position[after]]
        if between:
            yield _odd_days_fault(comparer, between, neighbours=[before, after])
        if comparer.is_jump(before, after):
            yield _step_fault(comparer, before, after)

    last = chain[-1][-1]
    trailing = days[position[last] + 1 :]
    if _is_a_new_level(comparer, trailing):
        yield _step_fault(comparer, last, trailing[0])
    elif trailing:
        yield _odd_days_fault(comparer, trailing, neighbours=[last])


def _is_a_new_level(comparer: DayComparer, days: Days) -> bool:
    """Whether the last days of a series are enough for a step, and fit each other."""
    if len(days) <= comparer.thresholds["odd_days_at_end"]:
        return False
    return not any(comparer.is_jump(before, after) for before, after in pairwise(days))


def _odd_days_fault(comparer: DayComparer, odd_days: Days, neighbours: Days) -> Fault:
    """The message gives the largest difference between an accepted day and its odd neighbour."""
    pairs = []
    for neighbour in neighbours:
        if neighbour.day <= odd_days[0].day:
            pairs.append((neighbour, odd_days[0]))
        else:
            pairs.append((neighbour, odd_days[-1]))
    neighbour, example = max(pairs, key=lambda pair: comparer.difference(*pair).score)
    reason = comparer.difference(neighbour, example).describe(neighbour)
    return _fault_of_days(
        comparer, odd_days, example, reason, comparer.evidence(neighbour, example)
    )


def _fault_of_days(
    comparer: DayComparer, odd_days: Days, example: CheckedFile, reason: str, evidence: Evidence
) -> Fault:
    def describe(files: Sequence[CheckedFile]) -> str:
        period = comparer.product.period
        problem = f"a {period} does not fit its neighbours"
        if len(files) > 1:
            problem = f"{len(files):,} {period}s do not fit their neighbours"
        if list(files) == [example]:
            return f"in {comparer.name}, {problem} ({reason})"
        return f"in {comparer.name}, {problem} ({period.when(example.day)} {reason})"

    name = comparer.product.main_layer.name
    return on_each_day(describe, odd_days, variable=name, evidence=evidence)


def _step_fault(comparer: DayComparer, before: CheckedFile, after: CheckedFile) -> Fault:
    reason = comparer.difference(before, after).describe(before)
    when = after.period.when(after.day)
    message = f"{comparer.name} changes suddenly {when}, and stays at the new level ({reason})"
    name = comparer.product.main_layer.name
    evidence = comparer.evidence(before, after)
    return on_days(message, [after], variable=name, rule=step.id, evidence=evidence)
