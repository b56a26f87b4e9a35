"""Whether each day of a series fits its neighbours.

The series is cut wherever two neighbours differ by more than nature allows. Of the pieces, those
that join up to the longest record are taken to be right, and the others are blamed.
"""

import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from snowcheck.checks.fault import Fault
from snowcheck.checks.pixels.figures import DayFigures
from snowcheck.checks.pixels.snow import OBSERVED
from snowcheck.checks.rule import WARNING, Depth, RuleGroup
from snowcheck.checks.series import own_findings
from snowcheck.checks.series.comparison import (
    DayMap,
    Difference,
    day_map,
    difference,
    out_of_season,
)
from snowcheck.checks.series.days import on_days, on_each_day
from snowcheck.checks.series.model import Batch, CheckedFile, Coverage
from snowcheck.checks.series.own_findings import OwnFindings
from snowcheck.profiles.model import Product

rules = RuleGroup[Batch](depth=Depth.PIXELS, products_only=True)

Days = list[CheckedFile]
Compare = Callable[[CheckedFile, CheckedFile], Difference]

_STEP_COST = 15  # days; leaving out twice as many explains as little as a step there and back
_PIECES_BRIDGED = 12
_CLEAR_FIT = 0.6  # of the limit
_STRAY_DAYS = 2  # at an end of a series, more than these are a level of their own

step = rules.declare(
    "batch.step",
    WARNING,
    OBSERVED,
    "A series has no step that stays, in snow mass, extent, cover or uncertainty.\n\n"
    "The finding names the first day after the step; which side is wrong, the maps alone cannot tell.",
    reported_by="batch.odd-day",
)


@rules.add("batch.odd-day", WARNING, OBSERVED)
def odd_day(batch: Batch) -> Iterator[Fault]:
    """Each day, and each run of days, fits its neighbours: in how much snow it has, where, and how uncertain.

    Two days are compared on the land that both saw, allowing for the season and the gap between
    them. Days with a finding on their own map do not decide which of the other days are right.
    """
    for coverage in batch.coverages:
        compare = _comparer(coverage)
        days = [file for file in coverage.files if file.facts.packed_figures]
        for stretch in _stretches(coverage, days):
            yield from _faults_in(coverage, stretch, compare)


def _faults_in(coverage: Coverage, days: Days, compare: Compare) -> Iterator[Fault]:
    """Compares the days without a finding on their map first, and then all days."""
    doubtful = [file for file in days if own_findings.on_map(file)]
    trusted = [file for file in days if not own_findings.on_map(file)]
    blamed: set[str] = set()
    for stretch in _stretches(coverage, trusted):
        for fault in _misfits(coverage, stretch, compare):
            blamed.update(fault.files)
            yield fault
    if not doubtful:
        return
    by_path = {file.path: file for file in days}
    for fault in _misfits(coverage, days, compare):
        paths = [path for path in fault.files if path not in blamed]
        if paths:
            causes = {path: _findings_near(by_path[path], doubtful) for path in paths}
            yield _explained(fault, causes)


def _findings_near(file: CheckedFile, doubtful: Days) -> OwnFindings:
    """The findings on the day's own map, or else on the nearest doubtful day on each side."""
    own = own_findings.on_map(file)
    if own:
        return own
    position = bisect.bisect(doubtful, file.day, key=lambda other: other.day)
    nearest = doubtful[max(0, position - 1) : position + 1]
    return tuple(finding for other in nearest for finding in own_findings.on_map(other))


def _explained(fault: Fault, causes: Mapping[str, OwnFindings]) -> Fault:
    """The fault for only the paths in `causes`, each with the findings that can explain it."""
    narrow = fault.narrowed_to
    if narrow is None:
        return replace(fault, file_causes=causes)

    def narrowed_to(paths: Set[str]) -> Fault:
        return _explained(fault, {path: causes[path] for path in paths})

    return replace(narrow(causes.keys()), file_causes=causes, narrowed_to=narrowed_to)


def _figures(file: CheckedFile) -> DayFigures:
    figures = file.facts.figures
    assert figures is not None, "only days with figures are compared"
    return figures


def _comparer(coverage: Coverage) -> Compare:
    @lru_cache(maxsize=4 * _PIECES_BRIDGED)
    def map_of(file: CheckedFile) -> DayMap:
        return day_map(file.day, _figures(file), coverage.product)

    return lambda reference, other: difference(map_of(reference), map_of(other), coverage.product)


def _stretches(coverage: Coverage, days: Days) -> list[Days]:
    """The days, cut at the long gaps."""
    longest = coverage.product.plausibility.comparable_days
    return _cut(days, lambda before, after: (after.day - before.day).days > longest)


def _cut(days: Days, apart: Callable[[CheckedFile, CheckedFile], bool]) -> list[Days]:
    pieces = [[file] for file in days[:1]]
    for before, after in pairwise(days):
        if apart(before, after):
            pieces.append([])
        pieces[-1].append(after)
    return pieces


def _misfits(coverage: Coverage, days: Days, compare: Compare) -> Iterator[Fault]:
    pieces = _cut(days, lambda before, after: compare(before, after).excess > 1)
    if len(pieces) == 1:
        return
    lone = set(_lone_days(pieces, compare, coverage.product))
    others = [kept for piece in pieces if (kept := [file for file in piece if file not in lone])]
    record = _longest_record(others or pieces, compare)
    position = {file: index for index, file in enumerate(days)}
    first, last = position[record[0][0]], position[record[-1][-1]]
    if leading := days[:first]:
        is_level = len(leading) > _STRAY_DAYS and 4 * len(leading) >= len(record[0])
        yield (
            _step(coverage, leading[-1], days[first], compare)
            if is_level
            else _odd(coverage, leading, [days[first]], compare)
        )
    for before, after in ((one[-1], other[0]) for one, other in pairwise(record)):
        if between := days[position[before] + 1 : position[after]]:
            yield _odd(coverage, between, [before, after], compare)
        if compare(before, after).excess > 1:
            yield _step(coverage, before, after, compare)
    if trailing := days[last + 1 :]:
        is_level = len(trailing) > _STRAY_DAYS
        yield (
            _step(coverage, days[last], trailing[0], compare)
            if is_level
            else _odd(coverage, trailing, [days[last]], compare)
        )


def _longest_record(pieces: Sequence[Days], compare: Compare) -> list[Days]:
    """The pieces that give the most days, where each join that does not fit costs a step."""
    lengths: list[int] = []  # of the best record that ends with each piece
    predecessors: list[int | None] = []
    for index, piece in enumerate(pieces):
        choices: dict[int | None, int] = {None: 0}
        for earlier in range(max(0, index - _PIECES_BRIDGED), index):
            fits = compare(pieces[earlier][-1], piece[0]).excess <= 1
            choices[earlier] = lengths[earlier] - (0 if fits else _STEP_COST)
        if (
            index > _PIECES_BRIDGED
        ):  # after a long run of erratic days, the record before it still counts
            best = max(range(index - _PIECES_BRIDGED), key=lengths.__getitem__)
            choices[best] = lengths[best] - _STEP_COST
        predecessors.append(max(choices, key=choices.__getitem__))
        lengths.append(len(piece) + choices[predecessors[-1]])
    record = []
    end: int | None = lengths.index(max(lengths))
    while end is not None:
        record.append(pieces[end])
        end = predecessors[end]
    return record[::-1]


def _lone_days(pieces: list[Days], compare: Compare, product: Product) -> Iterator[CheckedFile]:
    """A day that is just past the limit may miss one neighbour and still fit the other."""
    for before, after in pairwise(pieces):
        # How well the series joins up without either day.
        without = {
            before[-1]: compare(before[-2], after[0]).excess if len(before) > 1 else 0,
            after[0]: compare(before[-1], after[1]).excess if len(after) > 1 else 0,
        }
        if (after[0].day - before[-1].day).days > product.plausibility.near_days:
            # So far apart, either may be spared. The season knows better which is odd.
            suspects = [file for file in without if without[file] <= 1]
            suspects.sort(key=lambda file: -out_of_season(file.day, _figures(file), product))
            yield from suspects[:1]
        elif min(len(before), len(after)) > 1 and min(without.values()) < _CLEAR_FIT:
            yield min(without, key=without.__getitem__)


def _odd(coverage: Coverage, run: Days, neighbours: Days, compare: Compare) -> Fault:
    edges = [
        (neighbour, run[0] if neighbour.day <= run[0].day else run[-1]) for neighbour in neighbours
    ]
    neighbour, nearest = max(edges, key=lambda edge: compare(*edge))
    why = compare(neighbour, nearest).describe(neighbour.day)

    def describe(files: Sequence[CheckedFile]) -> str:
        if list(files) == [nearest]:
            return f"in {coverage.name}, a day does not fit its neighbours ({why})"
        if len(files) == 1:
            return f"in {coverage.name}, a day does not fit its neighbours (on {nearest.day} {why})"
        return f"in {coverage.name}, {len(files):,} days do not fit their neighbours (on {nearest.day} {why})"

    return on_each_day(describe, run, variable=coverage.product.main_layer.name)


def _step(coverage: Coverage, before: CheckedFile, after: CheckedFile, compare: Compare) -> Fault:
    what = f"{coverage.name} has a step that stays ({compare(before, after).describe(before.day)})"
    return on_days(what, [after], variable=coverage.product.main_layer.name, rule=step.id)
