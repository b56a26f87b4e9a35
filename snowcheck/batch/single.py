"""One file or dataset, for the library calls. The configuration counts as it does in a batch."""

import logging
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from snowcheck.batch.cache import Cache
from snowcheck.batch.policy import Policy
from snowcheck.batch.settings import Settings
from snowcheck.checks.file import container
from snowcheck.checks.file.name import no_profile
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.errors import StampError, UsageError
from snowcheck.common.findings import Report
from snowcheck.engine.inspection import by_name, inspect, inspect_path
from snowcheck.engine.options import Options
from snowcheck.header.model import Array
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import borrowed, path_of
from snowcheck.workers.calls import WorkerLost
from snowcheck.workers.single import run_safely
from snowcheck.writer.arrays import write_arrays
from snowcheck.writer.files import as_stamp_errors, stamp_open, stamp_path
from snowcheck.writer.history import old_value
from snowcheck.writer.model import Request, StampResult
from snowcheck.writer.plan import require_valid

_log = logging.getLogger(__name__)


def check_path(path: str, settings: Settings, cache_dir: str | PathLike[str] | None) -> Report:
    with Cache(cache_dir, settings.options) as cache:
        key = cache.key(path)
        if (file := cache.get(key, path)) is None:
            try:
                file = run_safely(inspect_path, path, settings.options, Cores(allowed_cores()))
            except WorkerLost as lost:
                file = by_name(path, settings.options, container.crashed.finding(lost.message))
            cache.put(key, path, file)
    if cache.problem:
        _log.warning("went on without the cache, %s", cache.problem)
    return _checked(file, settings)


def check_open(dataset: Any, settings: Settings) -> Report:
    return _checked(inspect(path_of(dataset), lambda: borrowed(dataset), settings.options), settings)


def check_xarray(dataset: Any, settings: Settings) -> Report:
    from snowcheck.reading.xarrays import XarrayReader, name_of

    return _checked(inspect(name_of(dataset), lambda: nullcontext(XarrayReader(dataset)), settings.options), settings)


def _checked(file: CheckedFile, settings: Settings) -> Report:
    if file.passed_over:  # a report without findings would read as a pass
        return replace(file.report, findings=(no_profile.finding("this is no snow product, so it is unchecked"),))
    report = Policy(settings.config, settings.options.selection).on_report(file.report)
    _log.info("checked %s as %s: %s", report.path, report.profile, report.verdict)
    return report


def stamp_file(path: str, request: Request, settings: Settings) -> StampResult:
    require_valid(request)
    return _stamped(partial(run_safely, stamp_path, path), request, settings)


def write_file(arrays: Mapping[str, Array], north_up: bool, request: Request, settings: Settings) -> StampResult:
    require_valid(request)
    return _stamped(partial(run_safely, write_arrays, dict(arrays), north_up), request, settings)


def stamp_open_dataset(dataset: Any, request: Request, settings: Settings) -> StampResult:
    if request.rename or request.convert or request.output_dir is not None:
        raise UsageError("an open dataset cannot be renamed, moved or converted; close it and stamp its path")
    require_valid(request)
    return _stamped(partial(stamp_open, dataset), request, settings)


def stamp_xarray_dataset(dataset: Any, request: Request, settings: Settings) -> StampResult:
    from snowcheck.writer.xarrays import convert_xarray, stamp_xarray

    if request.convert:
        return _stamped(partial(convert_xarray, dataset), request, settings)
    require_valid(request)
    if request.output_dir is not None:
        raise UsageError("output_dir is for files, or with convert=True; write result.dataset with to_netcdf instead")
    return _stamped(partial(stamp_xarray, dataset), request, settings)


def _stamped(
    writer: Callable[[Request, Options, Cores], StampResult], request: Request, settings: Settings
) -> StampResult:
    request = replace(request, identity=settings.config.identity)
    try:
        with as_stamp_errors():
            result = writer(request, settings.for_stamping().options, Cores(allowed_cores()))
    except WorkerLost as lost:
        raise StampError(lost.message, container.crashed.id) from lost
    report = Policy(settings.config, settings.for_stamping().options.selection).on_report(result.report)
    _log.info(
        "%s %s, with %d changes: %s",
        "would stamp" if request.diff else "stamped",
        result.path,
        len(result.changes),
        report.verdict,
    )
    for change in () if request.diff else result.replaced:
        _log.warning("%s: replaced %s", result.path, old_value(change))
    return replace(result, report=report)
