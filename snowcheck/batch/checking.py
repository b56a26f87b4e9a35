"""Checks many files. The result is the same, in the same order, however it is run."""

import functools
import logging
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from snowcheck.batch.changes import changes_since
from snowcheck.batch.file_changes import compare_files, with_baseline_rules
from snowcheck.batch.memory import SharedParts
from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.cache.store import Cache
from snowcheck.checks.file import container
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.grouping import coverages, group_series
from snowcheck.checks.series.model import Batch, CheckedFile, Period
from snowcheck.checks.series.run import unused_waiver
from snowcheck.common.file_state import FileState
from snowcheck.common.isotime import now
from snowcheck.configuration.policy import Policy
from snowcheck.configuration.settings import Settings
from snowcheck.engine.across_files import judge_batch, report_in_batch
from snowcheck.engine.inspection import by_name, inspect_path, is_cdl
from snowcheck.engine.options import Options
from snowcheck.release_files.baseline import read_baseline
from snowcheck.release_files.discovery import FoundFiles
from snowcheck.release_files.previous import read_previous
from snowcheck.workers.calls import WorkerLost

_log = logging.getLogger(__name__)


def check_batch(
    found: FoundFiles,
    settings: Settings,
    *,
    period: Period | None = None,
    partial: bool = False,
    previous: Path | None = None,
    baseline: Path | None = None,
) -> BatchResult:
    """With a `period`, it looks for missing days. `partial` says that there are more files."""
    options = settings.options
    started = now()
    if partial and period:
        _log.warning("completeness is not judged, because --partial says that there are more files")
        period = None
    _log.info("configuration: %s", settings.config.path or "none")

    # This comes first, so that a fault in the earlier report does not show only after hours.
    earlier_release = None
    if previous:
        earlier_release = read_previous(previous, options.catalog)
    earlier_run = None
    if baseline:
        earlier_run = read_baseline(baseline)

    every_file = _check_files(found.paths, settings)
    files = [file for file in every_file if not file.passed_over]
    series = group_series(files, options.catalog)
    batch = Batch(
        files=files,
        series=series,
        coverages=coverages(series, period or "present"),
        period=period,
        unchecked=found.unchecked,
        partial=partial,
        previous=earlier_release,
    )
    judgement = judge_batch(batch, options.depth)
    file_changes = None
    if earlier_run:
        file_changes = compare_files(earlier_run, files)
        judgement = with_baseline_rules(judgement, file_changes, files)

    policy = Policy(settings.config, options.selection)
    reports = tuple(policy.on_report(report_in_batch(file, judgement)) for file in files)
    across_files = policy.on_batch(judgement.faults, [file.path for file in files], files)
    unused_waivers = policy.unused_waivers(reports, judgement.ran_on_names, partial)
    across_files = replace(across_files, shown=(*across_files.shown, *unused_waivers))
    changes = None
    if earlier_run and file_changes:
        ran = judgement.ran_on_names | judgement.ran_on_headers | judgement.ran_on_maps
        if not partial:
            ran |= {unused_waiver.id}
        changes = changes_since(
            earlier_run, file_changes, reports, across_files, ran, options, batch
        )
    return BatchResult(
        reports=reports,
        findings=across_files.shown,
        folded=across_files.folded,
        settings=settings,
        batch=batch,
        passed_over=found.passed_over + len(every_file) - len(files),
        lowered=frozenset(policy.lowered),
        started=started,
        previous=previous,
        changes=changes,
    )


def _check_files(paths: Sequence[str], settings: Settings) -> list[CheckedFile]:
    if settings.options.depth is Depth.NAMES:
        results = ((path, by_name(path, settings.options)) for path in paths)
    else:
        results = _from_cache_or_workers(paths, settings)
    checked: dict[str, CheckedFile] = {}
    shared_parts = SharedParts()
    with settings.progress(len(paths)) as advance, closing(results):
        for path, file in results:
            checked[path] = shared_parts.compact(file, path)
            advance()
    return [checked[path] for path in paths]


def _from_cache_or_workers(
    paths: Sequence[str], settings: Settings
) -> Generator[tuple[str, CheckedFile], None, None]:
    options = settings.options
    to_check: dict[str, FileState | None] = {}  # the files whose result the cache does not have
    reused_measurements = 0
    cache_dir = settings.cache_dir
    if all(is_cdl(path) for path in paths):
        cache_dir = None  # A text is checked in less time than it takes to open the cache.
    with Cache(cache_dir, options) as cache:
        for path in paths:
            state = cache.state_of(path)
            file = cache.result(path, state)
            if file:
                yield path, file
            else:
                to_check[path] = state

        notebook_for = functools.partial(cache.notebook, reads_whole_file=options.checksums)
        for path, answer in run_on_workers(
            settings, inspect_path, list(to_check), options, notebook_for=notebook_for
        ):
            if isinstance(answer, WorkerLost):
                yield path, by_name(path, options, container.crashed.finding(answer.message))
                continue
            file, notebook = answer
            cache.keep_measurements(path, notebook)
            cache.keep_result(path, to_check[path], file)
            reused_measurements += notebook.has_reused
            yield path, file
        cache.drop_files_that_are_gone()

    reused_results = len(paths) - len(to_check)
    _log.info("%s of %s results from the cache", f"{reused_results:,}", f"{len(paths):,}")
    log_reuse(reused_measurements, len(to_check), options)


def log_reuse(reused: int, files: int, options: Options) -> None:
    """Says for how many of the files that were opened no pixel had to be read."""
    if files and options.depth is Depth.PIXELS:
        _log.info("%s of %s measurements from the cache", f"{reused:,}", f"{files:,}")
