"""Checks or stamps many files. The result is the same, in the same order, however it is run."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from snowcheck.batch.cache import Cache
from snowcheck.batch.completeness import Period, coverages, missing_days, missing_twins
from snowcheck.batch.consistency import consistency
from snowcheck.batch.discovery import Found
from snowcheck.batch.policy import Policy
from snowcheck.batch.result import BatchResult
from snowcheck.batch.series import group_series
from snowcheck.batch.workers import CAN_FORK, Call, Lost, Workers, local_workers, run_all
from snowcheck.checks import file
from snowcheck.checks.registry import RULES, Selection
from snowcheck.checks.rule import Depth
from snowcheck.checks.traits import NO_TRAITS
from snowcheck.config import Config
from snowcheck.errors import StampError
from snowcheck.findings import Report
from snowcheck.inspection import Options, Outcome, by_name, inspect_path
from snowcheck.reading.sharing import ONE_CORE, Cores
from snowcheck.writer.model import Request, StampResult

_T = TypeVar("_T")


@dataclass(frozen=True)
class Machinery:
    """How files are run. None of it changes a verdict."""

    jobs: int = 1
    scheduler: str | None = None
    timeout: float | None = None
    advance: Callable[[], None] = lambda: None  # called as each file is done

    def run(
        self, function: Callable[..., _T], paths: Sequence[str], *arguments: object, writes: bool = False
    ) -> Iterator[tuple[int, _T | Lost]]:
        """Calls `function(path, *arguments, cores)` on workers; gives each path's index with its result."""
        if not paths:
            return
        # Few files share the spare cores; many get one each.
        cores = ONE_CORE if self.scheduler else Cores(max(1, self.jobs // len(paths)), fork=CAN_FORK)
        calls = (
            (index, Call(function, (self._address(path), *arguments, cores), self._timeout(path, writes)))
            for index, path in enumerate(paths)
        )
        with self._workers(min(self.jobs, len(paths)), writes) as workers:
            for entry in run_all(workers, calls):
                self.advance()
                yield entry

    def _workers(self, count: int, writes: bool) -> AbstractContextManager[Workers]:
        if self.scheduler:
            from snowcheck.batch.cluster import dask_workers

            return dask_workers(self.scheduler)
        return local_workers(count, tidy_up=writes)

    def _address(self, path: str) -> str:
        return str(Path(path).absolute()) if self.scheduler else path

    def _timeout(self, path: str, writes: bool) -> float:
        megabytes = 0.0
        with suppress(OSError):
            megabytes = os.stat(path).st_size / 1e6
        return self.timeout or (600 if writes else 60) + 2 * megabytes


def check_files(
    paths: Sequence[str], options: Options, machinery: Machinery, cache: Cache
) -> tuple[list[Outcome], int]:
    """The outcomes, and how many of them came from the cache."""
    outcomes: dict[str, Outcome] = {}
    keys: dict[str, str | None] = {}
    shared: dict[Any, Any] = {}
    for path in paths:
        key = cache.key(path)
        if outcome := by_name(path, options) if options.depth is Depth.NAMES else cache.get(key, path):
            outcomes[path] = _compact(outcome, path, shared)
            machinery.advance()
        else:
            keys[path] = key
    pending = list(keys)
    for index, result in machinery.run(inspect_path, pending, options):
        path = pending[index]
        outcome = by_name(path, options, file.crashed.finding(result.message)) if isinstance(result, Lost) else result
        cache.put(keys[path], path, outcome)
        outcomes[path] = _compact(outcome, path, shared)
    return [outcomes[path] for path in paths], 0 if options.depth is Depth.NAMES else len(paths) - len(pending)


def _compact(outcome: Outcome, path: str, shared: dict[Any, Any]) -> Outcome:
    """The days of a series have nearly all in common, so one copy of each part is kept."""

    def once(value: _T) -> _T:
        return shared.setdefault(value, value)  # type: ignore[no-any-return]

    report, traits = outcome.report, outcome.traits
    report = Report(path, once(report.profile), once(tuple(map(once, report.findings))), report.layers)
    if traits != NO_TRAITS:
        masks = tuple(map(once, traits.masks))
        traits = replace(traits, constants=once(traits.constants), structure=once(traits.structure), masks=masks)
    return Outcome(report, outcome.day, traits)


def conclude(
    found: Found,
    outcomes: Sequence[Outcome],
    options: Options,
    config: Config,
    *,
    period: Period | None = None,
    partial: bool = False,
) -> BatchResult:
    """Adds the rules across files. With a `period`, completeness is one of them."""
    series = group_series(outcomes, options.catalog)
    covered = coverages(series, period or "present")
    across = [*found.findings, *consistency(outcomes, series)]
    if period:
        across += missing_days(covered)
        across += missing_twins(series, period)
    policy = Policy(config)
    reports = tuple(policy.on_report(outcome.report) for outcome in outcomes)
    findings = policy.on_findings(finding for finding in across if options.selection.reports(finding.rule))
    if not partial and options.selection.reports("config.unused-waiver"):
        idle = {id for id, rule in RULES.items() if rule.depth > options.depth or (rule.release_only and not period)}
        findings += tuple(policy.unused(Selection(options.selection.selected, options.selection.ignored | idle)))
    left_out = tuple(id for id in RULES if not options.selection.reports(id))
    return BatchResult(
        reports, findings, tuple(covered), options.depth, config.strict, bool(period), found.passed_over, left_out
    )


def stamp_files(paths: Sequence[str], request: Request, options: Options, machinery: Machinery) -> list[StampResult]:
    """A file that cannot be stamped gets a report that says why, and the batch goes on."""
    results = {
        index: _not_stamped(paths[index], file.crashed.id, result.message) if isinstance(result, Lost) else result
        for index, result in machinery.run(_stamp_or_explain, paths, request, options, writes=True)
    }
    return [results[index] for index in range(len(paths))]


def _stamp_or_explain(path: str, request: Request, options: Options, cores: Cores) -> StampResult:
    from snowcheck.writer.files import stamp_path

    try:
        return stamp_path(path, request, options, cores)
    except StampError as error:
        return _not_stamped(path, error.rule, str(error))
    except Exception as error:
        return _not_stamped(path, file.rule_failed.id, repr(error))


def _not_stamped(path: str, rule: str, message: str) -> StampResult:
    return StampResult(Path(path), (), Report(path, None, (RULES[rule].finding(f"not stamped: {message}"),)))
