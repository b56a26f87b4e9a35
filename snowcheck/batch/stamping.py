"""Stamps many files. One that cannot be stamped gets a report that says why, and the batch goes on."""

from dataclasses import replace
from pathlib import Path

from snowcheck.batch.discovery import FoundFiles
from snowcheck.batch.policy import Policy
from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import RunSettings, run_on_workers
from snowcheck.batch.settings import Settings
from snowcheck.checks.file import container
from snowcheck.checks.series.model import Batch
from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.findings import Report
from snowcheck.common.isotime import now
from snowcheck.engine.across_files import judge_batch
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.pixels.sharing import Cores
from snowcheck.workers.calls import WorkerLost
from snowcheck.writer.model import Request, StampResult

_OF_ONE_FILE = {"tracking_id", "id"}


def stamp_batch(
    found: FoundFiles, request: Request, settings: Settings, run: RunSettings
) -> tuple[list[StampResult], BatchResult]:
    """What was done to each file, and the check of them all."""
    if len(found.paths) > 1 and (own := _OF_ONE_FILE.intersection(request.attributes)):
        raise UsageError(f"--set {min(own)} would give several files the same one")
    settings = settings.for_stamping()
    request = replace(request, identity=settings.config.identity)
    policy = Policy(settings.config, settings.options.selection)
    by_path = {}
    with run.progress(len(found.paths)) as advance:
        for path, result in run_on_workers(run, _stamp_or_explain, found.paths, request, settings.options, writes=True):
            if isinstance(result, WorkerLost):
                result = _not_stamped(path, container.crashed.id, result.message)
            by_path[path] = replace(result, report=policy.on_report(result.report))
            advance()
    results = [by_path[path] for path in found.paths]
    batch = Batch(unchecked=found.unchecked)
    findings = policy.on_batch(judge_batch(batch, settings.options.depth).faults, found.paths).shown
    reports = tuple(result.report for result in results)
    return results, BatchResult(
        reports, findings, settings, run, batch, found.passed_over, frozenset(policy.lowered), now()
    )


def _stamp_or_explain(path: str, request: Request, options: Options, cores: Cores) -> StampResult:
    from snowcheck.writer.files import stamp_path

    try:
        return stamp_path(path, request, options, cores)
    except StampError as error:
        return _not_stamped(path, error.rule, str(error))
    except Exception as error:
        return _not_stamped(path, container.rule_failed.id, repr(error))


def _not_stamped(path: str, rule: str, message: str) -> StampResult:
    return StampResult(Path(path), (), Report(path, None, (RULES[rule].finding(f"not stamped: {message}"),)))
