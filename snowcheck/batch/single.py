"""Checks one file or dataset for the library. The configuration counts as it does in a batch."""

import logging
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from snowcheck.cache.store import Cache
from snowcheck.checks.file import container
from snowcheck.checks.file.name import no_profile
from snowcheck.checks.series.model import CheckedFile
from snowcheck.common.findings import Report
from snowcheck.configuration.policy import Policy
from snowcheck.configuration.settings import Settings
from snowcheck.engine.inspection import by_name, inspect, inspect_path
from snowcheck.engine.options import Options
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import borrowed, path_of
from snowcheck.workers.calls import WorkerLost
from snowcheck.workers.single import run_safely

_log = logging.getLogger(__name__)


def check_path(path: str, settings: Settings) -> Report:
    with Cache(settings.cache_dir, settings.options) as cache:
        key = cache.key(path)
        file = cache.get(key, path)
        if file is None:
            file = _inspect_safely(path, settings.options)
            cache.put(key, path, file)
    return _report_for_the_user(file, settings)


def _inspect_safely(path: str, options: Options) -> CheckedFile:
    try:
        return run_safely(inspect_path, path, options, Cores(allowed_cores()))
    except WorkerLost as lost:
        return by_name(path, options, container.crashed.finding(lost.message))


def check_open(dataset: Any, settings: Settings) -> Report:
    """Checks an open netCDF4.Dataset."""
    file = inspect(path_of(dataset), lambda: borrowed(dataset), settings.options)
    return _report_for_the_user(file, settings)


def check_xarray(dataset: Any, settings: Settings) -> Report:
    from snowcheck.reading.xarrays import XarrayReader, name_of

    file = inspect(name_of(dataset), lambda: nullcontext(XarrayReader(dataset)), settings.options)
    return _report_for_the_user(file, settings)


def _report_for_the_user(file: CheckedFile, settings: Settings) -> Report:
    if file.passed_over:  # a report without findings would read as a pass
        finding = no_profile.finding("this is not a snow product, so it was not checked")
        return replace(file.report, findings=(finding,))
    report = Policy(settings.config, settings.options.selection).on_report(file.report)
    _log.info("checked %s as %s: %s", report.path, report.profile, report.verdict)
    return report
