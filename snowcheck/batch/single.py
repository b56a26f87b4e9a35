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
from snowcheck.engine.notebook import Notebook, no_notebook
from snowcheck.engine.options import Options
from snowcheck.pixels.cores import allowed_cores
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import borrowed, path_of
from snowcheck.workers.calls import WorkerLost
from snowcheck.workers.single import run_safely

_log = logging.getLogger(__name__)


def check_path(path: str, settings: Settings) -> Report:
    with Cache(settings.cache_dir, settings.options) as cache:
        state = cache.state_of(path)
        file = cache.result(path, state)
        if file is None:
            notebook = cache.notebook(path, reads_whole_file=False)
            file, notebook = _inspect_safely(path, notebook, settings.options)
            cache.keep_measurements(path, notebook)
            cache.keep_result(path, state, file)
    return _report_for_the_user(file, settings)


def _inspect_safely(
    path: str, notebook: Notebook, options: Options
) -> tuple[CheckedFile, Notebook]:
    try:
        return run_safely(inspect_path, path, notebook, options, Cores(allowed_cores()))
    except WorkerLost as lost:
        return by_name(path, options, container.crashed.finding(lost.message)), notebook


def check_open(dataset: Any, settings: Settings) -> Report:
    """Checks an open netCDF4.Dataset."""
    file = inspect(path_of(dataset), lambda: borrowed(dataset), no_notebook(), settings.options)
    return _report_for_the_user(file, settings)


def check_xarray(dataset: Any, settings: Settings) -> Report:
    from snowcheck.reading.xarrays import XarrayReader, name_of

    def open_dataset() -> nullcontext[XarrayReader]:
        return nullcontext(XarrayReader(dataset))

    file = inspect(name_of(dataset), open_dataset, no_notebook(), settings.options)
    return _report_for_the_user(file, settings)


def _report_for_the_user(file: CheckedFile, settings: Settings) -> Report:
    if file.passed_over:  # a report without findings would read as a pass
        finding = no_profile.finding("this is not a snow product, so it was not checked")
        return replace(file.report, findings=(finding,))
    report = Policy(settings.config, settings.options.selection).on_report(file.report)
    _log.info("checked %s as %s: %s", report.path, report.profile, report.verdict)
    return report
