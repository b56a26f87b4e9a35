"""One file from path to report: name -> profile -> header and statistics -> findings."""

import hashlib
import logging
import os
import stat
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from snowcheck.checks.file import container
from snowcheck.checks.file.global_attributes import date_created_of, is_in_the_future
from snowcheck.checks.pixels.grid_1deg import grid_1deg_of
from snowcheck.checks.pixels.layers import codings, summaries
from snowcheck.checks.rule import Depth
from snowcheck.checks.series.facts import facts_of
from snowcheck.checks.series.model import CheckedFile
from snowcheck.checks.subject import Subject
from snowcheck.common.findings import Finding, Report, Skipped
from snowcheck.engine.judge import rules_for, run_rules
from snowcheck.engine.options import Options
from snowcheck.engine.order import RULES
from snowcheck.engine.samples import as_window, is_named_as_snow, is_snow_product, may_pass_over
from snowcheck.pixels.scan import scan
from snowcheck.pixels.sharing import ONE_CORE, Cores
from snowcheck.reading.patches import Readable
from snowcheck.reading.probe import Unreadable, is_pointer, regular_file

_log = logging.getLogger(__name__)


def is_cdl(path: str) -> bool:
    return path.lower().endswith(".cdl")


def inspect_path(path: str, options: Options, cores: Cores = ONE_CORE) -> CheckedFile:
    if options.depth is Depth.NAMES:
        return by_name(path, options)
    if may_pass_over(options) and is_pointer(path):
        return _passed_over(path)
    from snowcheck.reading.netcdf import opened

    before = _status(path)
    file = (
        _inspect_cdl(path, options)
        if is_cdl(path)
        else inspect(path, lambda: opened(path), options, cores)
    )
    sha256 = _sha256(path) if options.checksums and not file.passed_over else None
    if sha256 and _status(path) != before:
        return by_name(
            path,
            options,
            container.unreadable.finding("the file changed while it was being checked"),
        )
    return replace(file, size=before.size if before else None, sha256=sha256)


class _Status(NamedTuple):
    size: int
    changed: int


def _status(path: str) -> _Status | None:
    with suppress(OSError, ValueError):
        status = os.stat(path)
        return _Status(status.st_size, status.st_ctime_ns) if stat.S_ISREG(status.st_mode) else None
    return None


def _sha256(path: str) -> str | None:
    with (
        suppress(Unreadable, OSError),
        regular_file(path) as descriptor,
        open(descriptor, "rb", closefd=False) as file,
    ):
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _passed_over(path: str) -> CheckedFile:
    return CheckedFile(Report(path, None, ()), passed_over=True)


def _inspect_cdl(path: str, options: Options) -> CheckedFile:
    """It is no day of a release, so it takes no part in the rules across files."""
    from snowcheck.engine.cdl import inspect_cdl

    try:
        report, subject = inspect_cdl(path, options)
    except Exception as error:
        return CheckedFile(Report(path, None, (_why_unchecked(error),)))
    return (
        _passed_over(path)
        if may_pass_over(options) and subject and not is_snow_product(subject, options)
        else CheckedFile(report)
    )


def inspect(
    path: str,
    open_it: Callable[[], AbstractContextManager[Readable]],
    options: Options,
    cores: Cores = ONE_CORE,
) -> CheckedFile:
    """Never raises for a fault in the file, however odd."""
    name = PurePath(path).name
    try:
        with open_it() as reader:
            subject = options.identify(name, reader.header)
            if may_pass_over(options) and not is_snow_product(subject, options):
                return _passed_over(path)
            subject = with_pixels(
                as_window(subject, options) if options.samples else subject,
                reader,
                options.depth,
                cores,
            )
        file = CheckedFile(
            report_on(path, subject, options), depends_on_today=depends_on_today(subject)
        )
        if subject.whole_grid:  # windows of one day share its tracking_id, and differ in their grid
            return file
        return replace(file, named_day=subject.name.day, facts=facts_of(subject))
    except Exception as error:
        cause = _why_unchecked(error)
        if (
            may_pass_over(options)
            and cause.rule == container.not_netcdf.id
            and not is_named_as_snow(name, options)
        ):
            return _passed_over(path)
        return by_name(path, options, cause)


def _why_unchecked(error: Exception) -> Finding:
    if isinstance(error, Unreadable):
        return RULES[error.rule].finding(str(error))
    return container.rule_failed.finding(f"the file could not be checked: {error!r}")


def with_pixels(
    subject: Subject, reader: Readable, depth: Depth, cores: Cores = ONE_CORE
) -> Subject:
    if depth is not Depth.PIXELS:
        return subject
    pixels = scan(reader, codings(subject), cores)
    for name, why in pixels.slow.items():
        _log.info("%s: %s takes the slow path, because %s", subject.name.text, name, why)
    product = subject.profile.product
    return replace(
        subject,
        pixels=pixels,
        grid_1deg=grid_1deg_of(product, subject.header, pixels) if product else None,
    )


def depends_on_today(subject: Subject) -> bool:
    """The warning on a date in the future stops being true, although the file stays the same."""
    created = date_created_of(subject)
    return created is not None and is_in_the_future(created)


def report_on(path: str, subject: Subject, options: Options) -> Report:
    """All that the rules find. batch/policy.py makes the user's report of it."""
    judgement = run_rules(subject, options.depth)
    findings = tuple(fault.as_finding() for fault in judgement.faults)
    return Report(
        path,
        subject.profile.name,
        findings,
        summaries(subject),
        ran=judgement.ran,
        skipped=judgement.skipped,
    )


def by_name(path: str, options: Options, *others: Finding) -> CheckedFile:
    """What the name alone shows, after any finding that says why there is no more."""
    subject = options.identify(PurePath(path).name)
    judgement = run_rules(subject, Depth.NAMES)
    findings = (*others, *(fault.as_finding() for fault in judgement.faults))
    skipped = judgement.skipped
    if others:
        due = [rule for rule in rules_for(subject, options.depth) if rule.depth > Depth.NAMES]
        skipped += tuple(Skipped(rule.id, "the file could not be read") for rule in due)
    profile = None
    if subject.profile.product or not subject.name.of_product:
        profile = subject.profile.name
    return CheckedFile(
        Report(path, profile, findings, ran=judgement.ran, skipped=skipped), subject.name.day
    )
