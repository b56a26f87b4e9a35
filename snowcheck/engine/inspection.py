"""Takes one file from its path to all that the rules find in it.

The steps are: read the name, choose the profile, read the header and the pixels, and run the rules.
"""

import hashlib
import os
import stat
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import PurePath

from snowcheck.checks.file import container
from snowcheck.checks.file.global_attributes import date_created_of, is_in_the_future
from snowcheck.checks.pixels.layers import summaries
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.facts import facts_of
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.subject import Subject
from snowcheck.common.file_state import FileState
from snowcheck.common.findings import Finding, Report, Skipped
from snowcheck.engine.digests import header_digest, pixel_digest
from snowcheck.engine.judge import rules_for, run_rules
from snowcheck.engine.measuring import Measurement
from snowcheck.engine.notebook import Notebook
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.engine.samples import as_window, is_named_as_snow, is_snow_product, may_pass_over
from snowcheck.pixels.sharing import ONE_CORE, Cores
from snowcheck.reading.patches import Readable
from snowcheck.reading.probe import Unreadable, is_pointer, regular_file


def is_cdl(path: str) -> bool:
    return path.lower().endswith(".cdl")


def inspect_path(
    path: str, notebook: Notebook, options: Options, cores: Cores = ONE_CORE
) -> tuple[CheckedFile, Notebook]:
    """Runs in a worker. The notebook comes back with what was measured."""
    return _inspect_path(path, notebook, options, cores), notebook


def _inspect_path(path: str, notebook: Notebook, options: Options, cores: Cores) -> CheckedFile:
    if options.depth is Depth.NAMES:
        return by_name(path, options)
    if may_pass_over(options) and is_pointer(path):
        return _passed_over(path)
    status = _status(path)
    if is_cdl(path):
        file = _inspect_cdl(path, options)
    else:
        from snowcheck.reading.netcdf import opened  # a run on names or CDL never loads netCDF4

        file = inspect(path, lambda: opened(path), notebook, options, cores)
    if status:
        file = replace(file, size=status.size)
    if not options.checksums or file.passed_over:
        return file

    sha256 = _sha256(path)
    if sha256 and _status(path) != status:  # the sum would not belong to what was checked
        finding = container.unreadable.finding("the file changed while it was being checked")
        return by_name(path, options, finding)
    return replace(file, sha256=sha256)


def _status(path: str) -> FileState | None:
    """None unless the path is a regular file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return FileState.of(status)


def _sha256(path: str) -> str | None:
    try:
        with regular_file(path) as descriptor, open(descriptor, "rb", closefd=False) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (Unreadable, OSError):
        return None


def _passed_over(path: str) -> CheckedFile:
    return CheckedFile(Report(path, None, ()), passed_over=True)


def _inspect_cdl(path: str, options: Options) -> CheckedFile:
    """CDL is not a day of a release, so it takes no part in the rules across files."""
    from snowcheck.engine.cdl.inspection import inspect_cdl

    try:
        report, subject = inspect_cdl(path, options)
    except Exception as error:
        return CheckedFile(Report(path, None, (_why_unchecked(error),)))
    if subject and may_pass_over(options) and not is_snow_product(subject, options):
        return _passed_over(path)
    depends_on_today = subject is not None and _depends_on_today(subject)
    return CheckedFile(report, depends_on_today=depends_on_today)


def inspect(
    path: str,
    open_file: Callable[[], AbstractContextManager[Readable]],
    notebook: Notebook,
    options: Options,
    cores: Cores = ONE_CORE,
) -> CheckedFile:
    """Checks a file or a dataset. A fault in it gives a finding, and never an exception."""
    name = PurePath(path).name
    try:
        with open_file() as reader:
            subject = options.identify(name, reader.header)
            if may_pass_over(options) and not is_snow_product(subject, options):
                return _passed_over(path)
            if options.samples:
                subject = as_window(subject, options)
            notebook.measure(subject, reader, options.depth, cores)
        return _checked_file(path, subject, notebook.measurement, options)
    except Exception as error:
        finding = _why_unchecked(error)
        is_other_data = finding.rule == container.not_netcdf.id
        if is_other_data and may_pass_over(options) and not is_named_as_snow(name, options):
            return _passed_over(path)
        return by_name(path, options, finding)


def _checked_file(
    path: str, subject: Subject, measurement: Measurement, options: Options
) -> CheckedFile:
    report = report_on(path, subject, measurement, options)
    file = CheckedFile(report, depends_on_today=_depends_on_today(subject))
    if subject.whole_grid:
        # Windows of one day share its tracking_id and differ in their grid, so none is compared.
        return file
    facts = facts_of(replace(subject, pixels=measurement.pixels), measurement.figures)
    return replace(file, named_day=subject.name.day, facts=facts, period=subject.profile.period)


def _why_unchecked(error: Exception) -> Finding:
    if isinstance(error, Unreadable):
        return RULES[error.rule].finding(str(error))
    return container.rule_failed.finding(f"the file could not be checked: {error!r}")


def _depends_on_today(subject: Subject) -> bool:
    """The warning on a date in the future stops being true, although the file stays the same."""
    created = date_created_of(subject)
    return created is not None and is_in_the_future(created)


def report_on(path: str, subject: Subject, measurement: Measurement, options: Options) -> Report:
    """All that the rules find. configuration/policy.py makes the user's report of it."""
    subject = replace(subject, pixels=measurement.pixels)
    judgement = run_rules(subject, options.depth, measurement.map_outcomes)
    findings = judgement.findings
    return Report(
        path,
        subject.profile.name,
        findings,
        summaries(subject),
        ran=judgement.ran,
        skipped=judgement.skipped,
        header_digest=header_digest(subject.as_read),
        pixel_digest=pixel_digest(subject.pixels),
    )


def by_name(path: str, options: Options, why_unread: Finding | None = None) -> CheckedFile:
    """Checks the name alone. `why_unread` says why a file that was to be read could not be."""
    subject = options.identify(os.path.basename(path.rstrip("/")))  # PurePath is slow
    judgement = run_rules(subject, Depth.NAMES)
    findings = judgement.findings
    skipped = judgement.skipped
    if why_unread:
        findings = (why_unread, *findings)
        for rule in rules_for(subject, options.depth):
            if rule.depth > Depth.NAMES:
                skipped += (Skipped(rule.id, "the file could not be read"),)
    profile = None
    if subject.profile.product or not subject.name.of_product:
        profile = subject.profile.name
    report = Report(path, profile, findings, ran=judgement.ran, skipped=skipped)
    return CheckedFile(report, subject.name.day, period=subject.profile.period)
