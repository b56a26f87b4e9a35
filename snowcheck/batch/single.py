"""Checks one file or dataset for the library. The configuration counts as it does in a batch."""

import logging
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from typing import Any

from snowcheck.batch.cache import Cache
from snowcheck.batch.policy import Policy
from snowcheck.batch.settings import Settings
from snowcheck.checks.file import container
from snowcheck.checks.file.name import no_profile
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Report
from snowcheck.engine.inspection import by_name, inspect, inspect_path
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import borrowed, path_of
from snowcheck.workers.calls import WorkerLost
from snowcheck.workers.single import run_safely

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
    return _checked(
        inspect(path_of(dataset), lambda: borrowed(dataset), settings.options), settings
    )


def check_xarray(dataset: Any, settings: Settings) -> Report:
    from snowcheck.reading.xarrays import XarrayReader, name_of

    return _checked(
        inspect(name_of(dataset), lambda: nullcontext(XarrayReader(dataset)), settings.options),
        settings,
    )


def _checked(file: CheckedFile, settings: Settings) -> Report:
    if file.passed_over:  # a report without findings would read as a pass
        return replace(
            file.report,
            findings=(no_profile.finding("this is no snow product, so it is unchecked"),),
        )
    report = Policy(settings.config, settings.options.selection).on_report(file.report)
    _log.info("checked %s as %s: %s", report.path, report.profile, report.verdict)
    return report
