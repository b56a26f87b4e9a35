"""Runs the writer: on one source for the library, and on many files for the command.

Both prepare the request and finish the result in the same way. In a batch, a file that cannot be
stamped gets a report that says why, and the others go on.

The writer is imported only where it runs, so that the command's own process stays small.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from snowcheck.batch.checking import log_reuse
from snowcheck.batch.clashes import name_clashes
from snowcheck.batch.result import BatchResult
from snowcheck.batch.running import run_on_workers
from snowcheck.cache.store import Cache
from snowcheck.checks.file import container
from snowcheck.checks.series.model import Batch
from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.findings import Report
from snowcheck.common.isotime import now
from snowcheck.common.wording import counted
from snowcheck.configuration.policy import Policy
from snowcheck.configuration.settings import Settings
from snowcheck.configuration.toml_file import find_config
from snowcheck.engine.across_files import judge_batch
from snowcheck.engine.notebook import Notebook
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.release_files.discovery import FoundFiles
from snowcheck.workers.calls import WorkerLost
from snowcheck.workers.single import run_safely
from snowcheck.writer.arguments import require_output_dir, require_valid
from snowcheck.writer.model import NameTaken, NeedsConverting, PartlyWritten, Request, StampResult
from snowcheck.writer.planning.history import old_value

_log = logging.getLogger(__name__)

# One of the writer's routes, with its source filled in. It gives a result for each day.
Route = Callable[[Request, Options, Cores], list[StampResult]]

_OF_ONE_FILE = ("id", "tracking_id")
_IN_PYTHON = {
    "--set": "attributes={NAME: VALUE}",
    "--date": "date=",
    "--profile": "profile=",
    "--to-version": "to_version=",
    "--convert": "convert=True",
    "--map": "names=",
    "--rename": "rename=True",
    "--output-dir": "output_dir=",
}


def stamp_file(path: str, request: Request, settings: Settings) -> StampResult:
    require_output_dir(request)

    def route(request: Request, options: Options, cores: Cores) -> list[StampResult]:
        with Cache(settings.cache_dir, options) as cache:
            notebook = cache.notebook(path, reads_whole_file=not request.diff)
            outcome, notebook = run_safely(_stamp_path, path, notebook, request, options, cores)
            cache.keep_measurements(path, notebook)
        if isinstance(outcome, StampError):
            raise outcome
        return outcome

    return _stamp_one(route, request, settings)


def stamp_open_dataset(dataset: Any, request: Request, settings: Settings) -> StampResult:
    from snowcheck.writer.routes import files

    return _stamp_one(partial(files.stamp_open_dataset, dataset), request, settings)


def stamp_xarray_dataset(dataset: Any, request: Request, settings: Settings) -> StampResult:
    from snowcheck.writer.routes.xarrays import stamp_xarray

    return _stamp_one(partial(stamp_xarray, dataset), request, settings)


def write_file(
    arrays: Mapping[str, Any],
    north_up: bool,
    request: Request,
    settings: Settings,
) -> StampResult:
    from snowcheck.writer.routes.arrays import can_go_to_a_worker, write_arrays

    route: Route = partial(write_arrays, dict(arrays), north_up)
    if all(can_go_to_a_worker(array) for array in arrays.values()):
        route = partial(run_safely, route)
    return _stamp_one(route, request, settings)


def _prepare(request: Request, settings: Settings) -> tuple[Request, Settings, Policy]:
    require_valid(request)
    settings = settings.for_stamping()
    request = replace(request, identity=settings.config.identity)
    return request, settings, Policy(settings.config, settings.options.selection)


def _finish(results: list[StampResult], policy: Policy) -> list[StampResult]:
    return [replace(result, report=policy.on_report(result.report)) for result in results]


def _stamp_one(route: Route, request: Request, settings: Settings) -> StampResult:
    request, settings, policy = _prepare(request, settings)
    try:
        results = _finish(route(request, settings.options, Cores(allowed_cores())), policy)
    except WorkerLost as lost:
        raise StampError(lost.message, container.crashed.id) from lost
    except NameTaken as error:
        raise StampError(f"{error}{_hint_at_configuration(settings)}") from None
    except StampError as error:
        error.args = (_with_python_names(str(error)),)
        raise
    for result in results:
        _log_result(result, request)
    if len(results) == 1:
        return results[0]
    # A caller who looks only at `report` must not miss a day that fails.
    failing = [result for result in results if not result.report.ok]
    return replace((failing or results)[0], days=tuple(results))


def _with_python_names(message: str) -> str:
    """A message names the options of the command. This adds their names in Python."""
    names = []
    for option, argument in _IN_PYTHON.items():
        if option in message and argument not in message:
            names.append(f"{option} is {argument}")
    if not names:
        return message
    return f"{message} (in Python, {', and '.join(names)})"


def _hint_at_configuration(settings: Settings) -> str:
    """A call is often repeated because it lacked a DOI or an identity that a configuration has."""
    if settings.config.path is None:
        with suppress(UsageError, OSError):
            nearest = find_config(Path.cwd()).path
            if nearest is not None:
                return f". The configuration {nearest} is only used with config=True"
    return ""


def _log_result(result: StampResult, request: Request) -> None:
    number, verdict = len(result.changes), result.report.verdict
    if request.diff:
        _log.info("would stamp %s, with %d changes: %s", result.path, number, verdict)
        return
    _log.info("stamped %s, with %d changes: %s", result.path, number, verdict)
    for change in result.replaced:
        _log.warning("%s: replaced %s", result.path, old_value(change))


def stamp_batch(
    found: FoundFiles, request: Request, settings: Settings
) -> tuple[list[StampResult], BatchResult]:
    """Gives what was done to each file, and the check of them all."""
    request, settings, policy = _prepare(request, settings)
    for name in _OF_ONE_FILE:
        if name in request.attributes and len(found.paths) > 1:
            raise UsageError(f"--set {name} would give several files the same one")

    outcomes: dict[str, list[StampResult] | StampError] = {}
    outcomes.update(_refusals_in_advance(found.paths, request, settings))
    to_stamp = [path for path in found.paths if path not in outcomes]
    outcomes.update(_stamp_on_workers(to_stamp, request, settings))

    results = []
    for path in found.paths:
        results += _finish(_results_of(path, outcomes[path]), policy)
    batch = Batch(unchecked=found.unchecked)
    findings = policy.on_batch(judge_batch(batch, settings.options.depth).faults, found.paths).shown
    checked = BatchResult(
        reports=tuple(result.report for result in results),
        findings=findings,
        settings=settings,
        batch=batch,
        passed_over=found.passed_over,
        lowered=frozenset(policy.lowered),
        started=now(),
    )
    return results, checked


def _stamp_on_workers(
    paths: list[str], request: Request, settings: Settings
) -> dict[str, list[StampResult] | StampError]:
    outcomes: dict[str, list[StampResult] | StampError] = {}
    reused_measurements = 0
    with (
        settings.progress(len(paths)) as advance,
        Cache(settings.cache_dir, settings.options) as cache,
    ):
        notebook_for = partial(cache.notebook, reads_whole_file=not request.diff)
        for path, answer in _on_workers(_stamp_path, paths, request, settings, notebook_for):
            if isinstance(answer, StampError):
                outcomes[path] = answer
            else:
                outcomes[path], notebook = answer
                cache.keep_measurements(path, notebook)
                reused_measurements += notebook.has_reused
            advance()
        cache.drop_files_that_are_gone()
    log_reuse(reused_measurements, len(paths), settings.options)
    return outcomes


def _results_of(path: str, outcome: list[StampResult] | StampError) -> list[StampResult]:
    if not isinstance(outcome, StampError):
        return outcome
    finding = RULES[outcome.rule].finding(f"not stamped: {outcome}")
    refused = StampResult(Path(path), (), Report(path, None, (finding,)))
    if isinstance(outcome, PartlyWritten):
        return [*outcome.written, refused]
    return [refused]


def _refusals_in_advance(
    paths: list[str], request: Request, settings: Settings
) -> dict[str, StampError]:
    """Looks at every file before any is written, if one file can harm another or stop the batch."""
    gets_new_names = request.rename or request.output_dir is not None
    may_clash = gets_new_names and len(paths) > 1
    may_need_converting = request.to_version is not None and not request.convert
    if not may_clash and not may_need_converting:
        return {}

    outcomes = dict(_on_workers(_targets_of_path, paths, request, settings))
    unfit = [path for path in paths if isinstance(outcomes[path], NeedsConverting)]
    if unfit:
        raise UsageError(
            f"nothing was written, because {counted(len(unfit), 'file')} would not fit the new "
            f"version. In {unfit[0]}, {outcomes[unfit[0]]}"
        )

    refusals = {}
    targets = {}
    for path, outcome in outcomes.items():
        if isinstance(outcome, StampError):
            refusals[path] = outcome
        else:
            targets[path] = outcome
    return refusals | name_clashes(paths, targets)


def _on_workers(
    function: Callable[..., Any],
    paths: list[str],
    request: Request,
    settings: Settings,
    notebook_for: Callable[[str], Notebook] | None = None,
) -> Iterator[tuple[str, Any]]:
    """Gives each path with what `function` returned for it, or else with a StampError."""
    for path, outcome in run_on_workers(
        settings,
        partial(_result_or_error, function),
        paths,
        request,
        settings.options,
        writes=True,
        notebook_for=notebook_for,
    ):
        if isinstance(outcome, WorkerLost):
            yield path, StampError(outcome.message, container.crashed.id)
        else:
            yield path, outcome


def _result_or_error(function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except StampError as error:
        return error
    except Exception as error:
        return StampError(repr(error), container.rule_failed.id)


def _stamp_path(
    path: str, notebook: Notebook, request: Request, options: Options, cores: Cores
) -> tuple[list[StampResult] | StampError, Notebook]:
    """Even after a refusal the notebook comes back, so that a second try need not read again."""
    from snowcheck.writer.routes.files import stamp_path

    try:
        return stamp_path(path, notebook, request, options, cores), notebook
    except StampError as error:
        return error, notebook


def _targets_of_path(path: str, request: Request, options: Options, _cores: Cores) -> list[Path]:
    from snowcheck.writer.routes.files import targets_of_path

    return targets_of_path(path, request, options)
