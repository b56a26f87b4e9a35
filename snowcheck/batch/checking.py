"""Checks many files. The result is the same, in the same order, however it is run."""

import logging
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from snowcheck.batch.cache import Cache
from snowcheck.batch.discovery import FoundFiles
from snowcheck.batch.policy import Policy
from snowcheck.batch.previous import read_previous
from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import RunSettings, run_on_workers
from snowcheck.batch.settings import Settings
from snowcheck.batch.spool import Spool, SpooledLayers
from snowcheck.checks.file import container
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.facts import NO_FACTS
from snowcheck.checks.series.grouping import coverages, group_series
from snowcheck.checks.series.model import Batch, CheckedFile, Period
from snowcheck.common.findings import Report
from snowcheck.common.isotime import now
from snowcheck.engine.across_files import judge_batch
from snowcheck.engine.inspection import by_name, inspect_path
from snowcheck.engine.options import Options
from snowcheck.workers.calls import WorkerLost

_log = logging.getLogger(__name__)
_T = TypeVar("_T")


def check_batch(
    found: FoundFiles,
    settings: Settings,
    run: RunSettings,
    *,
    period: Period | None = None,
    partial: bool = False,
    previous: Path | None = None,
) -> BatchResult:
    """With a `period`, completeness is judged, unless `partial` says that these are only some of the files."""
    options, started = settings.options, now()
    if partial and period:
        _log.warning(
            "completeness is not judged, because --partial says that these are only some of the files"
        )
        period = None
    _log.info("configuration: %s", settings.config.path or "none")
    earlier = (
        read_previous(previous, options.catalog) if previous else None
    )  # first: the run may take hours
    every_file = _check_files(found.paths, options, run)
    files = [file for file in every_file if not file.passed_over]
    series = group_series(files, options.catalog)
    batch = Batch(
        files,
        series,
        coverages(series, period or "present"),
        period,
        found.unchecked,
        partial,
        earlier,
    )
    policy = Policy(settings.config, options.selection)
    reports = tuple(policy.on_report(file.report) for file in files)
    judgement = judge_batch(batch, options.depth)
    across = policy.on_batch(judgement.faults, [file.path for file in files])
    findings = across.shown
    if not partial:
        findings += tuple(policy.unused_waivers(reports, judgement.ran))
    return BatchResult(
        reports,
        findings,
        settings,
        run,
        batch,
        passed_over=found.passed_over + len(every_file) - len(files),
        lowered=frozenset(policy.lowered),
        started=started,
        previous=previous,
        folded=across.folded,
    )


def _check_files(paths: Sequence[str], options: Options, run: RunSettings) -> list[CheckedFile]:
    if options.depth is Depth.NAMES:
        results = ((path, by_name(path, options)) for path in paths)
    else:
        results = _from_cache_or_workers(paths, options, run)
    checked: dict[str, CheckedFile] = {}
    shared: dict[Any, Any] = {}
    spool = Spool()
    with run.progress(len(paths)) as advance, closing(results):
        for path, file in results:
            checked[path] = _compact(file, path, shared, spool)
            advance()
    return [checked[path] for path in paths]


def _from_cache_or_workers(
    paths: Sequence[str], options: Options, run: RunSettings
) -> Generator[tuple[str, CheckedFile], None, None]:
    keys: dict[str, str | None] = {}  # of the files that the cache does not have
    with Cache(run.cache_dir, options) as cache:
        for path in paths:
            key = cache.key(path)
            if file := cache.get(key, path):
                yield path, file
            else:
                keys[path] = key
        for path, result in run_on_workers(run, inspect_path, list(keys), options):
            if isinstance(result, WorkerLost):
                result = by_name(path, options, container.crashed.finding(result.message))
            cache.put(keys[path], path, result)
            yield path, result
    if cache.problem:
        _log.warning("went on without the cache, %s", cache.problem)
    _log.info("%s of %s results from the cache", f"{len(paths) - len(keys):,}", f"{len(paths):,}")


def _compact(file: CheckedFile, path: str, shared: dict[Any, Any], spool: Spool) -> CheckedFile:
    """The days of a series have nearly all in common, so one copy of each part is kept."""

    def once(value: _T) -> _T:
        return shared.setdefault(value, value)  # type: ignore[no-any-return]

    report, facts = file.report, file.facts
    layers = SpooledLayers(report.layers, spool) if report.layers else report.layers
    findings = once(tuple(map(once, report.findings)))
    report = Report(
        path,
        once(report.profile),
        findings,
        layers,
        ran=once(report.ran),
        skipped=once(report.skipped),
    )
    if facts != NO_FACTS:
        facts = replace(
            facts,
            constants=once(facts.constants),
            structure=once(facts.structure),
            coordinates=once(facts.coordinates),
            chunks=once(facts.chunks),
            static_masks=once(facts.static_masks),
            packed_masks=facts.packed_masks and spool.put(bytes(facts.packed_masks)),
            packed_figures=facts.packed_figures and spool.put(bytes(facts.packed_figures)),
        )
    return replace(file, report=report, facts=facts)
